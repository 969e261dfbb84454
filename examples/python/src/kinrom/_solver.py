"""What full and reduced runs have in common."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from contextlib import closing
from typing import Any, TypeVar

from numpy.typing import ArrayLike

from . import _core
from ._arguments import Array, index, number, real_array
from ._files import Saveable
from ._grid import Grid, grid_of
from ._observing import Observer, flat_observers
from ._policies import Basis, Integrator, basis_of, integrator_of
from ._problem import Driver, flat_drivers, own_drivers
from ._progress import Progress
from ._results import Invariants, IterationCounts, LocalResiduals

Self = TypeVar("Self", bound="Solver")


class Solver(Saveable[_core.Solver]):
    """A run in progress: a Fom or a Rom. After any exception it holds its last good state.

    Values on the grid have the shape grid().shape. A component that the problem lacks is 0.
    """

    _drivers: Sequence[Driver] = ()  # a file cannot hold their amplitudes, but a pickle can

    def __repr__(self) -> str:
        return (f"<{type(self).__name__} at t = {self.time():g} after {self.steps()} steps: "
                f"{self._description()}, grid {self.grid().shape}, {self.integrator()}>")

    def copy(self: Self) -> Self:
        """A solver that goes on independently."""
        made = self._around(self._handle.copy())
        made._drivers = self._drivers
        return made

    __copy__ = copy

    def __deepcopy__(self: Self, memo: object) -> Self:
        return self.copy()

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__(state)
        if self._drivers:
            self.attach_drivers(self._drivers)

    def step(self) -> None:
        """Make one step of dt."""
        self._handle.step()

    def advance_to(self, time: float, observer: Observer | Iterable[Observer] | None = None,
                   *more: Observer, progress: bool = False) -> None:
        """Run to `time`, without the GIL. Ctrl-C stops it between two steps.

        Each observer(solver) is called on the present state, unless an observer has seen it, and
        after each step. If one raises, the others still see that state. `progress` shows a bar.
        """
        time = number("time", time)
        observers = flat_observers(self, (observer, *more) if more else observer)
        if not progress or not time > 0:
            self._handle.advance_to(time, observers, None)
            return
        with closing(Progress(time)) as bar:
            bar(self)
            self._handle.advance_to(time, observers, lambda: bar(self))
            bar(self)

    def time(self) -> float:
        """The present time."""
        return self._handle.time()

    def steps(self) -> int:
        """The number of steps so far."""
        return self._handle.steps()

    def iterations(self) -> IterationCounts:
        """The work so far."""
        return IterationCounts(*self._handle.iterations())

    def grid(self) -> Grid:
        """That of the problem."""
        return grid_of(self._handle.grid())

    def basis(self, species: int = 0) -> Basis:
        """The velocity basis of a species."""
        return basis_of(self._handle.engine().policies[1], self._handle.basis(self._at(species)))

    def light_speed(self) -> float | None:
        """None in an electrostatic run."""
        return self._handle.light_speed()

    def integrator(self) -> Integrator:
        """A copy of its settings."""
        return integrator_of(*self._handle.integrator())

    def degrees_of_freedom(self) -> int:
        """The values on the grid, and the reduced coordinates in use."""
        return self._handle.degrees_of_freedom()

    def _at(self, species: int) -> int:
        return index("species", species, self.species_count)

    def _shaped(self, values: Array) -> Array:
        return values.reshape([points for points in self._handle.grid()[1::2] if points > 1])

    def electric_field(self, axis: int = 0) -> Array:
        """The plasma's own, without that of the drivers."""
        return self._shaped(self._handle.electric_field(index("axis", axis, 3)))

    def magnetic_field(self, axis: int) -> Array:
        """Without the background."""
        return self._shaped(self._handle.magnetic_field(index("axis", axis, 3)))

    def applied_field(self, axis: int = 0) -> Array:
        """The drivers' electric field at this time."""
        return self._shaped(self._handle.applied_field(index("axis", axis, 3)))

    def density(self, species: int = 0) -> Array:
        """Particles per volume."""
        return self._shaped(self._handle.density(self._at(species)))

    def momentum_density(self, species: int = 0, axis: int = 0) -> Array:
        """The mass times the flux of particles."""
        return self._shaped(
            self._handle.momentum_density(self._at(species), index("axis", axis, 3)))

    def energy_density(self, species: int = 0) -> Array:
        """Kinetic energy only."""
        return self._shaped(self._handle.energy_density(self._at(species)))

    def kinetic_energy(self, species: int = 0) -> float:
        """The integral of m v² f / 2."""
        return float(self.energy_density(species).sum()) * self.grid().cell()

    def invariants(self) -> Invariants:
        """The total mass, momentum and energy."""
        return Invariants(*self._handle.invariants())

    def supplied(self) -> Invariants:
        """The work and the impulse that drivers have given. invariants() less these is constant."""
        return Invariants(*self._handle.supplied())

    def local_residuals(self, species: int = 0) -> LocalResiduals | None:
        """None unless it has just made a step. It needs one velocity axis."""
        arrays = self._handle.local_residuals(self._at(species))
        return LocalResiduals(*arrays) if arrays else None

    def coefficients(self, species: int = 0) -> Array:
        """[mode, x], lifted if reduced. In a Product the mode is (i N_y + j) N_z + k."""
        return self._handle.coefficients(self._at(species)).reshape(-1, *self.grid().shape)

    def distribution(self, species: int, v: ArrayLike, axis: int = 0) -> Array:
        """f[x, v] along one velocity axis, integrated over any others."""
        at = self._at(species)
        f = self._handle.engine().phase_space(
            self._handle.basis(at), self._handle.coefficients(at), real_array("v", v, 1),
            index("axis", axis, self.velocity_axes))
        return f.reshape(*self.grid().shape, f.shape[1])

    def attach_drivers(self, drivers: Driver | Iterable[Driver]) -> None:
        """Give a run from a file its drivers again. Their shapes must be those that it had."""
        listed = own_drivers((drivers,) if isinstance(drivers, Driver) else drivers)
        self._handle.attach_drivers(flat_drivers(listed, self._handle.grid(), kept=True))
        self._drivers = listed
