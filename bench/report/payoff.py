"""The section on when a reduced model pays, against the quickest full-order run of its error."""

import math
from dataclasses import dataclass

from .markdown import Page, duration, number, small, times
from .runner import Result, Runner


@dataclass(frozen=True)
class Goal:
    title: str
    case: str
    error: float
    speed_up: float
    queries: float  # after which the training has paid


GOALS = [Goal("2D2V Landau", "landau_2d", 5e-3, 25, 60),
         Goal("two-stream", "two_stream", 5e-3, 5, 200),
         Goal("two-stream", "two_stream", 1e-3, 2, 300),
         Goal("Weibel", "weibel", 1e-2, 100, 30),
         Goal("3D3V Landau", "landau_3d", 1e-2, 300, 30)]


def per_query(result: Result) -> float:
    return result.seconds / result["queries"]


def quickest(results: dict[str, Result], goal: Goal, way: str) -> str | None:
    """The name of the quickest within the error, or else of the most exact."""
    names = [name for name in results if name.startswith(f"payoff/{goal.case}/{way}")]
    names.sort(key=lambda name: (max(results[name]["error"], goal.error), per_query(results[name])))
    return names[0] if names else None


def payoff(page: Page, runner: Runner) -> None:
    results: dict[str, Result] = {}
    for case in dict.fromkeys(goal.case for goal in GOALS):
        results |= runner.run("payoff", f"payoff/{case}", mixed=True)
    rows = []
    for goal in GOALS:
        fom = per_query(results[quickest(results, goal, "fom") or ""])
        for way in ("fom", "atlas", "train"):
            if not (name := quickest(results, goal, way)):
                continue
            result = results[name]
            own = per_query(result)
            rows.append([goal.title, small(goal.error), name.split("/")[2], small(result["error"]),
                         duration(own)])
            if way == "fom":
                rows[-1] += [""] * 3
                continue
            pays = result["training"] / (fom - own) if own < fom else math.inf
            rows[-1] += [times(fom / own), duration(result["training"]), number(pays)]
            what = f"{goal.title} at {small(goal.error)}, {way}"
            page.target(f"{what}: error", result["error"], small, "≤", goal.error)
            page.target(f"{what}: speed-up", fom / own, times, "≥", goal.speed_up)
            page.target(f"{what}: queries to pay off", pays, number, "≤", goal.queries)
    page.heading("When a reduced model pays")
    page.text("""On one core, with the making of the problems and the recorders. A model answers
        1,000 queries in one call of `simulate`. The error is the worst `field_error` of 20 queries
        that were not trained on: against a converged run for two-stream and 2D2V, and otherwise
        against the full model of the same size. `atlas` is `train_atlas` on nine candidates, and
        `train` has runs and tolerances that were chosen by hand.""")
    page.table(["case", "at most", "way", "error", "query", "against the FOM", "training",
                "queries to pay off"], rows)
