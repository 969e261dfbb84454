"""Where warnings go, those of the C++ library included."""

from __future__ import annotations

import inspect
import os
import warnings
from collections.abc import Callable

_PACKAGE = os.path.dirname(__file__) + os.sep
_handler: Callable[[str], object] | None = None


class KinromWarning(UserWarning):
    """A run goes on, but may not be the one that was meant."""


def set_warning_handler(handler: Callable[[str], object] | None) -> None:
    """Send each warning to handler(message). With None they go to the `warnings` module again."""
    global _handler
    if handler is not None and not callable(handler):
        raise TypeError(f"kinrom: handler = {handler!r}, but it must be callable or None")
    _handler = handler


def warn(message: str) -> None:
    """The warning points at the user's line that called into the package."""
    if _handler is not None:
        _handler(message)
        return
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_code.co_filename.startswith(_PACKAGE):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, KinromWarning, stacklevel=level)
