"""A user's callables, as the functions of flat arrays that the compiled layer calls."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._arguments import Array, real_array
from ._grid import FlatGrid, Grid, grid_of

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


def _call(function: Callable[..., Any], *arguments: Array) -> Any:
    """On all points, which lie along the last axis, at once; or else on one after the other."""
    try:
        return function(*arguments)
    except (TypeError, ValueError):  # as from math.cos(x), or `if v > 0`
        pass
    points = zip(*(argument.T for argument in arguments))
    return np.array([function(*point) for point in points]).T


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


def _looked_up(name: str, given: Any, grid: Grid) -> Callable[[Array], Any]:
    """The function that takes its values, or those of each component, from the nearest point."""
    whole = not isinstance(given, (tuple, list)) and np.shape(given) == grid.shape
    parts = [given] if whole or len(given) > 3 else list(given)
    for part in parts:
        if np.shape(part) not in ((), grid.shape):
            raise ValueError(f"kinrom: {name} has shape {np.shape(part)}, but it must be a number, "
                             f"a vector, or have the grid's shape, {grid.shape}")

    def function(x: Array) -> Any:
        at = tuple(np.rint(x[a] / grid.spacing(a)).astype(int) % grid.axis(a).points
                   for a in map("xyz".index, grid.dims))
        values = [np.broadcast_to(part, grid.shape)[at] for part in parts]
        return values[0] if len(values) == 1 else values

    return function


def _is_uniform(given: Any) -> bool:
    if isinstance(given, (tuple, list)):
        return len(given) <= 3 and all(np.ndim(part) == 0 for part in given)
    return np.ndim(given) <= 1 and np.size(given) <= 3


def flat_profile(name: str, given: Profile, grid: FlatGrid, isotropic: bool = False) -> FlatProfile:
    """A scalar profile is the first component."""
    if not callable(given) and (given is ZERO or _is_uniform(given)):
        return flat_vector(name, given, isotropic)
    function = given if callable(given) else _looked_up(name, given, grid_of(grid))
    on_line = len(grid_of(grid).shape) == 1

    def tabulate(flat: Array) -> Array:
        x = flat.reshape(-1, 3).T
        points = x.shape[1]
        if points == 3:  # so that a vector is never taken for a value at each point
            x = x[:, [0, 1, 2, 2]]
        table = _components(name, _call(function, x), x.shape[1], isotropic, on_line)
        return table[:points].ravel()

    return tabulate


def _require_pointwise(name: str, f: Callable[..., Any], x: Array, v: Array, values: Array) -> None:
    """An f that reads x[0], as it would with a Product, has the first point's x at all of them."""
    at = int(np.argmax(np.abs(values) * (x != x[0])))
    alone = _per_point(name, _call(f, x[[at]], v[[at]]), 1)[0]
    if abs(alone - values[at]) > 1e-6 * abs(values[at]):
        raise ValueError(f"kinrom: {name} gave {values[at]} at x = {x[at]}, v = {v[at]} among "
                         f"other points, but {alone} alone. With one velocity axis x and v are "
                         "arrays of points, so write x, not x[0]")


def flat_distribution(name: str, f: Callable[..., Any], vectors: bool) -> Callable[[Array], Array]:
    """With `vectors`, f is given x and v as [3, point]."""
    checked = vectors

    def sample(flat: Array) -> Array:
        nonlocal checked
        x, v = flat.reshape(-1, 2, 3).transpose(1, 2, 0) if vectors else flat.reshape(-1, 2).T
        values = _per_point(name, _call(f, x, v), x.shape[-1]).copy()
        if not checked:
            _require_pointwise(name, f, x, v, values)
            checked = True
        return values

    return sample
