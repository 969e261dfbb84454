"""The GIL, Ctrl-C, and objects that two threads reach for."""

import signal
import threading
from contextlib import contextmanager

import pytest
from cases import STEP, history_of, landau
from numpy.testing import assert_array_equal

import kinrom as kr

FOREVER = 1e7


@contextmanager
def interrupted():
    """Ctrl-C comes from a Python thread, which runs only if the GIL has been released."""
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    timer = threading.Timer(0.2, signal.raise_signal, [signal.SIGINT])
    try:
        with pytest.raises(KeyboardInterrupt):
            timer.start()
            yield
    finally:
        timer.cancel()
        signal.signal(signal.SIGINT, previous)


def test_a_run_stops_and_goes_on_as_if_it_had_not():
    solver, history = kr.Fom(landau(points=256), STEP), kr.Recorder()
    with interrupted():
        solver.advance_to(FOREVER, kr.every(10, history))
    until = (solver.steps() // 10 + 2) * 10 * STEP.dt
    solver.advance_to(until, kr.every(10, history))
    unbroken = kr.Recorder()
    kr.Fom(landau(points=256), STEP).advance_to(until, kr.every(10, unbroken))
    assert_array_equal(history.field(), unbroken.field())


def forever(problem):
    kr.Fom(problem, STEP).advance_to(FOREVER)


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("work", [
    lambda problems, threads: kr.sweep(problems * 1000, forever, threads=threads),
    lambda problems, threads: kr.train(problems, STEP, FOREVER, threads=threads),
    lambda problems, threads: kr.train_atlas(problems, STEP, FOREVER, threads=threads),
    lambda problems, threads: kr.sweep(problems, lambda one: kr.train([one], STEP, FOREVER),
                                       threads=threads),
    lambda problems, threads: kr.simulate(problems * 100, STEP, FOREVER, threads=threads),
], ids=["sweep", "train", "train_atlas", "nested", "simulate"])
def test_work_on_many_threads_stops(work, threads):
    with interrupted():
        work([landau(0.01), landau(0.02)], threads)
    assert kr.sweep([landau()], lambda one: history_of(kr.Fom(one, STEP)))[0].value().size() == 51


def test_a_running_solver_and_its_recorder_are_closed_to_other_threads():
    solver, history, outcomes = kr.Fom(landau(), STEP), kr.Recorder(), []
    actions = [solver.step, solver.density, history.time, lambda: history(kr.Fom(landau(), STEP))]

    def meddle(state):
        assert history.size() == state.steps() + 1
        outcomes.extend(kr.sweep(actions, lambda action: action(), threads=2))

    solver.advance_to(0.1, history, meddle)
    assert len(outcomes) == 8 and all("in use" in one.error() for one in outcomes)
    with pytest.raises(RuntimeError, match="in use"):
        solver.advance_to(1, lambda state: state.step())
    solver.advance_to(1)
