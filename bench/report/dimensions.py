"""The section on large runs in 3D3V: time per unknown, threads, and the memory of training."""

from .markdown import Page, duration, number, size, times
from .runner import Result, Runner, arguments
from .scaling import difference

# The unit of each integrator's work: an implicit step iterates, and a split one has six stages.
INTEGRATORS = {"implicit": "ImplicitMidpoint, per pass", "split": "Splitting4, per stage"}


def per_unknown(result: Result) -> float:
    return result.seconds / result["passes"] / result["unknowns"]


def grids(page: Page, runner: Runner) -> None:
    page.text("With Sinc axes and ForceGradient, per stage. The memory is in copies of the state.")
    rows = []
    for name in runner.names("dimensions", "grid"):
        one, two = (runner.one("dimensions", name, threads, 1) for threads in (1, 2))
        label = "{}³ × {}³".format(*arguments(name))
        page.target(f"Sinc, {label}: peak memory in states", one["states"], number, "≤", 2.5)
        page.target(f"Sinc, {label}: speed-up on two threads", one.seconds / two.seconds, times,
                    "≥", 1.6)
        rows.append([label, number(one["unknowns"]), duration(per_unknown(one)),
                     number(one["states"]), times(one.seconds / two.seconds), difference(two, one)])
    page.table(["points × modes", "unknowns", "one thread", "memory", "speed-up on two",
                "difference"], rows)


def dimensions(page: Page, runner: Runner) -> None:
    page.heading("Large runs in 3D3V")
    grids(page, runner)
    page.text("Time per unknown, with Hermite axes, the Fourier stencil and a wave in every mode.")
    rows = []
    for kind, label in INTEGRATORS.items():
        runs = runner.run("dimensions", kind, repetitions=1)
        costs = [per_unknown(run) for run in runs.values()]
        page.target(f"{label}: the largest time per unknown over the least",
                    max(costs) / min(costs), times, "≤", 2)
        for name, one in runs.items():
            two = runner.run("dimensions", kind, threads=2, repetitions=1)[name]
            rows.append([label, "{}³ × {}³".format(*arguments(name)), number(one["unknowns"]),
                         duration(per_unknown(one)), times(one.seconds / two.seconds),
                         difference(two, one)])
    page.table(["", "points × modes", "unknowns", "one thread", "speed-up on two", "difference"],
               rows)

    (name, run), = runner.run("dimensions", "training", repetitions=1).items()
    page.target("peak memory of training in 3D3V", run["peak_bytes"], size, "≤", 4e9)
    page.text("Training on one run with Maxwell's equations. The peak is the whole process's.")
    page.table(["points × modes", "rank", "windows", "snapshots", "their size", "peak", "time"],
               [["{}³ × {}³".format(*arguments(name)), number(run["rank"]), number(run["windows"]),
                 number(run["snapshots"]), size(8 * run["snapshots"] * run["unknowns"]),
                 size(run["peak_bytes"]), duration(run.seconds)]])
