"""A uniform grid of velocities, with ForceGradient."""

import pickle

import numpy as np
import pytest
from cases import gaussian, history_of, landau
from numpy.testing import assert_allclose, assert_array_equal

import kinrom as kr

LINE = kr.Sinc(48, -7, 7)
SHEET = kr.Product(LINE, kr.Sinc(16, -6, 6))


def solver_in(basis, ripple=0.05, dt=0.25):
    return kr.Fom(landau(ripple, 8, basis=basis, collision_rate=0), kr.ForceGradient(dt), "Fourier")


def test_the_coefficients_are_the_values_of_f():
    v, x = np.linspace(-7, 7, 48, endpoint=False), np.arange(8) * np.pi / 2
    given = kr.Fom(landau(points=8, basis=LINE, initial=gaussian), kr.ForceGradient(1), "Fourier")
    for solver in solver_in(LINE), given:
        assert_allclose(solver.coefficients(), gaussian(x, v[:, None]), atol=1e-10)
        assert_allclose(solver.distribution(0, [0.1]), gaussian(x[:, None], 0.1), atol=1e-10)


@pytest.mark.parametrize("basis", [LINE, SHEET], ids=["1V", "2V"])
def test_landau_damping_has_its_rate_and_keeps_the_energy(basis):
    history = history_of(solver_in(basis, 1e-3, dt=0.1), 25)
    fit = kr.fit_rate(history.time(), history.field_amplitude(), from_=5)
    assert (fit.omega, fit.gamma) == pytest.approx((1.41566, -0.15336), rel=3e-3)
    assert_allclose(history.energy(), history.energy()[0], rtol=1e-13)


def test_the_step_is_of_fourth_order():
    fields = [history_of(solver_in(LINE, dt=dt), 4).field()[-1] for dt in (0.5, 0.25, 0.125)]
    coarse, fine = np.linalg.norm(np.diff(fields, axis=0), axis=1)
    assert np.log2(coarse / fine) == pytest.approx(4, abs=0.3)


@pytest.mark.parametrize("basis", [LINE, SHEET], ids=["1V", "2V"])
def test_a_run_goes_on_from_a_file_or_a_pickle(basis, tmp_path):
    solver = solver_in(basis)
    solver.advance_to(1)
    solver.save(tmp_path / "run.h5")
    copies = [kr.load(tmp_path / "run.h5"), pickle.loads(pickle.dumps(solver))]
    field = history_of(solver, 2).field()
    for again in copies:
        assert (again.basis(), again.integrator()) == (basis, kr.ForceGradient(0.25))
        assert_array_equal(history_of(again, 2).field(), field)


def test_the_share_at_the_boundary_shows_a_beam_that_reaches_it():
    assert kr.boundary_share(solver_in(kr.Hermite(16))) == 0
    problem = landau(0, 8, basis=LINE, collision_rate=0)
    problem.fields.drivers = [kr.Driver(1, lambda t: 1)]
    solver = kr.Fom(problem, kr.ForceGradient(0.25), kr.Fourier)
    assert kr.boundary_share(solver, 0) < 1e-9
    with pytest.warns(kr.KinromWarning, match="ends of its interval") as caught:
        solver.advance_to(7)  # the drift is then -7
    assert len(caught) == 1 and kr.boundary_share(solver, 0) > 0.05
