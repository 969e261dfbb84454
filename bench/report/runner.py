"""Runs benchmark programs on demand, each measurement once, and reads what they found."""

import json
import os
import re
import subprocess
import sys
import time
from dataclasses import dataclass
from functools import cache
from pathlib import Path

# Repetitions of a run so short that one disturbance could cover several of them.
MANY = 41


class Failure(Exception):
    """A program failed, or two results that must agree do not."""


@dataclass(frozen=True)
class Result:
    """One benchmark: its wall time per iteration, and its counters by name."""

    seconds: float
    counters: dict[str, float]

    def __getitem__(self, counter: str) -> float:
        return self.counters[counter]

    @property
    def per_step(self) -> float:
        return self.seconds / self["steps"]


def arguments(name: str) -> list[int]:
    """The numbers in a benchmark's name."""
    return [int(part) for part in name.split("/") if part.isdigit()]


def medians(records: list[dict[str, object]]) -> dict[str, Result]:
    """Of each benchmark in Google Benchmark's output, the repetition with the median time."""
    found: dict[str, list[Result]] = {}
    for record in records:
        if record["run_type"] == "iteration" and not record.get("error_occurred"):
            name = re.sub(r"/(iterations:\d+|manual_time)", "", str(record["run_name"]))
            numbers = {key: value for key, value in record.items() if isinstance(value, float)}
            found.setdefault(name, []).append(Result(numbers["real_time"] * 1e-9, numbers))
    return {name: sorted(runs, key=lambda run: run.seconds)[len(runs) // 2]
            for name, runs in found.items()}


@dataclass(frozen=True)
class Runner:
    build: Path
    quick: bool
    keep_models: bool

    @property
    def folder(self) -> Path:
        """The programs' working directory, where they pass models and states on."""
        folder = self.build / "results" / ("quick" if self.quick else "full")
        folder.mkdir(parents=True, exist_ok=True)
        return folder

    def path(self, program: str) -> Path:
        return self.build / "bench" / f"bench_{program}"

    def execute(self, command: list[str], threads: int = 1, folder: Path | None = None) -> str:
        """The output of a command, run with no setting that would steer or slow its libraries."""
        env = {name: value for name, value in os.environ.items()
               if not name.startswith(("OPENBLAS_", "OMP_", "GOMP_", "BENCHMARK_", "KINROM_BENCH"))}
        env |= {"OMP_NUM_THREADS": str(threads), "OPENBLAS_NUM_THREADS": "1"}
        if self.quick:
            env["KINROM_BENCH_QUICK"] = "1"
        done = subprocess.run(command, cwd=folder or self.folder, env=env, capture_output=True,
                              text=True, check=False)
        if done.returncode != 0:
            raise Failure(f"{Path(command[0]).name} {command[1]} ended with status "
                          f"{done.returncode}: {done.stderr.strip()}")
        return done.stdout

    def names(self, program: str, family: str) -> list[str]:
        listed = self.execute([str(self.path(program)), f"--benchmark_filter=^{family}/",
                               "--benchmark_list_tests"])
        return [re.sub(r"/iterations:\d+", "", name) for name in listed.split()]

    @cache
    def run(self, program: str, pattern: str, threads: int = 1, repetitions: int = 3,
            folder: Path | None = None, seconds: float = 0.1,
            mixed: bool = False) -> dict[str, Result]:
        """Runs, in one new process, the benchmarks whose names start with this pattern. `mixed`
        shuffles their repetitions, so that a slow spell of the machine falls on all alike."""
        print(f"{program} {pattern:.60}, threads: {threads} ...", end="", file=sys.stderr,
              flush=True)
        start = time.monotonic()
        output = self.execute(
            [str(self.path(program)), f"--benchmark_filter=^({pattern})(/|$)",
             "--benchmark_format=json", f"--benchmark_min_time={0.002 if self.quick else seconds}",
             f"--benchmark_enable_random_interleaving={str(mixed).lower()}",
             f"--benchmark_repetitions={1 if self.quick else repetitions}"], threads, folder)
        print(f" {time.monotonic() - start:.0f} s", file=sys.stderr)
        return medians(json.loads(output)["benchmarks"])

    def one(self, program: str, name: str, threads: int = 1, repetitions: int = 3) -> Result:
        """One benchmark in a process of its own."""
        return self.run(program, name, threads, repetitions)[name]

    def fom(self, case: str, program: str = "runs", threads: int = 1) -> Result:
        repetitions = MANY if case == "landau" else 3 if program == "runs" else 1
        return self.one(program, f"fom/{case}", threads, repetitions)

    def offline(self, model: str, threads: int = 1) -> Result:
        """Trains a model. The one from a single thread is the one that the other runs load."""
        folder = self.folder / "threaded" if threads > 1 else self.folder
        folder.mkdir(exist_ok=True)
        return self.run("solvers", f"offline/{model}", threads, 1, folder)[f"offline/{model}"]

    def require_model(self, model: str) -> None:
        if not (self.keep_models and (self.folder / f"{model}.h5").exists()):
            self.offline(model)

    def rom(self, model: str, program: str = "runs", threads: int = 1) -> Result:
        self.require_model(model)
        return self.one(program, f"rom/{model}", threads, 5 if model == "one_basis" else MANY)
