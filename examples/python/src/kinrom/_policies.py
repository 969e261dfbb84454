"""Velocity bases, stencils and integrators, and the sets of them that have been compiled."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any, ClassVar

from . import _core
from ._arguments import count, number


@dataclass(slots=True)
class Hermite:
    """Hermite functions. alpha = √2 × the thermal speed and shift = the drift fit a Maxwellian."""

    modes: int
    alpha: float = math.sqrt(2)
    shift: float = 0.0

    name: ClassVar[str] = "Hermite"

    def _flat(self) -> list[tuple[int, float, float]]:
        return [(count("basis.modes", self.modes, 4), number("basis.alpha", self.alpha),
                 number("basis.shift", self.shift))]


@dataclass(slots=True)
class Legendre:
    """Legendre polynomials on the velocities from v_min to v_max."""

    modes: int
    v_min: float
    v_max: float

    name: ClassVar[str] = "Legendre"

    def _flat(self) -> list[tuple[int, float, float]]:
        return _flat_interval(self)


@dataclass(slots=True)
class Sinc:
    """Values of f at v_min + j (v_max - v_min) / modes: the quickest basis for a split step.

    Any count from 4 up works, and even products of 2, 3 and 5 are the quick ones.
    """

    modes: int
    v_min: float
    v_max: float

    name: ClassVar[str] = "Sinc"

    def _flat(self) -> list[tuple[int, float, float]]:
        return _flat_interval(self)


def _flat_interval(basis: Legendre | Sinc) -> list[tuple[int, float, float]]:
    return [(count("basis.modes", basis.modes, 4), number("basis.v_min", basis.v_min),
             number("basis.v_max", basis.v_max))]


AxisBasis = Hermite | Legendre | Sinc


@dataclass(init=False, repr=False, slots=True)
class Product:
    """A basis in two or three velocities: Product(Hermite(48), Hermite(32, 0.4))."""

    axes: tuple[AxisBasis, ...]

    def __init__(self, *each: Any, axes: Any = ()) -> None:
        listed = len(each) == 1 and isinstance(each[0], (list, tuple))
        self.axes = (*(each[0] if listed else each), *axes)
        if not all(isinstance(axis, AxisBasis) for axis in self.axes):
            raise TypeError("kinrom: each axis of a Product must be a Hermite, Legendre or Sinc")
        if len(self.axes) not in (2, 3):
            raise ValueError(f"kinrom: a Product has {len(self.axes)} axes, but must have 2 or 3")

    def __repr__(self) -> str:
        return f"Product{self.axes}"

    @property
    def name(self) -> str:
        return " x ".join(axis.name for axis in self.axes)

    def _flat(self) -> list[tuple[int, float, float]]:
        return [axis._flat()[0] for axis in self.axes]


Basis = AxisBasis | Product


def basis_of(name: str, flat: list[tuple[int, float, float]]) -> Basis:
    kinds: dict[str, type[AxisBasis]] = {"Hermite": Hermite, "Legendre": Legendre, "Sinc": Sinc}
    axes = [kinds[kind](*values) for kind, values in zip(name.split(" x "), flat)]
    return axes[0] if len(axes) == 1 else Product(*axes)


@dataclass(frozen=True)
class Central:
    """Central differences in x, of order 2, 4 or 6."""

    order: int = 2

    def __post_init__(self) -> None:
        if self.order not in (2, 4, 6):
            raise ValueError(f"kinrom: order = {self.order!r}, but Central has 2, 4 and 6")

    @property
    def name(self) -> str:
        return f"Central<{self.order}>"


@dataclass(frozen=True)
class Fourier:
    """The spectral derivative in x."""

    name: ClassVar[str] = "Fourier"


Stencil = Central | Fourier
StencilLike = Stencil | type[Central] | type[Fourier] | str
_STENCILS: dict[str, Stencil] = {
    "fourier": Fourier(), "central": Central(),
    **{f"central{order}": Central(order) for order in (2, 4, 6)}}


def stencil_of(given: StencilLike | None) -> Stencil:
    """From an instance, a class or a name. The default is that of C++."""
    if given is None or given is Central:
        return _STENCILS["central"]
    if given is Fourier:
        return Fourier()
    if isinstance(given, (Central, Fourier)):
        return given
    if not isinstance(given, str):
        raise TypeError(f"kinrom: stencil = {given!r}, but it must be a Central or a Fourier")
    key = "".join(filter(str.isalnum, given.lower()))
    if key not in _STENCILS:
        raise ValueError(f"kinrom: stencil = {given!r}, but it must be Central<2>, Central<4>, "
                         "Central<6> or Fourier")
    return _STENCILS[key]


@dataclass(slots=True)
class ImplicitMidpoint:
    """Of second order. It keeps mass, momentum and energy to round-off, at any step."""

    dt: float
    tolerance: float = 1e-12


@dataclass(slots=True)
class GaussLegendre4:
    """Implicit and of fourth order. It conserves as ImplicitMidpoint does."""

    dt: float
    tolerance: float = 1e-12


@dataclass(slots=True)
class RungeKutta4:
    """The classical explicit rule. A dt beyond its stability limit is refused."""

    dt: float


@dataclass(slots=True)
class Splitting4:
    """A splitting of fourth order, with steps near 1 / ω_p, for problems without B."""

    dt: float


@dataclass(slots=True)
class ForceGradient:
    """As Splitting4, from 2, 3 or 4 streamings a step: mostly the quickest where there is no B.

    Collisions, damping and a Central stencil each leave a small error of second order.
    """

    dt: float
    stages: int = 3


Integrator = ImplicitMidpoint | GaussLegendre4 | RungeKutta4 | Splitting4 | ForceGradient
_INTEGRATORS = (ImplicitMidpoint, GaussLegendre4, RungeKutta4, Splitting4, ForceGradient)


def flat_integrator(given: Integrator | None) -> tuple[str, float, float, int]:
    for kind in _INTEGRATORS:
        if isinstance(given, kind):
            tolerance = number("tolerance", getattr(given, "tolerance", 0.0))
            stages = count("stages", given.stages, 2, 31) if isinstance(given, ForceGradient) else 0
            return kind.__name__, number("dt", given.dt), tolerance, stages
    raise TypeError(f"kinrom: integrator = {given!r}, but it must be one of "
                    f"{', '.join(kind.__name__ for kind in _INTEGRATORS)}, with its dt")


def integrator_of(name: str, dt: float, tolerance: float, stages: int) -> Integrator:
    """A setting that the integrator lacks is 0."""
    kind: Any = next(kind for kind in _INTEGRATORS if kind.__name__ == name)
    integrator: Integrator = kind(dt, *filter(None, (tolerance, stages)))
    return integrator


_ENGINES = {engine.policies: engine for engine in _core.engines()}


def compiled_policies() -> list[tuple[int, str, str]]:
    """The species count, basis and stencil of each set in this build. All have every integrator."""
    return sorted(_ENGINES, key=lambda key: (key[1].count(" x "), key[1], key[2], key[0]))


def engine_for(species: int, basis: str, stencil: str) -> _core.Engine:
    if (species, basis, stencil) in _ENGINES:
        return _ENGINES[species, basis, stencil]
    counts: dict[str, list[str]] = {}
    for known in compiled_policies():
        counts.setdefault(f"{known[1]} with {known[2]}", []).append(str(known[0]))
    listed = "".join(f"  {key}: {', '.join(each)} species\n" for key, each in counts.items())
    raise ValueError(
        f"kinrom: {basis} with {stencil} for {species} species is not compiled into this module. "
        f"It has\n{listed}To add it, install again:\n"
        f"  KINROM_EXTRA_POLICIES='{basis.replace(' x ', ',')}/{stencil}/{species}' "
        "pip install --force-reinstall --no-deps --no-cache-dir <the same source>")
