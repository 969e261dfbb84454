"""A host's field, sources and new coefficients, and readings into its own arrays."""

import gc
import pickle
import weakref

import numpy as np
import pytest
from cases import STEP, history_of, landau

import kinrom as kr


def screening(stage, e):
    stage.electric_field(out=e[0])
    e *= -0.3


def decay(stage, rate):
    rate[:] = -0.1 * stage.coefficients()


def imbalance(solver, first):
    return max(abs(now - given - start)
               for now, given, start in zip(solver.invariants(), solver.supplied(), first))


@pytest.mark.parametrize("field", [screening, lambda stage, e: -0.3 * stage.electric_field(),
                                   lambda stage, e: [-0.3 * stage.electric_field()]])
def test_a_field_of_minus_three_tenths_is_a_smaller_charge(field):
    step = kr.GaussLegendre4(dt=0.05)
    screened, plain = kr.Fom(landau(), step), kr.Fom(landau(charge=-np.sqrt(0.7)), step)
    first = screened.invariants()
    screened.attach_field(field)
    for solver in screened, plain:
        solver.advance_to(2)
    assert np.abs(screened.coefficients() - plain.coefficients()).max() < 1e-10
    assert np.allclose(screened.applied_field(), -0.3 * screened.electric_field(), rtol=1e-14)
    assert imbalance(screened, first) < 1e-12 < abs(screened.supplied().energy)


def test_a_returned_view_of_the_buffer_is_taken_as_the_view():
    solver = kr.Fom(landau(), STEP)
    ramp = np.arange(float(solver.grid().points))

    def mirrored(stage, e):
        e[0] = ramp
        return e[:, ::-1]

    solver.attach_field(mirrored)
    assert np.array_equal(solver.applied_field(), ramp[::-1])
    solver.attach_field(lambda stage, e: e[:, :3])
    with pytest.raises(ValueError, match="shape"):
        solver.step()


def test_a_relaxation_lowers_landaus_rate_by_its_own():
    problem = landau(1e-4, modes=48, collision_rate=2)
    rest = kr.Fom(landau(0, modes=48), STEP).coefficients()

    def relaxed(solver):
        solver.attach_source(0, lambda stage, rate: -0.05 * (stage.coefficients() - rest))
        return solver

    def fit(solver):
        history = history_of(solver, 25)
        return kr.fit_rate(history.time(), history.field_amplitude(), from_=5)

    step, trainer = kr.RungeKutta4(dt=0.05), kr.Trainer()
    relaxed(kr.Fom(problem, step)).advance_to(25, trainer)
    plain = fit(kr.Fom(problem, step))
    for solver in kr.Fom(problem, step), kr.Rom(problem, step, trainer.model()):
        found = fit(relaxed(solver))
        assert found.gamma == pytest.approx(plain.gamma - 0.05, abs=1e-3)
        assert found.omega == pytest.approx(plain.omega, abs=1e-3)


def test_new_coefficients_keep_the_time_and_are_accounted_for():
    solver = kr.Fom(landau(), STEP)
    first = solver.invariants()
    solver.step(0.25)
    field = solver.electric_field()
    assert solver.set_coefficients(0, np.asfortranarray(1.5 * solver.coefficients())) == 0
    assert solver.time() == 0.25
    assert np.allclose(solver.electric_field(), 1.5 * field, rtol=0, atol=1e-14)
    assert solver.supplied().mass == pytest.approx(first.mass / 2, rel=1e-14)
    solver.advance_to(1)
    assert imbalance(solver, first) < 1e-12


def test_a_rom_says_what_it_cannot_hold(model):
    rom = kr.Rom(landau(), STEP, model)
    rom.advance_to(1)
    state = rom.coefficients()
    assert rom.set_coefficients(0, state) == 0
    state[4] += np.cos(7 * np.pi * np.arange(16) / 8)
    with pytest.warns(kr.KinromWarning, match="cannot hold"):
        assert rom.set_coefficients(0, state) > 0.1


def test_terms_go_with_a_copy_a_pickle_and_a_hand_over_but_not_a_file(model, tmp_path):
    rom = kr.Rom(landau(), STEP, model)
    rom.attach_field(screening)
    rom.attach_source(0, decay)
    rom.step()
    rom.save(tmp_path / "run.h5", modes=True)
    others = [rom.copy(), pickle.loads(pickle.dumps(rom)), kr.Fom(rom)]
    mass = rom.invariants().mass
    del rom
    loaded = kr.load(tmp_path / "run.h5", modes=True)
    with pytest.raises(RuntimeError, match="attach_field"):
        loaded.step()
    loaded.attach_field(screening)
    loaded.attach_source(0, decay)
    for solver in (*others, loaded):
        solver.step()
        left = mass * (1 - 0.005) / (1 + 0.005)  # by the midpoint rule
        assert solver.invariants().mass == pytest.approx(left, rel=1e-11)
        solver.attach_source(0, None)
        solver.step()
        assert solver.invariants().mass == pytest.approx(left, rel=1e-11)
        assert solver.applied_field().any()


def test_a_host_that_owns_its_solver_is_collected():
    class Host:
        def __init__(self):
            self.solver = kr.Fom(landau(), STEP)
            self.solver.attach_field(self.field)

        def field(self, stage, e):
            e[:] = 0.01

    host = Host()
    host.solver.step()
    alive = weakref.ref(host)
    del host
    gc.collect()
    assert alive() is None


def test_a_stage_that_was_kept_cannot_be_read():
    solver, kept = kr.Fom(landau(), STEP), []
    solver.attach_field(lambda stage, e: kept.append(stage))
    solver.step()
    with pytest.raises(RuntimeError, match="only during the call"):
        kept[0].density()


def test_readings_fill_the_callers_array():
    solver, out = kr.Fom(landau(), STEP), np.empty((2, 16))
    row = out[1]
    assert solver.density(out=row) is row
    assert np.allclose(out[1], 1 + 0.05 * np.cos(2 * np.pi * np.arange(16) / 16), rtol=1e-14)
    for bad, words in (out, "has shape"), (out.ravel()[::2], "contiguous"), (row > 0, "float64"):
        with pytest.raises(ValueError, match=words):
            solver.density(out=bad)


@pytest.mark.parametrize("error, words, field, source", [
    (ValueError, r"attached field has e\[0, 0\] = nan", lambda stage, e: e.fill(np.nan), None),
    (ValueError, "attached field has shape", lambda stage, e: np.ones(15), None),
    (ValueError, "has 3 rows", None, lambda stage, rate: np.ones((3, 16))),
    (TypeError, "source is complex", None, lambda stage, rate: 1j * rate),
    (ZeroDivisionError, "division", None, lambda stage, rate: 1 / 0),
])
def test_a_bad_term_leaves_the_solver_as_it_was(error, words, field, source):
    solver = kr.Fom(landau(), STEP)
    before = solver.coefficients()
    solver.attach_field(field)
    solver.attach_source(0, source)
    with pytest.raises(error, match=words):
        solver.step()
    assert solver.time() == 0 and np.array_equal(solver.coefficients(), before)


@pytest.mark.parametrize("error, words, action", [
    (ValueError, "h = -1", lambda solver: solver.step(-1)),
    (TypeError, "must be None or callable", lambda solver: solver.attach_field(np.zeros(16))),
    (IndexError, "species = 1", lambda solver: solver.attach_source(1, decay)),
    (ValueError, "has shape", lambda solver: solver.set_coefficients(0, np.ones((16, 32)))),
    (ValueError, "= nan", lambda solver: solver.set_coefficients(0, np.full((32, 16), np.nan))),
])
def test_bad_input_from_a_host(error, words, action):
    with pytest.raises(error, match=words):
        action(kr.Fom(landau(), STEP))
