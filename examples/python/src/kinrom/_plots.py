"""The plots that one wants first. Each draws on `ax`, or on a new figure, and returns the axes."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._arguments import Array, expect, index, real_array
from ._policies import Hermite, Product
from ._recorders import Recorder
from ._solver import Solver


def axes_or_new(ax: Any) -> Any:
    if ax is not None:
        return ax
    try:
        import matplotlib.pyplot as plt
    except ImportError as error:
        raise ImportError("kinrom: the plots need matplotlib: pip install matplotlib") from error
    return plt.subplots(layout="constrained")[1]


def _mesh(ax: Any, x: Array, y: Array, values: Array, label: str, style: dict[str, Any]) -> Any:
    ax = axes_or_new(ax)
    mesh = ax.pcolormesh(x, y, values, **{"shading": "nearest", "rasterized": True, **style})
    ax.figure.colorbar(mesh, ax=ax, label=label)
    return ax


def _require_states(history: Recorder, least: int) -> Recorder:
    if expect("history", history, Recorder).size() < least:
        raise ValueError(f"kinrom: the recorder has {history.size()} states, but this plot needs "
                         f"at least {least}")
    return history


def plot_phase_space(solver: Solver, species: int = 0, *, axis: int = 0,
                     v: ArrayLike | None = None, ax: Any = None, **style: Any) -> Any:
    """f against x and one velocity: integrated over the other velocities, and its mean over y, z.

    `v` defaults to the basis' interval, or to ±4 alpha. Other keywords go to pcolormesh.
    """
    basis = expect("solver", solver, Solver).basis(species)
    axis = index("axis", axis, solver.velocity_axes)
    own = basis.axes[axis] if isinstance(basis, Product) else basis
    if v is None:
        low, high = ((own.shift - 4 * own.alpha, own.shift + 4 * own.alpha)
                     if isinstance(own, Hermite) else (own.v_min, own.v_max))
        v = np.linspace(low, high, int(np.clip(2 * own.modes, 200, 1000)))
    v = real_array("v", v, 1)
    f = solver.distribution(species, v, axis)
    ax = _mesh(ax, solver.grid().coordinates(), v, f.reshape(len(f), -1, len(v)).mean(axis=1).T,
               "f", style)
    ax.set(xlabel="x", ylabel=f"v_{'xyz'[axis]}" if solver.velocity_axes > 1 else "v",
           title=f"t = {solver.time():g}")
    return ax


def plot_energies(history: Recorder, *, log: bool = True, ax: Any = None, **style: Any) -> Any:
    """The energy of each field and each species, and the total. Other keywords go to plot."""
    curves = {"electric": _require_states(history, 1).field_energy()}
    if history.magnetic_energy().any():
        curves["magnetic"] = history.magnetic_energy()
    for s in range(history.species()):
        curves[f"kinetic, species {s}"] = history.kinetic_energy(s)
    ax = axes_or_new(ax)
    for label, energy in curves.items():
        ax.plot(history.time(), energy, **{"label": label, **style})
    ax.plot(history.time(), history.energy(), ":", **{"label": "total", "color": "black", **style})
    ax.set(xlabel="time", ylabel="energy", yscale="log" if log else "linear")
    ax.legend()
    return ax


def plot_spectrum(history: Recorder, axis: int = 0, *, magnetic: bool = False, ax: Any = None,
                  **style: Any) -> Any:
    """The power of a component of E, or of B, against k along x and ω, over eight decades.

    A wave with ω > 0 travels towards +x. The states must be evenly spaced, but for a shortened
    last step, which is left out. Other keywords go to pcolormesh.
    """
    steps = np.diff(_require_states(history, 4).time())
    even = np.isclose(steps, steps[0], rtol=1e-6, atol=0)
    if not even[:-1].all() or steps[0] <= 0:
        raise ValueError("kinrom: the recorder's states are not evenly spaced in time, but a "
                         "spectrum needs that: advance by whole steps")
    field = history.magnetic_field(axis) if magnetic else history.field(axis)
    states, grid = len(steps) + int(even[-1]), history.grid()
    field = field[:states].reshape(states, grid.points, -1).mean(axis=2)
    # A wave is exp(i k x - i ω t), so the transform in time is the inverse one.
    modes = np.hanning(states)[:, None] * np.fft.rfft(field, axis=1) / grid.points
    power = np.abs(np.fft.fftshift(np.fft.ifft(modes, axis=0), axes=0))**2
    name = f"{'B' if magnetic else 'E'}_{'xyz'[axis]}"
    if not power.any():
        raise ValueError(f"kinrom: {name} is 0 throughout, so it has no spectrum. Try another axis")
    k = 2 * np.pi * np.fft.rfftfreq(grid.points, grid.spacing())
    omega = 2 * np.pi * np.fft.fftshift(np.fft.fftfreq(states, steps[0]))
    ax = _mesh(ax, k, omega, np.maximum(power, 1e-8 * power.max()), f"|{name}|²",
               {"norm": "log", **style})
    ax.set(xlabel="k", ylabel="ω")
    return ax
