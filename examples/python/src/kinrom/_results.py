"""The small records that solvers and diagnostics return."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from ._arguments import Array
from ._models import ParameterRange


@dataclass(frozen=True, slots=True)
class Invariants:
    """Totals, the field's share included. `mass, momentum, energy = ...` takes the first three."""

    mass: float
    momentum: float
    energy: float
    momentum_y: float = 0.0
    momentum_z: float = 0.0

    def __iter__(self) -> Iterator[float]:
        return iter((self.mass, self.momentum, self.energy))


class IterationCounts(NamedTuple):
    """Evaluations of the rate, steps that took Newton-Krylov, and its two kinds of iteration."""

    evaluations: int
    newton_steps: int
    newton: int
    krylov: int


class LocalResiduals(NamedTuple):
    """What is left of each conservation law at each point, over the last step."""

    mass: Array
    momentum: Array
    energy: Array


class Extrapolation(NamedTuple):
    """A value outside the range on which the model was trained."""

    trained: ParameterRange
    value: float


class Resolution(NamedTuple):
    """The shares of the 2-norm in the last modes and the top harmonics, and the extremes of f."""

    velocity_tail: float
    spatial_tail: float
    min_f: float
    max_f: float


class RateFit(NamedTuple):
    """For |cos(omega t)| exp(gamma t), or exp(-i omega t + gamma t), from so many points."""

    gamma: float
    omega: float
    points: int
