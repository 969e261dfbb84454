"""Maps a function over many cases, on all cores."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, Generic, TypeVar, cast, overload

from . import _core
from ._arguments import count, options_of
from ._context import in_callers_context
from ._models import Atlas, ReducedModel
from ._problem import Problem
from ._progress import Report, reporter

Case = TypeVar("Case")
Result = TypeVar("Result")


@dataclass(slots=True)
class SweepOptions:
    """threads: 0 is one for each core. progress: True for a bar, or a callable of (done, total)."""

    threads: int = 0
    progress: bool | Report | None = None


class Outcome(Generic[Result]):
    """What became of one case: its result, or the exception that it raised."""

    def __init__(self, result: Result | None = None, exception: Exception | None = None) -> None:
        self._result, self._exception = result, exception

    def __repr__(self) -> str:
        return f"Outcome({self._result if self.ok() else self._exception!r})"

    def ok(self) -> bool:
        """Whether it returned."""
        return self._exception is None

    def value(self) -> Result:
        """The result. If the case failed, this raises its exception again."""
        if self._exception is not None:
            raise self._exception
        return cast(Result, self._result)

    def error(self) -> str:
        """The message of its exception; empty if there was none."""
        return "" if self.ok() else str(self._exception) or type(self._exception).__name__

    def exception(self) -> Exception | None:
        """The exception itself."""
        return self._exception


def _sweep(problems: Iterable[Any], function: Callable[..., Any],
           options: SweepOptions | None = None, *, atlas: Atlas | None = None,
           **changes: Any) -> list[Outcome[Any]]:
    own = options_of(SweepOptions, options, changes)
    if not callable(function):
        raise TypeError(f"kinrom: function = {function!r}, but it must be callable")
    cases = list(problems)
    outcomes: dict[int, Outcome[Any]] = {}
    reporting = threading.Lock()

    def run(i: int) -> None:
        try:
            model = () if atlas is None else (atlas.model_for(cases[i]),)
            outcome = Outcome(function(cases[i], *model))
        except Exception as error:
            outcome = Outcome(exception=error)
        with reporting:
            outcomes[i] = outcome
            report(len(outcomes), len(cases))

    with reporter(own.progress, "sweep", len(cases)) as report:
        if count("threads", own.threads) == 1:  # on this thread, where a debugger finds it
            for i in range(len(cases)):
                run(i)
        else:
            _core.sweep(len(cases), in_callers_context(run), own.threads)
    return [outcomes[i] for i in range(len(cases))]


@overload
def sweep(atlas: Atlas, problems: Iterable[Problem],
          function: Callable[[Problem, ReducedModel], Result], options: SweepOptions | None = None,
          *, threads: int = 0, progress: bool | Report | None = None) -> list[Outcome[Result]]: ...


@overload
def sweep(problems: Iterable[Case], function: Callable[[Case], Result],
          options: SweepOptions | None = None, *, threads: int = 0,
          progress: bool | Report | None = None) -> list[Outcome[Result]]: ...


def sweep(*arguments: Any, **keywords: Any) -> list[Outcome[Any]]:
    """sweep(problems, function) gives the Outcome of function(problem) for each, in order.

    sweep(atlas, problems, function) calls function(problem, atlas.model_for(problem)).
    A case that raises loses no other, and Ctrl-C stops all. The function runs on several threads,
    which may share a model but not a solver. The fields of SweepOptions may be given as keywords.
    """
    if arguments and isinstance(arguments[0], Atlas):
        return _sweep(*arguments[1:], atlas=arguments[0], **keywords)
    return _sweep(*arguments, **keywords)
