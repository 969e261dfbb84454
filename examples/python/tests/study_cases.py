"""The study that the tests share: small, but large enough that reduction pays."""

import numpy as np

import kinrom as kr

RANGES = [kr.Parameter("speed", 0.7, 1.2), kr.Parameter("ripple", 0.01, 0.2, log=True)]
MANY = {"expected_queries": 100_000}
STEP, UNTIL = kr.ImplicitMidpoint(dt=0.1), 6


def wave(speed, ripple, mass=1):
    electrons = kr.Species(mass=mass, basis=kr.Hermite(160, np.sqrt(2) * speed), collision_rate=4,
                           initial=kr.Maxwellian(thermal_speed=speed, perturbation=ripple))
    return kr.Problem(kr.Grid(4 * np.pi, 24), [electrons])


def wave_study(make=wave, ranges=RANGES):
    return kr.Study(ranges, make, STEP, until=UNTIL, stencil=kr.Fourier())


def random_points(study, count, seed=1):
    return study.scale(np.random.default_rng(seed).random((count, len(study.names()))))


def mean_energy(history):
    return history.field_energy().mean()


def outcome_of(study, **options):
    """All that shows whether two trainings ended alike."""
    values = study.evaluate(mean_energy, random_points(study, 5), **options)
    return [study.runs(), study.estimated_error(), *values.tolist()]
