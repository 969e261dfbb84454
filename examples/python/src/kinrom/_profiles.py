"""A user's callables, as the functions of flat arrays that the compiled layer calls."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._arguments import Array, real_array
from ._context import in_callers_context
from ._grid import FlatGrid, Grid, grid_of
from ._layout import is_labelled, spread
from ._sampling import Sampler, is_uniform
from ._warnings import warn

ZERO = (0.0, 0.0, 0.0)
Profile = ArrayLike | Callable[[Array], Any]
FlatProfile = Sequence[float] | Callable[[Array], Array]


def _per_point(name: str, values: Any, points: int, on_line: bool = False) -> Array:
    if values is None:
        raise TypeError(f"kinrom: {name} returned None, but it must return numbers")
    array = real_array(name, values)
    if on_line and array.shape == (3, points):  # from cos(x), which on a line means cos(x[0])
        array = array[0]
    if array.shape not in ((1,), (points,)):
        raise ValueError(f"kinrom: {name} gave shape {array.shape} for {points} points, but it "
                         f"must give a number or shape ({points},)")
    return np.broadcast_to(array, (points,))


def _components(name: str, values: Any, points: int, isotropic: bool, on_line: bool) -> Array:
    """[point, 3], from one value or from up to three."""
    listed = isinstance(values, (tuple, list)) or np.ndim(values) == 2
    if not listed and np.shape(values) in ((2,), (3,)) and len(values) != points:
        listed = True  # one vector for all points
    parts = list(values) if listed else [values] * (3 if isotropic else 1)
    if not 1 <= len(parts) <= 3:
        raise ValueError(f"kinrom: {name} has {len(parts)} components, but it must have 1 to 3")
    table = np.full((points, 3), float(isotropic))
    for axis, part in enumerate(parts):
        table[:, axis] = _per_point(name, part, points, on_line)
    return table


def flat_vector(name: str, given: ArrayLike, isotropic: bool = False) -> Sequence[float]:
    """A lone number lies along x, or along every axis if `isotropic`."""
    if given is ZERO:
        return ZERO
    parts: list[float] = real_array(name, given, 1).tolist()
    if not 1 <= len(parts) <= 3:
        raise ValueError(f"kinrom: {name} has {len(parts)} components, but it must have 1 to 3")
    if isotropic and len(parts) == 1:
        return parts * 3
    return parts + [float(isotropic)] * (3 - len(parts))


def _looked_up(name: str, given: Any, grid: Grid, isotropic: bool) -> Callable[[Array], Array]:
    """The profile that takes its values, or those of each component, from the nearest point."""
    if not isinstance(given, (tuple, list)):
        given = spread(name, given, grid)
    whole = len(given) > 3 or isinstance(given, np.ndarray) and given.shape == grid.shape
    parts = [spread(name, part, grid) for part in ([given] if whole else given)]
    for part in parts:
        if part.shape not in ((), grid.shape):
            raise ValueError(f"kinrom: {name} has shape {part.shape}, but it must be a number, "
                             f"a vector, or have the grid's shape, {grid.shape}")
    columns = [np.broadcast_to(part, grid.shape).ravel() for part in parts]
    table = _components(name, columns * 3 if isotropic and len(parts) == 1 else columns,
                        grid.size(), isotropic, False).reshape(*grid.shape, 3)

    def look_up(flat: Array) -> Array:
        x = flat.reshape(-1, 3).T
        at = tuple(np.rint(x[a] / grid.spacing(a)).astype(int) % grid.axis(a).points
                   for a in map("xyz".index, grid.dims))
        return np.ravel(table[at])

    return look_up


def _acts_on_each_row(table: Array) -> bool:
    """Whether it is g(x), g(0), g(0) for a line from x = 0, as np.cos(x) makes of x, y and z."""
    first = table[0, 0]
    return bool(first != 0 and np.all(table[:, 1:] == first) and np.any(table[:, 0] != first))


def _tabulated(name: str, function: Callable[[Array], Any], on_line: bool, isotropic: bool,
               vector: bool) -> Callable[[Array], Array]:
    def table(given: Any, points: int) -> Array:
        return _components(name, given, points, isotropic, on_line)

    def tabulate(flat: Array) -> Array:
        x = flat.reshape(-1, 3).T
        points = x.shape[1]
        if points == 3:  # so that a vector is never taken for a value at each point
            x = x[:, [0, 1, 2, 2]]
        values = Sampler(name, function, table, x).values()[:points]
        if vector and on_line and _acts_on_each_row(values):
            warn(f"kinrom: {name} has a y and a z component of {values[0, 0]:g}. x has three rows, "
                 "and a function such as np.cos(x) makes a component of each: write x[0]")
        return values.ravel()

    return in_callers_context(tabulate)


def is_tabulated(given: Profile, vector: bool) -> bool:
    """Whether it is given as values on one grid."""
    if callable(given) or given is ZERO or isinstance(given, (float, int)):
        return False
    return is_labelled(given) or not is_uniform(given) if vector else np.size(given) != 1


def scalar_profile(name: str, given: Profile, grid: FlatGrid) -> FlatProfile:
    """It is the first component of three."""
    if callable(given):
        return _tabulated(name, given, len(grid_of(grid).shape) == 1, False, vector=False)
    if not is_tabulated(given, vector=False):
        return flat_vector(name, given)
    return _looked_up(name, [given], grid_of(grid), False)


def vector_profile(name: str, given: Profile, grid: FlatGrid,
                   isotropic: bool = False) -> FlatProfile:
    """A lone value lies along x, or along every axis if `isotropic`."""
    if callable(given):
        return _tabulated(name, given, len(grid_of(grid).shape) == 1, isotropic, vector=True)
    if is_tabulated(given, vector=True):
        return _looked_up(name, given, grid_of(grid), isotropic)
    if isinstance(given, np.ndarray) and given.shape == grid_of(grid).shape:
        warn(f"kinrom: {name} is taken for one vector, though the grid has three points. Write it "
             "as a tuple, or as (values, 0, 0) for a value at each point")
    return flat_vector(name, given, isotropic)


def flat_distribution(name: str, f: Callable[..., Any], vectors: bool) -> Callable[[Array], Array]:
    """With `vectors`, f is given x and v as [3, point]."""
    def table(given: Any, points: int) -> Array:
        return _per_point(name, given, points)[:, None]

    def sample(flat: Array) -> Array:
        x, v = flat.reshape(-1, 2, 3).transpose(1, 2, 0) if vectors else flat.reshape(-1, 2).T
        sampler = Sampler(name, f, table, x, v)
        values = sampler.values()
        if sampler.goes_by_order and not vectors:
            raise ValueError(f"kinrom: {name} gives another value at a point alone than among "
                             "others. With one velocity axis x and v are arrays of points, so "
                             "write x, not x[0]")
        return values.flatten()

    return in_callers_context(sample)
