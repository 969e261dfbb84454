// Greedy training: it meets its target between the candidates too, or says that it has not.
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <set>
#include <stdexcept>
#include <vector>

#include "study/support.hpp"

namespace kinrom::test {
namespace {

double worst_error(const ReducedModel<2>& model, const std::vector<Problem<2>>& problems,
                   ImplicitMidpoint step, double until,
                   const std::vector<std::size_t>& species = {}) {
  const auto error = [&](const Problem<2>& problem) {
    return true_error(model, problem, step, until, species);
  };
  double worst = 0;
  for (const auto& outcome : sweep(problems, error)) worst = std::max(worst, outcome.value());
  return worst;
}

bool has_no_repeats(const std::vector<std::size_t>& chosen) {
  return std::set(chosen.begin(), chosen.end()).size() == chosen.size();
}

void check_drift_study(const GreedyResult<2>& result) {
  const double between =
      worst_error(result.model, spaced(two_stream_small, 1.0025, 1.1975, 40), paper_step, 20);
  MESSAGE(result.chosen.size(), " runs, last rank ", result.model.rank(0, 9), ", estimate ",
          result.estimated_error, ", worst error between the candidates ", between);
  CHECK(result.converged);
  CHECK(result.estimated_error <= 1e-4);
  CHECK(result.chosen.size() <= 8);
  CHECK(has_no_repeats(result.chosen));
  CHECK(between <= 2e-4);
}

}  // namespace

TEST_CASE("greedy training covers 41 drifts with at most 8 runs" * doctest::test_suite("large")) {
  const auto candidates = spaced(two_stream_small, 1.0, 1.2, 41);
  SUBCASE("from the default truncation") {
    // [greedy]
    const auto result = kinrom::train_greedy(candidates, kinrom::ImplicitMidpoint{.dt = 0.01}, 20.0,
                                             {.target_error = 1e-4, .training = {.window = 2.0}});
    // [/greedy]
    check_drift_study(result);
  }
  SUBCASE("from too low a rank") {
    check_drift_study(train_greedy(candidates, paper_step, 20,
                                   {.target_error = 1e-4, .training = {.rank = 4, .window = 2}}));
  }
  SUBCASE("from loose tolerances") {
    const TrainingOptions loose{.tolerance = 0.1, .window = 2, .field_tolerance = 0.1};
    check_drift_study(
        train_greedy(candidates, paper_step, 20, {.target_error = 1e-4, .training = loose}));
  }
}

TEST_CASE("greedy training tightens a truncation only if it is the limit") {
  const auto candidates = spaced(two_stream_tiny, 1.0, 1.2, 7);
  const auto reach = [&](double target, const TrainingOptions& training) {
    auto result =
        train_greedy(candidates, quick_step, 4, {.target_error = target, .training = training});
    CHECK(result.converged);
    CHECK(has_no_repeats(result.chosen));
    CHECK(worst_error(result.model, candidates, quick_step, 4) <= target);
    return result.model;
  };
  CHECK(reach(1e-2, {.rank = 6, .window = 2}).rank(0) == 6);
  CHECK(reach(1e-5, {.rank = 0, .window = 2}).rank(0) > 6);
  CHECK(reach(1e-1, {.window = 2, .field_tolerance = 0.5}).field_rank() == 1);
  CHECK(reach(1e-7, {.window = 2, .field_tolerance = 0.5}).field_rank() > 1);
}

TEST_CASE("greedy training that misses its target says so, and does not flatter its model") {
  const auto candidates = spaced(two_stream_tiny, 1.0, 1.2, 5);
  for (const std::size_t runs : {1, 2, 20}) {
    CAPTURE(runs);
    double last_reported = 0;
    const auto result =
        train_greedy(candidates, quick_step, 2,
                     {.target_error = 1e-20,
                      .max_runs = runs,
                      .training = {.window = 1},
                      .progress = [&](std::size_t, double error) { last_reported = error; }});
    CHECK_FALSE(result.converged);
    CHECK(result.chosen.size() <= runs);
    CHECK(has_no_repeats(result.chosen));
    CHECK(std::isfinite(result.estimated_error));
    CHECK(result.estimated_error == last_reported);
    CHECK(result.estimated_error >= worst_error(result.model, candidates, quick_step, 2) / 2);
  }
}

TEST_CASE("with one candidate the estimate is the measured error") {
  const std::vector candidates{two_stream_tiny(1)};
  const auto result =
      train_greedy(candidates, quick_step, 2, {.training = {.rank = 6}, .stride = 1});
  CHECK(result.converged);
  CHECK(result.chosen == std::vector<std::size_t>{0});
  CHECK(result.estimated_error == worst_error(result.model, candidates, quick_step, 2));
}

TEST_CASE("ions do not dilute the error of the electrons") {
  auto problem = two_stream_tiny(0);
  problem.species[1].charge = 1;
  problem.species[1].mass = 1836;
  problem.species[1].basis.alpha = 0.01;
  problem.species[1].collision_rate = 0;
  problem.species[1].initial = Maxwellian{.density = 0.5, .thermal_speed = 0.01 / std::sqrt(2)};
  const std::vector candidates{problem};
  const auto result = train_greedy(candidates, quick_step, 4,
                                   {.target_error = 1, .training = {.rank = 2}, .stride = 1});
  CHECK(result.estimated_error == worst_error(result.model, candidates, quick_step, 4, {0}));
  CHECK(result.estimated_error > 1.5 * worst_error(result.model, candidates, quick_step, 4));
}

TEST_CASE("a candidate whose reduced run blows up is run next") {
  const std::vector candidates{two_stream_tiny(2), two_stream_tiny(0.5), two_stream_tiny(0.7)};
  const auto after = [&](std::size_t runs) {
    return train_greedy(candidates, quick_step, 30,
                        {.target_error = 1e3, .max_runs = runs, .training = {.rank = 1}});
  };
  const auto first = after(1);
  REQUIRE_THROWS_AS(Rom<2>(candidates[2], quick_step, first.model).advance_to(30),
                    ConvergenceError);
  CHECK_FALSE(first.converged);
  CHECK(std::isinf(first.estimated_error));
  CHECK(after(2).chosen == std::vector<std::size_t>{0, 2});
}

TEST_CASE("of two reduced runs that blow up, the sooner is the worse") {
  const detail::Trial poor{.reached = 20, .indicator = 1e3};
  const detail::Trial late{.reached = 15};
  const detail::Trial early{.reached = 5};
  CHECK(late.worse_than(poor));
  CHECK(early.worse_than(late));
  CHECK_FALSE(poor.worse_than(early));
  CHECK_FALSE(late.worse_than(early));
}

TEST_CASE("greedy training refuses arguments that have no meaning") {
  auto candidates = spaced(two_stream_tiny, 1.0, 1.2, 3);
  const auto run = [&](const GreedyOptions& options) {
    train_greedy(candidates, quick_step, 1, options);
  };
  using doctest::Contains;
  using Refusal = std::invalid_argument;
  CHECK_THROWS_WITH_AS(run({.target_error = 0}), Contains("target_error"), Refusal);
  CHECK_THROWS_WITH_AS(run({.max_runs = 0}), Contains("max_runs"), Refusal);
  CHECK_THROWS_WITH_AS(run({.training = {.tolerance = 2}}), Contains("tolerance"), Refusal);
  candidates[2].species[0].initial = [](double, double) { return std::nan(""); };
  CHECK_THROWS_WITH_AS(run({}), Contains("candidates[2]"), Refusal);
  candidates.clear();
  CHECK_THROWS_WITH_AS(run({}), Contains("candidates is empty"), Refusal);
}

}  // namespace kinrom::test
