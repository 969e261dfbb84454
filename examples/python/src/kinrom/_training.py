"""Training on a list of problems in one call, on all cores."""

from __future__ import annotations

import os
from collections.abc import Iterable
from dataclasses import dataclass, fields
from typing import Any

from . import _core
from ._arguments import count, expect, number, options_of
from ._files import FilePath
from ._models import Atlas, ReducedModel
from ._policies import Integrator, StencilLike, flat_integrator
from ._problem import Problem
from ._progress import Report, reporter
from ._trainer import TrainingOptions


@dataclass(slots=True)
class RunOptions:
    """stride: a snapshot every so many steps, and one at the end.

    threads: 0 is one for each core.
    progress: True for a bar, or a callable of (done, total).
    """

    stride: int = 1
    threads: int = 0
    progress: bool | Report | None = None


@dataclass(slots=True)
class AtlasOptions:
    """target_error: as field_error, at and between the candidates.

    max_runs: the most full-order runs.
    threads: 0 is one for each core. The atlas does not depend on it.
    progress: True for a bar, or a callable of (runs, estimated_error).
    snapshot_memory: the bytes of snapshots that stay in memory. Further ones go to disk.
    scratch_folder: where those go; by default the system's temporary folder.
    """

    target_error: float = 1e-2
    max_runs: int = 100
    threads: int = 0
    progress: bool | Report | None = None
    snapshot_memory: int = 1 << 31
    scratch_folder: FilePath = ""


def _flat_list(name: str, problems: Iterable[Problem],
               stencil: StencilLike | None) -> tuple[_core.Engine, list[_core.Problem]]:
    listed = [expect(f"{name}[{i}]", one, Problem) for i, one in enumerate(problems)]
    if not listed:
        raise ValueError(f"kinrom: {name} is empty, but training needs at least one")
    engine = listed[0]._engine(stencil)
    return engine, [one._flat(engine) for one in listed]


def train(problems: Iterable[Problem], integrator: Integrator, until: float,
          training: TrainingOptions | None = None, options: RunOptions | None = None, *,
          stencil: StencilLike | None = None, **changes: Any) -> ReducedModel:
    """Run each problem at full order to `until`, and return the one model of all the runs.

    The fields of TrainingOptions and RunOptions may be given as keywords. Ctrl-C stops it.
    """
    of_runs = {f.name: changes.pop(f.name) for f in fields(RunOptions) if f.name in changes}
    own = options_of(RunOptions, options, of_runs)
    flat = options_of(TrainingOptions, training, changes)._flat()
    engine, cases = _flat_list("problems", problems, stencil)
    with reporter(own.progress, "train", len(cases)) as report:
        return ReducedModel._around(engine.train(
            cases, flat_integrator(integrator), number("until", until), flat,
            count("stride", own.stride, 1), count("threads", own.threads), report))


def train_atlas(candidates: Iterable[Problem], integrator: Integrator, until: float,
                options: AtlasOptions | None = None, *, stencil: StencilLike | None = None,
                **changes: Any) -> Atlas:
    """Train for a whole scan: it chooses the runs, the ranks, the windows and the local models.

    The fields of AtlasOptions may be given as keywords. Ctrl-C stops it. Check converged().
    """
    own = options_of(AtlasOptions, options, changes)
    engine, cases = _flat_list("candidates", candidates, stencil)
    with reporter(own.progress, "train_atlas", None) as report:
        return Atlas._around(engine.train_atlas(
            cases, flat_integrator(integrator), number("until", until),
            number("target_error", own.target_error), count("max_runs", own.max_runs, 1),
            count("threads", own.threads), report, count("snapshot_memory", own.snapshot_memory),
            os.fspath(own.scratch_folder)))
