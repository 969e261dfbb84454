"""The sections on reduced models: their runs, their training and their files."""

import math

from .baselines import scipy
from .markdown import MODELS, Page, case_of, duration, number, size, small, times
from .runner import Runner


def rom(page: Page, runner: Runner) -> None:
    runs = {model: runner.rom(model) for model in MODELS}
    accuracy = runner.run("solvers", "accuracy", repetitions=1)
    speed_targets = {"windows": (15_000, 4000), "one_basis": (700, 200)}
    rows = []
    for model, run in runs.items():
        found = accuracy[f"accuracy/{model}"]
        errors = {found[f"parameter_{i}"]: found[f"error_{i}"] for i in range(2)}
        speed_up = scipy(runner, case_of(model)).per_step / run.per_step
        rows.append([MODELS[model], number(run["unknowns"]), duration(run.seconds),
                     duration(run.per_step), number(run["passes"] / run["steps"]),
                     times(runner.fom(case_of(model)).seconds / run.seconds), times(speed_up),
                     ", ".join(f"{small(error)} at {at:g}" for at, error in errors.items())])
        if model in speed_targets:
            page.target(f"ROM against SciPy, {MODELS[model]}", speed_up, times, "≥",
                        *speed_targets[model])
            page.target(f"density error, {MODELS[model]}", max(errors.values()), small, "≤", 1e-3)
    page.heading("The reduced models")
    page.text("""The same whole runs, the making of the solver included. The density error is the
        mean over x and every step, at two values of u or α that were not trained on.""")
    page.table(["", "unknowns", "run", "per step", "passes per step", "against our FOM",
                "against SciPy", "density error"], rows)


def offline(page: Page, runner: Runner) -> None:
    targets = {"windows": (8, 2e9, 4e9), "one_basis": (12, 1.2e9, 2e9)}
    rows = []
    for model, label in MODELS.items():
        stage = runner.offline(model)
        full = runner.fom(case_of(model)).seconds
        saving = full - runner.rom(model).seconds
        pod, operators = stage["pod_seconds"], stage["model_seconds"]
        rows.append([label, number(stage["snapshots"]), number(stage["field_modes"]),
                     *map(duration, [stage.seconds - pod - operators, pod, operators,
                                     stage.seconds]),
                     number(stage.seconds / full), size(stage["peak_bytes"]),
                     math.ceil(stage.seconds / saving) if saving > 0 else "never"])
        if model in targets:
            runs, memory, required = targets[model]
            page.target(f"offline stage in FOM runs, {label}", stage.seconds / full, number, "≤",
                        runs)
            page.target(f"peak memory of training, {label}", stage["peak_bytes"], size, "≤", memory,
                        required)
    page.heading("The offline stage")
    page.text("""Each in a process of its own. The unit "FOM runs" is the whole run of the test
        case, which for Landau is longer than a training run. Training pays off after offline time /
        (FOM run − ROM run) queries.""")
    page.table(["", "snapshots", "field modes", "four runs", "streaming POD", "modes and operators",
                "in all", "in FOM runs", "peak memory", "queries to pay off"], rows)


def files(page: Page, runner: Runner) -> None:
    loads = {}
    for model in MODELS:
        runner.require_model(model)
        loads[model] = runner.one("runs", f"cold_load/{model}", repetitions=1)
    page.target(f"file without modes, {MODELS['windows']}", loads["windows"]["bytes"], size, "≤",
                20e6)
    page.target("its cold load", loads["windows"].seconds, duration, "≤", 0.1)
    page.heading("Model files")
    page.text("Stored without the full-size modes, and loaded once by a new process.")
    page.table(["", "size", "load", "dropped from the page cache first"],
               ([MODELS[model], size(load["bytes"]), duration(load.seconds),
                 "yes" if load["evicted"] else "no"] for model, load in loads.items()))
