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
    if isinstance(value, np.ndarray) and value.size == 1:  # as scipy.optimize passes it
        value = value.item()
    if not hasattr(value, "__float__") or isinstance(value, (np.ndarray, complex)):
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
        raise ValueError(f"kinrom: {name} = {whole}, but it must be >= {least} and < 2^{bits}")
    return whole


def index(name: str, value: Any, size: int) -> int:
    """A negative one counts from the end."""
    whole = integer(name, value)
    if not -size <= whole < size:
        raise RangeError(f"kinrom: {name} = {whole}, but it must be < {size} and >= {-size}")
    return whole % size


def real_array(name: str, values: ArrayLike, axes: int | None = None) -> Array:
    """Contiguous doubles, with so many axes if that is given."""
    if np.iscomplexobj(values):
        raise TypeError(f"kinrom: {name} is complex, but it must be real")
    array = np.ascontiguousarray(values, dtype=np.float64)
    if axes is not None and array.ndim != axes:
        raise ValueError(f"kinrom: {name} has shape {array.shape}, but it must have {axes} axes")
    return array


def joined(name: str, values: ArrayLike, axes: int) -> Array:
    """With the axes of the grid, which come last, joined into one."""
    array = real_array(name, values)
    if array.ndim > axes:
        array = array.reshape(*array.shape[:axes - 1], -1)
    return real_array(name, array, axes)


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
