"""The ranges of a study, in the forms that samplers take."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._arguments import Array, expect, real_array
from ._study_results import Parameter

Points = ArrayLike | Mapping[str, ArrayLike]


class ParameterBox:
    """Points are [point, parameter], in the parameters' own units, or columns by name."""

    def __init__(self, parameters: Iterable[Parameter]) -> None:
        flat = [expect(f"parameters[{k}]", one, Parameter)._flat()
                for k, one in enumerate(parameters)]
        _core.validate_parameters(flat)
        self._parameters = tuple(Parameter(*one) for one in flat)

    def parameters(self) -> list[Parameter]:
        """In the order of a point's columns."""
        return list(self._parameters)

    def names(self) -> list[str]:
        """Of the parameters."""
        return [one.name for one in self._parameters]

    def bounds(self) -> Array:
        """[parameter, (min, max)], as scipy.optimize takes them."""
        return np.array([(one.min, one.max) for one in self._parameters])

    def scale(self, unit: ArrayLike) -> Array:
        """Points of the ranges from those of the unit cube, such as scipy.stats.qmc draws."""
        points = self._points(unit).copy()
        for column, one in zip(points.T, self._parameters):
            column[:] = (one.min * (one.max / one.min) ** column if one.log
                         else one.min + (one.max - one.min) * column)
        return points

    def contains(self, points: Points) -> NDArray[np.bool_]:
        """Whether each point is within the ranges, as the prior of a sampler needs to know."""
        rows, (low, high) = self._points(points), self.bounds().T
        inside: NDArray[np.bool_] = np.logical_and.reduce((low <= rows) & (rows <= high), axis=1)
        return inside

    def distributions(self) -> list[Any]:
        """Even laws over the ranges or their logarithms, for scipy.stats.sobol_indices."""
        from scipy import stats
        return [stats.loguniform(one.min, one.max) if one.log
                else stats.uniform(one.min, one.max - one.min) for one in self._parameters]

    def salib_problem(self) -> dict[str, Any]:
        """The same laws, as SALib describes a problem."""
        return {"num_vars": len(self._parameters), "names": self.names(),
                "bounds": self.bounds().tolist(),
                "dists": ["logunif" if one.log else "unif" for one in self._parameters]}

    def _points(self, points: Points) -> Array:
        names = self.names()
        given: Any = points
        if hasattr(given, "keys"):  # a dict, a DataFrame or a Dataset
            missing = [name for name in names if name not in given]
            if missing:
                raise ValueError(f"kinrom: points has no column {missing[0]!r}")
            columns = [real_array(f"points[{name!r}]", given[name]) for name in names]
            given = np.stack(np.broadcast_arrays(*columns), axis=-1)
        rows = real_array("points", given)
        if rows.ndim != 2 or rows.shape[1] != len(names):
            raise ValueError(f"kinrom: points has the shape {rows.shape}, but it must be (any, "
                             f"{len(names)}), with a column for each of {', '.join(names)}")
        for i, k in np.argwhere(~np.isfinite(rows))[:1]:
            raise ValueError(f"kinrom: points[{i}] has {names[k]} = {rows[i, k]}, but it must be "
                             "finite")
        return rows

    def _place(self, point: Iterable[float]) -> str:
        return "at " + ", ".join(f"{name} = {x:.10g}" for name, x in zip(self.names(), point))
