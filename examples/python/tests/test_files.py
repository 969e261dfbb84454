"""Files, pickles and copies."""

import copy
import errno
import multiprocessing
import os
import pickle
import resource
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import h5py
import numpy as np
import pytest
from cases import STEP, gaussian, history_of, landau, plane, pushed
from numpy.testing import assert_allclose, assert_array_equal

import kinrom as kr

DATA = Path(__file__).resolve().parents[3] / "tests/data"


def pickled(thing, folder=None):
    return pickle.loads(pickle.dumps(thing))


def filed(thing, folder):
    kr.save(thing, folder / "thing.h5")
    return type(thing).load(folder / "thing.h5")


@pytest.mark.parametrize("through", [pickled, filed, lambda x, _: copy.deepcopy(x)])
@pytest.mark.parametrize("integrator", [STEP, kr.GaussLegendre4(0.1), kr.RungeKutta4(0.05),
                                        kr.Splitting4(0.25), kr.ForceGradient(0.25, 4)], ids=repr)
def test_a_run_goes_on_bit_for_bit(through, integrator, model, tmp_path):
    for solver in kr.Fom(landau(), integrator), kr.Rom(landau(), integrator, model):
        solver.advance_to(1)
        again = through(solver, tmp_path)
        assert again.integrator() == integrator
        assert_array_equal(history_of(again, 3).field(), history_of(solver, 3).field())


@pytest.mark.parametrize("through", [pickled, filed])
def test_models_and_trainers_come_back(through, model, atlas, tmp_path):
    assert_array_equal(through(model, tmp_path).modes(0, 1), model.modes(0, 1))
    runs = [history_of(kr.Rom(landau(), STEP, one)) for one in (atlas, through(atlas, tmp_path))]
    assert kr.field_error(*runs) == 0
    trainer = kr.Trainer(rank=4, norm="distribution")
    kr.Fom(landau(), STEP).advance_to(1, trainer)
    again = through(trainer, tmp_path)
    assert again.options() == kr.TrainingOptions(rank=4, norm=kr.Norm.distribution)
    assert_allclose(again.model().singular_values(), trainer.model().singular_values())


def test_a_pickle_keeps_what_a_file_leaves_out(model, tmp_path):
    rom = kr.Rom(landau(), STEP, model)
    assert pickled(rom).model().has_modes() and not filed(rom, tmp_path).model().has_modes()
    solver = kr.Fom(pushed(), STEP)
    assert kr.field_error(history_of(pickled(solver)), history_of(solver)) == 0
    for problem in pushed(), landau(initial=gaussian), plane(np.ones((48, 8, 6)), light_speed=1):
        assert pickled(problem) == problem != landau()


def query(problem, atlas):
    return history_of(kr.Rom(problem, STEP, atlas))


def test_another_process_takes_an_atlas_and_returns_a_history(atlas):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        theirs = pool.submit(query, landau(), atlas).result()
    assert theirs.to_xarray().identical(query(landau(), atlas).to_xarray())


@pytest.mark.parametrize("name, kind, species", [
    ("format_1/model.h5", kr.ReducedModel, 2), ("format_1/fom.h5", kr.Fom, 2),
    ("format_1/rom.h5", kr.Rom, 2), ("format_1/trainer.h5", kr.Trainer, 2),
    ("format_1/model_legendre.h5", kr.ReducedModel, 1), ("format_2/atlas.h5", kr.Atlas, 2),
])
def test_the_kept_files_of_cpp_load(name, kind, species):
    loaded = kr.load(DATA / name)
    assert type(loaded) is kind and loaded.species_count == species


def test_a_series_holds_what_a_recorder_does(tmp_path):
    solver, history = kr.Fom(landau(), kr.Splitting4(0.25)), kr.Recorder()
    with kr.FileRecorder(tmp_path / "run.h5", solver, frame_stride=2) as recorder:
        solver.advance_to(1, recorder, history)
    with h5py.File(tmp_path / "run.h5") as file:
        assert_array_equal(file["series/energy"], history.energy())
        assert_array_equal(file["frames/time"], [0, 0.5, 1])
    with pytest.raises(ValueError, match="closed"):
        solver.advance_to(2, recorder)
    with pytest.raises(kr.FileError, match="series"):
        kr.load(tmp_path / "run.h5")


def test_bad_files_are_os_errors(model, tmp_path):
    path = tmp_path / "model.h5"
    with pytest.raises(FileNotFoundError, match="model.h5"):
        kr.load(path)
    with pytest.raises(OSError, match="missing"):
        kr.save(model, tmp_path / "missing/model.h5")
    kr.save(model, path, modes=False)
    with pytest.raises(kr.FileError, match="without the full-size modes"):
        kr.load(path, modes=True)
    with pytest.raises(kr.FileError, match="Atlas was asked for"):
        kr.Atlas.load(path)
    path.write_bytes(path.read_bytes()[:3000])
    with pytest.raises(kr.FileError, match="model.h5"):
        kr.load(path)


def test_a_file_error_has_the_reason_and_the_name(tmp_path):
    (tmp_path / "text").write_text("no model")
    for name, kind, number in [("none.h5", FileNotFoundError, errno.ENOENT),
                               ("", IsADirectoryError, errno.EISDIR),
                               ("text/a.h5", NotADirectoryError, errno.ENOTDIR),
                               ("text", kr.FileError, None)]:
        with pytest.raises(kind) as caught:
            kr.load(tmp_path / name)
        for error in caught.value, pickled(caught.value):
            assert isinstance(error, kr.FileError) and str(error).startswith("kinrom: ")
            assert (error.errno, error.filename) == (number, str(tmp_path / name))


@contextmanager
def without_privileges():
    """No permission stops root."""
    user, nobody = os.geteuid(), 65534
    os.seteuid(user or nobody)
    try:
        yield
    finally:
        os.seteuid(user)


def test_a_file_out_of_reach_is_not_called_missing(model, tmp_path):
    kr.save(model, tmp_path / "model.h5")
    tmp_path.chmod(0)
    try:
        with without_privileges(), pytest.raises(PermissionError, match="Permission denied"):
            kr.load(tmp_path / "model.h5")
    finally:
        tmp_path.chmod(0o700)


def steps_in(path):
    with h5py.File(path) as file:
        return list(file["series/step"])


def test_a_series_can_be_thinned_out(tmp_path):
    solver = kr.Fom(landau(), STEP)
    with kr.FileRecorder(tmp_path / "run.h5", solver) as recorder:
        solver.advance_to(0.5, kr.every(2, recorder))
        solver.step()
        kr.every(2, recorder)(solver)
    assert steps_in(tmp_path / "run.h5") == [0, 2, 4, 6]


def test_a_series_goes_on_after_a_full_disk(tmp_path):
    solver, history = kr.Fom(landau(), STEP), kr.Recorder()
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    with kr.FileRecorder(tmp_path / "run.h5", solver) as recorder:
        with pytest.raises(kr.FileError) as caught:
            resource.setrlimit(resource.RLIMIT_FSIZE, (5000, limits[1]))
            try:
                solver.advance_to(2, recorder, history)
            finally:
                resource.setrlimit(resource.RLIMIT_FSIZE, limits)
        solver.advance_to(2, recorder, history)
    assert caught.value.errno == errno.EFBIG
    assert steps_in(tmp_path / "run.h5") == list(range(21)) and history.size() == 21


def test_a_series_is_let_go_while_a_traceback_lives(tmp_path):
    solver = kr.Fom(landau(), STEP)
    with pytest.raises(ZeroDivisionError) as caught:
        with kr.FileRecorder(tmp_path / "run.h5", solver) as recorder:
            solver.advance_to(1, recorder, lambda state: 1 / (3 - state.steps()))
    with kr.FileRecorder(tmp_path / "run.h5", solver, resume=True) as recorder:
        solver.advance_to(0.5, recorder)
    assert caught.traceback and steps_in(tmp_path / "run.h5") == list(range(6))


def test_a_pickle_has_the_drivers_that_the_solver_was_made_with():
    problem = landau()
    problem.fields.drivers = [kr.Driver(np.full(16, 0.01), np.cos)]
    solver = kr.Fom(problem, STEP)
    problem.fields.drivers[0].amplitude = np.sin
    problem.fields.drivers[0].shape *= 2
    assert_allclose(pickled(solver).applied_field(), 0.01)
