"""The figures of the examples that train a reduced model."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from .common import (DENSITY_ERROR, FIELD_ENERGY, TIME, Figures, Frame, draw_conservation,
                     draw_differences, draw_distributions, draw_pair, draw_rate, panels, read,
                     scalar)


def conservation(test: Path, reduced: str, case: str) -> Figure:
    figure, axes = panels(1, 2, sharey=True)
    draw_conservation(axes[0], test / reduced, f"Reduced, {case}")
    draw_conservation(axes[1], test / "full", f"Full, {case}")
    return figure


def damping(folder: Path, reduced: str) -> Figure:
    """Each Landau test's field, against theory."""
    alphas = read(folder, "tests")
    figure, axes = panels(1, len(alphas), width=5.5, height=4.2)
    for i, (panel, alpha) in enumerate(zip(axes, alphas)):
        test = folder / f"test_{i}"
        theory, fitted = read(test, "rates")
        end = min(read(test / reduced, "time")[-1], -15 / theory)
        span = (3, -8 / theory)
        panel.axvspan(0, scalar(folder, "trained_until"), color="0.9", label="training time")
        draw_pair(panel, test / "full", test / reduced)
        draw_rate(panel, test / reduced, theory, span, "theory")
        draw_rate(panel, test / reduced, fitted, span, "fit", color="C3", linestyle=":",
                  linewidth=2)
        first = scalar(test / reduced, "amplitude")
        panel.set(title=rf"$\alpha$ = {alpha:g}", xlim=(0, end),
                  ylim=(first * np.exp(theory * end) / 100, 30 * first))
        panel.legend(loc="upper right", ncols=2, fontsize="small")
    return figure


def landau(folder: Path) -> Figures:
    yield "landau", damping(folder, "reduced")
    alpha = read(folder, "tests")[-1]
    yield "conservation", conservation(folder / "test_1", "reduced", rf"$\alpha$ = {alpha:g}")


def scan(folder: Path) -> Figures:
    drifts, peaks = read(folder, "drifts"), read(folder, "peaks")
    chosen = read(folder, "chosen").astype(int)
    figure, (answer, error) = panels(1, 2, width=5.2, height=3.8, sharex=True)

    answer.plot(drifts, peaks, ".-", label=f"reduced, all {len(drifts)} candidates")
    answer.plot(drifts[chosen], peaks[chosen], "o", color="black", fillstyle="none",
                label=f"the {len(chosen)} chosen for a full run")
    answer.set(xlabel="drift $u$", ylabel="largest field energy", title="The scan")
    answer.legend()

    target = scalar(folder, "target")
    error.axhline(target, color="black", linestyle="--", linewidth=1, label="target")
    error.semilogy(drifts, read(folder, "estimates"), color="C0", alpha=0.6, label="estimate")
    error.semilogy(read(folder, "tests"), read(folder, "errors"), "o", color="C3",
                   label="true, at unseen drifts")
    error.set(xlabel="drift $u$", ylabel="relative error of the field", title="Its error")
    error.set_ylim(top=max(4 * target, error.get_ylim()[1]))
    error.legend(loc="upper center", ncols=3, fontsize="small")
    yield "scan", figure


def two_stream(folder: Path) -> Figures:
    drifts = read(folder, "tests")
    figure = Figure(figsize=(10.5, 6.2), layout="constrained")
    upper, lower = figure.subfigures(2, 1)

    maps = upper.subplots(1, 3, sharey=True)
    full, reduced = (Frame.read(folder / "test_0" / run / "end") for run in ("full", "reduced"))
    draw_distributions(maps[:2], [full, reduced],
                       [f"{run}, $u$ = {drifts[0]:g}" for run in ("Full", "Reduced")])
    draw_differences(maps[2:], [reduced], full, ["Reduced"])
    for panel in maps:
        panel.label_outer()

    field, error = lower.subplots(1, 2)
    for i, u in enumerate(drifts):
        test = folder / f"test_{i}"
        draw_pair(field, test / "full", test / "reduced", f"C{i}", f", $u$ = {u:g}")
        error.semilogy(read(test / "full", "time")[1:], read(test, "error")[1:],
                       label=f"$u$ = {u:g}")
    field.legend(loc="lower right")
    error.set(xlabel=TIME, ylabel=DENSITY_ERROR, xlim=field.get_xlim())
    error.legend(loc="lower right")
    yield "two_stream", figure
    yield "conservation", conservation(folder / "test_0", "reduced", f"$u$ = {drifts[0]:g}")


def uncertainty(folder: Path) -> Figures:
    time, drifts, energy = (read(folder, name) for name in ("time", "drifts", "field_energy"))
    spots = read(folder, "spots").astype(int)
    full = np.array([read(folder, f"full_{i}") for i in range(len(spots))])
    saturated = energy.max(axis=1)
    figure, (history, response, spread) = panels(1, 3, width=4.3, height=4, width_ratios=[4, 4, 3])

    history.fill_between(time, energy.min(axis=0), energy.max(axis=0), color="C0", alpha=0.25,
                         linewidth=0, label=f"all {len(drifts):,} reduced runs")
    history.fill_between(time, *np.percentile(energy, [5, 95], axis=0), color="C0", alpha=0.6,
                         linewidth=0, label="middle 90%")
    history.plot(time, full.T, color="black", linewidth=0.6)[0].set_label("full runs")
    history.set(xlabel=TIME, ylabel=FIELD_ENERGY, xlim=(0, time[-1]))
    history.legend(loc="upper left", fontsize="small")

    response.plot(drifts, saturated, ".", markersize=3, label="reduced")
    response.plot(drifts[spots], full.max(axis=1), "o", color="black", fillstyle="none",
                  markersize=9, label="full")
    response.set(xlabel="drift $u$", ylabel="saturated (largest) field energy")
    response.locator_params(axis="x", nbins=5)
    response.legend()

    spread.sharey(response)
    spread.hist(saturated, bins="sqrt", orientation="horizontal")
    spread.set(xlabel="runs", title=f"{saturated.mean():.4f} ± {saturated.std(ddof=1):.4f}")
    yield "uncertainty", figure


def study(folder: Path) -> Figures:
    peaks, exact = read(folder, "peaks"), read(folder, "exact")
    figure, (spread, inputs, error) = panels(1, 3, width=3.9, height=3.5)
    label = "peak magnetic energy"

    spread.hist(peaks, bins=30)
    spread.set(xlabel=label, ylabel="runs", title=f"{peaks.mean():.4f} ± {peaks.std():.4f}")

    places = np.arange(4)
    inputs.bar(places - 0.2, read(folder, "first"), 0.4, label="alone")
    inputs.bar(places + 0.2, read(folder, "total"), 0.4, label="with others")
    inputs.set_xticks(places, ["hot", "cold", "$k$", "seed"])
    inputs.set(ylabel="share of the variance", title="Which input matters")
    inputs.legend()

    target = 100 * scalar(folder, "target")
    error.axhspan(-target, target, color="0.9", label="target")
    error.plot(exact, 100 * (read(folder, "answers") / exact - 1), "o", color="C3")
    error.set(xlabel=label, ylabel="error, %", ylim=(-2 * target, 2 * target),
              title="Against fresh full runs")
    error.legend()
    for panel in (spread, error):
        panel.locator_params(axis="x", nbins=5)
    yield "study", figure
