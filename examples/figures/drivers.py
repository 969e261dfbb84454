"""The figures of the examples with an applied field."""

from pathlib import Path

from .common import Figures, Frame, draw_amplitude, draw_distributions, draw_pair, panels, read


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
    tests = read(folder, "tests")
    scan.plot(read(folder, "drives"), read(folder, "waves"), ".-", label="reduced")
    scan.plot(tests, read(folder, "full_waves"), "o", color="black", fillstyle="none",
              label="full, not trained on")
    scan.set(xlabel="amplitude of the drive", ylabel="field at the end", title="The scan")
    scan.locator_params(axis="x", nbins=5)
    scan.legend()

    for colour, i in enumerate((0, len(tests) - 1)):
        test = folder / f"test_{i}"
        draw_pair(field, test / "full", test / "reduced", f"C{colour}", f", {tests[i]:.3f}")
    field.set_ylim(bottom=1e-6)
    field.legend(loc="lower center", ncols=2, fontsize="small")

    frame = Frame.read(folder / f"test_{len(tests) - 1}" / "end")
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
