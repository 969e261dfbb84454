"""How observers are passed to a run, and thinned out."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from typing import Any

from ._arguments import count

Observer = Callable[[Any], object]


class NativeObserver:
    """An observer of the C++ library. A run calls it without taking the GIL."""

    def _observer_for(self, solver: Any) -> object:
        raise NotImplementedError

    def __call__(self, solver: Any) -> None:
        """Take the solver's present state."""
        if not hasattr(solver, "advance_to"):
            raise TypeError(f"kinrom: an observer takes a Fom or a Rom, not {solver!r}")
        solver._handle.show([(1, self._observer_for(solver))])


@dataclass(frozen=True)
class Every:
    """Passes on the states with steps() % stride == 0."""

    stride: int
    observer: Observer

    def __post_init__(self) -> None:
        count("stride", self.stride, 1)

    def __call__(self, solver: Any) -> None:
        if hasattr(solver, "_handle"):  # so that a FileRecorder learns of the stride
            solver._handle.show(flat_observers(solver, self))
        elif solver.steps() % self.stride == 0:
            self.observer(solver)


def every(stride: int, observer: Observer) -> Every:
    """An observer that passes on only the states with steps() % stride == 0."""
    return Every(stride, observer)


def flat_observers(solver: Any, given: Any, stride: int = 1) -> list[tuple[int, object]]:
    """Each with its stride, from None, an observer or a list of them."""
    if given is None:
        return []
    if type(given).__call__ is NativeObserver.__call__:
        return [(stride, given._observer_for(solver))]
    if isinstance(given, Every):
        return flat_observers(solver, given.observer, math.lcm(stride, given.stride))
    if callable(given) and not isinstance(given, type):
        return [(stride, partial(given, solver))]
    if isinstance(given, Iterable) and not isinstance(given, str):
        return [flat for one in given for flat in flat_observers(solver, one, stride)]
    raise TypeError(f"kinrom: observer = {given!r}, but it must be callable as observer(solver)")
