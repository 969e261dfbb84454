"""A Study: its answers, how it goes on, and what it refuses."""

import json
import os
import pickle
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from study_cases import (MANY, RANGES, STEP, UNTIL, mean_energy, outcome_of, random_points, wave,
                         wave_study)

import kinrom as kr


def run_script(text, *launcher):
    paths = os.pathsep.join([str(Path(__file__).parent), os.environ.get("PYTHONPATH", "")])
    open_mpi = {"OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
                "OMPI_MCA_rmaps_base_oversubscribe": "1", "OMPI_MCA_btl": "self,vader"}
    return subprocess.run([*launcher, sys.executable, "-c", f"from study_cases import *\n{text}"],
                          env={**os.environ, **open_mpi, "PYTHONPATH": paths}, text=True,
                          stdout=subprocess.PIPE, timeout=250)


def test_answers_meet_the_target_and_say_how_they_were_made(study):
    points = np.vstack([random_points(study, 20), [1.3, 0.1]])
    outcomes, routes = study.answer(points)
    errors = [kr.field_error(run.value(), exact.value())
              for run, exact in zip(outcomes, study.simulate_full(points))]
    assert study.converged() and study.report().pays
    assert sorted(errors)[-2] <= 1e-2
    assert [route is kr.Route.reduced for route in routes] == [error > 0 for error in errors]
    estimates = study.estimated_errors(points, threads=1)
    assert [error > 0 for error in errors] == list(estimates <= 1e-2)
    assert routes[-1] is kr.Route.outside_ranges


def test_evaluate_stacks_any_quantity_and_takes_columns_by_name(study):
    fields = study.evaluate(kr.Recorder.field, {"ripple": [0.05, 0.1], "speed": 1}, full=True)
    history = kr.Recorder()
    kr.Fom(wave(1, 0.1), STEP, kr.Fourier()).advance_to(UNTIL, history)
    assert fields.shape == (2, 61, 24)
    assert np.array_equal(fields[1], history.field())
    assert study.evaluate(mean_energy, np.empty((0, 2))).shape == (0,)


def test_a_mean_with_every_run_in_full_is_the_full_models(study):
    points = random_points(study, 8)
    exact = study.evaluate(mean_energy, points, full=True)
    assert study.mean(mean_energy, points, 8) == pytest.approx(
        (exact.mean(), exact.std(ddof=1) / np.sqrt(8)), rel=1e-12)


def test_progress_ends_with_the_runs_the_error_and_the_cost(study):
    seen, again = [], wave_study()
    again.train(progress=lambda *figures: seen.append(figures), threads=1, **MANY)
    assert seen[-1] == (study.runs(), study.estimated_error(), study.report().relative_cost)
    assert outcome_of(again) == outcome_of(study)


def test_few_queries_are_run_in_full_with_a_warning():
    few = wave_study()
    with pytest.warns(kr.KinromWarning, match="expected_queries = 20"):
        few.train(expected_queries=20)
    assert few.runs() == 0 and few.answer([[1, 0.1]]).routes == [kr.Route.does_not_pay]


def test_an_atlas_that_is_slower_than_a_full_run_says_so():
    small = [kr.Problem(kr.Grid(4 * np.pi, 8), [kr.Species(
        basis=kr.Hermite(12), collision_rate=4, initial=kr.Maxwellian(perturbation=ripple))])
        for ripple in (0.1, 0.15, 0.2)]
    with pytest.warns(kr.KinromWarning, match="slower than a full run"):
        kr.train_atlas(small, STEP, UNTIL, stencil=kr.Fourier(), target_error=1e-4)


def test_it_checks_its_full_model():
    assert wave_study().check_convergence([[1, 0.05]]) == [
        kr.check_convergence(wave(1, 0.05), STEP, UNTIL, stencil=kr.Fourier())]


def test_files_and_pickles_keep_it_and_notice_another_make(study, tmp_path):
    path = tmp_path / "study.h5"
    kr.save(study, path)
    assert outcome_of(kr.Study.load(path, wave)) == outcome_of(study)
    assert outcome_of(pickle.loads(pickle.dumps(study))) == outcome_of(study)
    with pytest.raises(ValueError, match="other problems.*mass"):
        kr.Study.load(path, lambda speed, ripple: wave(speed, ripple, mass=1.001))
    with pytest.raises(kr.FileError, match="Study.load"):
        kr.load(path)


def test_a_killed_training_resumes_from_its_checkpoint(tmp_path):
    path, options = tmp_path / "study.h5", {"target_error": 2e-3, **MANY}
    killed = run_script(f"import os\nwave_study().train(checkpoint={str(path)!r}, **{options}, "
                        f"progress=lambda *figures: os.kill(os.getpid(), {signal.SIGKILL}))")
    assert killed.returncode == -signal.SIGKILL
    resumed, unbroken = wave_study(), wave_study()
    kept = kr.Study.load(path, wave).runs()
    resumed.train(checkpoint=path, **options)
    unbroken.train(**options)
    assert 0 < kept < unbroken.runs()
    assert outcome_of(resumed) == outcome_of(unbroken)


@pytest.mark.skipif(not shutil.which("mpiexec"), reason="needs MPI")
def test_two_ranks_give_the_same_study(study):
    done = run_script("from mpi4py.MPI import COMM_WORLD as world\n"
                      "study = wave_study()\n"
                      "study.train(comm=world, **MANY)\n"
                      "found = world.gather(outcome_of(study, comm=world))\n"
                      "if found: print(found)", "mpiexec", "-n", "2")
    assert json.loads(done.stdout) == [outcome_of(study)] * 2


@pytest.mark.parametrize("first, message", [
    (("speed", 1, 1), "'speed' runs from 1 to 1"), (("speed", 2, 1), "min < max"),
    (("speed", -1, 1, True), "with log"), (("ripple", 1, 2), "'ripple' is repeated")])
def test_a_bad_range_is_refused_by_name(first, message):
    with pytest.raises(ValueError, match=message):
        wave_study(ranges=[kr.Parameter(*first), RANGES[1]])


@pytest.mark.parametrize("points, message", [
    ([1, 0.1], r"shape \(2,\)"), ([[1, 0.1, 3]], r"shape \(1, 3\)"),
    ([[1, np.nan]], "ripple = nan"), ({"speed": [1]}, "no column 'ripple'")])
def test_bad_points_are_refused_by_name(study, points, message):
    with pytest.raises(ValueError, match=message):
        study.simulate(points)


def test_an_exception_keeps_its_type_and_gains_its_point(study):
    def fragile(speed, ripple):
        if speed > 1.1:
            raise ZeroDivisionError("too hot")
        return wave(speed, ripple)

    with pytest.raises(ZeroDivisionError, match="too hot .at speed = 1.2"):
        wave_study(fragile).train(**MANY)
    assert [run.ok() for run in wave_study(fragile).simulate([[1, 0.1], [1.15, 0.1]])] == [1, 0]
    with pytest.raises(ZeroDivisionError, match="at speed = 1, ripple = 0.1"):
        study.evaluate(lambda history: 1 / 0, [[1, 0.1]])
    with pytest.raises(ZeroDivisionError, match="at speed = "):
        wave_study().train(quantity=lambda history: 1 / 0, **MANY)
