"""Progress bars, for a terminal and for a notebook."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TextIO

import numpy as np

from ._arguments import number
from ._context import in_callers_context

Report = Callable[[Any, Any], object]


def _bar(**settings: Any) -> Any:
    from tqdm.auto import tqdm  # a widget in a notebook; imported late, since that takes a while
    return tqdm(**settings)


class Progress:
    """An observer that shows how far a run has come, and the time left. The default is stderr."""

    def __init__(self, until: float, label: str = "", stream: TextIO | None = None) -> None:
        self.until, self.label, self._stream = number("until", until), label, stream
        if not 0 < self.until < float("inf"):
            raise ValueError(f"kinrom: until = {until}, but it must be finite and > 0")
        self._shown: Any = None
        self._latest = 0.0

    def __repr__(self) -> str:
        return f"Progress(until={self.until}, label={self.label!r})"

    def __call__(self, solver: Any) -> None:
        time = solver.time()
        if time < self._latest:  # another run
            self.close()
            self._shown = None
        self._latest, time = time, min(time, self.until)
        if self._shown is None:
            self._shown = _bar(total=self.until, initial=time, desc=self.label, file=self._stream,
                               bar_format="{l_bar}{bar}| t = {n:.4g} [{elapsed}<{remaining}]")
        self._shown.update(time - self._shown.n)
        if time >= self.until * (1 - 1e-12):
            self._shown.n = self.until
            self.close()

    def close(self) -> None:
        """End the bar's line. That happens by itself at `until`."""
        if self._shown is not None:
            self._shown.close()


@contextmanager
def reporter(progress: bool | Callable[..., object] | None, label: str,
             total: int | None) -> Iterator[Callable[..., object]]:
    """A callable of (done, total), or without a total of (runs, estimated error[, relative cost]).

    It is `progress` itself, or draws a bar if that is True, or does nothing.
    """
    if callable(progress):
        yield in_callers_context(progress)
    elif not (progress is None or isinstance(progress, (int, np.bool_, np.integer))):
        raise TypeError(f"kinrom: progress = {progress!r}, but it must be True, False or callable")
    elif not progress:
        yield lambda *figures: None
    else:
        with _bar(total=total, desc=label, unit=" runs") as bar:
            def report(done: int, other: float, cost: float | None = None) -> None:
                bar.update(done - bar.n)
                if total is None:
                    costs = "" if cost is None else f", a query costs {cost:.2g} of a full run"
                    bar.set_postfix_str(f"estimated error {other:.2g}{costs}")

            yield report
