"""Reduced models, and atlases of them."""

from __future__ import annotations

import enum
from typing import NamedTuple

from . import _core
from ._arguments import Array, expect, index
from ._files import Saveable
from ._grid import Grid, grid_of
from ._problem import Problem


class Norm(enum.Enum):
    """That in which modes are orthonormal. The first is the paper's; the second is more stable."""

    coefficients = "coefficients"
    distribution = "distribution"


class ParameterRange(NamedTuple):
    """The span of one parameter in training. `species` is None for the time, grid and fields."""

    species: int | None
    name: str
    min: float
    max: float


class ReducedModel(Saveable[_core.Model], kind="model"):
    """A trained model, for a Rom. It is immutable, and threads may share it."""

    def __init__(self) -> None:
        raise TypeError("kinrom: a ReducedModel comes from train, a Trainer, an Atlas or load")

    def __repr__(self) -> str:
        ranks = [self.rank(s, w) for s in range(self.species_count) for w in range(self.windows())]
        return (f"<ReducedModel: {self._description()}, grid {self.grid().shape}, "
                f"windows = {self.windows()}, rank <= {max(ranks)}>")

    def grid(self) -> Grid:
        """That of the first training run. The model serves any length."""
        return grid_of(self._handle.grid())

    def norm(self) -> Norm:
        """That of its training."""
        return Norm.distribution if self._handle.in_distribution_norm() else Norm.coefficients

    def fluid_moments(self) -> int:
        """How many velocity modes stay on the grid."""
        return self._handle.fluid_moments()

    def field_rank(self) -> int:
        """The number of modes of the field."""
        return self._handle.field_rank()

    def windows(self) -> int:
        """The number of spans of time, each with a basis of its own."""
        return self._handle.windows()

    def window_length(self) -> float | None:
        """None if one basis serves all time."""
        return self._handle.window_length()

    def ranges(self) -> list[ParameterRange]:
        """The time span and the parameters of the training runs."""
        return [ParameterRange(*flat) for flat in self._handle.ranges()]

    def _place(self, species: int, window: int) -> tuple[int, int]:
        return (index("species", species, self.species_count),
                index("window", window, self.windows()))

    def rank(self, species: int = 0, window: int = 0) -> int:
        """The modes that were kept, which may be fewer than were asked for."""
        return self._handle.rank(*self._place(species, window))

    def singular_values(self, species: int = 0, window: int = 0) -> Array:
        """Those of the modes that were kept, descending."""
        return self._handle.singular_values(*self._place(species, window))

    def modes(self, species: int = 0, window: int = 0) -> Array:
        """[i, kinetic mode, x], orthonormal in the model's norm."""
        modes = self._handle.modes(*self._place(species, window))
        return modes.reshape(*modes.shape[:2], *self.grid().shape)

    def has_modes(self) -> bool:
        """Without its full-size modes a model gives fields and moments, but not f(x, v)."""
        return self._handle.has_modes()

    def without_modes(self) -> "ReducedModel":
        """A small copy."""
        return ReducedModel._around(self._handle.without_modes())

    def with_modes_of(self, whole: "ReducedModel") -> "ReducedModel":
        """A copy with the modes of `whole`, which must come from the same training."""
        other = expect("whole", whole, ReducedModel)._handle
        return ReducedModel._around(self._handle.with_modes_of(other))


class Atlas(Saveable[_core.Atlas], kind="atlas"):
    """Local reduced models that serve a whole scan. It is immutable, and threads may share it."""

    def __init__(self) -> None:
        raise TypeError("kinrom: an Atlas comes from train_atlas or load")

    def __repr__(self) -> str:
        return (f"<Atlas: {self._description()}, models = {self.models()}, {len(self.chosen())} of "
                f"{len(self.estimated_errors())} candidates run, estimated error "
                f"{self.estimated_error():.2g}, {'' if self.converged() else 'not '}converged>")

    def model_for(self, problem: Problem) -> ReducedModel:
        """The model of the nearest candidate. It serves any integrator and dt."""
        flat = expect("problem", problem, Problem)._flat(self._handle.engine())
        return ReducedModel._around(self._handle.model_for(flat))

    def converged(self) -> bool:
        """Whether the estimate has been tested and meets the target. Check it."""
        return self._handle.converged()

    def estimated_error(self) -> float:
        """The worst field error, among and between the candidates."""
        return float(self.estimated_errors().max())

    def estimated_errors(self) -> Array:
        """The field error at and around each candidate."""
        return self._handle.errors()

    def chosen(self) -> list[int]:
        """The candidates that were run at full order, in that order."""
        return self._handle.chosen()

    def failed(self) -> list[int]:
        """Those of them whose full run blew up."""
        return self._handle.failed()

    def models(self) -> int:
        """How many local models there are."""
        return self._handle.models()
