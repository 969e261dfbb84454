"""The two baselines, and the section that holds the full-order model against them."""

import sys
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from statistics import mean

import numpy as np

from .markdown import CASES, Page, duration, number, small, times
from .runner import Failure, Result, Runner

SCRIPT = Path(__file__).resolve().parents[1] / "baseline.py"
PARAMETERS = {"two_stream": "1.065", "landau": "0.5"}


@dataclass(frozen=True)
class Sampled:
    per_step: float
    difference: float


def kinsol(runner: Runner, case: str) -> Result:
    return runner.one("solvers", f"kinsol/{case}", repetitions=1)


def scipy_step(runner: Runner, case: str, *options: str) -> float:
    name = f"{case}_small" if runner.quick else case
    return float(runner.execute([sys.executable, str(SCRIPT), name, PARAMETERS[case], *options]))


@cache
def scipy(runner: Runner, case: str) -> Sampled:
    """Takes the steps that KINSOL took, from the states that its benchmark left behind."""
    samples = int(kinsol(runner, case)["samples"])
    steps = int(kinsol(runner, case)["steps"]) // samples
    print(f"baseline.py {case} ...", file=sys.stderr)
    seconds, differences = [], []
    for sample in range(samples):
        seconds.append(scipy_step(runner, case, f"--steps={steps}", "--save=scipy_field.npy",
                                  f"--start={case}_{sample}_state.npy"))
        theirs = np.load(runner.folder / "scipy_field.npy")[-1]
        ours = np.load(runner.folder / f"{case}_{sample}_field.npy")[0]
        differences.append(float(np.abs(theirs - ours).max()))
        if not differences[-1] <= 1e-9:
            raise Failure(f"SciPy's field differs by {differences[-1]}, but it must agree to 1e-9")
    return Sampled(mean(seconds), max(differences))


def fom(page: Page, runner: Runner) -> None:
    page.heading("The full-order model")
    page.text("""Whole runs, the making of the solver included: two-stream at u = 1.065 to t = 30,
        and Landau at α = 0.5 to t = 80, with dt = 0.01 and a tolerance of 1e-12.""")
    runs = {case: runner.fom(case) for case in CASES}
    page.table(["", "unknowns", "steps", "run", "per step", "passes per step"],
               ([CASES[case], number(run["unknowns"]), number(run["steps"]), duration(run.seconds),
                 duration(run.per_step), number(run["passes"] / run["steps"])]
                for case, run in runs.items()))

    rows = []
    for case, run in runs.items():
        python, cpp = scipy(runner, case), kinsol(runner, case)
        first = scipy_step(runner, case, "--steps=20")
        for name, step, difference in [
                ("SciPy", python.per_step, small(python.difference)),
                ("SciPy, its first 20 steps", first, ""),
                (f"Eigen and KINSOL, {number(cpp['passes'] / cpp['steps'])} evaluations a step",
                 cpp.per_step, small(cpp["difference"]))]:
            rows.append([CASES[case], name, duration(step), times(step / run.per_step), difference])
        goal, required = {"two_stream": (150, 40), "landau": (350, 150)}[case]
        page.target(f"FOM against SciPy, {CASES[case]}", python.per_step / run.per_step, times, "≥",
                    goal, required)
    page.text(f"""The baselines take a few steps from each of {cpp["samples"]:.0f} states spread
        evenly over the run; that mean is the one in every ratio against SciPy. The difference from
        our run after those steps is the largest in the field for SciPy, and relative in the whole
        state for KINSOL, which runs GMRES(10) on vectors with Eigen's loops.""")
    page.table(["", "baseline", "per step", "our speed-up", "difference"], rows)
