"""The library's warnings arrive as Python's, from any thread."""

import warnings

import numpy as np
import pytest
from cases import STEP, landau, plane

import kinrom as kr


def idle():
    problem = landau()
    problem.fields.drivers = [kr.Driver((0, 0.01, 0), np.cos)]
    return problem


@pytest.mark.parametrize("fields, words", [
    ({"background": 0.5}, "fields.background .* z"),
    ({"light_speed": 2, "magnetic": lambda x: (0, np.cos(x[0]), 0)}, "fields.magnetic .* z"),
    ({"drivers": [kr.Driver((0, 0, 1), np.cos)]}, r"fields.drivers\[0\].shape .* x or y"),
])
def test_a_field_that_cannot_act_names_the_component_that_would(fields, words):
    with pytest.warns(kr.KinromWarning, match=words) as caught:
        kr.Fom(plane(kr.Maxwellian(), **fields), STEP, kr.Fourier)
    assert [one.filename for one in caught] == [__file__]
    kr.Fom(plane(kr.Maxwellian(), background=(1, 0, 0.5)), STEP, kr.Fourier)


@pytest.mark.parametrize("work", [
    lambda problems: kr.sweep(problems, lambda one: kr.Fom(one, STEP), threads=2),
    lambda problems: kr.simulate(problems, STEP, 0.2, threads=2),
    lambda problems: kr.train(problems, STEP, 0.2, threads=2),
], ids=["sweep", "simulate", "train"])
def test_each_run_on_a_worker_warns(work):
    with pytest.warns(kr.KinromWarning, match="drivers") as caught:
        work([idle(), landau(), idle()])
    assert len(caught) == 2


def test_a_recorder_warns_once_when_its_time_goes_back():
    history, solver = kr.Recorder(), kr.Fom(landau(), STEP)
    kr.Fom(landau(), STEP).advance_to(1, history)
    with warnings.catch_warnings(), pytest.raises(kr.KinromWarning, match="from t = 1 to 0"):
        warnings.simplefilter("error")
        solver.advance_to(0.5, history)
    solver.advance_to(1, history)
    assert history.size() == 22


def test_a_handler_takes_the_place_of_the_warnings_module():
    heard = []
    kr.set_warning_handler(heard.append)
    try:
        kr.Fom(idle(), STEP)
    finally:
        kr.set_warning_handler(None)
    assert len(heard) == 1 and heard[0].startswith("kinrom: fields.drivers[0]")
    with pytest.warns(kr.KinromWarning):
        kr.Fom(idle(), STEP)


def test_an_amplitude_may_compute_with_denormals():
    tiny, halves = 1e-310, []
    problem = landau()
    problem.fields.drivers = [kr.Driver(0.01, lambda t: halves.append(tiny / 2) or 0)]
    kr.Fom(problem, STEP).step()
    assert halves and all(half > 0 for half in halves)
