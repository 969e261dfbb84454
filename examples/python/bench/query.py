"""The cost of a reduced query from Python over that from C++. Usage: query.py PROGRAM

A query builds the problem, finds its model, runs it with a recorder and reads a result. The two
languages take turns, so that both meet the same load.
"""

import math
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import kinrom as kr

ROUNDS, QUERIES = 1001, 5


def wave(ripple: float) -> kr.Problem:
    electrons = kr.Species(basis=kr.Hermite(64), collision_rate=10,
                           initial=kr.Maxwellian(perturbation=ripple))
    return kr.Problem(kr.Grid(4 * math.pi, 16), [electrons])


def query(atlas: kr.Atlas, ripple: float) -> float:
    problem, history = wave(ripple), kr.Recorder()
    kr.Rom(problem, kr.Splitting4(0.5), atlas.model_for(problem)).advance_to(20, history)
    return float(history.field_energy()[-1])


def main(program: str, path: Path) -> None:
    candidates = [wave(0.01 * i) for i in range(1, 11)]
    kr.train_atlas(candidates, kr.Splitting4(0.5), 20, stencil=kr.Fourier()).save(path)
    atlas = kr.Atlas.load(path)
    python, cpp = [], []
    with subprocess.Popen([program, path], stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                          text=True) as other:
        assert other.stdin and other.stdout
        for _ in range(ROUNDS):
            print(QUERIES, file=other.stdin, flush=True)
            seconds, theirs = map(float, other.stdout.readline().split())
            cpp.append(seconds / QUERIES)
            start = time.perf_counter()
            ours = sum(query(atlas, 0.01 + 0.09 * i / QUERIES) for i in range(QUERIES))
            python.append((time.perf_counter() - start) / QUERIES)
            if not math.isclose(ours, theirs, rel_tol=1e-10):
                sys.exit(f"Python found {ours}, but C++ found {theirs}")
    low, ratio, high = statistics.quantiles([p / c for p, c in zip(python, cpp)])
    print(f"C++ {statistics.median(cpp) * 1e3:.3f} ms, "
          f"Python {statistics.median(python) * 1e3:.3f} ms, ratio {ratio:.2f} "
          f"(quartiles {low:.2f} to {high:.2f})")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(sys.argv[1], Path(folder) / "atlas.h5")
