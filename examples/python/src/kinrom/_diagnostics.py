"""Rates, errors and resolution."""

from __future__ import annotations

import sys
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arguments import Array, count, expect, index, number, options_of, real_array
from ._grid import Grid
from ._layout import in_order, on_grid
from ._models import ReducedModel
from ._policies import Basis, StencilLike, compiled_policies, engine_for, stencil_of
from ._problem import Species
from ._recorders import Recorder
from ._results import RateFit, Resolution
from ._solver import Solver


@dataclass(slots=True)
class FitOptions:
    """The span of a fit, and whether it takes the peaks of a standing wave or every sample."""

    from_: float = 0.0
    until: float = sys.float_info.max
    peaks: bool = True


def fit_rate(time: ArrayLike, amplitude: ArrayLike, options: FitOptions | None = None,
             **changes: Any) -> RateFit:
    """Fit a line to the logarithm of an amplitude: fit_rate(t, a, from_=5, until=30, peaks=True).

    For a complex history, such as field_mode(), omega is above 0 if the wave travels towards +x.
    It refuses a span that holds only round-off. Masked samples are left out; with `peaks` or a
    phase, they must not lie between others in the span, since a peak may be among them.
    """
    changes = {"from_" if key in ("from", "start") else key: v for key, v in changes.items()}
    own = options_of(FitOptions, options, changes)
    start, until = number("from_", own.from_), number("until", own.until)
    t = real_array("time", np.ma.getdata(time), 1)
    given = np.ma.getdata(amplitude)
    phased = np.iscomplexobj(given)
    a = real_array("amplitude", given.real if phased else given, 1)
    imaginary = real_array("amplitude", given.imag, 1) if phased else None
    if len(t) == len(a):  # the library refuses any others
        kept = np.flatnonzero(~(np.ma.array(time, mask=False).mask
                                | np.ma.array(amplitude, mask=False).mask))
        t, a, imaginary = t[kept], a[kept], None if imaginary is None else imaginary[kept]
        if (own.peaks or phased) and np.any(np.diff(kept[(t >= start) & (t <= until)]) > 1):
            raise ValueError("kinrom: masked samples lie inside the span, and a peak may be among "
                             "them: set from_ and until around them, or fit real values with "
                             "peaks=False")
    return RateFit(*_core.fit_rate(t, a, imaginary, start, until, bool(own.peaks)))


def fourier_mode(field: ArrayLike, harmonic: int | Grid = 1,
                 harmonics: Sequence[int] = (1,)) -> complex:
    """The mean of E exp(-i k x). A cosine of amplitude A gives A / 2.

    Call it as fourier_mode(field, harmonic), or as fourier_mode(field, grid, (h_x, h_y, h_z)).
    """
    if not isinstance(harmonic, Grid):
        return _core.fourier_mode(real_array("field", field, 1), count("harmonic", harmonic))
    grid = harmonic._flat()
    if len(harmonics) > 3:
        raise ValueError(f"kinrom: there are {len(harmonics)} harmonics, but only 3 axes")
    each = [count("harmonics", h, -(1 << 30), bits=30) for h in (*harmonics, 0, 0, 0)[:3]]
    return _core.fourier_mode_on(on_grid("field", field, harmonic), grid, each)


def _pair(run: Recorder, reference: Recorder) -> tuple[_core.Recorder, _core.Recorder]:
    return expect("run", run, Recorder)._handle, expect("reference", reference, Recorder)._handle


def _listed(species: int | Iterable[int], run: Recorder) -> list[int]:
    each = species if isinstance(species, Iterable) else [species]
    return [index("species", one, run.species()) for one in each]


def field_error(run: Recorder, reference: Recorder) -> float:
    """|E - E_ref| / |E_ref| in the 2-norm over x, t and components, or that of B if larger.

    Runs with other steps or grids are compared at the times and in the harmonics that both have.
    """
    return _core.field_error(*_pair(run, reference))


def density_error(run: Recorder, reference: Recorder, species: int | Iterable[int] = ()) -> float:
    """The mean over x and t of |n - n_ref| / n_ref, with n summed over these species, or all."""
    return _core.density_error(*_pair(run, reference), _listed(species, run))


def density_error_history(run: Recorder, reference: Recorder,
                          species: int | Iterable[int] = ()) -> Array:
    """As density_error, at each time."""
    return _core.density_error_history(*_pair(run, reference), _listed(species, run))


def projection_error(model: ReducedModel, solver: Solver, species: int = 0) -> float:
    """The share of a solver's kinetic state that lies outside the model's basis."""
    own = expect("model", model, ReducedModel)._handle
    return expect("solver", solver, Solver)._handle.projection_error(own, solver._at(species))


def resolution(solver: Solver, species: int = 0) -> Resolution:
    """Whether a run has enough modes and points."""
    return Resolution(*expect("solver", solver, Solver)._handle.resolution(solver._at(species)))


def boundary_share(solver: Solver, species: int = 0) -> float:
    """How much of f lies at the ends of a Sinc axis, where it should vanish. 0 for other bases."""
    return expect("solver", solver, Solver)._handle.boundary_share(solver._at(species))


def phase_space(basis: Basis, coefficients: ArrayLike, v: ArrayLike, axis: int = 0) -> Array:
    """f[x, v] for coefficients [mode, x]. In 1V they may be the last modes alone."""
    flat = Species(basis=basis)._basis()._flat()
    known = (key for key in compiled_policies() if key[1] == basis.name)
    engine = engine_for(*next(known, (1, basis.name, stencil_of(None).name)))
    c = real_array("coefficients", in_order(coefficients))
    rows = real_array("coefficients", c.reshape(len(c), -1) if c.ndim > 2 else c, 2)
    f = engine.phase_space(flat, rows, real_array("v", v, 1), index("axis", axis, len(flat)))
    return f.reshape(*c.shape[1:], f.shape[1])


def modified_wavenumber(k: float, spacing: float, stencil: StencilLike | None = None) -> float:
    """The wave number that a stencil sees in exp(ikx). Linear theory applies at this one."""
    name = stencil_of(stencil).name
    return _core.modified_wavenumber(name, number("k", k), number("spacing", spacing))
