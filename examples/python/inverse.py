"""An inverse problem: the amplitude of a wave and the plasma's temperature, from a noisy probe.

SciPy searches the whole range with thousands of reduced runs. Full-order runs check the answer.
"""

import sys
import time

import numpy as np
from numpy.typing import NDArray
from scipy import optimize

import kinrom as kr

Array = NDArray[np.float64]

BOUNDS = [(0.02, 0.15), (0.9, 1.1)]  # of the amplitude and the thermal speed
TRUTH = np.array([0.083, 1.037])
NOISE = 2e-3
STEP, UNTIL, TARGET = kr.ForceGradient(dt=0.5, stages=2), 20.0, 3e-3


def wave(parameters: Array) -> kr.Problem:
    amplitude, speed = parameters
    electrons = kr.Species(basis=kr.Hermite(128, alpha=np.sqrt(2) * speed), collision_rate=4,
                           initial=kr.Maxwellian(thermal_speed=speed, perturbation=amplitude))
    return kr.Problem(kr.Grid(4 * np.pi, 16), [electrons])


def probe(solver: kr.Solver) -> Array:
    """The field at a quarter of the box, at each step."""
    history = kr.Recorder()
    solver.advance_to(UNTIL, history)
    return history.field()[:, 4]


def full(parameters: Array) -> Array:
    return probe(kr.Fom(wave(parameters), STEP, kr.Fourier()))


signal = full(TRUTH)
measured = signal + np.random.default_rng(1).normal(0, NOISE, signal.shape)

candidates = [wave(np.array([amplitude, speed])) for amplitude in np.linspace(*BOUNDS[0], 7)
              for speed in np.linspace(*BOUNDS[1], 5)]
atlas = kr.train_atlas(candidates, STEP, UNTIL, stencil=kr.Fourier(), target_error=TARGET)
print(atlas)


def reduced(parameters: Array) -> Array:
    return probe(kr.Rom(wave(parameters), STEP, atlas))


def chi_squared(parameters: Array) -> float:
    return float(np.sum(((reduced(parameters) - measured) / NOISE) ** 2))


start = time.perf_counter()
search = optimize.differential_evolution(
    chi_squared, BOUNDS, popsize=50, maxiter=24, tol=0, seed=1, polish=False)
print(f"{search.nfev} reduced runs in {time.perf_counter() - start:.1f} s")

# The full model, started from that answer, should have almost nothing left to correct.
check = optimize.least_squares(lambda parameters: (full(parameters) - measured) / NOISE, search.x)
deviation = np.sqrt(np.diag(np.linalg.inv(check.jac.T @ check.jac)))
for i, name in enumerate(["amplitude", "thermal speed"]):
    print(f"{name:13}  reduced {search.x[i]:.5f}  full {check.x[i]:.5f} +- {deviation[i]:.5f}  "
          f"true {TRUTH[i]:.5f}")
error = np.linalg.norm(reduced(search.x) - full(search.x)) / np.linalg.norm(full(search.x))
print(f"the reduced signal there is off by {error:.1e}")

checks = {
    "the atlas has converged": atlas.converged(),
    "the reduced signal meets the target": error < TARGET,
    "the two answers agree far within the noise": all(abs(search.x - check.x) < deviation / 2),
    "the truth is within three deviations": all(abs(search.x - TRUTH) < 3 * deviation),
}
for claim, holds in checks.items():
    print("ok    " if holds else "FAILED", claim)
sys.exit(0 if all(checks.values()) else 1)
