"""What full and reduced runs have in common."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from contextlib import closing
from typing import Any, TypeVar

from numpy.typing import ArrayLike

from . import _core
from ._arguments import Array, index, number, real_array
from ._files import Saveable
from ._host import Term, TermFunction
from ._layout import on_grid
from ._observing import Observer, flat_observers
from ._policies import Basis, Integrator, basis_of, integrator_of
from ._problem import Driver, flat_drivers, own_drivers
from ._progress import Progress
from ._readings import Readings
from ._results import Invariants, IterationCounts, LocalResiduals

Self = TypeVar("Self", bound="Solver")


class Solver(Saveable[_core.Solver], Readings):
    """A run in progress: a Fom or a Rom. After any exception it holds its last good state.

    Values on the grid have the shape grid().shape. A component that the problem lacks is 0.
    """

    # A file cannot hold their functions, but a pickle can.
    _drivers: Sequence[Driver] = ()
    _terms: Sequence[Term] = ()

    def __repr__(self) -> str:
        return (f"<{type(self).__name__} at t = {self.time():g} after {self.steps()} steps: "
                f"{self._description()}, grid {self.grid().shape}, {self.integrator()}>")

    def copy(self: Self) -> Self:
        """A solver that goes on independently."""
        made = self._around(self._handle.copy())
        made._drivers, made._terms = self._drivers, self._terms
        return made

    __copy__ = copy

    def __deepcopy__(self: Self, memo: object) -> Self:
        return self.copy()

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__(state)
        if self._drivers:
            self.attach_drivers(self._drivers)
        for term in self._terms:
            self._attach(term.species, term.function)

    def step(self, h: float | None = None) -> None:
        """Make one step, of the integrator's dt unless h is given."""
        self._handle.step(None if h is None else number("h", h))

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

    def steps(self) -> int:
        """The number of steps so far."""
        return self._handle.steps()

    def iterations(self) -> IterationCounts:
        """The work so far."""
        return IterationCounts(*self._handle.iterations())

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

    def _mode_count(self, species: int) -> int:
        return math.prod(axis[0] for axis in self._handle.basis(species))

    def supplied(self) -> Invariants:
        """What drivers, attached terms and new coefficients have given.

        invariants() less this is constant.
        """
        return Invariants(*self._handle.supplied())

    def local_residuals(self, species: int = 0) -> LocalResiduals | None:
        """None unless it has just made a step. It needs one velocity axis."""
        arrays = self._handle.local_residuals(self._at(species))
        return LocalResiduals(*arrays) if arrays else None

    def distribution(self, species: int, v: ArrayLike, axis: int = 0) -> Array:
        """f[x, v] along one velocity axis, integrated over any others."""
        at = self._at(species)
        coefficients = self.coefficients(at).reshape(self._mode_count(at), -1)
        f = self._handle.engine().phase_space(
            self._handle.basis(at), coefficients, real_array("v", v, 1),
            index("axis", axis, self.velocity_axes))
        return f.reshape(*self.grid().shape, f.shape[1])

    def attach_drivers(self, drivers: Driver | Iterable[Driver]) -> None:
        """Give a run from a file its drivers again. Their shapes must be those that it had."""
        listed = own_drivers((drivers,) if isinstance(drivers, Driver) else drivers)
        self._handle.attach_drivers(flat_drivers(listed, self._handle.grid(), kept=True))
        self._drivers = listed

    def set_coefficients(self, species: int, values: ArrayLike) -> float:
        """Replace the state of a species, [mode, x]. All else goes on, and Gauss's law holds.

        Returns the share of the new state that a reduced model cannot hold; 0 at full order.
        """
        return self._handle.set_coefficients(
            self._at(species), on_grid("coefficients", values, self.grid(), ("mode",)))

    def attach_field(self, function: TermFunction | None) -> None:
        """Apply a field that may depend on the state, in place of any before. None takes it away.

        At each stage of a step, function(stage, e) writes the field into the zeros e, [axis, x], or
        else returns it. It must depend on its Stage alone while a step lasts.
        """
        self._attach(None, function)

    def attach_source(self, species: int, function: TermFunction | None) -> None:
        """As attach_field, with function(stage, rate) for d coefficients / dt, [mode, x]."""
        self._attach(self._at(species), function)

    def _attach(self, species: int | None, function: TermFunction | None) -> None:
        counts = [self._mode_count(at) for at in range(self.species_count)]
        new = [] if function is None else [Term(species, function, counts)]
        flat = new[0].flat() if new else None
        if species is None:
            self._handle.attach_field(flat)
        else:
            self._handle.attach_source(species, flat)
        self._terms = [term for term in self._terms if term.species != species] + new
