"""Runs the benchmarks and prints them as Markdown. A section measures all that its ratios need."""

import argparse
import platform
import sys
from pathlib import Path
from typing import Callable

from . import baselines, dimensions, kernels, machine, models, payoff, precision, scaling
from .markdown import Page
from .runner import Failure, Runner

OLDER = ["runs_x86-64-v3", "runs_x86-64"] if platform.machine() == "x86_64" else []

# Each section, and the programs that it runs.
SECTIONS: dict[str, tuple[Callable[[Page, Runner], None], list[str]]] = {
    "precision": (precision.precision, ["precision"]),
    "refine": (precision.refine, ["precision"]),
    "payoff": (payoff.payoff, ["payoff"]),
    "flows": (kernels.flows, ["precision", "kernels"]),
    "lines": (kernels.lines, ["kernels"]),
    "limits": (machine.limits, ["kernels"]),
    "nonlinear": (kernels.nonlinear, ["kernels"]),
    "pod": (kernels.pod, ["kernels"]),
    "steps": (kernels.steps, ["solvers", "kernels"]),
    "fom": (baselines.fom, ["solvers", "runs"]),
    "rom": (models.rom, ["solvers", "runs"]),
    "offline": (models.offline, ["solvers", "runs"]),
    "files": (models.files, ["solvers", "runs"]),
    "threads": (scaling.threads, ["solvers", "runs"]),
    "arch": (scaling.arch, ["solvers", "runs", *OLDER]),
    "scaling": (scaling.scaling, ["solvers"]),
    "dimensions": (dimensions.dimensions, ["dimensions"]),
}


def parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="bench/run.sh", description=__doc__)
    parser.add_argument("--build", type=Path, required=True, help=argparse.SUPPRESS)
    parser.add_argument("--programs", action="store_true", help=argparse.SUPPRESS)
    parser.add_argument("--quick", action="store_true", help="small sizes, to see that all works")
    parser.add_argument("--keep-models", action="store_true",
                        help="load the models of an earlier run instead of training them again")
    parser.add_argument("sections", nargs="*", metavar="SECTION", default=list(SECTIONS),
                        help=f"any of {', '.join(SECTIONS)}; all if none is given")
    options = parser.parse_intermixed_args()
    for name in options.sections:
        if name not in SECTIONS:
            parser.error(f"unknown section '{name}'. The sections are {', '.join(SECTIONS)}.")
    return options


def main() -> int:
    """The status says whether all ran and agreed, not whether the targets were met."""
    options = parse()
    if options.programs:
        print(*{f"bench_{program}" for name in options.sections for program in SECTIONS[name][1]})
        return 0
    page = Page()
    runner = Runner(options.build, options.quick, options.keep_models)
    machine.describe(page, runner)
    status = 0
    for name in options.sections:
        try:
            SECTIONS[name][0](page, runner)
        except Failure as failure:
            page.text(f"**The section {name} failed.** {failure}")
            status = 1
    page.list_targets()
    return status


if __name__ == "__main__":
    sys.exit(main())
