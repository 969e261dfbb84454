"""The section on large runs in 3D3V: time per unknown, threads, and the memory of training."""

from .markdown import Page, duration, number, size, times
from .runner import Result, Runner, arguments
from .scaling import difference

# The unit of each integrator's work: an implicit step iterates, and a split one has six stages.
INTEGRATORS = {"implicit": "ImplicitMidpoint, per pass", "split": "Splitting4, per stage"}


def per_unknown(result: Result) -> float:
    return result.seconds / result["passes"] / result["unknowns"]


def dimensions(page: Page, runner: Runner) -> None:
    page.heading("Large runs in 3D3V")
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
