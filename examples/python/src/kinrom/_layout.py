"""The order of an array's axes: those of the grid come last, as x, y and z."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._arguments import Array, real_array
from ._grid import Grid

_SPACE = ("x", "y", "z")
_LEADING = ("species", "time")


def is_labelled(values: object) -> bool:
    """Whether it is an xarray.DataArray that names an axis of space, the time or the species."""
    return any(dim in _SPACE + _LEADING for dim in getattr(values, "dims", ()))


def in_order(values: Any) -> Any:
    """A DataArray as [species, time, any others, x, y, z]. Anything else stays as it is."""
    if not is_labelled(values):
        return values
    others = [dim for dim in values.dims if dim not in _SPACE + _LEADING]
    return values.transpose(*(dim for dim in (*_LEADING, *others, *_SPACE) if dim in values.dims))


def _space_of(values: Any) -> Sequence[str]:
    """The named axes of space. One of a single point is absent, as in a Grid."""
    return [dim for dim in _SPACE if getattr(values, "sizes", {}).get(dim, 1) > 1]


def spread(name: str, values: Any, grid: Grid) -> Array:
    """A profile's values. A DataArray is uniform along the axes of the grid that it lacks."""
    named = _space_of(values)
    if named and set(named) <= set(grid.dims):
        values = values.squeeze().expand_dims(
            {dim: size for dim, size in zip(grid.dims, grid.shape) if dim not in named})
    _require_axes(name, values, grid)
    return real_array(name, in_order(values)).reshape(np.shape(in_order(values)))


def _require_axes(name: str, values: Any, grid: Grid) -> None:
    if _space_of(values) and tuple(_space_of(values)) != grid.dims:
        raise ValueError(f"kinrom: {name} has the dimensions {values.dims}, but it must have the "
                         f"grid's, {grid.dims}")


def on_grid(name: str, values: ArrayLike, grid: Grid, leading: Sequence[str] = ()) -> Array:
    """[*leading, point], from an array whose last axes are the grid's, or one for all points."""
    _require_axes(name, values, grid)
    array = real_array(name, in_order(values))
    last = tuple(size for size in array.shape[len(leading):] if size != 1)
    if last not in (grid.shape, (grid.size(),)):
        wanted = ", ".join(map(str, (*leading, *grid.shape)))
        raise ValueError(f"kinrom: {name} has shape {array.shape}, but it must end in the grid's "
                         f"shape, as [{wanted}]")
    return array.reshape(*array.shape[:len(leading)], grid.size())
