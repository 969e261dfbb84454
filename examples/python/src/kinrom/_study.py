"""From named ranges of parameters to many answers, each within a target error."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arguments import Array, count, expect, number, options_of
from ._context import in_callers_context
from ._convergence import Convergence, ConvergenceOptions, check_convergence
from ._errors import ConvergenceError, locate
from ._files import FilePath
from ._models import Atlas
from ._parameter_box import ParameterBox, Points
from ._policies import Integrator, StencilLike, flat_integrator, integrator_of, stencil_of
from ._problem import Problem
from ._progress import Report, reporter
from ._ranks import map_over, threads_of_rank
from ._recorders import Recorder
from ._study_results import (Answers, Estimate, FailedRun, HeldOutRun, Parameter, Route,
                             StudyOptions, StudyReport)
from ._sweep import Outcome, SweepOptions
from ._warnings import warn

_HELD = 2048  # histories at a time, where only a quantity of each is wanted


def _require_callable(name: str, function: Any) -> None:
    if not callable(function):
        raise TypeError(f"kinrom: {name} = {function!r}, but it must be callable")


def _flat_quantity(quantity: Callable[[Recorder], float]) -> Callable[[_core.Recorder], float]:
    _require_callable("quantity", quantity)
    return in_callers_context(lambda run: number("quantity", quantity(Recorder._around(run))))


class Study(ParameterBox):
    """Full runs, the reduced models made from them, and what is known of their error.

    make(name=value, ...) gives the Problem at a point. With `comm`, an mpi4py communicator, a call
    is collective: the ranks share out the runs, and each gets the whole result.
    """

    def __init__(self, parameters: Iterable[Parameter], make: Callable[..., Problem],
                 integrator: Integrator, until: float, stencil: StencilLike | None = None) -> None:
        super().__init__(parameters)
        _require_callable("make", make)
        self._make, self._stencil = make, stencil_of(stencil)
        self._integrator, self._until = flat_integrator(integrator), number("until", until)
        self._start()

    def _start(self) -> None:
        centre = self.scale(np.full((1, len(self._parameters)), 0.5))[0].tolist()
        self._engine = self._at(centre, lambda: self._problem(centre)._engine(self._stencil))
        self._handle = _core.Study(self._engine, [one._flat() for one in self._parameters],
                                   self._integrator, self._until)

    def __repr__(self) -> str:
        return (f"<Study of {', '.join(self.names())}: {self.runs()} full runs, estimated error "
                f"{self.estimated_error():.2g}; {self.report().outcome}>")

    def _at(self, point: Iterable[float], work: Callable[[], Any]) -> Any:
        try:
            return work()
        except Exception as error:
            locate(error, self._place(point))
            raise

    def _problem(self, values: Iterable[float]) -> Problem:
        return expect("what make returned", self._make(**dict(zip(self.names(), values))), Problem)

    def _maker(self) -> Callable[[list[float]], _core.Problem]:
        return in_callers_context(lambda values: self._problem(values)._flat(self._engine))

    def train(self, options: StudyOptions | None = None, *, checkpoint: FilePath | None = None,
              comm: Any = None, **changes: Any) -> None:
        """Go on from the runs so far. The fields of StudyOptions may be given as keywords.

        With a `checkpoint` it goes on from that file, if there is one, and keeps it up to date.
        After Ctrl-C or an exception the study has every run that was finished.
        """
        own = options_of(StudyOptions, options, changes)
        queries: Any = own.expected_queries
        queries = int(queries) if isinstance(queries, float) and queries.is_integer() else queries
        ranks = None if comm is None else (comm.Get_rank(), comm.Get_size(), comm.allgather)
        with reporter(own.progress, "train", None) as report:
            flat = (number("target_error", own.target_error), count("expected_queries", queries),
                    count("max_runs", own.max_runs, 1),
                    None if own.max_seconds is None else number("max_seconds", own.max_seconds),
                    None if own.quantity is None else _flat_quantity(own.quantity),
                    threads_of_rank(comm, count("threads", own.threads)), report,
                    count("snapshot_memory", own.snapshot_memory), os.fspath(own.scratch_folder))
            self._handle.train(self._maker(), flat,
                               None if checkpoint is None else os.fspath(checkpoint), ranks)

    def runs(self) -> int:
        """Every full run of its training, those made for testing too."""
        return self._handle.runs()

    def estimated_error(self) -> float:
        """What the reduced runs stay below at 19 in 20 points. Infinite without a model."""
        return self._handle.estimated_error()

    def converged(self) -> bool:
        """Whether that meets the target. If not, more queries are run in full."""
        return self._handle.converged()

    def report(self) -> StudyReport:
        """Why training stopped, what a query costs, and the tests. Its plot() draws those."""
        outcome, pays, cost, share, importance, tests, failures = self._handle.report()
        return StudyReport(outcome, pays, cost, share, np.array(importance),
                           [HeldOutRun(np.array(x), guess, found) for x, guess, found in tests],
                           [FailedRun(np.array(x), message) for x, message in failures])

    def atlas(self) -> Atlas:
        """Its models, for any problem and integrator. It is a RuntimeError if there are none."""
        return Atlas._around(self._handle.atlas(self._maker()))

    def _answer(self, rows: Array, full: bool, threads: int,
                progress: Report | None) -> list[tuple[Outcome[Recorder], Route]]:
        def outcome(run: _core.Outcome) -> Outcome[Recorder]:
            try:
                return Outcome(Recorder._around(run.take()))
            except Exception as error:
                return Outcome(exception=error)

        runs, routes = self._handle.answer(self._maker(), np.ascontiguousarray(rows), full, threads,
                                           progress)
        return [(outcome(run), Route(route)) for run, route in zip(runs, routes)]

    def _map(self, points: Points, full: bool, comm: Any, own: SweepOptions,
             keep: Callable[[Array, Outcome[Recorder], Route], Any]) -> list[Any]:
        """keep(point, outcome, route) for each point."""
        rows = self._points(points)
        threads = threads_of_rank(comm, count("threads", own.threads))

        def work(share: Array) -> list[Any]:
            kept: list[Any] = []
            with reporter(own.progress, "simulate", len(share)) as report:
                def count_on(done: int, total: int) -> None:
                    report(len(kept) + done, len(share))

                for first in range(0, len(share), _HELD):
                    part = share[first:first + _HELD]
                    found = self._answer(part, full, threads, count_on if own.progress else None)
                    kept += [keep(point, *one) for point, one in zip(part, found)]
            return kept

        return map_over(comm, work, rows)

    def answer(self, points: Points, options: SweepOptions | None = None, *, comm: Any = None,
               **changes: Any) -> Answers:
        """As simulate, together with which points were run in full, and why."""
        own = options_of(SweepOptions, options, changes)
        found = self._map(points, False, comm, own, lambda point, *answer: answer)
        return Answers([outcome for outcome, _ in found], [route for _, route in found])

    def simulate(self, points: Points, options: SweepOptions | None = None, *, comm: Any = None,
                 **changes: Any) -> list[Outcome[Recorder]]:
        """Reduced runs; but a full run wherever the reduced one would miss the target or cost more.

        The fields of SweepOptions may be given as keywords.
        """
        return self.answer(points, options, comm=comm, **changes).outcomes

    def simulate_full(self, points: Points, options: SweepOptions | None = None, *,
                      comm: Any = None, **changes: Any) -> list[Outcome[Recorder]]:
        """Full runs at all the points."""
        own = options_of(SweepOptions, options, changes)
        return self._map(points, True, comm, own, lambda point, outcome, route: outcome)

    def evaluate(self, quantity: Callable[[Recorder], ArrayLike], points: Points,
                 full: bool = False, *, comm: Any = None, **changes: Any) -> Any:
        """An array [point, ...] of quantity(recorder), from simulate or simulate_full.

        A point whose full run blows up gives NaN, with a warning. Any other exception is raised.
        """
        _require_callable("quantity", quantity)

        def value(point: Array, outcome: Outcome[Recorder], route: Route) -> Any:
            if isinstance(outcome.exception(), ConvergenceError):
                return outcome.exception()
            history = outcome.value()
            return np.array(self._at(point, lambda: quantity(history)))

        values = self._map(points, full, comm, options_of(SweepOptions, None, changes), value)
        failures = [one for one in values if isinstance(one, Exception)]
        if failures and len(failures) == len(values):
            raise failures[0]
        if failures:
            warn(f"{failures[0]}. Of {len(values)} points, the {len(failures)} that blew up "
                 "give NaN")
            shape = next(one.shape for one in values if isinstance(one, np.ndarray))
            blank = np.full(shape, np.nan)
            values = [blank if isinstance(one, Exception) else one for one in values]
        return np.array(values)

    def to_xarray(self, points: Points, *, comm: Any = None, threads: int = 0,
                  **quantities: Callable[[Recorder], ArrayLike]) -> Any:
        """A Dataset over "point" of each named quantity, with the parameters and the route."""
        from ._dataset import dataset_of_points

        def values(point: Array, outcome: Outcome[Recorder], route: Route) -> Any:
            history = outcome.value()
            return route.name, history.time(), self._at(point, lambda: {
                name: np.array(quantity(history)) for name, quantity in quantities.items()})

        rows = self._points(points)
        return dataset_of_points(dict(zip(self.names(), rows.T)),
                                 self._map(rows, False, comm, SweepOptions(threads), values))

    def estimated_errors(self, points: Points, *, threads: int = 0) -> Array:
        """An estimate for each point, which its error seldom exceeds. Each costs a reduced run."""
        return self._handle.estimated_errors(self._maker(), self._points(points),
                                             count("threads", threads))

    def mean(self, quantity: Callable[[Recorder], float], points: Points, full_runs: int, *,
             threads: int = 0) -> Estimate:
        """The mean under the law that the points were drawn from, free of the model's bias.

        It makes reduced runs at all of them, corrected by full runs at the first `full_runs`.
        """
        return Estimate(*self._handle.mean(
            self._maker(), _flat_quantity(quantity), self._points(points),
            count("full_runs", full_runs), count("threads", threads)))

    def check_convergence(self, points: Points, options: ConvergenceOptions | None = None,
                          **changes: Any) -> list[Convergence]:
        """The error of the full model itself at each point, which no other estimate includes.

        Each costs some 15 full runs. The fields of ConvergenceOptions may be given as keywords.
        """
        own = options_of(ConvergenceOptions, options, changes)
        integrator = integrator_of(*self._integrator)
        return [self._at(point, lambda: check_convergence(self._problem(point), integrator,
                                                          self._until, own, stencil=self._stencil))
                for point in self._points(points).tolist()]

    def save(self, path: FilePath) -> None:
        """Write its runs and its models to an HDF5 file, from which training can go on."""
        self._handle.save(self._maker(), os.fspath(path))

    @classmethod
    def load(cls, path: FilePath, make: Callable[..., Problem]) -> Study:
        """Read a study or a checkpoint. It refuses a `make` that gives other problems."""
        stored = _core.StoredStudy.of_file(os.fspath(path))
        parameters, integrator, until, stencil = stored.settings()
        study = cls([Parameter(*one) for one in parameters], make, integrator_of(*integrator),
                    until, stencil)
        study._handle.restore(study._maker(), stored)
        return study

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_engine": None, "_handle": self._handle.to_bytes(self._maker())}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state)
        self._start()
        self._handle.restore(self._maker(), _core.StoredStudy.of_bytes(state["_handle"]))
