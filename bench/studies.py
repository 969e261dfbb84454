"""Holds Study to its promise on seeded random studies, and compares it with a regression.

`examples/python/run.sh studies` runs it, with the module that it needs. Times are of one thread.
"""

import argparse
import runpy
import time
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

import kinrom as kr

QUERIES, FRESH = 3000, 100


def electrons(modes: int, speed: float, ripple: float, **more: Any) -> kr.Species:
    return kr.Species(basis=kr.Hermite(modes, alpha=np.sqrt(2) * speed), collision_rate=4,
                      initial=kr.Maxwellian(thermal_speed=speed, perturbation=ripple), **more)


def trapping(ripple: float, k: float, speed: float, mass: float) -> kr.Problem:
    return kr.Problem(kr.Grid(2 * np.pi / k, 16), [electrons(192, speed, ripple, mass=mass)])


def small_wave(ripple: float, k: float, speed: float) -> kr.Problem:
    return kr.Problem(kr.Grid(2 * np.pi / k, 12), [electrons(48, speed, ripple)])


def colliding(rate: float, ripple: float, k: float, speed: float) -> kr.Problem:
    species = electrons(96, speed, ripple, collisions=kr.Dougherty(rate))
    return kr.Problem(kr.Grid(2 * np.pi / k, 16), [species])


def driven(omega: float, drive: float, speed: float) -> kr.Problem:
    driver = kr.Driver(lambda x: (np.cos(0.3 * x[0]), 0, 0), lambda t: drive * np.sin(omega * t))
    return kr.Problem(kr.Grid(2 * np.pi / 0.3, 16), [electrons(192, speed, 0)],
                      kr.Fields(drivers=[driver]))


def plane(ripple: float, k: float, speed_x: float, second: float, speed_y: float,
          drift: float) -> kr.Problem:
    initial = kr.LocalMaxwellian(
        density=lambda x: 1 + (ripple * np.cos(k * x[1]) + second) * np.cos(k * x[0]),
        drift=(drift, 0, 0), thermal_speed=(speed_x, speed_y, 0))
    axes = [kr.Sinc(32, mean - 5.5 * speed, mean + 5.5 * speed)
            for mean, speed in ((drift, speed_x), (0, speed_y))]
    return kr.Problem(kr.Grid(2 * np.pi / k, 8, y=kr.Axis(2 * np.pi / k, 8)),
                      [kr.Species(basis=kr.Product(*axes), collision_rate=5, initial=initial)])


def weibel(hot: float, cold: float, k: float, seed: float, density: float) -> kr.Problem:
    basis = kr.Product(kr.Hermite(32, 3 * cold), kr.Hermite(12, np.sqrt(2) * hot))
    initial = kr.LocalMaxwellian(density=density, thermal_speed=(cold, hot, 0))
    return kr.Problem(kr.Grid(2 * np.pi / k, 12),
                      [kr.Species(basis=basis, collision_rate=1, initial=initial)],
                      kr.Fields(light_speed=1, magnetic=lambda x: (0, 0, seed * np.cos(k * x[0]))))


@dataclass
class Family:
    make: Callable[..., kr.Problem]
    ranges: dict[str, tuple[float, float]]  # the wide ones
    integrator: Any
    until: float

    def study(self, names: list[str], width: float) -> kr.Study:
        """Over so much of these ranges, with the other inputs at the middle of theirs."""
        middle = {name: (low + high) / 2 for name, (low, high) in self.ranges.items()}
        half = {name: width * (middle[name] - self.ranges[name][0]) for name in names}
        parameters = [kr.Parameter(name, middle[name] - half[name], middle[name] + half[name])
                      for name in names]
        return kr.Study(parameters, lambda **values: self.make(**{**middle, **values}),
                        self.integrator, self.until, stencil=kr.Fourier())


WAVE = {"ripple": (0.02, 0.2), "k": (0.4, 0.55), "speed": (0.85, 1.15)}
IMPLICIT, SPLIT = kr.ImplicitMidpoint(dt=0.1), kr.ForceGradient(dt=0.5, stages=2)
FAMILIES = [
    Family(plane, {"ripple": (0.1, 0.3), "k": (0.27, 0.36), "speed_x": (0.9, 1.1),
                   "second": (0, 0.1), "speed_y": (0.9, 1.1), "drift": (0, 0.2)}, SPLIT, 12),
    Family(weibel, {"hot": (0.29, 0.33), "cold": (0.09, 0.11), "k": (0.9, 1.1),
                    "seed": (0.01, 0.02), "density": (0.95, 1.15)}, kr.ImplicitMidpoint(0.25, 1e-6),
           34),
    Family(trapping, {**WAVE, "mass": (0.9, 1.1)}, IMPLICIT, 12),
    Family(driven, {"omega": (0.9, 1.3), "drive": (0.005, 0.03), "speed": (0.9, 1.1)}, IMPLICIT,
           15),
    Family(colliding, {"rate": (0.01, 0.1), **WAVE}, IMPLICIT, 12),
    Family(small_wave, WAVE, SPLIT, 20),
]


def timed(work: Callable[[], Any]) -> tuple[Any, float]:
    start = time.process_time()
    return work(), time.process_time() - start


def points_of(study: kr.Study, count: int, seed: int) -> Any:
    return study.scale(np.random.default_rng(seed).random((count, len(study.names()))))


@dataclass
class Verdict:
    """The errors are 95th percentiles, and the times are beside that of all queries in full."""

    label: str
    target: float
    study: kr.Study
    served: float
    reduced: float  # NaN without a model
    training: float
    queries: float


def random_study(seed: int) -> Verdict:
    random, family = np.random.default_rng(seed), FAMILIES[seed % len(FAMILIES)]
    count = random.integers(1, len(family.ranges) + 1)
    names = [str(name) for name in random.permutation(list(family.ranges))[:count]]
    width, target = random.choice([1 / 3, 1]), float(3e-3 * (5e-2 / 3e-3) ** random.random())
    study = family.study(names, width)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", kr.KinromWarning)  # the report has them
        _, training = timed(lambda: study.train(target_error=target, expected_queries=QUERIES,
                                                threads=1))
    points = points_of(study, FRESH, seed)
    exact, full = timed(lambda: study.simulate_full(points, threads=1))
    answers, queries = timed(lambda: study.simulate(points, threads=1))

    def percentile(runs: list[kr.Outcome[kr.Recorder]]) -> float:
        errors = [kr.field_error(run.value(), truth.value()) if run.ok() else np.inf
                  for run, truth in zip(runs, exact)]
        return float(sorted(errors)[FRESH * 95 // 100 - 1])

    reduced = np.nan
    if study.report().tests:
        problems = [study._problem(point) for point in points]
        reduced = percentile(kr.simulate(study.atlas(), problems, family.integrator, family.until))
    label = f"{family.make.__name__}, {count} {'wide' if width == 1 else 'narrow'}"
    return Verdict(label, target, study, percentile(answers), reduced,
                   training / (full / FRESH * QUERIES), queries / full)


def promise(seeds: list[int]) -> None:
    print("| study, inputs | target | runs | error served | of reduced runs | estimate "
          "| training | queries | counted cost | it stopped, since |\n" + "|---" * 10 + "|")
    for seed in seeds:
        one = random_study(seed)
        report = one.study.report()
        counted = report.relative_cost + report.full_share if report.pays else 1
        print(f"| {one.label} | {one.target:.1e} | {one.study.runs()} | {one.served:.1e} "
              f"| {one.reduced:.1e} | {one.study.estimated_error():.1e} | {one.training:.3f} "
              f"| {one.queries:.3f} | {counted:.3f} | {report.outcome} |", flush=True)


def coverage(trials: int = 100, queries: int = 40, full_runs: int = 6) -> None:
    """How often the 95% interval of Study.mean holds the full model's mean, for a poor model."""
    def energy(history: kr.Recorder) -> float:
        return float(history.field_energy()[-20:].mean() / history.field_energy()[0])

    family = Family(trapping, {**WAVE, "mass": (0.9, 1.1)}, IMPLICIT, 5)
    study = family.study(["ripple", "speed"], 1 / 3)
    study.train(target_error=5e-2, expected_queries=trials * queries)
    nodes, weights = np.polynomial.legendre.leggauss(8)
    lattice = study.scale([((1 + x) / 2, (1 + y) / 2) for x in nodes for y in nodes])
    exact = study.evaluate(energy, lattice, full=True) @ np.outer(weights, weights).ravel() / 4
    means, errors = np.transpose([study.mean(energy, points_of(study, queries, seed), full_runs)
                                  for seed in range(trials)])
    print(f"{np.sum(abs(means - exact) <= 1.96 * errors)} of {trials} intervals hold the mean. The "
          f"standard error is {errors.mean() / means.std(ddof=1):.2f} times the scatter.")


def regression(study: kr.Study, points: Any, values: Any, at: Any) -> Any:
    """A Gaussian process with a length for each input, fitted to the logarithm."""
    from sklearn.gaussian_process import GaussianProcessRegressor
    from sklearn.gaussian_process.kernels import RBF, ConstantKernel, WhiteKernel
    low, high = study.bounds().T
    kernel = (ConstantKernel(1, (1e-2, 1e6)) * RBF(np.ones(len(low)), (1e-2, 1e3))
              + WhiteKernel(1e-8, (1e-12, 1e-1)))
    process = GaussianProcessRegressor(kernel, normalize_y=True, n_restarts_optimizer=2,
                                       random_state=0)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of a length or a noise at its bound
        process.fit((points - low) / (high - low), np.log(values))
    return np.exp(process.predict((at - low) / (high - low)))


def comparison() -> None:
    """The error of Weibel's peak magnetic energy, and the whole time for all the queries."""
    from scipy.stats import qmc

    def peak(history: kr.Recorder) -> float:
        return float(history.magnetic_energy().max())

    print("| inputs | target | full runs | study | process on as many full runs "
          "| process on 200 of the study's runs | all in full |\n" + "|---" * 7 + "|")
    for count in (1, 3, 5):
        study = FAMILIES[1].study(list(FAMILIES[1].ranges)[:count], 1)
        fresh, training = points_of(study, FRESH, 0), 0.0
        exact, full = timed(lambda: study.evaluate(peak, fresh, full=True, threads=1))

        def cell(values: Any, seconds: float) -> str:
            return f"{np.percentile(abs(values / exact - 1), 95):.1e}, {seconds:.0f} s"

        def fitted(runs: int, in_full: bool) -> Any:
            points = study.scale(qmc.LatinHypercube(count, seed=0).random(runs))
            values = study.evaluate(peak, points, in_full, threads=1)
            return regression(study, points, values, fresh)

        for target in (1e-2, 1e-3):
            training += timed(lambda: study.train(target_error=target, quantity=peak, threads=1,
                                                  expected_queries=QUERIES))[1]
            values, seconds = timed(lambda: study.evaluate(peak, fresh, threads=1))
            on_reduced, fitting = timed(lambda: fitted(200, False))
            print(f"| {count} | {target:.0e} | {study.runs()} "
                  f"| {cell(values, training + seconds * QUERIES / FRESH)} "
                  f"| {cell(*timed(lambda: fitted(study.runs(), True)))} "
                  f"| {cell(on_reduced, training + fitting)} | {full * QUERIES / FRESH:.0f} s |",
                  flush=True)


def main_job(samples: int = 32) -> None:
    """The README's study beside the full model, at the points of one design for Sobol indices."""
    from scipy import stats

    job = runpy.run_path(str(Path(__file__).parents[1] / "examples" / "python" / "study.py"))
    study, peak = job["study"], job["peak"]
    made: dict[bool, list[Any]] = {False: [], True: []}  # points and values, by `full`

    def indices(model: Callable[[Any], Any], count: int) -> Any:
        found = stats.sobol_indices(func=lambda x: model(x.T), n=count, random_state=0,
                                    dists=study.distributions())
        return np.array([found.first_order, found.total_order])

    def kept(points: Any, full: bool) -> Any:
        values = study.evaluate(peak, points, full, threads=1)
        made[full].append(np.column_stack([points, values]))
        return values

    ours, reduced = timed(lambda: indices(lambda points: kept(points, False), samples))
    exact, full = timed(lambda: indices(lambda points: kept(points, True), samples))
    answers, truth = np.vstack(made[False])[:, -1], np.vstack(made[True])
    print(f"At {len(truth)} points, the Sobol indices differ by {abs(ours - exact).max():.1e}. A "
          f"query takes {reduced / len(truth):.4f} s, and a full run {full / len(truth):.3f} s.")
    design = study.scale(stats.qmc.LatinHypercube(len(study.names()), seed=0).random(study.runs()))
    fitted = regression(study, design, study.evaluate(peak, design, True), truth[:, :-1])
    for name, values in (("the study", answers), (f"a process on {len(design)} runs", fitted)):
        median, high, worst = np.percentile(abs(values / truth[:, -1] - 1), [50, 95, 100])
        print(f"The error of {name}: median {median:.1e}, 95% {high:.1e}, worst {worst:.1e}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=["promise", "mean", "main", "comparison"])
    parser.add_argument("seeds", nargs="*", type=int, default=list(range(20)))
    arguments = parser.parse_args()
    if arguments.part == "promise":
        promise(arguments.seeds)
    elif arguments.part == "mean":
        coverage()
    elif arguments.part == "main":
        main_job()
    else:
        comparison()
