"""The sections on single kernels: the nonlinear term, the parts of training, the parts of a run."""

from .machine import LIMIT_COLUMNS, fma_rate, share_of_limit
from .markdown import CASES, Page, duration, number, size, small, times
from .runner import Runner, arguments

WAYS = {"lifted": "lift, multiply, project", "kronecker": "B(a ⊗ E)", "contracted": "contracted",
        "compressed": "field-compressed", "batched": "the same, eight queries at once"}


def nonlinear(page: Page, runner: Runner) -> None:
    results = runner.run("kernels", "nonlinear")
    rows = []
    for name, result in results.items():
        way = name.split("/")[1]
        rank, points, _, field_modes = arguments(name)
        paper = results[name.replace(way, "kronecker")]
        shape = [n if way == "lifted" else "" for n in (rank, points, field_modes)]
        seconds = result.seconds / result["queries"]
        rows.append([*shape, WAYS[way], duration(seconds), times(paper.seconds / seconds),
                     *share_of_limit(runner, "kernels", result)])
    page.heading("The reduced nonlinear term")
    page.text(f"""One species with {arguments(next(iter(results)))[2]} kinetic modes. The first
        three ways use Eigen; the fourth is the library's, and forms its matrix at every call.
        They agree to {small(max(result["difference"] for result in results.values()))}. Times are
        for each query. Bytes and work are counted from the sizes. The read limit is measured on a
        working set of the same size.""")
    page.table(["rank", "points", "field modes", "way", "time", "against B(a ⊗ E)",
                *LIMIT_COLUMNS], rows)


def lines(page: Page, runner: Runner) -> None:
    results = runner.run("kernels", "line_shift", seconds=0.02, repetitions=9, mixed=True)
    peak = fma_rate(runner)
    rows = []
    for length in sorted({arguments(name)[0] for name in results}):
        kept, fresh = (results[f"line_shift/{kind}/{length}"] for kind in ("kept", "fresh"))
        rows.append([length, *(duration(one.seconds / one["values"]) for one in (kept, fresh)),
                     f"{kept['flops'] / kept.seconds / peak:.0%}"])
    page.heading("The line kernel")
    page.text("""Time per value of a forward transform, the factors and the inverse, in the first
        cache. The work is counted as 5 log₂ n + 3 for each value.""")
    page.table(["length", "factors kept", "factors made anew", "of the FMA limit"], rows)


def flows(page: Page, runner: Runner) -> None:
    results = runner.run("precision", "flows", seconds=0.02)
    peak = fma_rate(runner)
    rows = []
    for name, step in results.items():
        if "/step/" in name:
            points, modes, *rank = arguments(name)
            parts = [results[name.replace("step", part)] for part in ("kick", "stream", "step")]
            rows.append([f"{points} × {modes}", rank[0] if rank else "full",
                         *(duration(part.seconds) for part in parts),
                         "" if rank else f"{step['flops'] / step.seconds / peak:.0%}"])
    page.heading("The parts of a split step")
    page.text("""Two-stream at saturation, with dt = 1. A step has seven kicks and six streamings,
        of which these are the longest. A reduced kick is the nonlinear term, summed to its
        exponential. The share is of the core's limit of fused multiply-adds, and counts only the
        changes of basis.""")
    page.table(["points × modes", "rank", "kick", "streaming", "step", "share"], rows)


def pod(page: Page, runner: Runner) -> None:
    page.heading("The parts of training")
    page.text("""The reduced operators of one two-stream species, from a basis that fills every
        harmonic. As many field modes as points is the exact tensor.""")
    page.table(["rank", "field modes", "tensor", "time to build"],
               ([*arguments(name), size(result["bytes"]), duration(result.seconds)]
                for name, result in runner.run("kernels", "projection").items()))
    page.text("Streaming POD of a travelling pulse, the final modes included, run once.")
    page.table(["length", "snapshots", "rank", "time", "per snapshot"],
               ([*arguments(name), duration(result.seconds),
                 duration(result.seconds / arguments(name)[1])]
                for name, result in runner.run("kernels", "streaming_pod", repetitions=1).items()))

    results = runner.run("kernels", "(qr|svd)_(kinrom|eigen)")
    rows = []
    for name, eigen in results.items():
        if "_eigen" in name:
            ours = results[name.replace("eigen", "kinrom")]
            height, width = arguments(name)
            what = (f"R of {height:,} × {width}, against HouseholderQR" if name.startswith("qr")
                    else f"SVD of {width} × {width}, against JacobiSVD")
            rows.append([what, duration(ours.seconds), duration(eigen.seconds),
                         times(eigen.seconds / ours.seconds), small(eigen["difference"])])
    page.table(["factorisation", "kinrom", "Eigen", "speed-up", "difference"], rows)


def steps(page: Page, runner: Runner) -> None:
    results = runner.run("solvers", "(hand_)?evaluation|(hand_|explicit_)?step")
    page.heading("One evaluation and one step of the full-order model")
    page.table(["evaluation", "time", *LIMIT_COLUMNS],
               ([label, duration(results[f"evaluation/{case}"].seconds),
                 *share_of_limit(runner, "solvers", results[f"evaluation/{case}"])]
                for case, label in CASES.items()))
    middle = {label: results[f"step/{case}"] for case, label in CASES.items()}
    page.table(["implicit step in mid-run", "time", "passes", "per pass"],
               ([label, duration(step.seconds), number(step["passes"]),
                 duration(step.seconds / step["passes"])] for label, step in middle.items()))

    page.text("""What the policies cost: the solver against a hand-written loop of the same
        arithmetic. The step is classical Runge-Kutta; the solver's also checks its stability limit
        and its result.""")
    rows = []
    for case, label in CASES.items():
        for what, ours, theirs in [("evaluation", "evaluation", "hand_evaluation"),
                                   ("step", "explicit_step", "hand_step")]:
            solver, loop = results[f"{ours}/{case}"], results[f"{theirs}/{case}"]
            rows.append([f"{label}, {what}", duration(solver.seconds), duration(loop.seconds),
                         times(solver.seconds / loop.seconds), small(loop["difference"])])
    page.table(["", "solver", "loop", "solver / loop", "difference after 100 steps"], rows)
