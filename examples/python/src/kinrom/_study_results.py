"""What a Study is told, and what it tells."""

from __future__ import annotations

import enum
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ._arguments import Array, expect, number
from ._files import FilePath
from ._plots import axes_or_new
from ._recorders import Recorder
from ._sweep import Outcome


@dataclass(frozen=True, slots=True)
class Parameter:
    """An input of a study and its range. With `log`, runs are spread evenly over its logarithm."""

    name: str
    min: float
    max: float
    log: bool = False

    def _flat(self) -> tuple[str, float, float, bool]:
        name = expect("a parameter's name", self.name, str)
        return (name, number(f"{name}.min", self.min), number(f"{name}.max", self.max),
                bool(self.log))


@dataclass(slots=True)
class StudyOptions:
    """target_error: as field_error, or if there is a `quantity` its relative error.

    expected_queries: what training has to pay for.
    max_runs: the most full runs, those of earlier calls included.
    max_seconds: then training stops, and keeps what it has.
    quantity: a function from a Recorder to a number.
    threads: 0 is one for each core. The study does not depend on it.
    progress: True for a bar, or a callable of (runs, estimated_error, relative_cost).
    snapshot_memory, scratch_folder: as in AtlasOptions.
    """

    target_error: float = 1e-2
    expected_queries: int = 1000
    max_runs: int = 100
    max_seconds: float | None = None
    quantity: Callable[[Recorder], float] | None = None
    threads: int = 0
    progress: bool | Callable[[int, float, float], object] | None = None
    snapshot_memory: int = 1 << 31
    scratch_folder: FilePath = ""


class Estimate(NamedTuple):
    """A mean, and its standard error."""

    value: float
    standard_error: float


class Route(enum.Enum):
    """How a query was answered. All but the first are full runs."""

    reduced = 0
    outside_ranges = 1
    misses_target = 2
    near_failure = 3
    does_not_pay = 4


class Answers(NamedTuple):
    """For each point, the Outcome of its Recorder and its Route."""

    outcomes: list[Outcome[Recorder]]
    routes: list[Route]


class HeldOutRun(NamedTuple):
    """A full run that no model has learnt, and the error of the reduced run there."""

    point: Array
    predicted: float
    measured: float


class FailedRun(NamedTuple):
    """A full run that blew up."""

    point: Array
    message: str


@dataclass(frozen=True, slots=True)
class StudyReport:
    """outcome: why training stopped.

    pays: whether queries get reduced runs.
    relative_cost: of a reduced run beside a full one, by operation counts.
    full_share: of the ranges, where a reduced run would miss the target.
    importance: how much each parameter changes the shape of the field, from 0 to 1.
    """

    outcome: str
    pays: bool
    relative_cost: float
    full_share: float
    importance: Array
    tests: list[HeldOutRun]
    failures: list[FailedRun]

    def plot(self, ax: Any = None) -> Any:
        """Draw each test's measured error against that predicted without it. Returns the axes."""
        pairs = np.array([test[1:] for test in self.tests]).reshape(-1, 2)
        pairs = pairs[np.all(np.isfinite(pairs) & (pairs > 0), axis=1)]
        if not len(pairs):
            raise ValueError(f"kinrom: the study has no tested model, since {self.outcome}")
        ends = [pairs.min() / 2, pairs.max() * 2]
        ax = axes_or_new(ax)
        ax.loglog(ends, ends, color="gray", label="measured = predicted")
        ax.loglog(*pairs.T, "o", label="full runs that no model has learnt")
        ax.set(xlabel="predicted error, seldom exceeded", ylabel="measured error")
        ax.legend()
        return ax
