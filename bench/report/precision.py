"""The section on work and precision: each solver's least time for a given error in the field."""

import math
from dataclasses import dataclass
from pathlib import Path

from matplotlib.figure import Figure

from .markdown import Page, duration, number, small, times
from .runner import Result, Runner, arguments

CASES = {"two_stream": "two-stream", "landau": "strong Landau",
         "landau_2d": "Landau in 2D2V"}
SOLVERS = {"plain": "split-step", "tuned": "split-step, tuned", "fom": "kinrom FOM",
           "legendre": "kinrom FOM, Legendre"}
STYLES = {"plain": "s-C7", "tuned": "D-k", "fom": "o-C0", "legendre": "v:C9"}
ERRORS = {"two_stream": [1e-2, 5e-3, 1e-3], "landau": [1e-2, 5e-3, 1e-3],
          "landau_2d": [1e-2, 5e-3]}
LINES = ("two_stream", "landau")


@dataclass(frozen=True)
class Point:
    name: str
    result: Result

    @property
    def settings(self) -> str:
        points, modes, *rest = arguments(self.name)
        if "/fom/" in self.name:
            rule = f"dt = {number(1 / rest[0])}, {rest[1]} stages"
        else:
            rule = f"dt = {number(1 / rest[0])}{', Strang' if rest[1] == 2 else ''}"
        power = "²" if self.name.startswith("plane/") else ""
        return (f"{points}{power} × {modes}{power}, {rule}, v = ±{number(self.result['v_max'])}, "
                f"rate {number(self.result['rate'])}")


def front(results: dict[str, Result], case: str, solver: str, slack: float = 1) -> list[Point]:
    """By rising time, the runs that are more exact than every run `slack` times as quick."""
    own = sorted((Point(name, result) for name, result in results.items()
                  if f"/{case}/{solver}/" in name and result["error"] < 0.05),
                 key=lambda point: point.result.seconds)
    return [point for point in own
            if not any(slack * other.result.seconds < point.result.seconds
                       and other.result["error"] <= point.result["error"] for other in own)]


def quickest(results: dict[str, Result], case: str, solver: str, error: float) -> Point | None:
    return next((point for point in front(results, case, solver)
                 if point.result["error"] <= error), None)


def draw(results: dict[str, Result], path: Path) -> None:
    figure = Figure(figsize=(12, 3.9), layout="constrained")
    for axes, (case, title) in zip(figure.subplots(1, len(CASES), sharey=True), CASES.items()):
        for solver, label in SOLVERS.items():
            if points := front(results, case, solver):
                axes.loglog([1e3 * point.result.seconds for point in points],
                            [point.result["error"] for point in points], STYLES[solver],
                            label=label, markersize=4, drawstyle="steps-post")
        axes.set(title=title, xlabel="time to t = 30 on one core, ms", ylim=(4e-4, 5e-2))
        axes.xaxis.set_major_formatter("{x:g}")
        axes.xaxis.set_minor_formatter("")
        axes.grid(which="both", alpha=0.25)
    figure.axes[0].set_ylabel("relative error in E")
    figure.axes[0].legend()
    figure.savefig(path, dpi=130)


def measure(runner: Runner) -> dict[str, Result]:
    """A brief scan, and then all that are near the best again, many times and in mixed order. The
    scan goes by processor time, so that no solver loses its best run to another program."""
    scan = {name: Result(result["cpu_time"] * 1e-9, result.counters) for name, result
            in runner.run("precision", "precision", repetitions=1, seconds=0.004).items()}
    near = [point.name for case in LINES for solver in SOLVERS
            for point in front(scan, case, solver, slack=1.2)]
    return (runner.run("precision", "|".join(near), repetitions=9, seconds=0.008, mixed=True)
            | runner.run("precision", "plane", repetitions=9, seconds=0.03, mixed=True))


def list_targets(page: Page, results: dict[str, Result]) -> None:
    def ratio(case: str, error: float, solver: str, other: str) -> tuple[str, float]:
        first, second = (quickest(results, case, name, error) for name in (solver, other))
        return (f"{CASES[case]} at {small(error)}: time of {SOLVERS[solver]} / {SOLVERS[other]}",
                first.result.seconds / second.result.seconds if first and second else math.nan)

    leads = [ratio(case, error, "tuned", "fom") for case in LINES for error in ERRORS[case]]
    for lead in leads:
        page.target(*lead, times, "≥", 1)
    page.target("the geometric mean of those", math.prod(lead for _, lead in leads)
                ** (1 / len(leads)), times, "≥", 2)
    page.target(*ratio("landau_2d", 5e-3, "plain", "fom"), times, "≥", 8)
    page.target(*ratio("landau_2d", 5e-3, "tuned", "fom"), times, "≥", 1)


def precision(page: Page, runner: Runner) -> None:
    results = measure(runner)
    figure = runner.folder / "work_precision.png"
    draw(results, figure)
    line, plane = (max(result.counters.get("uncertainty", 0) for name, result in results.items()
                       if name.startswith(family)) for family in ("precision", "plane"))
    page.heading("Work and precision")
    page.text(f"""The quickest run of each solver's scan whose error is at most the one given. The
        error is that of the first eight harmonics of E at t = 1, 2, …, against a split-step run
        that is itself within {small(line)}, or in 2D2V {small(plane)}. kinrom's times include the
        initial state and the making of the solver; the split-step solvers' leave out their plans
        and tables. The figure is {figure}.""")
    page.table(["case", "at most", "solver", "time", "error", "settings"],
               ([CASES[case], small(error), label, duration(point.result.seconds),
                 small(point.result["error"]), point.settings]
                for case, errors in ERRORS.items() for error in errors
                for solver, label in SOLVERS.items()
                if (point := quickest(results, case, solver, error))))
    list_targets(page, results)


def refine(page: Page, runner: Runner) -> None:
    """By processor time, which is how a search is timed too."""
    def timed(pattern: str, repetitions: int, seconds: float) -> dict[str, Result]:
        found = runner.run("precision", pattern, repetitions=repetitions, seconds=seconds,
                           mixed=True)
        return {name: Result(run["cpu_time"] * 1e-9, run.counters) for name, run in found.items()}

    scan = timed("precision/[a-z_]+/fom", 1, 0.004)
    near = [point.name for case in LINES for point in front(scan, case, "fom", slack=1.2)]
    results = timed("|".join([*near, "plane/landau_2d/fom", "refine"]), 9, 0.02)
    rows = []
    for name, run in sorted(results.items()):
        if name.startswith("refine/"):
            _, case, start, inverse = name.split("/")
            target = 1 / int(inverse)
            best = quickest(results, case, "fom", target)
            least = best.result.seconds if best else math.nan
            rows.append([CASES[case], small(target), start, "yes" if run["converged"] else "**no**",
                         small(run["error"]), times(run.seconds / least),
                         number(run["search"] / least)])
            what = f"{CASES[case]} at {small(target)}, from a {start} start:"
            page.target(f"{what} time of refine's run / the best", run.seconds / least, times,
                        "≤", 2)
            page.target(f"{what} the search, in best runs", run["search"] / least, number, "≤", 500)
    page.heading("The settings that refine finds")
    page.text("""The best run is the FOM's quickest within the target, in the scan of the section
        on work and precision. The error is measured as there. The search has one thread.""")
    page.table(["case", "target", "start", "converged", "error", "time / best", "search / best"],
               rows)
