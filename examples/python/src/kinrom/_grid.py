"""The periodic grid, of one to three axes."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

import numpy as np

from . import _core
from ._arguments import Array, count, index, number

FlatGrid = tuple[float, int, float, int, float, int]


@dataclass(slots=True)
class Axis:
    """The y or z axis of a Grid. With one point it is absent."""

    length: float = 0.0
    points: int = 1


@dataclass(repr=False, slots=True)
class Grid:
    """x_j = j × length / points, and alike along y and z, which may be given as pairs."""

    length: float
    points: int
    y: Axis = field(default_factory=Axis)
    z: Axis = field(default_factory=Axis)

    def __post_init__(self) -> None:
        self.y, self.z = (a if isinstance(a, Axis) else Axis(*a) for a in (self.y, self.z))

    def __repr__(self) -> str:
        others = [f", {name}={a}" for name, a in zip("yz", (self.y, self.z)) if a != Axis()]
        return f"Grid(length={self.length}, points={self.points}{''.join(others)})"

    def axis(self, axis: int) -> Axis:
        """Any of the three."""
        return (Axis(self.length, self.points), self.y, self.z)[index("axis", axis, 3)]

    @property
    def dims(self) -> tuple[str, ...]:
        """The names of the axes that are present."""
        return tuple(name for a, name in enumerate("xyz") if self.axis(a).points != 1)

    @property
    def shape(self) -> tuple[int, ...]:
        """That of values on the grid."""
        return tuple(n for n in (self.points, self.y.points, self.z.points) if n != 1)

    def size(self) -> int:
        """The number of points in all."""
        return math.prod(self.shape)

    def spacing(self, axis: int = 0) -> float:
        """The distance between two points."""
        return self.axis(axis).length / self.axis(axis).points

    def cell(self) -> float:
        """The volume of a point."""
        return math.prod(self.spacing("xyz".index(name)) for name in self.dims)

    def coordinates(self, axis: int = 0) -> Array:
        """The points along an axis."""
        start = 2 * index("axis", axis, 3)
        length, points = self._flat()[start:start + 2]
        return np.zeros(1) if start and points == 1 else _core.coordinates(length, int(points))

    def position(self, point: int) -> Array:
        """The place of the point with this index among the flattened values."""
        counts = [self.axis(a).points for a in range(3)]
        steps = np.unravel_index(index("point", point, self.size()), counts)
        return np.array([self.coordinates(a)[steps[a]] for a in range(3)])

    def _flat(self) -> FlatGrid:
        return (number("grid.length", self.length), count("grid.points", self.points, 3),
                number("grid.y.length", self.y.length), count("grid.y.points", self.y.points, 1),
                number("grid.z.length", self.z.length), count("grid.z.points", self.z.points, 1))


def grid_of(flat: FlatGrid) -> Grid:
    return Grid(flat[0], flat[1], Axis(*flat[2:4]), Axis(*flat[4:6]))
