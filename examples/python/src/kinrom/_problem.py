"""What is simulated: a grid, its species and its fields, as plain values."""

from __future__ import annotations

import copy
import weakref
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, fields
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arguments import Array, count, expect, number
from ._context import in_callers_context
from ._grid import FlatGrid, Grid, grid_of
from ._layout import on_grid
from ._policies import Basis, Product, StencilLike, engine_for, stencil_of
from ._profiles import (ZERO, FlatProfile, Profile, flat_distribution, flat_vector, scalar_profile,
                        vector_profile)


class _Record:
    """Compares and prints fields that may be arrays, and prints only those that say something."""

    __slots__ = ()

    def __eq__(self: Any, other: object) -> bool:
        names = [f.name for f in fields(self)]
        return type(other) is type(self) and all(
            _same(getattr(self, name), getattr(other, name)) for name in names)

    def __repr__(self: Any) -> str:
        shown = []
        for f in fields(self):
            value = getattr(self, f.name)
            default = f.default_factory() if callable(f.default_factory) else f.default
            if isinstance(value, np.ndarray) and value.size > 3:
                shown.append(f"{f.name}=<array of shape {value.shape}>")
            elif not _same(value, default):
                shown.append(f"{f.name}={value!r}")
        return f"{type(self).__name__}({', '.join(shown)})"


def _same(a: Any, b: Any) -> bool:
    if isinstance(a, np.ndarray) or isinstance(b, np.ndarray):
        return np.array_equal(a, b)
    if isinstance(a, (list, tuple)) and isinstance(b, (list, tuple)):
        return len(a) == len(b) and all(map(_same, a, b))
    return bool(a == b)


@dataclass(slots=True)
class Maxwellian:
    """Its density is density × (1 + perturbation × cos(2π harmonic x / length)).

    With more velocity axes it is isotropic, and drifts along x.
    """

    density: float = 1.0
    thermal_speed: float = 1.0
    drift: float = 0.0
    perturbation: float = 0.0
    harmonic: int = 1


@dataclass(eq=False, repr=False, slots=True)
class LocalMaxwellian(_Record):
    """A Maxwellian whose moments are values, arrays on the grid, or callables of x, [3, point]."""

    density: Profile = 1.0
    drift: Profile = ZERO
    thermal_speed: Profile = (1.0, 1.0, 1.0)


InitialCondition = Maxwellian | LocalMaxwellian | Callable[[Array, Array], ArrayLike] | ArrayLike


@dataclass(slots=True)
class Dougherty:
    """Collisions of a species with itself, which keep its mass, momentum and energy."""

    rate: float = 0.0


@dataclass(eq=False, repr=False, slots=True)
class Species(_Record):
    """One kind of particle. Only `basis` must be given.

    collision_rate: the damping rate of the last velocity mode.
    initial: a Maxwellian, a LocalMaxwellian, a callable f(x, v) of arrays, or coefficients
        [mode, x]. With a Product, x and v are [3, point].
    keep_background: collision_rate then damps only the departure from the mean over x at t = 0.
    """

    charge: float = -1.0
    mass: float = 1.0
    basis: Basis | None = None
    collision_rate: float = 0.0
    initial: InitialCondition = field(default_factory=Maxwellian)
    collisions: Dougherty = field(default_factory=Dougherty)
    keep_background: bool = False

    def _basis(self) -> Basis:
        if not isinstance(self.basis, Basis):
            raise TypeError(f"kinrom: basis = {self.basis!r}, but it must be a Hermite, a "
                            "Legendre, a Sinc or a Product, such as Hermite(modes=64)")
        return self.basis

    def _initial(self, grid: FlatGrid) -> _core.Initial:
        given = self.initial
        if isinstance(given, Maxwellian):
            return _core.Initial.maxwellian(
                number("initial.density", given.density),
                number("initial.thermal_speed", given.thermal_speed),
                number("initial.drift", given.drift),
                number("initial.perturbation", given.perturbation),
                count("initial.harmonic", given.harmonic, 1, bits=31))
        if isinstance(given, LocalMaxwellian):
            return _core.Initial.local(
                grid, scalar_profile("initial.density", given.density, grid),
                vector_profile("initial.drift", given.drift, grid),
                vector_profile("initial.thermal_speed", given.thermal_speed, grid, isotropic=True))
        if callable(given):
            vectors = isinstance(self.basis, Product)
            return _core.Initial.distribution(flat_distribution("initial", given, vectors), vectors)
        if np.ndim(given) == 0:
            raise TypeError(f"kinrom: initial = {given!r}, but it must be a Maxwellian, a "
                            "LocalMaxwellian, a callable f(x, v) or an array of coefficients")
        return _core.Initial.coefficients(on_grid("initial", given, grid_of(grid), ("mode",)))

    def _flat(self, grid: FlatGrid) -> tuple[Any, ...]:
        return (number("charge", self.charge), number("mass", self.mass), self._basis()._flat(),
                number("collision_rate", self.collision_rate), self._initial(grid),
                number("collisions.rate", expect("collisions", self.collisions, Dougherty).rate),
                bool(self.keep_background))


@dataclass(eq=False, repr=False, slots=True)
class Driver(_Record):
    """An applied electric field, amplitude(t) × shape(x). A travelling wave is two of them."""

    shape: Profile
    amplitude: Callable[[float], float]


@dataclass(eq=False, repr=False, slots=True)
class Fields(_Record):
    """The kind of field, and what it holds besides the plasma's own.

    light_speed: c, for Maxwell's equations; None is electrostatic.
    background: a uniform, fixed B.
    magnetic, electric: B, and what is added to Gauss's E, at t = 0. They need light_speed.
    """

    light_speed: float | None = None
    background: ArrayLike = ZERO
    magnetic: Profile = ZERO
    electric: Profile = ZERO
    drivers: Sequence[Driver] = field(default_factory=list)

    def __setattr__(self, name: str, value: Any) -> None:
        if name == "drivers" and isinstance(value, Iterator):  # it could be read only once
            value = list(value)
        object.__setattr__(self, name, value)


def _checked_drivers(drivers: Iterable[Driver]) -> Iterator[tuple[str, Driver]]:
    for i, driver in enumerate(drivers):
        name = f"fields.drivers[{i}]"
        if not callable(expect(name, driver, Driver).amplitude):
            raise TypeError(f"kinrom: {name}.amplitude = {driver.amplitude!r}, but it must be "
                            "callable")
        yield name, driver


def own_drivers(drivers: Iterable[Driver]) -> tuple[Driver, ...]:
    """Copies for a solver to keep, which later changes to the given ones do not reach."""
    return tuple(Driver(one.shape if callable(one.shape) else copy.deepcopy(one.shape),
                        partial(one.amplitude)) for _, one in _checked_drivers(drivers))


def flat_drivers(drivers: Iterable[Driver], grid: FlatGrid,
                 kept: bool) -> list[tuple[FlatProfile, Any]]:
    """If a solver has `kept` them, the compiled layer gets weak references.

    The garbage collector cannot see what that layer holds, and would never free a solver that one
    of its amplitudes refers to.
    """
    def flat(name: str, driver: Driver) -> tuple[FlatProfile, Any]:
        amplitude = (weakref.proxy if kept else in_callers_context)(driver.amplitude)
        return (vector_profile(f"{name}.shape", driver.shape, grid),
                lambda t: number(f"{name}.amplitude(t)", amplitude(t)))

    return [flat(name, driver) for name, driver in _checked_drivers(drivers)]


@dataclass(eq=False, repr=False, slots=True)
class Problem(_Record):
    """A grid and a list of species. A uniform, fixed background cancels their net charge.

    Its values are checked, and its callables are called, when a solver is made from it.
    """

    grid: Grid
    species: Sequence[Species]
    fields: Fields = field(default_factory=Fields)

    def __post_init__(self) -> None:
        if isinstance(self.grid, (tuple, list)):
            self.grid = Grid(*self.grid)
        self.species = [self.species] if isinstance(self.species, Species) else list(self.species)

    def _own_drivers(self) -> tuple[Driver, ...]:
        drivers = expect("fields", self.fields, Fields).drivers
        return own_drivers(drivers) if drivers else ()

    def _policies(self) -> tuple[int, str]:
        names = {expect("species", one, Species)._basis().name for one in self.species}
        if len(names) != 1:
            raise ValueError(f"kinrom: the species have the bases {sorted(names)}, but there must "
                             "be at least one species, and all must have one kind of basis")
        return len(self.species), names.pop()

    def _engine(self, stencil: StencilLike | None) -> _core.Engine:
        return engine_for(*self._policies(), stencil_of(stencil).name)

    def _flat(self, engine: _core.Engine, kept: Sequence[Driver] = ()) -> _core.Problem:
        """For whatever has this engine. A solver passes the _own_drivers() that it has `kept`."""
        if self._policies() != engine.policies[:2]:
            raise ValueError("kinrom: the problem has {} species in the basis {}, but it must have "
                             "{} in {}".format(*self._policies(), *engine.policies))
        grid = expect("grid", self.grid, Grid)._flat()
        flat = _core.Problem.make(grid, [one._flat(grid) for one in self.species])
        own = expect("fields", self.fields, Fields)
        untouched = own.background is own.magnetic is own.electric is ZERO
        if untouched and own.light_speed is None and not own.drivers:  # as most queries are
            return flat
        flat.set_fields(
            None if own.light_speed is None else number("fields.light_speed", own.light_speed),
            flat_vector("fields.background", own.background),
            vector_profile("fields.magnetic", own.magnetic, grid),
            vector_profile("fields.electric", own.electric, grid),
            flat_drivers(kept or own.drivers, grid, bool(kept)))
        return flat
