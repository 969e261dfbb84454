"""The sections on other threads, other processors and other sizes."""

from .markdown import CASES, MODELS, Page, duration, number, size, small, times
from .runner import Failure, Result, Runner, arguments

# Room for noise in the targets that say "the same", "no slower" or "linear".
SLACK = 1.1


def difference(found: Result, expected: Result) -> str:
    """Of two runs that may differ only by round-off and by the tolerance of their steps."""
    relative = abs(found["result"] / expected["result"] - 1)
    if not abs(found["result"] - expected["result"]) <= 1e-9 * max(expected["result"], 1):
        raise Failure(f"a run gave {found['result']}, but it must give {expected['result']}")
    return small(relative)


def threads(page: Page, runner: Runner) -> None:
    large = {"FOM, two-stream": [runner.fom("two_stream", threads=n) for n in (1, 2)]}
    for model in ("windows", "one_basis"):
        large[f"offline stage, {MODELS[model]}"] = [runner.offline(model, n) for n in (1, 2)]
    little = {"FOM, Landau": [runner.fom("landau", threads=n) for n in (1, 2)],
              f"ROM, {MODELS['windows']}": [runner.rom("windows", threads=n) for n in (1, 2)]}
    rows = []
    for label, (one, two) in (large | little).items():
        rows.append([label, duration(one.seconds), duration(two.seconds),
                     times(one.seconds / two.seconds), difference(two, one)])
        page.target(f"two threads, {label}", one.seconds / two.seconds, times, "≥",
                    1.6 if label in large else 1 / SLACK)
    page.heading("OpenMP")
    page.text("""The difference is relative: in the norm of the last field for a run, and in the sum
        of the last window's singular values for training.""")
    page.table(["", "one thread", "two threads", "speed-up", "difference"], rows)


def arch(page: Page, runner: Runner) -> None:
    programs = {"native": "runs", "x86-64-v3": "runs_x86-64-v3", "x86-64": "runs_x86-64"}
    runs = {name: [*(runner.fom(case, program) for case in CASES), runner.rom("windows", program)]
            for name, program in programs.items() if runner.path(program).exists()}
    page.heading("Older processors")
    page.text("Time per step, its ratio to the native build's, and the difference in the result.")
    page.table(["-march", "doubles per vector", *(f"FOM, {label}" for label in CASES.values()),
                f"ROM, {MODELS['windows']}"],
               ([name, number(row[0]["lanes"]),
                 *(f"{duration(run.per_step)}, {times(run.seconds / native.seconds)}, "
                   f"{difference(run, native)}" for run, native in zip(row, runs["native"]))]
                for name, row in runs.items()))


def apart(runner: Runner, family: str) -> dict[str, Result]:
    """Each benchmark of a family once, in a process of its own."""
    return {name: runner.one("solvers", name, repetitions=1)
            for name in runner.names("solvers", family)}


def grid_sizes(page: Page, runner: Runner) -> None:
    evaluations = runner.run("solvers", "sized_evaluation")
    figures = {name: (evaluations[name.replace("step", "evaluation")].seconds,
                      step.seconds / step["passes"], step["peak_bytes"])
               for name, step in apart(runner, "sized_step").items()}
    base, *larger = figures.values()
    for what, row in zip(["points", "modes"], larger):
        page.target(f"time per pass at 10× the {what}", row[1] / base[1], times, "≤", 10 * SLACK)
        page.target(f"memory at 10× the {what}", row[2] / base[2], times, "≤", 10 * SLACK)
    page.text("""The full-order two-stream model with a wave in every mode, and dt in inverse
        proportion to the fastest frequency. Memory is the growth of the process's peak.""")
    page.table(["points", "modes", "evaluation", "pass of an implicit step", "memory"],
               ([*arguments(name),
                 *(f"{show(value)}, {times(value / first)}"
                   for show, value, first in zip([duration, duration, size], row, base))]
                for name, row in figures.items()))


def scaling(page: Page, runner: Runner) -> None:
    page.heading("Scaling")
    grid_sizes(page, runner)

    few, many = apart(runner, "snapshot_memory").values()
    page.target("training memory at 10× the snapshots", many["peak_bytes"] / few["peak_bytes"],
                times, "≤", SLACK)
    page.text("Training at rank 50 on two-stream with 101 points and 128 modes, to t = 20.")
    page.table(["snapshots", "their size", "growth of peak memory"],
               ([number(run["snapshots"]), size(run["snapshots"] * run["snapshot_bytes"]),
                 size(run["peak_bytes"])] for run in (few, many)))

    roms = apart(runner, "rom_over_modes")
    few, many = roms.values()
    page.target("ROM step at 10× the modes", many.per_step / few.per_step, times, "≤", SLACK)
    page.text("The ROM at rank 20 with windows of 1, on two-stream with 51 points, to t = 10.")
    page.table(["modes", "per step", "passes per step"],
               ([*arguments(name), duration(run.per_step), number(run["passes"] / run["steps"])]
                for name, run in roms.items()))

    short, long = runner.run("solvers", "ion_acoustic").values()
    page.target("ion-acoustic run, time at dt = 2 over dt = 0.1", long.seconds / short.seconds,
                times, "≤", 1)
    page.text("An ion-acoustic wave at mass ratio 1836, with 64 points and 64 modes, to t = 1000.")
    page.table(["dt", "per unit of simulated time", "evaluations per step", "energy drift"],
               ([number(run["simulated"] / run["steps"]), duration(run.seconds / run["simulated"]),
                 number(run["passes"] / run["steps"]), small(run["drift"])]
                for run in (short, long)))
