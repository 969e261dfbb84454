"""The figures of the examples that have several axes."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .common import TIME, Array, Figures, Frame, draw_distributions, panels, read, scalar

MAGNETIC_ENERGY = r"magnetic energy $\int c^2 B^2/2\,dx$"


def refined(values: Array, axis: int, factor: int = 8) -> Array:
    """Periodic values on a finer grid, by their Fourier series."""
    points = values.shape[axis]
    series = np.moveaxis(np.fft.rfft(values, axis=axis), axis, 0)
    if points % 2 == 0:
        series[-1] /= 2
    return np.moveaxis(factor * np.fft.irfft(series, factor * points, axis=0), 0, axis)


def draw_tests(axes: Axes, folder: Path, series: str, parameter: str) -> None:
    """Each reduced run as a thin line on the full run's broad one."""
    for i, value in enumerate(read(folder, "tests")):
        full, reduced = (folder / f"test_{i}" / model for model in ("full", "reduced"))
        axes.semilogy(read(full, "time"), read(full, series), color=f"C{i}", linewidth=4, alpha=0.3)
        axes.semilogy(read(reduced, "time"), read(reduced, series), color=f"C{i}", linewidth=1,
                      label=f"{parameter} = {value:g}")
    axes.set(xlabel=TIME, title="Reduced (thin) on full (broad)")
    axes.margins(x=0)
    axes.legend()


def draw_scan(axes: Axes, folder: Path, reduced: Array, full: Array, **labels: str) -> None:
    axes.plot(read(folder, "scan"), reduced, ".-", label="reduced")
    axes.plot(read(folder, "tests"), full, "o", markersize=9, fillstyle="none", label="full")
    axes.set(title="The scan", **labels)
    axes.legend()


def draw_along_x(axes: Axes, frame: Frame, f: Array, title: str, top: float | None = None) -> None:
    fine = refined(f, 0)
    x = np.linspace(0, frame.x[-1] + frame.x[1], len(fine), endpoint=False)
    draw_distributions([axes], [Frame(frame.time, x, frame.v, fine)], [title], top)
    axes.set_ylabel("$v_x$")


def weibel(folder: Path) -> Figures:
    figure, (history, scan, phase_space) = panels(1, 3, height=3.8)
    draw_tests(history, folder, "magnetic_energy", r"$\sigma_y$")
    history.set_ylabel(MAGNETIC_ENERGY)
    peaks = [read(folder / f"test_{i}" / "full", "magnetic_energy").max()
             for i in range(len(read(folder, "tests")))]
    draw_scan(scan, folder, read(folder, "peaks"), np.array(peaks),
              xlabel=r"thermal speed $\sigma_y$", ylabel="peak magnetic energy")
    frame = Frame.read(folder / "test_1" / "reduced" / "end")
    draw_along_x(phase_space, frame, frame.f, "Reduced")
    yield "weibel", figure


def landau_2d(folder: Path) -> Figures:
    figure, (history, scan, phase_space) = panels(1, 3, height=3.8)
    draw_tests(history, folder, "field_energy", "$a$")
    top = history.dataLim.ymax
    history.set(ylabel=r"field energy $\int E^2/2\,dx\,dy$", ylim=(top / 1000, 2 * top))
    draw_scan(scan, folder, read(folder, "shares"), read(folder, "full_shares"),
              xlabel="amplitude $a$", ylabel="share of the field energy left")
    frame = Frame.read(folder / "test_1" / "reduced" / "end")
    along_x = frame.f.reshape(len(frame.x), -1, len(frame.v))[:, 0]
    draw_along_x(phase_space, frame, along_x, "Reduced, $y$ = 0", top=along_x.max() / 8)
    yield "landau_2d", figure


def whistler(folder: Path) -> Figures:
    figure, (growth, heat, wave) = panels(1, 3, height=3.8)
    time, energy = read(folder / "run", "time"), read(folder / "run", "magnetic_energy")
    rate, start, end = read(folder, "theory")
    inside = (start <= time) & (time <= end)
    growth.semilogy(time, energy, label="full model")
    growth.semilogy(time[inside], 4 * energy[inside][0] * np.exp(2 * rate * (time[inside] - start)),
                    "k--", label=rf"theory, $\gamma$ = {rate:.4g}")
    growth.set(xlabel=TIME, ylabel=MAGNETIC_ENERGY)
    heat.plot(time, read(folder, "perpendicular"), label=r"across $B_0$")
    heat.plot(time, read(folder, "parallel"), label=r"along $B_0$")
    heat.set(xlabel=TIME, ylabel=r"mean $v^2$ along one axis", ylim=(0, None))
    for axes in (growth, heat):
        axes.margins(x=0)
        axes.legend(loc="lower right")

    x, late = read(folder, "x"), time >= time[-1] - 150
    field = refined(read(folder, "b_y")[late], 1)
    reach = np.abs(field).max()
    image = wave.imshow(field, origin="lower", aspect="auto", cmap="RdBu_r", vmin=-reach,
                        vmax=reach, extent=(0, x[-1] + x[1], time[late][0], time[-1]))
    wave.set(xlabel="$x$", ylabel=TIME)
    figure.colorbar(image, label="$B_y$", pad=0.02)
    yield "whistler", figure


def orszag_tang(folder: Path) -> Figures:
    figure = Figure(figsize=(13, 6.6), layout="constrained")
    upper, lower = figure.subfigures(2, 1)
    times, length = read(folder, "times"), scalar(folder, "length")
    currents = [refined(refined(read(folder, f"current_{i}"), 0), 1) for i in range(len(times))]
    reach = max(np.abs(current).max() for current in currents)
    maps = upper.subplots(1, len(times), sharey=True)
    for axes, time, current in zip(maps, times, currents):
        image = axes.imshow(current.T, origin="lower", extent=(0, length, 0, length),
                            cmap="RdBu_r", vmin=-reach, vmax=reach)
        axes.set(title=f"$t$ = {time:g}", xlabel="$x$", ylabel="$y$")
        axes.label_outer()
    upper.colorbar(image, ax=list(maps), label="current $J_z$", pad=0.02)

    run = folder / "run"
    parts = {"magnetic": read(run, "magnetic_energy"), "electric": read(run, "field_energy"),
             "flow": read(folder, "flow_energy")}
    parts["heat"] = read(run, "energy") - sum(parts.values())
    parts["total"] = read(run, "energy")
    budget = lower.subplots()
    for name, series in parts.items():
        budget.plot(read(run, "time"), series - series[0], label=name)
    budget.set(xlabel=TIME, ylabel="change of energy")
    budget.margins(x=0)
    budget.legend(ncols=5)
    yield "orszag_tang", figure
