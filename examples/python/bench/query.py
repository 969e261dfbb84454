"""The cost of a reduced query from Python over that from C++. Usage: query.py PROGRAM

A query builds the problem, finds its model, runs it with a recorder and reads a result: singly, or
in a batch for `simulate`. The two languages take turns, so that both meet the same load.
"""

import math
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import kinrom as kr

QUERIES, STEP, UNTIL = 5000, kr.Splitting4(0.5), 20


def wave(ripple: float) -> kr.Problem:
    electrons = kr.Species(basis=kr.Hermite(64), collision_rate=10,
                           initial=kr.Maxwellian(perturbation=ripple))
    return kr.Problem(kr.Grid(4 * math.pi, 16), [electrons])


def waves(count: int) -> list[kr.Problem]:
    return [wave(0.01 + 0.09 * i / count) for i in range(count)]


def singly(atlas: kr.Atlas, count: int) -> float:
    total = 0.0
    for problem in waves(count):
        history = kr.Recorder()
        kr.Rom(problem, STEP, atlas.model_for(problem)).advance_to(UNTIL, history)
        total += float(history.field_energy()[-1])
    return total


def batch(atlas: kr.Atlas, count: int) -> float:
    runs = kr.simulate(atlas, waves(count), STEP, UNTIL, threads=1)
    return sum(float(run.value().field_energy()[-1]) for run in runs)


def main(program: str, path: Path) -> None:
    candidates = [wave(0.01 * i) for i in range(1, 11)]
    kr.train_atlas(candidates, STEP, UNTIL, stencil=kr.Fourier()).save(path)
    atlas = kr.Atlas.load(path)
    with subprocess.Popen([program, path], stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                          text=True) as other:
        assert other.stdin and other.stdout
        for way, count in ((singly, 5), (batch, 50)):
            python, cpp = [], []
            for _ in range(QUERIES // count):
                print(way.__name__, count, file=other.stdin, flush=True)
                seconds, theirs = map(float, other.stdout.readline().split())
                cpp.append(seconds / count)
                start = time.perf_counter()
                ours = way(atlas, count)
                python.append((time.perf_counter() - start) / count)
                if not math.isclose(ours, theirs, rel_tol=1e-10):
                    sys.exit(f"Python found {ours}, but C++ found {theirs}")
            low, ratio, high = statistics.quantiles([p / c for p, c in zip(python, cpp)])
            print(f"{way.__name__}: C++ {statistics.median(cpp) * 1e3:.3f} ms, "
                  f"Python {statistics.median(python) * 1e3:.3f} ms, ratio {ratio:.2f} "
                  f"(quartiles {low:.2f} to {high:.2f})")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(sys.argv[1], Path(folder) / "atlas.h5")
