"""The small problems that the tests share."""

import numpy as np

import kinrom as kr

STEP = kr.ImplicitMidpoint(dt=0.1)
UNTIL = 5
K = 0.5


def landau(ripple=0.05, points=16, modes=32, **changes):
    settings = {"basis": kr.Hermite(modes), "collision_rate": 5,
                "initial": kr.Maxwellian(perturbation=ripple), **changes}
    return kr.Problem(kr.Grid(2 * np.pi / K, points), [kr.Species(**settings)])


def plane(initial, **fields):
    """2D2V, with another number of points along each axis."""
    species = kr.Species(basis=kr.Product(kr.Hermite(8), kr.Hermite(6)), initial=initial)
    return kr.Problem(kr.Grid(2 * np.pi / K, 8, y=(2 * np.pi, 6)), [species], kr.Fields(**fields))


def gaussian(x, v, ripple=0.05):
    """As landau()'s Maxwellian."""
    return (1 + ripple * np.cos(K * x)) * np.exp(-v * v / 2) / np.sqrt(2 * np.pi)


def pushed(amplitude=np.sin):
    problem = landau()
    problem.fields.drivers = [kr.Driver((0.01, 0, 0), amplitude)]
    return problem


def history_of(solver, until=UNTIL):
    history = kr.Recorder()
    solver.advance_to(until, history)
    return history
