"""Whether a full run is converged, and the settings at which it would be."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from . import _core
from ._arguments import count, expect, number, options_of
from ._context import in_callers_context
from ._grid import Axis, Grid
from ._policies import (AxisBasis, Central, ForceGradient, Hermite, Integrator, Legendre, Product,
                        Sinc, StencilLike, flat_integrator, stencil_of)
from ._problem import LocalMaxwellian, Maxwellian, Problem, Species
from ._profiles import is_tabulated
from ._recorders import Recorder

_KINDS = (Hermite, Legendre, Sinc)  # in the order of the library's AxisKind
_FlatAxis = tuple[int, int, float, float]
_Settings = tuple[list[int], list[tuple[list[_FlatAxis], float]], float, int]


class Convergence(NamedTuple):
    """How far the result moves when one setting is made finer, and the error estimated from all.

    A check that does not apply is 0, one that could not be made is NaN, and one that blew up is
    infinite. The error is NaN if any check is.
    """

    points: float
    modes: float
    step: float
    damping: float
    velocity_range: float
    error: float


class Refined(NamedTuple):
    """What refine finds. If it has not `converged`, these are the best settings that it checked."""

    problem: Problem
    integrator: Integrator
    convergence: Convergence
    converged: bool


@dataclass(slots=True)
class ConvergenceOptions:
    """quantity(recorder): if given, its relative change counts in place of the field's.

    It sees runs with other steps and grids, so it must go by their time() and grid().
    max_work: refine considers no settings with more unknowns × steps. 0 is 64 times those that it
        is given, and at least 3e7.
    max_seconds: refine then ends the round that it is in, and stops.
    """

    quantity: Callable[[Recorder], float] | None = None
    threads: int = 0
    max_work: float = 0.0
    max_seconds: float | None = None


def _axes(species: Species) -> tuple[AxisBasis, ...]:
    basis = species._basis()
    return basis.axes if isinstance(basis, Product) else (basis,)


def _flat_axis(axis: AxisBasis) -> _FlatAxis:
    modes, first, second = axis._flat()[0]
    kind = next(i for i, own in enumerate(_KINDS) if isinstance(axis, own))
    return (kind, modes, 0.0, first) if isinstance(axis, Hermite) else (kind, modes, first, second)


def _problem_at(problem: Problem, settings: _Settings) -> Problem:
    (x, y, z), each, _, _ = settings
    species = []
    for own, (wanted, rate) in zip(problem.species, each):
        axes = [replace(axis, modes=modes) if isinstance(axis, Hermite)
                else type(axis)(modes, low, high)
                for axis, (_, modes, low, high) in zip(_axes(own), wanted)]
        basis = Product(*axes) if len(axes) > 1 else axes[0]
        species.append(replace(own, basis=basis, collision_rate=rate))
    grid = problem.grid
    return replace(problem, species=species,
                   grid=Grid(grid.length, x, Axis(grid.y.length, y), Axis(grid.z.length, z)))


def _fixed(problem: Problem) -> tuple[bool, bool]:
    """Whether arrays tie the problem to its grid, and to its bases."""
    fields = problem.fields
    profiles = [fields.magnetic, fields.electric, *(driver.shape for driver in fields.drivers)]
    tied = False
    for initial in (own.initial for own in problem.species):
        if isinstance(initial, LocalMaxwellian):
            profiles += [initial.drift, initial.thermal_speed]
            tied |= is_tabulated(initial.density, vector=False)
        elif not isinstance(initial, Maxwellian) and not callable(initial):
            return True, True
    return tied or any(is_tabulated(profile, vector=True) for profile in profiles), False


def _converge(problem: Problem, integrator: Integrator, until: float, target: float | None,
              options: ConvergenceOptions, stencil: StencilLike | None) -> Refined:
    method, own_stencil = flat_integrator(integrator), stencil_of(stencil)
    engine = expect("problem", problem, Problem)._engine(own_stencil)
    problem._flat(engine)  # refuses what no settings could mend
    given = ([int(points) for points in problem.grid._flat()[1::2]],
             [([_flat_axis(axis) for axis in _axes(own)], float(own.collision_rate))
              for own in problem.species], method[1], method[3])
    quantity = options.quantity
    if quantity is not None and not callable(quantity):
        raise TypeError(f"kinrom: quantity = {quantity!r}, but it must be callable or None")

    def make(settings: _Settings) -> _core.Problem:
        return _problem_at(problem, settings)._flat(engine)

    def measure(history: _core.Recorder) -> float:
        assert quantity is not None
        return number("the quantity", quantity(Recorder._around(history)))

    settings, found, converged = _core.converge(
        engine, in_callers_context(make), given,
        own_stencil.order if isinstance(own_stencil, Central) else 2**31 - 1, _fixed(problem),
        method, number("until", until), target,
        None if quantity is None else in_callers_context(measure),
        count("threads", options.threads), number("max_work", options.max_work),
        None if options.max_seconds is None else number("max_seconds", options.max_seconds))
    steps = replace(integrator, dt=settings[2])
    if isinstance(steps, ForceGradient):
        steps.stages = settings[3]
    return Refined(_problem_at(problem, settings), steps, Convergence(*found), converged)


def check_convergence(problem: Problem, integrator: Integrator, until: float,
                      options: ConvergenceOptions | None = None, *,
                      stencil: StencilLike | None = None, **changes: Any) -> Convergence:
    """Make the run, and then each of its settings finer in turn, on all cores.

    That costs some 15 runs. It warns of any check that gives no number, as for a state or a
    profile that is given as an array. The fields of ConvergenceOptions may be given as keywords.
    """
    own = options_of(ConvergenceOptions, options, changes)
    return _converge(problem, integrator, until, None, own, stencil).convergence


def refine(problem: Problem, integrator: Integrator, until: float, target_error: float,
           options: ConvergenceOptions | None = None, *, stencil: StencilLike | None = None,
           **changes: Any) -> Refined:
    """Find cheap points, modes, intervals, collision rates and steps that meet the target.

    They may be finer or coarser than those given, which stay as they are. If it finds none, it
    warns. The fields of ConvergenceOptions may be given as keywords.
    """
    own = options_of(ConvergenceOptions, options, changes)
    return _converge(problem, integrator, until, number("target_error", target_error), own, stencil)
