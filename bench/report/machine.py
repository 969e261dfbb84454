"""What the figures were measured on, and the limits of one of its cores."""

import json
import os
import platform
import re
import sys
from pathlib import Path

from .markdown import Page, flops, size
from .runner import Result, Runner, arguments

# Prints the versions, and the BLAS that SciPy has loaded, with its folder to tell them apart.
LIBRARIES = """
import pathlib, numpy, scipy.linalg
maps = pathlib.Path("/proc/self/maps")
words = maps.read_text().split() if maps.exists() else []
names = {"/".join(word.split("/")[-2:]) for word in words}
blas = {name for name in names if "blas" in name.partition("/lib")[2]}
print(f"SciPy {scipy.__version__}, NumPy {numpy.__version__}", *sorted(blas), sep=", ")
"""


def processor() -> str:
    info = Path("/proc/cpuinfo")
    text = info.read_text(encoding="utf-8") if info.exists() else ""
    found = dict(re.findall(r"^(model name|cpu family|model)\s*: (.+)$", text, re.MULTILINE))
    if len(found) < 3:
        return platform.processor() or platform.machine()
    return f"{found['model name']} (family {found['cpu family']}, model {found['model']})"


def describe(page: Page, runner: Runner) -> None:
    commands = json.loads((runner.build / "compile_commands.json").read_text(encoding="utf-8"))
    command = next(entry["command"] for entry in commands
                   if "/bench_runs.dir/" in entry["command"]).split()
    flags = [word for word in command if re.match(r"-(O|m|f|std|DNDEBUG)", word)]
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    page.heading("Machine")
    page.table(["", ""], [
        ["processor", f"{processor()}, {os.cpu_count()} cores, {size(memory)}"],
        ["compiler", runner.execute([command[0], "--version"]).splitlines()[0]],
        ["flags", f"`{' '.join(flags)}`"],
        ["baseline", runner.execute([sys.executable, "-c", LIBRARIES]).strip()],
    ])
    page.text("""Times are wall times on one thread unless stated. Short benchmarks and whole runs
        are the median of at least three repetitions; training, the baselines and the full-order
        runs for older processors are made once. MB and GB are powers of ten.""")
    if runner.quick:
        page.text("**Quick mode: the sizes are small, so no figure or verdict means anything.**")


def fma_rate(runner: Runner) -> float:
    result = runner.one("kernels", "fma_limit")
    return result["flops"] / result.seconds


def share_of_limit(runner: Runner, program: str, result: Result) -> list[str]:
    """Cells for LIMIT_COLUMNS. The limit that binds is the one that alone would take longer."""
    read = runner.run(program, "read")[f"read/{result['working_set']:.0f}"]
    bandwidth = read["bytes"] / read.seconds
    least, limit = max((result["bytes"] / bandwidth, "memory"),
                       (result["flops"] / fma_rate(runner), "FMA"))
    return [size(result["bytes"]), flops(result["flops"]), f"{size(bandwidth)}/s",
            f"{least / result.seconds:.0%} of {limit}"]


LIMIT_COLUMNS = ["bytes", "work", "read limit", "share of the limit"]


def limits(page: Page, runner: Runner) -> None:
    reads = runner.run("kernels", "read_limit")
    page.heading("Limits of one core")
    page.text(f"Fused multiply-adds run at {flops(fma_rate(runner))}/s in double precision.")
    page.table(["working set", "read limit"],
               ([size(arguments(name)[0]), f"{size(read['bytes'] / read.seconds)}/s"]
                for name, read in reads.items()))
