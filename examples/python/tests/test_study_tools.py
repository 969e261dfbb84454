"""A Study with the tools that people use, on outputs whose answers are known in closed form."""

import emcee
import numpy as np
import pytest
from matplotlib.figure import Figure
from SALib.analyze import sobol as salib_analysis
from SALib.sample import sobol as salib_sample
from scipy import stats
from sklearn.gaussian_process import GaussianProcessRegressor
from study_cases import mean_energy, random_points

import kinrom as kr


def first_field(history):
    """It is the ripple, by Gauss's law with k = 1/2."""
    return history.field_amplitude()[0]


def test_qmc_points_follow_a_logarithmic_range(study):
    points = study.scale(stats.qmc.Sobol(2, seed=0).random(64))
    mean, error = study.mean(first_field, points, 4)
    assert study.contains(points).all()
    assert abs(mean - 0.19 / np.log(20)) < error / 2  # such points beat random ones


def test_scipy_and_salib_find_the_one_input_that_matters(study):
    found = stats.sobol_indices(func=lambda x: study.evaluate(first_field, x.T), n=64,
                                dists=study.distributions(), random_state=0)
    assert found.total_order == pytest.approx([0, 1], abs=0.1)

    problem = study.salib_problem()
    points = salib_sample.sample(problem, 64, calc_second_order=False, seed=0)
    found = salib_analysis.analyze(problem, study.evaluate(first_field, points),
                                   calc_second_order=False, seed=0)
    assert study.contains(points).all()
    assert found["ST"] == pytest.approx([0, 1], abs=0.1)


def test_emcee_finds_a_measured_ripple(study):
    def log_probability(points):
        inside, values = study.contains(points), np.full(len(points), -np.inf)
        values[inside] = -((study.evaluate(first_field, points[inside]) - 0.1) / 0.002) ** 2 / 2
        return values

    sampler = emcee.EnsembleSampler(8, 2, log_probability, vectorize=True)
    start = emcee.State(random_points(study, 8), random_state=np.random.RandomState(0).get_state())
    sampler.run_mcmc(start, 80)
    assert np.median(sampler.get_chain(discard=60)[..., 1]) == pytest.approx(0.1, abs=0.004)


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")
def test_a_regression_on_reduced_runs_predicts_full_ones(study):
    seen, fresh = random_points(study, 60), random_points(study, 5, seed=2)
    process = GaussianProcessRegressor(normalize_y=True, alpha=1e-6)
    process.fit(np.log(seen), np.log(study.evaluate(mean_energy, seen)))
    assert np.exp(process.predict(np.log(fresh))) == pytest.approx(
        study.evaluate(mean_energy, fresh, full=True), rel=2e-2)  # twice the field's target


def test_xarray_has_the_parameters_the_times_and_the_routes(study):
    data = study.to_xarray([[1, 0.1], [1.3, 0.05]], first=first_field,
                           energy=kr.Recorder.field_energy)
    assert data.energy.dims == ("point", "time") and data.time[-1] == 6
    assert data["first"].values == pytest.approx(data.ripple.values)
    assert list(data.route.values) == ["reduced", "outside_ranges"]
    assert np.array_equal(study.evaluate(first_field, data), data["first"])


def test_the_report_plots_each_test_run(study):
    report = study.report()
    drawn = report.plot(Figure().subplots()).lines[-1].get_xydata()
    assert drawn.tolist() == [[test.predicted, test.measured] for test in report.tests]
