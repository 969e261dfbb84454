"""A caller's settings, for its functions that other threads call."""

import contextvars
import threading
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

T = TypeVar("T")
_ERRSTATE_IS_IN_CONTEXT = int(np.__version__.split(".")[0]) >= 2  # before, it was the thread's


def in_callers_context(function: Callable[..., T]) -> Callable[..., T]:
    """On any thread, it runs with the context variables and the np.errstate that hold now."""
    home, context = threading.get_ident(), contextvars.copy_context()
    if not _ERRSTATE_IS_IN_CONTEXT:
        function = _with_errstate(function, call=np.geterrcall(), **np.geterr())

    def call(*arguments: Any) -> T:
        if threading.get_ident() == home:
            return function(*arguments)
        return context.copy().run(function, *arguments)  # one thread at a time may be in a context

    return call


def _with_errstate(function: Callable[..., T], **state: Any) -> Callable[..., T]:
    def call(*arguments: Any) -> T:
        with np.errstate(**state):
            return function(*arguments)

    return call
