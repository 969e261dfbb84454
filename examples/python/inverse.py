"""An inverse problem: the two temperatures of a Weibel-unstable plasma, from a noisy probe of B.

A Study answers the thousands of queries of emcee's sampler. Full-order runs check the answer.
"""

import sys

import emcee
import numpy as np
from numpy.typing import NDArray
from scipy import optimize, stats

import kinrom as kr

Array = NDArray[np.float64]

TRUTH = np.array([0.293, 0.104])
NOISE, TARGET = 1e-3, 3e-3
WALKERS, STEPS = 16, 150


def weibel(hot: float, cold: float) -> kr.Problem:
    basis = kr.Product(kr.Hermite(40, alpha=2.5 * cold), kr.Hermite(16, alpha=np.sqrt(2) * hot))
    electrons = kr.Species(basis=basis, collision_rate=1,
                           initial=kr.LocalMaxwellian(thermal_speed=(cold, hot, 0)))
    fields = kr.Fields(light_speed=1, magnetic=lambda x: (0, 0, 5e-3 * np.cos(x[0])))
    return kr.Problem(kr.Grid(2 * np.pi, 12), [electrons], fields)


def probe(history: kr.Recorder) -> Array:
    """B at x = 0, at each step."""
    return history.magnetic_field(2)[:, 0]


study = kr.Study([kr.Parameter("hot", 0.27, 0.33), kr.Parameter("cold", 0.08, 0.12)], weibel,
                 kr.ImplicitMidpoint(dt=0.25, tolerance=1e-6), until=25, stencil=kr.Fourier())
study.train(target_error=TARGET, expected_queries=WALKERS * STEPS)
print(study)

signal = study.evaluate(probe, [TRUTH], full=True)[0]
measured = signal + np.random.default_rng(1).normal(0, NOISE, signal.shape)


def misfits(points: Array, full: bool = False) -> Array:
    found = np.reshape(study.evaluate(probe, points, full), (-1, len(measured)))
    return np.asarray(found - measured)


def log_probability(points: Array) -> Array:
    inside, values = study.contains(points), np.full(len(points), -np.inf)
    values[inside] = -np.sum((misfits(points[inside]) / NOISE) ** 2, axis=1) / 2
    return values


start = emcee.State(study.scale(stats.qmc.Sobol(2, seed=1).random(WALKERS)),
                    random_state=np.random.RandomState(1).get_state())
sampler = emcee.EnsembleSampler(WALKERS, 2, log_probability, vectorize=True)
sampler.run_mcmc(start, STEPS)
chain = sampler.get_chain(discard=STEPS // 2, flat=True)
found, spread = chain.mean(axis=0), chain.std(axis=0)

# The full model, started from that answer, should have little left to correct.
check = optimize.least_squares(lambda point: misfits(point[None], full=True)[0] / NOISE, found,
                               diff_step=1e-3)
deviation = np.sqrt(np.diag(np.linalg.inv(check.jac.T @ check.jac)))
for i, name in enumerate(study.names()):
    print(f"{name:4}  sampled {found[i]:.4f} +- {spread[i]:.4f}  "
          f"full {check.x[i]:.4f} +- {deviation[i]:.4f}  true {TRUTH[i]:.4f}")

checks = {
    "the study has converged, and pays": study.converged() and study.report().pays,
    "the two answers agree within the noise": all(abs(found - check.x) < deviation),
    "so do their deviations, within a factor of 2": all(abs(np.log2(spread / deviation)) < 1),
    "the truth is within three deviations": all(abs(found - TRUTH) < 3 * deviation),
}
for claim, holds in checks.items():
    print("ok    " if holds else "FAILED", claim)
sys.exit(0 if all(checks.values()) else 1)
