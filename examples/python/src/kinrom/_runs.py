"""The full-order and the reduced solver."""

from __future__ import annotations

from ._arguments import expect
from ._models import Atlas, ParameterRange, ReducedModel
from ._policies import Integrator, StencilLike, flat_integrator
from ._problem import Problem
from ._results import Extrapolation
from ._solver import Solver


class Fom(Solver, kind="fom"):
    """A full-order run: Fom(problem, ImplicitMidpoint(dt=0.05), stencil=Fourier()).

    The default stencil is Central(2). Fom(rom) goes on from the lifted state of a reduced run.
    """

    def __init__(self, problem: "Problem | Rom", integrator: Integrator | None = None,
                 stencil: StencilLike | None = None) -> None:
        if isinstance(problem, Rom) and integrator is None and stencil is None:
            self._handle = problem._handle.lifted()
            self._drivers, self._terms = problem._drivers, problem._terms
            return
        problem = expect("problem", problem, Problem)
        engine = problem._engine(stencil)
        self._drivers = problem._own_drivers()
        flat = problem._flat(engine, self._drivers)
        self._handle = engine.solver(flat, flat_integrator(integrator), None)


class Rom(Solver, kind="rom"):
    """A reduced run: Rom(problem, integrator, model). The stencil is the model's.

    An Atlas in place of the model stands for its model_for(problem).
    """

    def __init__(self, problem: Problem, integrator: Integrator, model: ReducedModel | Atlas,
                 stencil: StencilLike | None = None) -> None:
        if not isinstance(model, Atlas):
            expect("model", model, ReducedModel)
        if stencil is not None:
            model._own_stencil(stencil)
        engine = model._handle.engine()
        self._drivers = expect("problem", problem, Problem)._own_drivers()
        flat = problem._flat(engine, self._drivers)
        own = model._handle.model_for(flat) if isinstance(model, Atlas) else model._handle
        self._handle = engine.solver(flat, flat_integrator(integrator), own)

    def error_indicator(self) -> float:
        """It grows with the error made so far, and needs no full-order run. It is not a bound."""
        return self._handle.error_indicator()

    def extrapolations(self) -> list[Extrapolation]:
        """The parameters of this run, and its time, that lie outside the model's training."""
        return [Extrapolation(ParameterRange(*trained), value)
                for trained, value in self._handle.extrapolations()]

    def model(self) -> ReducedModel:
        """The model that it runs."""
        return ReducedModel._around(self._handle.model())

    def attach_modes(self, whole: ReducedModel) -> None:
        """Give its model the full-size modes again, from the same model with them."""
        self._handle.attach_modes(expect("whole", whole, ReducedModel)._handle)

    def _pickles_modes(self) -> bool | None:
        return self.model().has_modes() or None
