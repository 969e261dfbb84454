"""The package in its process: its version, forks, and the interpreter's end."""

import importlib.metadata
import os
import subprocess
import sys
from pathlib import Path

import kinrom as kr

PRELUDE = """
import multiprocessing, sys, threading, time
import kinrom as kr
from cases import STEP, history_of, landau, pushed
"""


def output_of(program):
    done = subprocess.run([sys.executable, "-c", PRELUDE + program], cwd=Path(__file__).parent,
                          env={**os.environ, "OMP_NUM_THREADS": "2"}, capture_output=True,
                          text=True, timeout=120, check=False)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_a_pool_that_forks_after_a_threaded_run_can_run_too():
    assert output_of("""
def energy(case):
    return history_of(kr.Fom(landau(points=256, modes=128), kr.ImplicitMidpoint(0.01)), 0.02
                      ).field_energy()[-1]

first = energy(0)
with multiprocessing.get_context("fork").Pool(2) as pool:
    print(pool.map_async(energy, range(2)).get(60) == [first] * 2, energy(0) == first)
""") == "True True\n"


def test_the_interpreter_ends_while_daemon_threads_run():
    assert output_of("""
def forever(problem, *observers):
    kr.Fom(problem, STEP).advance_to(1e7, observers)

class Late:
    def __del__(self, solver=kr.Fom(landau(), STEP), sleep=time.sleep):
        sleep(0.2)  # the daemons ask for the GIL meanwhile
        solver.step()
        print(solver.steps())

for work in (lambda: forever(landau()), lambda: forever(pushed()),
             lambda: forever(landau(), lambda solver: time.sleep(0.01)),
             lambda: kr.sweep([landau()] * 2, forever, threads=2),
             lambda: kr.train([landau(), pushed()], STEP, 1e7, threads=2)):
    threading.Thread(target=work, daemon=True).start()
time.sleep(0.3)
sys.modules["late"] = Late()  # it is freed once the interpreter has begun to end
""") == "1\n"


def test_the_package_has_the_librarys_version():
    assert importlib.metadata.version("kinrom") == kr.__version__
