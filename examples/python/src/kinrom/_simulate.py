"""Runs and records many problems in one call, on all cores and without the GIL."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, overload

from . import _core
from ._arguments import count, expect, number, options_of
from ._models import Atlas, ReducedModel
from ._policies import Integrator, StencilLike, flat_integrator, stencil_of
from ._problem import Problem
from ._progress import Report, reporter
from ._recorders import Recorder
from ._sweep import Outcome, SweepOptions


def _simulate(model: ReducedModel | Atlas | None, /, problems: Iterable[Problem],
              integrator: Integrator, until: float, options: SweepOptions | None = None, *,
              stencil: StencilLike | None = None, **changes: Any) -> list[Outcome[Recorder]]:
    own = options_of(SweepOptions, options, changes)
    method, end = flat_integrator(integrator), number("until", until)
    stencil = stencil_of(stencil) if model is None else model._own_stencil(stencil)
    listed = [expect(f"problems[{i}]", one, Problem) for i, one in enumerate(problems)]

    outcomes: dict[int, Outcome[Recorder]] = {}
    cases: dict[int, tuple[_core.Engine, _core.Problem]] = {}
    for i, problem in enumerate(listed):
        try:
            engine = problem._engine(stencil) if model is None else model._handle.engine()
            cases[i] = engine, problem._flat(engine)
        except Exception as error:
            outcomes[i] = Outcome(exception=error)

    with reporter(own.progress, "simulate", len(listed)) as report:
        def count_in_refused(done: int, total: int) -> None:
            report(len(listed) - total + done, len(listed))

        runs = _core.simulate(None if model is None else model._handle, list(cases.values()),
                              method, end, count("threads", own.threads),
                              None if own.progress is None else count_in_refused)
    for i, run in zip(cases, runs):
        try:
            outcomes[i] = Outcome(Recorder._around(run.take()))
        except Exception as error:
            outcomes[i] = Outcome(exception=error)
    return [outcomes[i] for i in range(len(listed))]


@overload
def simulate(model: ReducedModel | Atlas, /, problems: Iterable[Problem], integrator: Integrator,
             until: float, options: SweepOptions | None = None, *, threads: int = 0,
             progress: bool | Report | None = None) -> list[Outcome[Recorder]]: ...


@overload
def simulate(problems: Iterable[Problem], integrator: Integrator, until: float,
             options: SweepOptions | None = None, *, stencil: StencilLike | None = None,
             threads: int = 0,
             progress: bool | Report | None = None) -> list[Outcome[Recorder]]: ...


def simulate(*arguments: Any, **keywords: Any) -> list[Outcome[Recorder]]:
    """simulate(atlas, problems, integrator, until) gives the Outcome of each problem's Recorder.

    A ReducedModel may stand for the atlas. With neither, the runs are of the full order, with
    `stencil`. A problem that is refused or blows up fails alone, and Ctrl-C stops all. The fields
    of SweepOptions may be given as keywords.
    """
    if arguments and isinstance(arguments[0], (ReducedModel, Atlas)):
        return _simulate(*arguments, **keywords)
    return _simulate(None, *arguments, **keywords)
