"""Learning a reduced model from runs that the user makes."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from numpy.typing import ArrayLike

from . import _core
from ._arguments import count, expect, number, options_of, real_array
from ._files import FilePath, Saveable
from ._layout import in_order, on_grid
from ._models import Norm, ReducedModel
from ._observing import NativeObserver
from ._policies import StencilLike, stencil_of
from ._problem import Problem
from ._runs import Fom

FlatTraining = tuple[int | None, float, float | None, float, int, bool]


@dataclass(slots=True)
class PodOptions:
    """Keep at most `rank` modes, or else those with σ_i / σ_1 above `tolerance`."""

    rank: int | None = None
    tolerance: float = 1e-6

    def _flat(self) -> tuple[int | None, float]:
        rank = None if self.rank is None else count("rank", self.rank, 1)
        return rank, number("tolerance", self.tolerance)


@dataclass(slots=True)
class TrainingOptions:
    """How a model is trained.

    rank, tolerance: as in PodOptions, for each species and window.
    window: the length in time of each basis; None is one for all time.
    field_tolerance: the same rule for the field; 0 keeps the exact tensor.
    fluid_moments: how many velocity modes stay on the grid.
    norm: a Norm or its name. Norm.distribution is far more stable than the paper's.
    """

    rank: int | None = None
    tolerance: float = 1e-6
    window: float | None = None
    field_tolerance: float = 1e-7
    fluid_moments: int = 3
    norm: Norm | str = Norm.coefficients

    def _flat(self) -> FlatTraining:
        return (*PodOptions(self.rank, self.tolerance)._flat(),
                None if self.window is None else number("window", self.window),
                number("field_tolerance", self.field_tolerance),
                count("fluid_moments", self.fluid_moments), Norm(self.norm) is Norm.distribution)


class Trainer(Saveable[_core.Trainer], NativeObserver, kind="trainer"):
    """An observer of full-order runs, which folds snapshots in as they come.

    It takes TrainingOptions, or their fields as keywords. The first run sets its policies;
    `stencil` is needed only if that comes through add().
    """

    def __init__(self, options: TrainingOptions | None = None, *,
                 stencil: StencilLike | None = None, **changes: Any) -> None:
        self._options = options_of(TrainingOptions, options, changes)._flat()
        self._stencil = None if stencil is None else stencil_of(stencil)
        _core.validate_training(self._options)

    def _adopt(self, handle: _core.Trainer) -> None:
        self._handle, self._options = handle, handle.options()
        self._stencil = self.stencil()

    def _started(self, engine: _core.Engine) -> _core.Trainer:
        if not hasattr(self, "_handle"):
            if self._stencil is not None and self._stencil.name != engine.policies[2]:
                raise ValueError(f"kinrom: the run has the stencil {engine.policies[2]}, but it "
                                 f"must have the trainer's, {self._stencil.name}")
            self._adopt(engine.trainer(self._options))
        return self._handle

    def _observer_for(self, solver: Fom) -> object:
        return self._started(expect("a trainer's solver", solver, Fom)._handle.engine())

    def _require_snapshots(self) -> None:
        if not hasattr(self, "_handle"):
            raise ValueError("kinrom: the trainer has seen 0 snapshots, but it needs at least 1")

    def __repr__(self) -> str:
        seen = self._description() if hasattr(self, "_handle") else "empty"
        return f"<Trainer: {seen}, {self.options()}>"

    def options(self) -> TrainingOptions:
        """A copy of its options."""
        norm = Norm.distribution if self._options[5] else Norm.coefficients
        return TrainingOptions(*self._options[:5], norm)

    def add(self, problem: Problem, times: ArrayLike, coefficients: Iterable[ArrayLike]) -> None:
        """Take a run from another code: for each species, its coefficients [time, mode, x]."""
        own = self._started(expect("problem", problem, Problem)._engine(self._stencil))
        own.add(problem._flat(own.engine()), real_array("times", times, 1).tolist(),
                [on_grid("coefficients", one, problem.grid, ("time", "mode"))
                 for one in in_order(coefficients)])

    def merge(self, other: "Trainer") -> None:
        """As if it had seen the other's runs too. Their options must be the same."""
        if hasattr(expect("other", other, Trainer), "_handle"):
            self._started(other._handle.engine()).merge(other._handle)

    def model(self, truncation: PodOptions | None = None, **changes: Any) -> ReducedModel:
        """The model of all seen so far. A lower `rank` or larger `tolerance` cuts it down."""
        self._require_snapshots()
        if truncation is None and not changes:
            truncation = PodOptions(*self._options[:2])
        flat = options_of(PodOptions, truncation, changes)._flat()
        return ReducedModel._around(self._handle.model(*flat))

    def save(self, path: FilePath, *, modes: bool | None = None) -> None:
        """As kinrom.save(self, path)."""
        self._require_snapshots()
        super().save(path, modes=modes)
