"""Full-order runs, against theory."""

import io
import pydoc

import numpy as np
import pytest
from cases import K, STEP, gaussian, history_of, landau, plane, pushed
from numpy.testing import assert_allclose, assert_array_equal

import kinrom as kr


@pytest.mark.parametrize("integrator", [kr.ImplicitMidpoint(0.02), kr.GaussLegendre4(0.05, 1e-11),
                                        kr.RungeKutta4(0.02), kr.Splitting4(0.05),
                                        kr.ForceGradient(0.05, stages=2)], ids=repr)
def test_each_integrator_gives_landau_damping(integrator):
    solver = kr.Fom(landau(1e-3, 8, 64), integrator, stencil="Fourier")
    history = history_of(solver, 25)
    fit = kr.fit_rate(history.time(), history.field_amplitude(), from_=5)
    assert (fit.omega, fit.gamma) == pytest.approx((1.41566, -0.15336), rel=3e-3)
    assert solver.integrator() == integrator


@pytest.mark.parametrize("policies", kr.compiled_policies(), ids=str)
def test_each_set_oscillates_at_the_plasma_frequency_full_and_reduced(policies):
    count, basis, stencil = policies
    axes = [kr.Hermite(6, 0.01) if name == "Hermite" else getattr(kr, name)(24, -0.04, 0.04)
            for name in basis.split(" x ")]
    species = kr.Species(basis=axes[0] if len(axes) == 1 else kr.Product(axes),
                         initial=kr.Maxwellian(4 / count, 0.01 / np.sqrt(2), perturbation=1e-5))
    grid = kr.Grid(2 * np.pi, 8, *[kr.Axis(1, 3)] * (len(axes) - 1))
    problem, step = kr.Problem(grid, [species] * count), kr.GaussLegendre4(0.1)
    model = kr.train([problem], step, 1, stencil=stencil)
    k = kr.modified_wavenumber(1, grid.spacing(), stencil)
    for solver in kr.Fom(problem, step, stencil), kr.Rom(problem, step, model):
        history = history_of(solver, 1)
        field = history.field().reshape(11, 8, -1)[:, :, -1]
        exact = -4e-5 / k * np.outer(np.cos(2 * history.time()), np.sin(grid.coordinates()))
        assert_allclose(field, exact, rtol=0, atol=4e-8)
        assert solver.stencil().name == stencil


def test_the_first_state_has_the_moments_of_its_maxwellian():
    initial = kr.Maxwellian(density=2, thermal_speed=1, drift=0.5, perturbation=0.05)
    solver = kr.Fom(landau(initial=initial, mass=3), STEP, kr.Fourier)
    x, v = solver.grid().coordinates(), np.linspace(-3, 3, 7)
    density = 2 + 0.1 * np.cos(K * x)
    assert_allclose(solver.density(0), density)
    assert_allclose(solver.momentum_density(0), 3 * 0.5 * density)
    assert_allclose(solver.energy_density(0), 3 * (1 + 0.25) / 2 * density)
    assert_allclose(solver.distribution(0, v), 2 * gaussian(x[:, None], v - 0.5), atol=1e-12)
    assert_array_equal(kr.phase_space(solver.basis(0), solver.coefficients(0), v),
                       solver.distribution(0, v))
    assert kr.fourier_mode(solver.electric_field(), 1) == pytest.approx(0.1j / K / 2)
    mass, momentum, energy = solver.invariants()
    assert (mass, momentum, energy) == pytest.approx(4 * np.pi * np.array([6, 3, 3.75 + 0.01]))
    assert kr.resolution(solver, 0).max_f == pytest.approx(2.1 / np.sqrt(2 * np.pi), rel=0.05)
    assert solver.local_residuals(0) is None
    solver.step()
    assert np.abs(solver.local_residuals(0)).max() < 1e-10


def test_arrays_have_an_axis_for_each_of_the_grid():
    initial = kr.LocalMaxwellian(density=lambda x: 1 + 0.1 * np.cos(K * x[0] - 2 * x[1]))
    solver = kr.Fom(plane(initial), STEP, kr.Fourier())
    grid = solver.grid()
    phase = K * grid.coordinates(0)[:, None] - 2 * grid.coordinates(1)
    assert_allclose(solver.density(), 1 + 0.1 * np.cos(phase))
    assert_allclose(solver.electric_field(1), 0.2 / (K * K + 4) * np.sin(phase), atol=1e-14)
    assert kr.fourier_mode(solver.density(), grid, (1, -2)) == pytest.approx(0.05)
    assert solver.coefficients().shape == (48, 8, 6)
    assert solver.distribution(0, [0, 1], axis=1).shape == (8, 6, 2)
    assert_allclose(grid.position(7), [np.pi / 2, np.pi / 3, 0])
    again = kr.Fom(plane(solver.coefficients()), STEP, kr.Fourier())
    assert_array_equal(again.density(), solver.density())


def test_a_driver_gives_its_impulse():
    solver = kr.Fom(pushed(), kr.GaussLegendre4(0.05))
    solver.advance_to(2)
    impulse = -0.01 * 4 * np.pi * (1 - np.cos(2))
    assert solver.supplied().momentum == pytest.approx(impulse, rel=1e-6)
    assert solver.invariants().momentum == pytest.approx(impulse, rel=1e-6)
    assert_allclose(solver.applied_field(), 0.01 * np.sin(2))


def test_observers_see_each_state_once():
    solver, seen, thinned = kr.Fom(landau(), STEP), [], kr.Recorder()
    solver.advance_to(0.2)
    for until in 0.5, 1.2:
        solver.advance_to(until, lambda state: seen.append(state.steps()),
                          kr.every(2, kr.every(3, thinned)))
    assert seen == list(range(2, 13))
    assert_allclose(thinned.time(), [0.6, 1.2])


def test_an_observer_that_raises_costs_the_others_no_state():
    solver, before, after, seen = kr.Fom(landau(), STEP), kr.Recorder(), kr.Recorder(), []

    def watch(state):
        seen.append(state.steps())
        if state.steps() in (0, 4):
            raise KeyboardInterrupt

    for _ in range(2):
        with pytest.raises(KeyboardInterrupt):
            solver.advance_to(1, before, watch, after)
    solver.advance_to(1, before, watch, after)
    assert seen == list(range(11))
    assert_allclose([before.time(), after.time()], [np.arange(11) / 10] * 2)


def test_a_subclass_of_an_observer_is_called():
    class Late(kr.Recorder):
        def __call__(self, solver):
            if solver.time() > 0.75:
                super().__call__(solver)

    late = Late()
    kr.Fom(landau(), STEP).advance_to(1, [late])
    assert_allclose(late.time(), [0.8, 0.9, 1])


def test_a_history_becomes_a_dataset():
    problem = plane(kr.Maxwellian(perturbation=0.1), light_speed=2,
                    magnetic=lambda x: (0, 0, 0.01 * np.cos(x[1])))
    data = history_of(kr.Fom(problem, STEP, kr.Fourier()), 0.3).to_xarray()
    assert dict(data.density.sizes) == {"time": 4, "species": 1, "x": 8, "y": 6}
    first = data.isel(time=0)
    assert abs(first.magnetic_field_z - 0.01 * np.cos(data.y)).max() < 1e-14
    assert abs(first.field + 0.1 / K * np.sin(K * data.x)).max() < 1e-14
    assert history_of(kr.Fom(landau(), STEP)).to_xarray().field.dims == ("time", "x")


def test_progress_bars_reach_the_end(capsys):
    stream = io.StringIO()
    solver = kr.Fom(landau(), STEP)
    solver.advance_to(1, kr.Progress(1, "wave", stream))
    assert "wave: 100%" in stream.getvalue()
    solver.advance_to(2, progress=True)
    assert "100%" in capsys.readouterr().err
    kr.sweep(range(3), abs, progress=np.True_)
    assert "3/3" in capsys.readouterr().err
    assert history_of(solver, 2).size() == 1  # a bar is no observer


def test_reprs_can_be_read(model, atlas):
    problem = plane(kr.LocalMaxwellian(drift=(1, 0)), light_speed=3)
    assert eval(repr(problem), vars(kr)) == problem != plane(kr.LocalMaxwellian(), light_speed=3)
    assert "t = 0 " in repr(kr.Rom(landau(), STEP, model))
    assert "windows = 2" in repr(model) and "of 7 candidates" in repr(atlas)
    assert all(getattr(kr, name).__doc__ for name in kr.__all__)


def test_help_spells_out_no_aliases():
    text = pydoc.plain(pydoc.render_doc(kr))
    assert "time: 'ArrayLike'" in text and "_SupportsArray" not in text
    assert "numpy.dtype" not in text
