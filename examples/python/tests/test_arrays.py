"""Arrays that a plain conversion would misread: transposed, labelled, masked or complex."""

import numpy as np
import pytest
import xarray as xr
from cases import STEP, landau, plane
from numpy.testing import assert_allclose, assert_array_equal

import kinrom as kr

DENSITY = np.random.default_rng(0).uniform(1, 1.1, (8, 6))


def solver_of(initial):
    return kr.Fom(plane(initial), STEP, kr.Fourier)


def values_learnt(coefficients):
    trainer = kr.Trainer(stencil=kr.Fourier)
    trainer.add(plane(kr.Maxwellian()), [0, 1], coefficients)
    return trainer.model().singular_values()


@pytest.fixture(scope="module")
def state():
    """[mode, x, y]"""
    return solver_of(kr.LocalMaxwellian(DENSITY, drift=0.1)).coefficients()


def test_an_array_with_the_grid_transposed_is_refused(state):
    swapped, grid = state.swapaxes(1, 2), plane(None).grid
    for action in (lambda: solver_of(swapped), lambda: kr.fourier_mode(DENSITY.T, grid, (1, 0)),
                   lambda: values_learnt([[swapped, swapped]])):
        with pytest.raises(ValueError, match=r"6, 8\), but it must end in the grid's shape"):
            action()
    assert_array_equal(solver_of(state.reshape(-1, 48)).coefficients(), state)


def test_a_data_array_goes_by_its_names(state):
    density, grid = xr.DataArray(DENSITY.T, dims=("y", "x")), plane(None).grid
    solver = solver_of(kr.LocalMaxwellian(density, (0, density.isel(x=0) / 10)))
    assert_allclose(solver.density(), DENSITY)
    assert_allclose(solver.momentum_density(axis=1), DENSITY * DENSITY[0] / 10)
    assert kr.fourier_mode(density, grid, (1, 2)) == pytest.approx(np.fft.fft2(DENSITY)[1, 2] / 48)

    labelled = xr.DataArray(state, dims=("mode", "x", "y")).transpose("y", "mode", "x")
    assert_array_equal(solver_of(labelled).coefficients(), state)
    assert_array_equal(kr.phase_space(solver.basis(), labelled, [0, 1]),
                       kr.phase_space(solver.basis(), state, [0, 1]))
    run = xr.concat([labelled, 2 * labelled], "time").expand_dims("species").transpose()
    assert_array_equal(values_learnt(run), values_learnt([[state, 2 * state]]))
    with pytest.raises(ValueError, match="dimensions"):
        solver_of(kr.LocalMaxwellian(xr.DataArray(DENSITY, dims=("x", "z"))))


def test_three_densities_lie_on_a_grid_of_three_points():
    values = np.array([1, 1.1, 0.9])
    solver = kr.Fom(landau(points=3, initial=kr.LocalMaxwellian(values, (values / 10, 0, 0))), STEP)
    assert_allclose(solver.density(), values)
    assert_allclose(solver.momentum_density(), values ** 2 / 10)
    with pytest.raises(ValueError, match="the grid's shape"):
        kr.Fom(landau(initial=kr.LocalMaxwellian(values)), STEP)
    with pytest.warns(kr.KinromWarning, match="initial.drift is taken for one vector"):
        kr.Fom(landau(points=3, initial=kr.LocalMaxwellian(drift=values / 10)), STEP)


def test_a_fit_leaves_out_masked_samples():
    t = np.linspace(0, 10, 1001)
    spoilt = np.ma.masked_greater(np.where(t % 3 > 2, 1e9, np.exp(-t)), 1)
    assert kr.fit_rate(t, spoilt, peaks=False).gamma == pytest.approx(-1)
    wave = np.ma.masked_where(t > 8, np.abs(np.cos(3 * t)) * np.exp(np.where(t > 8, t, -t)))
    assert kr.fit_rate(t, wave)[:2] == pytest.approx((-1, 3), rel=1e-3)
    wave[400:600] = np.ma.masked
    with pytest.raises(ValueError, match="a peak may be among them"):
        kr.fit_rate(t, wave)


@pytest.mark.parametrize("values, error, words", [
    (np.ma.masked_greater(DENSITY, 1.05), ValueError, "masked"),
    (DENSITY + 1j, TypeError, "complex|real"),
    (DENSITY.astype(np.complex64), TypeError, "complex|real"),
    (np.array([list(row) for row in DENSITY + 1j], dtype=object), TypeError, "complex|real"),
], ids=["masked", "complex", "complex64", "object"])
def test_no_mask_or_imaginary_part_is_dropped(values, error, words):
    largest = values.ravel()[np.argmax(DENSITY)]
    for action in (lambda: solver_of(kr.LocalMaxwellian(values)),
                   lambda: solver_of(kr.LocalMaxwellian(drift=(0, values))),
                   lambda: solver_of(kr.LocalMaxwellian(lambda x: values.ravel())),
                   lambda: solver_of(kr.Maxwellian(density=largest)),
                   lambda: solver_of([values] * 48),
                   lambda: kr.fourier_mode(values.ravel(), 1)):
        with pytest.raises(error, match=words):
            action()
