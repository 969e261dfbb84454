"""Initial conditions and profiles that are Python functions."""

import math

import numpy as np
import pytest
from cases import K, STEP, gaussian, landau, plane, pushed
from numpy.testing import assert_allclose

import kinrom as kr


def test_a_distribution_is_called_on_whole_arrays():
    sizes = []

    def f(x, v):
        sizes.append(v.size)
        return gaussian(x, v)

    coefficients = kr.Fom(landau(points=64, initial=f), STEP).coefficients()
    nodes, alone, moments = sizes
    assert alone == 1 and min(nodes, moments) > 64 * 32
    assert_allclose(coefficients, kr.Fom(landau(points=64), STEP).coefficients(), atol=1e-13)


def test_a_distribution_that_mixes_its_points_is_refused():
    with pytest.raises(ValueError, match=r"write x, not x\[0\]"):
        kr.Fom(landau(initial=lambda x, v: gaussian(x[0], v)), STEP)


def test_one_of_vectors_is_called_twice_for_each_point():
    shapes = []

    def f(x, v):
        shapes.append(v.shape)
        return gaussian(x[0], v[0]) * gaussian(0, v[1], ripple=0)

    solvers = [kr.Fom(plane(initial), STEP, kr.Fourier)
               for initial in (f, kr.Maxwellian(perturbation=0.05))]
    assert len(shapes) == 2 * 8 * 6 and shapes[0][0] == 3
    assert_allclose(solvers[0].coefficients(), solvers[1].coefficients(), atol=1e-13)


def test_a_function_of_numbers_serves_too():
    def f(x, v):
        return (1 + 0.05 * math.cos(K * x)) * math.exp(-v * v / 2) / math.sqrt(2 * math.pi)

    assert_allclose(kr.Fom(landau(initial=f), STEP).coefficients(),
                    kr.Fom(landau(), STEP).coefficients(), atol=1e-13)


@pytest.mark.parametrize("points", [3, 16])
@pytest.mark.parametrize("drift", [
    lambda x: 0.1 * np.sin(K * x[0]),
    lambda x: 0.1 * np.sin(K * x),
    lambda x: (0.1 * np.sin(K * x[0]), 0, 0),
    lambda x: [0.1 * math.sin(K * x[0]), 0, 0],
    lambda x: np.array([0.1 * np.sin(K * x[0]), 0, 0]),
])
def test_the_ways_to_write_a_profile_agree(drift, points):
    initial = kr.LocalMaxwellian(lambda x: 2, drift, lambda x: np.array([1.0, 5, 5]))
    solver = kr.Fom(landau(points=points, initial=initial), STEP, kr.Fourier)
    speed = 0.1 * np.sin(K * solver.grid().coordinates())
    assert_allclose(solver.momentum_density(), 2 * speed, atol=1e-14)
    assert_allclose(solver.energy_density(), 1 + speed ** 2)


def test_a_profile_may_be_an_array_on_the_grid():
    density, flow = np.random.default_rng(0).uniform(0.1, 0.2, (2, 8, 6))
    solver = kr.Fom(plane(kr.LocalMaxwellian(density, (0, flow))), STEP, kr.Fourier)
    assert_allclose(solver.density(), density)
    assert_allclose(solver.momentum_density(0, axis=1), density * flow)
    with pytest.raises(ValueError, match="the grid's shape"):
        kr.Fom(plane(kr.LocalMaxwellian(density.T)), STEP, kr.Fourier)


class Mine(Exception):
    pass


def fail(*arguments):
    raise Mine


def test_the_exception_of_a_callable_arrives_as_it_is():
    with pytest.raises(Mine):
        kr.Fom(landau(initial=fail), STEP)
    with pytest.raises(Mine):
        kr.train([landau(), landau(initial=fail)], STEP, 1, threads=2)
    with pytest.raises(Mine):
        kr.train_atlas([landau(), landau(initial=fail)], STEP, 1, threads=2)
    with pytest.raises(Mine):
        kr.train_atlas([landau(), landau(0.1)], STEP, 1, progress=fail)


def test_a_driver_that_raises_leaves_the_last_good_state():
    solver = kr.Fom(pushed(lambda t: fail() if t > 0.52 else np.sin(t)), STEP)
    with pytest.raises(Mine):
        solver.advance_to(1)
    assert solver.steps() == 5
    solver.attach_drivers(pushed().fields.drivers)
    unbroken = kr.Fom(pushed(), STEP)
    for each in solver, unbroken:
        each.advance_to(1)
    assert_allclose(solver.coefficients(), unbroken.coefficients(), atol=1e-11)


@pytest.mark.parametrize("f, error, words", [
    (lambda x, v: np.full_like(v, np.nan), ValueError, "finite"),
    (lambda x, v: np.ones(5), ValueError, "shape"),
    (lambda x, v: 1j * v, TypeError, "complex"),
    (lambda x, v: None, TypeError, "None"),
    (lambda x: x, TypeError, "argument"),
])
def test_bad_values_are_refused(f, error, words):
    with pytest.raises(error, match=words):
        kr.Fom(landau(initial=f), STEP)
