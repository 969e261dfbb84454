import numpy as np
from scipy import stats

import kinrom as kr


def weibel(hot: float, cold: float, k: float, seed: float) -> kr.Problem:
    basis = kr.Product(kr.Hermite(48, alpha=3 * cold), kr.Hermite(20, alpha=np.sqrt(2) * hot))
    electrons = kr.Species(basis=basis, collision_rate=1,
                           initial=kr.LocalMaxwellian(thermal_speed=(cold, hot, 0)))
    fields = kr.Fields(light_speed=1, magnetic=lambda x: (0, 0, seed * np.cos(k * x[0])))
    return kr.Problem(kr.Grid(2 * np.pi / k, 16), [electrons], fields)


def peak(run: kr.Recorder) -> float:
    return float(run.magnetic_energy().max())


ranges = [kr.Parameter("hot", 0.28, 0.33), kr.Parameter("cold", 0.09, 0.11),
          kr.Parameter("k", 0.85, 1.1), kr.Parameter("seed", 8e-3, 2e-2, log=True)]
study = kr.Study(ranges, weibel, kr.ImplicitMidpoint(0.25, 1e-5), until=40, stencil=kr.Fourier())
study.train(target_error=5e-3, quantity=peak, expected_queries=10_000, progress=True)
sobol = stats.sobol_indices(func=lambda points: study.evaluate(peak, points.T), n=256,
                            dists=study.distributions())
print(study, dict(zip(study.names(), sobol.total_order.round(2).tolist())), sep="\n")
