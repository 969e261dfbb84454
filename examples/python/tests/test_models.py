"""Training, reduced runs and sweeps."""

from functools import partial

import numpy as np
import pytest
from cases import STEP, UNTIL, gaussian, history_of, landau, pushed
from numpy.testing import assert_allclose

import kinrom as kr


def test_an_atlas_meets_its_target_between_the_candidates(atlas):
    assert atlas.converged() and atlas.failed() == [] and {0, 6} <= set(atlas.chosen())
    problem = landau(0.07)
    run = history_of(kr.Rom(problem, STEP, atlas.model_for(problem)))
    full = history_of(kr.Fom(problem, STEP))
    error = np.linalg.norm(run.field() - full.field()) / np.linalg.norm(full.field())
    assert 0 < error < 1e-3
    assert kr.field_error(run, full) == pytest.approx(error)
    gaps = np.abs(run.density() / full.density() - 1)
    assert kr.density_error(run, full) == pytest.approx(gaps.mean())
    assert_allclose(kr.density_error_history(run, full, 0), gaps.mean(axis=1), atol=1e-15)


def test_an_atlas_is_the_same_from_snapshots_on_disk(atlas, tmp_path):
    candidates = [landau(0.02 * i) for i in range(1, 8)]
    spilt = kr.train_atlas(candidates, STEP, UNTIL, target_error=1e-3, snapshot_memory=0,
                           scratch_folder=tmp_path)
    assert_allclose(spilt.estimated_errors(), atlas.estimated_errors())
    with pytest.raises(kr.FileError, match="missing"):
        kr.train_atlas(candidates, STEP, 1, snapshot_memory=0, scratch_folder=tmp_path / "missing")


def test_workers_may_call_python():
    def problem(ripple):
        made = pushed(lambda t: ripple * np.sin(t))
        made.species[0].initial = partial(gaussian, ripple=ripple)
        return made

    reports = []
    problems = [problem(ripple) for ripple in np.linspace(0.02, 0.1, 5)]
    atlas = kr.train_atlas(problems, STEP, 2, threads=3, progress=lambda *a: reports.append(a))
    assert reports[-1] == (len(atlas.chosen()), atlas.estimated_error())

    def error(problem, model):
        return kr.field_error(history_of(kr.Rom(problem, STEP, model), 2),
                              history_of(kr.Fom(problem, STEP), 2))

    assert all(0 < one.value() < 1e-2 for one in kr.sweep(atlas, problems, error, threads=3))


@pytest.mark.parametrize("threads", [0, 1, 3])
def test_a_sweep_keeps_the_order_and_loses_no_case(threads):
    outcomes = kr.sweep(np.array([1, -1, 3, 4]), threads=threads,
                        function=lambda mass: kr.Fom(landau(mass=mass), STEP).invariants().mass)
    assert [one.ok() for one in outcomes] == [True, False, True, True]
    assert [outcomes[i].value() / (4 * np.pi) for i in (0, 2, 3)] == pytest.approx([1, 3, 4])
    assert "mass = -1" in outcomes[1].error()
    with pytest.raises(ValueError, match="mass"):
        outcomes[1].value()
    assert kr.sweep([], abs, threads=threads) == []


@pytest.mark.parametrize("threads", [1, 3])
def test_simulate_records_what_each_solver_would(threads, model, atlas):
    problems = [landau(0.03), landau(mass="1"), landau(mass=-1), pushed(lambda t: 1 / 0),
                landau(0.09)]
    for source, solver_for in [((), lambda one: kr.Fom(one, STEP)),
                               ((model,), lambda one: kr.Rom(one, STEP, model)),
                               ((atlas,), lambda one: kr.Rom(one, STEP, atlas))]:
        reports = []
        outcomes = kr.simulate(*source, iter(problems), STEP, 2, threads=threads,
                               progress=lambda *report: reports.append(report))
        assert [type(one.exception()) for one in outcomes[1:4]] == [TypeError, ValueError,
                                                                    ZeroDivisionError]
        for i in 0, 4:
            alone = history_of(solver_for(problems[i]), 2)
            assert outcomes[i].value().to_xarray().identical(alone.to_xarray())
        assert reports[-1] == (5, 5)
    spectral = kr.simulate(problems[:1], STEP, 2, stencil=kr.Fourier, threads=threads)[0].value()
    assert kr.field_error(spectral, history_of(kr.Fom(problems[0], STEP, kr.Fourier), 2)) == 0
    with pytest.raises(ValueError, match="until = -1"):
        kr.simulate(problems, STEP, -1)


def test_a_trainer_finds_the_svd_of_its_snapshots():
    trainer, other, states = kr.Trainer(kr.TrainingOptions(rank=5)), kr.Trainer(rank=5), []
    solver = kr.Fom(landau(), STEP)
    solver.advance_to(1, trainer, lambda state: states.append(state.coefficients()))
    other.add(landau(), np.arange(11) / 10, [states])
    values = np.linalg.svd(np.array(states)[:, 3:].reshape(11, -1), compute_uv=False)[:5]
    assert_allclose(trainer.model().singular_values(), values, rtol=1e-6)
    trainer.merge(other)
    assert_allclose(trainer.model(rank=2).singular_values(), np.sqrt(2) * values[:2], rtol=1e-6)

    modes = trainer.model().modes().reshape(5, -1)
    kinetic = states[-1][3:].ravel()
    outside = np.linalg.norm(kinetic - modes.T @ modes @ kinetic) / np.linalg.norm(kinetic)
    assert kr.projection_error(trainer.model(), solver) == pytest.approx(outside, rel=1e-5)


def test_a_rom_reports_what_it_was_not_trained_for(model):
    assert (model.windows(), model.window_length(), model.norm()) == (2, 2.5, kr.Norm.distribution)
    assert kr.Rom(landau(0.05), STEP, model).extrapolations() == []
    trained = kr.ParameterRange(0, "perturbation", 0.02, 0.1)
    assert trained in model.ranges()
    assert kr.Rom(landau(0.3), STEP, model).extrapolations() == [kr.Extrapolation(trained, 0.3)]


def test_a_full_run_takes_over_from_a_reduced_one(model):
    rom = kr.Rom(landau(), STEP, model.without_modes())
    rom.advance_to(3)
    assert rom.error_indicator() > 0
    with pytest.raises(RuntimeError, match="modes"):
        kr.Fom(rom)
    rom.attach_modes(model)
    resumed, full = kr.Fom(rom), kr.Fom(landau(), STEP)
    for solver in resumed, full:
        solver.advance_to(UNTIL + 1)
    assert_allclose(resumed.electric_field(), full.electric_field(), atol=1e-4)  # 1e-3 of E(0)
