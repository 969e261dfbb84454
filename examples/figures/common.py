"""Reading the examples' files, and the panels that several figures share."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import NDArray

Array = NDArray[np.float64]
Figures = Iterator[tuple[str, Figure]]

TIME = "time $t$"
AMPLITUDE = r"$|\hat E(k, t)|$, first harmonic"
FIELD_ENERGY = r"field energy $\int E^2/2\,dx$"
DENSITY_ERROR = "relative error of the density"


def read(folder: Path, name: str) -> Array:
    return np.asarray(np.load(folder / f"{name}.npy"), dtype=np.float64)


def scalar(folder: Path, name: str) -> float:
    return float(read(folder, name)[0])


def panels(rows: int, columns: int, width: float = 4.6, height: float = 3.5,
           **options: Any) -> tuple[Figure, Any]:
    """A figure and its axes; the size is that of one panel, in inches."""
    figure = Figure(figsize=(columns * width, rows * height), layout="constrained")
    return figure, figure.subplots(rows, columns, **options)


@dataclass(frozen=True)
class Frame:
    """A function f[x, v] at one time."""

    time: float
    x: Array
    v: Array
    f: Array

    @staticmethod
    def read(folder: Path) -> "Frame":
        return Frame(scalar(folder, "time"), *(read(folder, name) for name in ("x", "v", "f")))


def draw_map(axes: Axes, frame: Frame, values: Array, title: str, **colours: Any) -> Any:
    """Show values[x, v] on the axes of a frame."""
    dx, dv = frame.x[1] - frame.x[0], frame.v[1] - frame.v[0]
    extent = (-dx / 2, frame.x[-1] + dx / 2, frame.v[0] - dv / 2, frame.v[-1] + dv / 2)
    axes.set(title=title, xlabel="$x$", ylabel="$v$")
    return axes.imshow(values.T, origin="lower", extent=extent, aspect="auto",
                       interpolation="bilinear", **colours)


def draw_distributions(axes: Sequence[Axes], frames: Sequence[Frame], titles: Sequence[str],
                       top: float | None = None) -> None:
    """Show f on one scale, from 0 to `top` or else to the first frame's maximum."""
    highest = frames[0].f.max() if top is None else top
    for panel, frame, title in zip(axes, frames, titles):
        image = draw_map(panel, frame, frame.f, f"{title}, $t$ = {frame.time:g}", cmap="magma",
                         vmin=0, vmax=highest)
    axes[0].figure.colorbar(image, ax=list(axes), label="$f(x, v)$", pad=0.02,
                            extend="neither" if top is None else "max")


def draw_differences(axes: Sequence[Axes], frames: Sequence[Frame], full: Frame,
                     titles: Sequence[str]) -> None:
    """Show how each frame differs from the full model's, on one scale centred on 0."""
    reach = max(np.abs(frame.f - full.f).max() for frame in frames)
    for panel, frame, title in zip(axes, frames, titles):
        image = draw_map(panel, frame, frame.f - full.f, f"{title} − full", cmap="RdBu_r",
                         vmin=-reach, vmax=reach)
    axes[0].figure.colorbar(image, ax=list(axes), label="difference in $f$", pad=0.02)


def draw_amplitude(axes: Axes, run: Path, label: str, **style: Any) -> None:
    axes.semilogy(read(run, "time"), read(run, "amplitude"), label=label, **style)
    axes.set(xlabel=TIME, ylabel=AMPLITUDE)
    axes.margins(x=0)


def draw_pair(axes: Axes, full: Path, reduced: Path, colour: str = "C0", case: str = "") -> None:
    """The field of a reduced run, as a thin line on the full run's broad one."""
    draw_amplitude(axes, full, f"full{case}", color=colour, linewidth=3.5, alpha=0.3)
    draw_amplitude(axes, reduced, f"reduced{case}", color=colour, linewidth=1)


def draw_rate(axes: Axes, run: Path, rate: float, span: tuple[float, float], label: str,
              **style: Any) -> None:
    """A line exp(rate t), as low as it can lie above the run's amplitude during `span`."""
    time, amplitude = read(run, "time"), read(run, "amplitude")
    inside = (span[0] <= time) & (time <= span[1])
    line = np.exp(rate * time[inside])
    axes.semilogy(time[inside], line * np.max(amplitude[inside] / line),
                  label=rf"{label}, $\gamma$ = {rate:.4g}".replace("-", "−"),
                  **{"color": "black", "linestyle": "--", "linewidth": 1, **style})


def draw_conservation(axes: Axes, run: Path, title: str) -> None:
    """The absolute change of each invariant. Where it is exactly 0 there is no dot."""
    for name in ("mass", "momentum", "energy"):
        series = read(run, name)
        change = np.abs(series - series[0])
        shown = change > 0
        axes.plot(read(run, "time")[shown], change[shown], ".", markersize=2.5, label=name)
    axes.set(title=title, xlabel=TIME, ylabel="absolute change", yscale="log")
    axes.set_ylim(1e-19, max(1e-11, 100 * axes.dataLim.ymax))
    axes.legend(loc="upper left", ncols=3, markerscale=3)
