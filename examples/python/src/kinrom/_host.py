"""A host's own terms in the equations: an applied field, and a source of each species."""

from __future__ import annotations

import weakref
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from . import _core
from ._arguments import Array, index
from ._layout import on_grid
from ._readings import Readings


class Stage(Readings):
    """The state at one stage of a step, with a solver's own accessors. It lives for one call.

    An integrator also tries states that it does not keep, and not in the order of their times.
    The applied_field() that an attached field sees is that of the drivers alone.
    """

    _handle: _core.Stage

    def __init__(self, handle: _core.Stage, mode_counts: Sequence[int]) -> None:
        self._handle, self._mode_counts = handle, mode_counts

    def _at(self, species: int) -> int:
        return index("species", species, len(self._mode_counts))

    def _mode_count(self, species: int) -> int:
        return self._mode_counts[species]


TermFunction = Callable[[Stage, Array], object]


@dataclass(frozen=True)
class Term:
    """The field, or else the source of a species, as a solver keeps it."""

    species: int | None
    function: TermFunction
    mode_counts: Sequence[int]

    def __post_init__(self) -> None:
        if not callable(self.function):
            raise TypeError(f"kinrom: {self._name()} = {self.function!r}, but it must be None or "
                            "callable as function(stage, out)")

    def _name(self) -> str:
        return "the attached field" if self.species is None else f"species[{self.species}].source"

    def flat(self) -> Callable[[_core.Stage, int], Array]:
        """For the compiled layer. It is a weak reference, since no garbage is collected there."""
        term: Term = weakref.proxy(self)
        return lambda handle, rows: term._values(handle, rows)

    def _values(self, handle: _core.Stage, rows: int) -> Array:
        """[row, point]"""
        stage = Stage(handle, self.mode_counts)
        out = np.zeros((rows, *stage._shape()))
        given = self.function(stage, out)
        if isinstance(given, np.ndarray) and np.may_share_memory(given, out):
            # Whole rows of `out` are what a reading with out= returns. Any other view is a result.
            whole_rows = given.flags.c_contiguous and given.shape[1 - out.ndim:] == out.shape[1:]
            given = None if whole_rows else given.copy()
        if given is None:
            return out.reshape(rows, -1)
        return self._returned(given, stage, out.reshape(rows, -1))

    def _returned(self, given: Any, stage: Stage, out: Array) -> Array:
        """A field of the grid's shape lies along x."""
        name, grid = f"the result of {self._name()}", stage.grid()
        if self.species is None and np.ndim(given) <= len(grid.shape):
            out[0] = on_grid(name, given, grid)
            return out
        leading = "axis" if self.species is None else "mode"
        values = on_grid(name, given, grid, (leading,))
        if len(values) != len(out):
            raise ValueError(f"kinrom: {name} has {len(values)} rows, but it must have one for "
                             f"each {leading}, {len(out)}")
        return values
