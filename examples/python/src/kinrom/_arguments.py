"""From what a Python user may pass to what the compiled layer takes."""

import dataclasses
import operator
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._errors import RangeError

Array = NDArray[np.float64]
T = TypeVar("T")


def number(name: str, value: Any) -> float:
    """A real number of any type."""
    if isinstance(value, (float, int)):
        return float(value)
    require_unmasked(name, value)
    if isinstance(value, np.ndarray) and value.size == 1:  # as scipy.optimize passes it
        value = value.item()
    if not hasattr(value, "__float__") or isinstance(value, np.ndarray) or np.iscomplexobj(value):
        raise TypeError(f"kinrom: {name} = {value!r}, but it must be a real number")
    return float(value)


def integer(name: str, value: Any) -> int:
    try:
        return operator.index(value)
    except TypeError:
        raise TypeError(f"kinrom: {name} = {value!r}, but it must be an integer") from None


def count(name: str, value: Any, least: int = 0, bits: int = 63) -> int:
    """An integer that fits a C++ one. The library checks its further limits."""
    whole = value if type(value) is int else integer(name, value)
    if not least <= whole < 1 << bits:
        limit = f">= {least}" if whole < least else f"< 2^{bits}"
        raise ValueError(f"kinrom: {name} = {whole}, but it must be {limit}")
    return whole


def index(name: str, value: Any, size: int) -> int:
    """A negative one counts from the end."""
    whole = integer(name, value)
    if not -size <= whole < size:
        raise RangeError(f"kinrom: {name} = {whole}, but it must be < {size} and >= {-size}")
    return whole % size


def require_unmasked(name: str, values: object) -> None:
    """NumPy drops a mask as it converts an array, and leaves what was hidden under it."""
    if isinstance(values, (list, tuple)):
        for part in values:
            if not isinstance(part, (float, int)):
                require_unmasked(name, part)
    elif isinstance(values, np.ma.MaskedArray) and np.ma.is_masked(values):
        raise ValueError(f"kinrom: {name} has masked values, but each must be a number: say which "
                         "with its filled()")


def real_array(name: str, values: ArrayLike, axes: int | None = None) -> Array:
    """Contiguous doubles, with so many axes if that is given."""
    require_unmasked(name, values)
    given = np.asarray(values)
    if np.iscomplexobj(given) or given.dtype == object and any(map(np.iscomplexobj, given.flat)):
        raise TypeError(f"kinrom: {name} is complex, but it must be real")
    array = np.ascontiguousarray(given, dtype=np.float64)
    if axes is not None and array.ndim != axes:
        raise ValueError(f"kinrom: {name} has shape {array.shape}, but it must have {axes} axes")
    return array


def expect(name: str, value: object, kind: type[T]) -> T:
    if not isinstance(value, kind):
        raise TypeError(f"kinrom: {name} has the type {type(value).__name__}, but it must have "
                        f"the type {kind.__name__}")
    return value


def options_of(kind: type[T], options: T | None, changes: dict[str, Any]) -> T:
    """Options may come as their class, as keywords, or both."""
    if options is None:
        return kind(**changes)
    given: Any = expect("options", options, kind)
    changed: T = dataclasses.replace(given, **changes)
    return changed
