"""What can be read from a state. A solver and a stage of its step give the same readings."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from . import _core
from ._arguments import Array, expect, index
from ._core import Reading
from ._grid import Grid, grid_of
from ._results import Invariants


class Readings:
    """Values on the grid have the shape grid().shape. A component that the problem lacks is 0.

    Given an array as `out`, a reading fills it and returns it.
    """

    if TYPE_CHECKING:
        @property
        def _handle(self) -> _core.Readings: ...

    def _at(self, species: int) -> int:
        """Its index, which may have been counted from the end."""
        raise NotImplementedError

    def _mode_count(self, species: int) -> int:
        raise NotImplementedError

    def _shape(self) -> tuple[int, ...]:
        return tuple(int(points) for points in self._handle.grid()[1::2] if points > 1)

    def _read(self, reading: Reading, species: int, axis: int, out: Array | None,
              *leading: int) -> Array:
        shape = leading + self._shape()
        out = np.empty(shape) if out is None else _fitting(out, shape)
        self._handle.read(reading, species, index("axis", axis, 3), out)
        return out

    def time(self) -> float:
        """The time of this state."""
        return self._handle.time()

    def grid(self) -> Grid:
        """That of the problem."""
        return grid_of(self._handle.grid())

    def electric_field(self, axis: int = 0, *, out: Array | None = None) -> Array:
        """The plasma's own, without the applied field."""
        return self._read(Reading.electric, 0, axis, out)

    def magnetic_field(self, axis: int, *, out: Array | None = None) -> Array:
        """Without the background."""
        return self._read(Reading.magnetic, 0, axis, out)

    def applied_field(self, axis: int = 0) -> Array:
        """The electric field of the drivers, and the attached one."""
        return self._handle.applied_field(index("axis", axis, 3)).reshape(self._shape())

    def density(self, species: int = 0, *, out: Array | None = None) -> Array:
        """Particles per volume."""
        return self._read(Reading.density, self._at(species), 0, out)

    def momentum_density(self, species: int = 0, axis: int = 0, *,
                         out: Array | None = None) -> Array:
        """The mass times the flux of particles."""
        return self._read(Reading.momentum, self._at(species), axis, out)

    def energy_density(self, species: int = 0, *, out: Array | None = None) -> Array:
        """Kinetic energy only."""
        return self._read(Reading.energy, self._at(species), 0, out)

    def kinetic_energy(self, species: int = 0) -> float:
        """The integral of m v² f / 2."""
        return float(self.energy_density(species).sum()) * self.grid().cell()

    def coefficients(self, species: int = 0, *, out: Array | None = None) -> Array:
        """[mode, x], lifted if reduced. In a Product the mode is (i N_y + j) N_z + k."""
        at = self._at(species)
        return self._read(Reading.coefficients, at, 0, out, self._mode_count(at))

    def invariants(self) -> Invariants:
        """The total mass, momentum and energy."""
        return Invariants(*self._handle.invariants())


def _fitting(out: Array, shape: tuple[int, ...]) -> Array:
    if expect("out", out, np.ndarray).shape != shape:
        raise ValueError(f"kinrom: out has shape {out.shape}, but it must have {shape}")
    if out.dtype != np.float64 or not out.flags.carray:
        raise ValueError("kinrom: out must be a writeable array of float64, contiguous in C order")
    return out
