"""The runs of reference.cpp, written again in Python, and files in both directions."""

import os
import subprocess

import numpy as np
import pytest

import kinrom as kr

LENGTH = 4 * np.pi
STEP = kr.ImplicitMidpoint(0.1)


def driven(ripple):
    driver = kr.Driver(lambda x: np.sin(x[0] / 2), lambda t: 0.02 * np.cos(1.3 * t))
    electrons = kr.Species(-1, 1, kr.Hermite(16, 1.5, 0.1), 3,
                           kr.Maxwellian(0.9, 1.1, 0.2, ripple, 2), kr.Dougherty(0.05), True)
    ions = kr.Species(2, 7, kr.Hermite(8, 0.7), 1, kr.Maxwellian(0.45, 0.5))
    return kr.Problem(kr.Grid(LENGTH, 16), [electrons, ions], kr.Fields(drivers=[driver]))


def model():
    trainer = kr.Trainer(rank=8, window=1, norm=kr.Norm.distribution)
    kr.Fom(driven(0.1), STEP).advance_to(2, trainer)
    return trainer.model()


def split():
    def bump(x, v):
        beam = np.where((v > 2.1) & (v < 2.9), 0.01, 0)
        return (1 + 0.05 * np.cos(x / 2)) * (0.4 * np.exp(-v * v / 2) + beam)

    species = kr.Species(basis=kr.Legendre(48, -6, 7), initial=bump)
    return kr.Fom(kr.Problem(kr.Grid(LENGTH, 8), [species]), kr.Splitting4(0.25), kr.Fourier())


def magnetized():
    def f(x, v):
        return (1 + 0.1 * np.cos(x[0] / 2 + x[1])) * np.exp(-v[0] ** 2 / 2 - v[1] ** 2) / 4

    ions = kr.LocalMaxwellian(lambda x: 1 + 0.1 * np.sin(x[1]),
                              lambda x: (0.1 * np.cos(x[1]), 0.05), [1, 0.9])
    basis = kr.Product(kr.Hermite(6), kr.Hermite(8, 1.1))
    fields = kr.Fields(2, (0, 0, 0.3), lambda x: (0, 0, 0.01 * np.cos(x[0] / 2)),
                       lambda x: [0.02 * np.sin(x[1]), 0, 0])
    problem = kr.Problem(kr.Grid(LENGTH, 6, kr.Axis(LENGTH / 2, 4)),
                         [kr.Species(basis=basis, initial=f), kr.Species(1, 4, basis, 0, ions)],
                         fields)
    return kr.Fom(problem, kr.GaussLegendre4(0.1), kr.Fourier())


def at(time, solver):
    solver.advance_to(time)
    return solver


@pytest.fixture(scope="module")
def cpp(tmp_path_factory):
    program = os.environ.get("KINROM_REFERENCE") or pytest.skip("run.sh builds reference.cpp")
    folder = tmp_path_factory.mktemp("exchange")
    kr.save(model(), folder / "python_model.h5")
    kr.save(at(1, split()), folder / "python_split.h5")
    kr.save(at(1, kr.Fom(driven(0.1), STEP)), folder / "python_driven.h5")
    printed = subprocess.run([program], cwd=folder, check=True, stdout=subprocess.PIPE, text=True)
    lines = map(str.split, printed.stdout.splitlines())
    return folder, {name: np.array(values, float) for name, *values in lines}


@pytest.mark.parametrize("name, until, make", [
    ("driven", 2, lambda folder: kr.Fom(driven(0.1), STEP)),
    ("reduced", 2, lambda folder: kr.Rom(driven(0.09), STEP, model())),
    ("split", 2, lambda folder: split()),
    ("magnetized", 0.5, lambda folder: magnetized()),
    ("reduced", 2, lambda folder: kr.Rom(driven(0.09), STEP, kr.load(folder / "cpp_model.h5"))),
    ("split", 2, lambda folder: kr.load(folder / "cpp_split.h5")),
    ("python_model", 2, lambda folder: kr.Rom(driven(0.09), STEP, model())),
    ("python_split", 2, lambda folder: split()),
    ("python_driven", 2, lambda folder: kr.Fom(driven(0.1), STEP)),
])
def test_the_field_equals_that_of_cpp(cpp, name, until, make):
    folder, fields = cpp
    assert np.abs(fields[name]).max() > 1e-3
    # The implicit steps have a tolerance of 1e-12, and the two are optimised differently.
    field = at(until, make(folder)).electric_field().ravel()
    np.testing.assert_allclose(field, fields[name], rtol=0, atol=1e-11)
