"""The figures of the examples that run only the full model."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from .common import (TIME, Figures, Frame, draw_amplitude, draw_distributions, draw_rate, panels,
                     read, scalar)


def strong_landau(folder: Path) -> Figures:
    bases = ["Sinc", "Hermite", "Legendre"]
    figure = Figure(figsize=(15, 6.5), layout="constrained")
    upper, lower = figure.subfigures(2, 1)

    field = upper.subplots()
    for basis, style in zip(bases, ("-", "--", ":")):
        norm = np.sqrt(2 * read(folder / basis, "field_energy"))
        field.semilogy(read(folder / basis, "time"), norm, style, label=basis)
    field.set(xlabel=TIME, ylabel=r"$(\int E^2 dx)^{1/2}$")
    field.margins(x=0)
    field.legend(loc="lower right")

    maps = lower.subplots(1, 6, sharey=True)
    frames = [Frame.read(folder / basis / when) for when in ("early", "end") for basis in bases]
    draw_distributions(maps[:3], frames[:3], bases)
    draw_distributions(maps[3:], frames[3:], bases, top=frames[3].f.max() / 4)
    for panel in maps:
        panel.label_outer()
    yield "strong_landau", figure


def bump_on_tail(folder: Path) -> Figures:
    figure, (field, phase_space) = panels(1, 2, width=5.2, height=4)
    rate, start, end = read(folder, "theory")
    draw_amplitude(field, folder / "run", "full model")
    draw_rate(field, folder / "run", rate, (start, end), "theory", linewidth=2)
    field.legend(loc="lower right")
    frame = Frame.read(folder / "run" / "end")
    beam_height = frame.f[:, frame.v > 3].max()
    draw_distributions([phase_space], [frame], ["Electrons"], top=1.25 * beam_height)
    yield "bump_on_tail", figure


def ion_acoustic(folder: Path) -> Figures:
    figure, field = panels(1, 1, width=9, height=4)
    styles = [("0.8", 6), ("C0", 2.5), ("C1", 0.8)]
    for i, (dt, (colour, width)) in enumerate(zip(read(folder, "steps"), styles)):
        draw_amplitude(field, folder / f"run_{i}", f"dt = {dt:g}", color=colour,
                       linewidth=width)
    run = folder / "run_0"
    end = read(run, "time")[-1]
    draw_rate(field, run, scalar(folder, "theory"), (0.3 * end, end), "theory")
    top = read(run, "amplitude").max()
    field.set_ylim(top / 100, 3 * top)
    field.legend(loc="upper right", ncols=4)
    yield "ion_acoustic", figure
