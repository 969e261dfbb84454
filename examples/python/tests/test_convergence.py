"""Whether a run is converged, the settings that refine finds, and the first diagnostics."""

import pickle

import numpy as np
import pytest
from cases import K, STEP, gaussian, history_of, landau, plane
from matplotlib.figure import Figure
from numpy.testing import assert_allclose

import kinrom as kr

SPLIT = kr.ForceGradient(0.5)


def on_grid(points=8, modes=32, v_max=6.0, **changes):
    return landau(0.3, points, basis=kr.Sinc(modes, -v_max, v_max), **changes)


def true_error(problem, step):
    reference = history_of(kr.Fom(on_grid(48, 256, 8), kr.ForceGradient(0.125), "Fourier"), 16)
    return kr.field_error(history_of(kr.Fom(problem, step, "Fourier"), 16), reference)


def test_the_estimate_is_near_the_true_error():
    found = kr.check_convergence(on_grid(), SPLIT, 16, stencil=kr.Fourier())
    assert found.error == pytest.approx(true_error(on_grid(), SPLIT), rel=0.5)
    assert kr.check_convergence(on_grid(), SPLIT, 16, stencil="Fourier", threads=1) == found
    assert kr.check_convergence(landau(), STEP, 2).velocity_range == 0


def test_refine_meets_its_target_and_leaves_the_given_problem_alone():
    given = on_grid(64, 256, 2, initial=lambda x, v: gaussian(x, v, 0.3))
    found = kr.refine(given, kr.ForceGradient(8), 16, 1e-3, stencil=kr.Fourier())
    assert found.converged and found.convergence.error <= 1e-3
    assert 1e-4 < true_error(found.problem, found.integrator) <= 1e-3
    assert given.grid.points == 64 and given.species[0].basis == kr.Sinc(256, -2, 2)
    with pytest.warns(kr.KinromWarning, match="max_work"):
        assert not kr.refine(on_grid(), SPLIT, 16, 1e-12, stencil="Fourier", max_work=1e5).converged


def test_a_quantity_may_refuse_a_coarse_run_and_its_exceptions_arrive_as_they_are():
    def rate(history):
        return kr.fit_rate(history.time(), history.field_amplitude(), from_=6).gamma

    faint = on_grid(initial=kr.Maxwellian(perturbation=1e-5))
    found = kr.refine(faint, SPLIT, 30, 1e-3, stencil="Fourier", quantity=rate)
    best = history_of(kr.Fom(found.problem, found.integrator, "Fourier"), 30)
    assert rate(best) == pytest.approx(-0.153359, rel=2e-3)
    for kind in KeyError, UnicodeError:
        def broken(history, kind=kind):
            raise kind("mine")

        with pytest.raises(kind, match="mine"):
            kr.check_convergence(landau(), STEP, 1, quantity=broken)


def test_arrays_rule_out_checks_which_then_do_not_pass():
    given = landau(initial=kr.Fom(landau(), STEP).coefficients())
    with pytest.warns(kr.KinromWarning, match="the check of modes was left out"):
        found = kr.check_convergence(given, STEP, 2)
    assert np.isnan([found.points, found.modes, found.error]).all() and found.step < 0.01
    density = 1 + 0.05 * np.cos(K * landau().grid.coordinates())
    with pytest.warns(kr.KinromWarning, match="the check of points was left out"):
        found = kr.check_convergence(landau(initial=kr.LocalMaxwellian(density)), STEP, 2)
    assert np.isnan([found.points, found.error]).all() and found.modes < 0.01


def test_fields_on_two_grids_of_a_plane_compare_by_their_harmonics():
    def first_field(points, ripple):
        problem = plane(kr.LocalMaxwellian(lambda x: 1 + ripple * np.sin(K * x[0] - 2 * x[1])))
        problem.grid.points, problem.grid.y.points = points
        return history_of(kr.Fom(problem, STEP, "Fourier"), 0)

    error = kr.field_error(first_field((8, 5), 0.11), first_field((5, 12), 0.1))
    assert error == pytest.approx(0.1)


def test_the_damping_takes_what_a_streaming_wave_loses():
    solver, loss = kr.Fom(on_grid(charge=0), kr.ForceGradient(0.1), "Fourier"), kr.DampingLoss()
    first = solver.coefficients().var(axis=1).sum()
    solver.advance_to(13, loss)
    assert loss.share(0) == pytest.approx(1 - solver.coefficients().var(axis=1).sum() / first, 1e-2)


def travelling(sign):
    """A cold Langmuir wave of frequency 1, which travels along sign x."""
    wave = kr.LocalMaxwellian(lambda x: 1 + 1e-4 * np.cos(K * x[0]),
                              lambda x: sign * 1e-4 / K * np.cos(K * x[0]), 0.01)
    problem = landau(points=8, basis=kr.Hermite(8, 0.01 * np.sqrt(2)), initial=wave)
    return history_of(kr.Fom(problem, kr.GaussLegendre4(0.25), "Fourier"), 50.1)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_travelling_wave_has_a_signed_frequency_in_the_fit_and_the_spectrum(sign):
    history = travelling(sign)
    assert_allclose(abs(history.field_mode()), history.field_amplitude())
    assert kr.fit_rate(history.time(), history.field_mode()).omega == pytest.approx(sign, rel=1e-3)

    ax = Figure().subplots()
    assert kr.plot_spectrum(history, ax=ax) is ax
    corners = ax.collections[0].get_coordinates()
    centres = ((corners[1:, 1:] + corners[:-1, :-1]) / 2).reshape(-1, 2)
    assert_allclose(centres[np.argmax(ax.collections[0].get_array())], (K, sign), atol=np.pi / 50)


def test_the_plotted_energies_add_up_and_phase_space_shows_f():
    solver = kr.Fom(landau(0.3), STEP)
    left, right = Figure().subplots(1, 2)
    kr.plot_phase_space(solver, v=[0, 1], ax=left)
    assert_allclose(np.ravel(left.collections[0].get_array())[:16],
                    gaussian(solver.grid().coordinates(), 0, 0.3))
    history = pickle.loads(pickle.dumps(history_of(solver)))
    *parts, total = (line.get_ydata() for line in kr.plot_energies(history, ax=right).lines)
    assert len(parts) == 2
    assert parts[1][-1] == pytest.approx(solver.kinetic_energy(), rel=1e-13)
    assert_allclose(sum(parts), total, rtol=1e-13)
    with pytest.raises(ValueError, match="0 states"):
        kr.plot_energies(kr.Recorder(), ax=right)
