"""Calls a user's function on many points at once, and gets what it gives point by point."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ._arguments import Array, require_unmasked
from ._warnings import warn

Table = Callable[[Any, int], Array]  # from what a function gave for so many points, to [point, k]
_WRONG_KIND = (TypeError, ValueError, IndexError)
_ROUND_OFF = 1e-11  # of the largest value: NumPy's loops for one number and for many may differ
_PROBES = (0.382, 0.854)  # places in the list of points, off its ends and any centre of symmetry


def is_uniform(given: Any) -> bool:
    """Whether it is one number or one vector, and not a value for each point."""
    if isinstance(given, (tuple, list)):
        return len(given) <= 3 and all(np.ndim(part) == 0 for part in given)
    return np.ndim(given) <= 1 and np.size(given) <= 3


def _agree(some: Array, others: Array, scale: Array) -> bool:
    """Values that are not finite pass: the library refuses them by name."""
    with np.errstate(invalid="ignore"):
        return not np.any(np.abs(some - others) > _ROUND_OFF * scale)


class Sampler:
    """The points lie along the last axis of each argument. The function gets copies of them."""

    def __init__(self, name: str, function: Callable[..., Any], table: Table,
                 *arguments: Array) -> None:
        self.name, self.function, self.table, self.arguments = name, function, table, arguments
        self.points = arguments[0].shape[-1]
        self.goes_by_order = False  # set by values(), as for noise, np.cumsum(x) or a stored table

    def values(self) -> Array:
        try:
            given = self.function(*(argument.copy() for argument in self.arguments))
        except (TypeError, ValueError):  # as from math.cos(x), or `if v > 0`
            return self._one_by_one()
        values = self.table(given, self.points)
        if self.points == 1:
            return values
        if is_uniform(given):  # a constant, or a reduction over all points, as np.linalg.norm(x)
            try:
                return self._one_by_one()
            except _WRONG_KIND:  # it takes only arrays
                pass
        return self._checked(values)

    def _one_by_one(self) -> Array:
        points = zip(*(argument.T.copy() for argument in self.arguments))
        given = [self.function(*point) for point in points]
        require_unmasked(self.name, given)
        return self.table(np.array(given).T, self.points)

    def _on(self, chosen: Any) -> Array:
        given = self.function(*(argument[..., chosen] for argument in self.arguments))
        return self.table(given, len(chosen))

    def _checked(self, values: Array) -> Array:
        """A few points are tried alone, to find a function that mixes its points."""
        sizes = np.abs(values)
        scale = sizes.max(axis=0)
        x = np.atleast_2d(self.arguments[0])[0]
        strongest = int(np.argmax(sizes.max(axis=1) * (x != x[0] if np.ptp(x) else 1)))
        try:
            if all(_agree(self._on([i]), values[i], scale)
                   for i in {strongest, *(int(place * self.points) for place in _PROBES)}):
                return values
        except _WRONG_KIND:  # it has no value at a lone point, as np.gradient(x[0]) has none
            return values
        backwards = np.arange(self.points)[::-1]
        self.goes_by_order = not _agree(self._on(backwards)[::-1], values, scale)
        if self.goes_by_order:
            return values
        warn(f"kinrom: {self.name} reduces over all the points that it is given, so it is called "
             "on each alone. Give a sum or a norm over components `axis=0`; for one over the grid, "
             "pass an array of values in place of the function")
        return np.concatenate([self._on([i]) for i in range(self.points)])
