"""The figures of the examples with an applied field."""

from pathlib import Path

from .common import Figures, Frame, draw_amplitude, draw_distributions, panels, read


def echo(folder: Path) -> Figures:
    figure, axes = panels(1, 1, width=8, height=4)
    draw_amplitude(axes, folder / "theory", "free streaming, theory", color="0.8", linewidth=5)
    draw_amplitude(axes, folder / "free", "free streaming", color="C0")
    draw_amplitude(axes, folder / "plasma", "with the plasma's own field", color="C1")
    axes.set(ylabel="ripple of the density, first harmonic", ylim=(1e-7, 3e-2))
    axes.legend(loc="lower right")
    yield "echo", figure


def keen(folder: Path) -> Figures:
    figure, (scan, field, phase_space) = panels(1, 3, width=4.4, height=3.8)
    drives = read(folder, "drives")
    scan.plot(drives, read(folder, "waves"), ".-")
    scan.set(xlabel="amplitude of the drive", ylabel="field at the end", title="The scan")
    scan.locator_params(axis="x", nbins=5)

    draw_amplitude(field, folder / "weakest", f"drive {drives[0]:g}")
    draw_amplitude(field, folder / "strongest", f"drive {drives[-1]:g}")
    field.set_ylim(bottom=1e-6)
    field.legend(loc="lower center", ncols=2, fontsize="small")

    frame = Frame.read(folder / "strongest" / "end")
    draw_distributions([phase_space], [frame], ["The strongest drive"])
    yield "keen", figure


def feedback(folder: Path) -> Figures:
    figure, (field, control) = panels(1, 2, width=4.4, height=3)
    for run in "free", "controlled":
        seconds, amplitude, gain = read(folder, run).T
        field.semilogy(1e9 * seconds, amplitude, label=run)
    field.set(xlabel="time / ns", ylabel="peak of the plasma's field / (V/m)")
    field.legend()
    control.plot(1e9 * seconds, gain, color="C1")
    control.set(xlabel="time / ns", ylabel="gain of the controller")
    yield "feedback", figure
