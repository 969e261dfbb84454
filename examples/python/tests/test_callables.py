"""Initial conditions and profiles that are Python functions."""

import contextvars
import gc
import math
import weakref

import numpy as np
import pytest
from cases import K, STEP, gaussian, landau, plane, pushed
from numpy.testing import assert_allclose
from scipy.interpolate import interp1d

import kinrom as kr


def test_a_distribution_is_called_on_whole_arrays():
    sizes = []

    def f(x, v):
        sizes.append(v.size)
        return gaussian(x, v)

    coefficients = kr.Fom(landau(points=64, initial=f), STEP).coefficients()
    nodes, moments = [size for size in sizes if size > 1]
    assert sizes.count(1) <= 6 and min(nodes, moments) > 64 * 32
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
    assert sum(shape[1] > 1 for shape in shapes) == 2 * 8 * 6 and shapes[0][0] == 3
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


def density_of(profile):
    return kr.Fom(plane(kr.LocalMaxwellian(profile)), STEP, kr.Fourier).density()


X, Y = np.meshgrid(np.arange(8) * np.pi / 2, np.arange(6) * np.pi / 3, indexing="ij")
R = np.hypot(X, Y)


def halved(x):
    x *= 0.5
    return 1 + 0.1 * math.cos(x[0])


@pytest.mark.parametrize("profile, expected", [
    (lambda x: 1 + 0.1 * np.cos(np.linalg.norm(x)), 1 + 0.1 * np.cos(R)),
    (lambda x: 2 if np.linalg.norm(x) < 1.2 else 1, 1 + (R < 1.2)),
    (halved, 1 + 0.1 * np.cos(X / 2)),
    (lambda x: np.full(x.shape[1], 2.0), 2),
    (lambda x: 1 + np.arange(x.shape[1]), 1 + np.arange(48).reshape(8, 6)),
    (lambda x: 1 + R.ravel(), 1 + R),
])
def test_a_profile_gives_what_it_gives_point_by_point(profile, expected):
    assert_allclose(density_of(profile), expected)


def test_a_reduction_is_found_beside_terms_that_vary():
    with pytest.warns(kr.KinromWarning, match="initial.density reduces") as caught:
        density = density_of(lambda x: 3 + np.cos(x[1]) + 1e-6 * np.cos(np.linalg.norm(x)))
    assert_allclose(density, 3 + np.cos(Y) + 1e-6 * np.cos(R), rtol=1e-13)
    assert caught[0].filename == __file__


def test_a_distribution_gives_what_it_gives_point_by_point():
    def bell(v):
        return np.exp(-(v[0] ** 2 + v[1] ** 2) / 2) / (2 * np.pi)

    def doubled(x, v):
        v *= 2
        return gaussian(x, 0) * math.exp(-v * v / 8)

    whole = kr.Fom(plane(lambda x, v: np.exp(-np.sum(v * v) / 2) / (2 * np.pi)), STEP, kr.Fourier)
    assert_allclose(whole.density(), 1)
    with pytest.warns(kr.KinromWarning, match="reduces"):
        mixed = kr.Fom(plane(lambda x, v: (2 + np.cos(np.linalg.norm(x))) * bell(v)), STEP,
                       kr.Fourier)
    assert_allclose(mixed.density(), 2 + np.cos(R))
    assert_allclose(kr.Fom(landau(initial=doubled), STEP).coefficients(),
                    kr.Fom(landau(), STEP).coefficients(), atol=1e-13)


def test_three_components_from_one_formula_on_a_line_are_reported():
    with pytest.warns(kr.KinromWarning, match=r"initial.drift has a y and a z .* write x\[0\]"):
        kr.Fom(landau(initial=kr.LocalMaxwellian(drift=lambda x: 0.1 * np.cos(K * x))), STEP)
    kr.Fom(landau(initial=kr.LocalMaxwellian(lambda x: 1 + 0.1 * np.cos(K * x))), STEP)


def test_drivers_from_a_generator_drive_every_solver():
    problem = landau()
    problem.fields = kr.Fields(drivers=(kr.Driver(0.01, np.cos) for _ in range(2)))
    for _ in range(2):
        assert_allclose(kr.Fom(problem, STEP).applied_field(), 0.02)


def test_a_solver_that_its_driver_refers_to_is_collected():
    class Experiment:
        def __init__(self):
            self.solver = kr.Fom(pushed(self.amplitude), STEP)

        def amplitude(self, t):
            return 1

    experiment = Experiment()
    watch, other = weakref.ref(experiment), experiment.solver.copy()
    del experiment
    gc.collect()
    assert_allclose(other.applied_field(), 0.01)
    del other
    gc.collect()
    assert watch() is None


@pytest.mark.parametrize("work", [
    lambda look: kr.sweep(range(4), lambda case: look(), threads=2, progress=look),
    lambda look: kr.train([pushed(look), landau(initial=lambda x, v: look() + gaussian(x, v))],
                          STEP, 0.2, threads=2, progress=look),
], ids=["sweep", "train"])
def test_other_threads_call_back_in_the_callers_context(work):
    label, seen = contextvars.ContextVar("label", default=None), set()

    def look(*arguments):
        seen.add((label.get(), np.geterr()["divide"]))
        return 0

    label.set("mine")
    with np.errstate(divide="raise"):
        work(look)
    assert seen == {("mine", "raise")}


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


@pytest.mark.parametrize("integrator", [kr.ImplicitMidpoint, kr.GaussLegendre4, kr.RungeKutta4,
                                        kr.Splitting4, kr.ForceGradient])
@pytest.mark.parametrize("until", [0.3, 0.25])  # three steps of 0.1 overshoot the first
def test_an_amplitude_may_be_a_table_that_ends_with_the_run(integrator, until):
    step = integrator(dt=0.1)
    problems = [pushed(interp1d([0, until], [1, last])) for last in (1, 2)]  # it raises outside
    atlas = kr.train_atlas(problems, step, until)
    rom = kr.Rom(problems[1], step, kr.train(problems, step, until))
    for solver in rom, kr.Rom(problems[1], step, atlas), kr.Fom(problems[1], step):
        solver.advance_to(until, lambda now: now.applied_field())
        assert solver.supplied().momentum == pytest.approx(-4 * np.pi * 0.015 * until, rel=1e-9)
    assert rom.extrapolations() == []
