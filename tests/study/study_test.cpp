// A Study: its promise of an error and of a time, how it goes on, and what it refuses.
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <exception>
#include <numeric>
#include <random>
#include <stdexcept>
#include <string>
#include <vector>

#include "study_cases.hpp"
#include "support.hpp"
#include "support/checks.hpp"
#include "support/warnings.hpp"

namespace kinrom::test {
namespace {

const Study<1>& trained_study() {
  static const Study<1> study = [] {
    Study<1> made = wave_study();
    made.train(many_queries());
    return made;
  }();
  return study;
}

double percentile_95(std::vector<double> values) {
  std::ranges::sort(values);
  return values[values.size() * 95 / 100];
}

TEST_CASE("a study meets its target, and knows its error at fresh points") {
  const Study<1>& study = trained_study();
  REQUIRE(study.converged());
  const auto points = random_points(study.parameters(), 60);
  const auto exact = study.simulate_full(points);
  const auto [answers, routes] = study.answer(points);
  const Eigen::VectorXd estimates = study.estimated_errors(points);
  const Atlas<1> atlas = study.atlas();
  std::vector<double> served;
  std::vector<double> reduced;
  int underrated = 0;
  for (std::size_t i = 0; i < exact.size(); ++i) {
    const Problem<1> problem = damped_wave(Eigen::Vector2d(points(i, 0), points(i, 1)));
    Rom<1> rom(problem, study.integrator(), atlas.model_for(problem));
    reduced.push_back(field_error(recorded(rom, study.until()), exact[i].value()));
    served.push_back(field_error(answers[i].value(), exact[i].value()));
    CHECK(rom.extrapolations().empty());
    CHECK((routes[i] == Route::reduced) == (estimates[Index(i)] <= 1e-2));
    CHECK((routes[i] == Route::reduced) == (served.back() > 0));
    underrated += reduced.back() > 2 * estimates[Index(i)] ? 1 : 0;
  }
  CHECK(percentile_95(served) <= 1e-2);
  CHECK(percentile_95(reduced) <= 2 * study.estimated_error());
  CHECK(percentile_95(reduced) >= study.estimated_error() / 2);
  CHECK(underrated <= 3);
  CHECK(std::ranges::count(routes, Route::reduced) >= 54);
  CHECK(study.report().pays);
  CHECK(study.report().tests.size() < study.runs());
}

TEST_CASE("a study that has been moved from throws") {
  Study<1> study = wave_study();
  const Study<1> other = std::move(study);
  CHECK(other.runs() == 0);
  // NOLINTNEXTLINE(bugprone-use-after-move,clang-analyzer-cplusplus.Move)
  CHECK_THROWS_WITH_AS(study.train(), doctest::Contains("moved from"), std::logic_error);
}

TEST_CASE("a point outside the ranges is run in full, and a bad one fails alone") {
  const Study<1>::Points points{{1, 0.1}, {1.3, 0.1}, {1, -0.1}, {-1, 0.1}};
  std::size_t done = 0;
  const auto count = [&](std::size_t now, std::size_t total) {
    CHECK((now == ++done && total == 4));
  };
  const auto [answers, routes] = trained_study().answer(points, {.progress = count});
  CHECK(done == 4);
  CHECK(routes == std::vector{Route::reduced, Route::outside_ranges, Route::outside_ranges,
                              Route::outside_ranges});
  const Fom<1> outside(damped_wave(Eigen::Vector2d(1.3, 0.1)), {.dt = 0.1});
  CHECK(field_error(answers[1].value(), recorded(Fom<1>(outside), 6)) == 0);
  CHECK_REFUSES(answers[3].value(), "at speed = -1, ripple = 0.1: species[0]");
  CHECK(std::isinf(trained_study().estimated_errors(points)[1]));
}

TEST_CASE("neither threads, nor idle inputs, nor a break change what a study needs") {
  StudyOptions options = many_queries();
  options.threads = 3;
  options.snapshot_memory = 100'000;
  options.progress = [](std::size_t runs, double error, double cost) {
    CHECK((runs > 0 && error > 0 && cost < 1));
    throw std::domain_error("a break after each round");
  };
  Study<1> broken = wave_study();
  for (int round = 0; round < 8; ++round) CHECK_THROWS_AS(broken.train(options), std::domain_error);
  CHECK(outcome_of(broken) == outcome_of(trained_study()));

  std::vector<Parameter> ranges = wave_ranges();
  ranges.insert(ranges.end(), {{"idle", 0, 1}, {"unused", -5, -1, true}});
  Study<1> padded = wave_study(damped_wave, ranges);
  padded.train(many_queries());
  CHECK(padded.runs() == trained_study().runs());
  CHECK(padded.report().importance.tail(2).isZero(0));
}

TEST_CASE("a study goes on to a tighter target, and to one on a quantity") {
  Study<1> study = trained_study();
  StudyOptions options = many_queries(3e-4);
  options.max_seconds = 0;
  study.train(options);
  CHECK(study.runs() == trained_study().runs());
  CHECK_FALSE(study.converged());
  CHECK(study.report().outcome == "max_seconds has passed");

  options.max_seconds.reset();
  options.quantity = last_field_energy;
  options.target_error = 1e-3;
  study.train(options);
  CHECK(study.converged());
  const auto points = random_points(study.parameters(), 40);
  const auto exact = study.simulate_full(points);
  std::vector<double> errors;
  for (const auto& run : study.simulate(points))
    errors.push_back(
        gap(last_field_energy(run.value()), last_field_energy(exact[errors.size()].value())));
  CHECK(percentile_95(errors) <= 1.5e-3);

  Warnings warnings;
  Study<1>(study).train({.target_error = 1e-3, .max_seconds = 0});
  study.train({.max_seconds = 0, .quantity = last_field_energy});
  REQUIRE(warnings.size() == 2);
  CHECK(warnings[0].find("trained to 0.001 in a quantity") != std::string::npos);
  CHECK(warnings[1].find("now gets target_error = 0.01,") != std::string::npos);
}

TEST_CASE("a study that would not pay says why, and answers in full") {
  Warnings warnings;
  Study<1> few = wave_study();
  few.train({.expected_queries = 20});
  Study<1> tiny = wave_study([](const Eigen::VectorXd& values) {
    Problem<1> problem = damped_wave(values);
    problem.species[0].basis.modes = 6;
    return problem;
  });
  tiny.train(many_queries());
  REQUIRE(warnings.size() == 2);
  CHECK(warnings[0].find("expected_queries = 20") != std::string::npos);
  CHECK(warnings[1].find("would save no time") != std::string::npos);
  for (const Study<1>& study : {few, tiny}) {
    CHECK((study.runs() == 0 && !study.converged() && std::isinf(study.estimated_error())));
    const auto [answers, routes] = study.answer({{1, 0.1}});
    CHECK((answers[0].ok() && routes[0] == Route::does_not_pay));
    CHECK_THROWS_AS(study.atlas(), std::logic_error);
  }

  for (const std::size_t most : {1, 5}) {
    Study<1> brief = wave_study();
    brief.train({.target_error = 1e-4, .expected_queries = 100'000, .max_runs = most});
    CHECK((brief.runs() == most && !brief.converged()));
    CHECK(brief.answer({{0.8, 0.15}}).routes[0] != Route::reduced);
  }
}

TEST_CASE("a corner where the full model blows up is reported, and the rest is served") {
  Warnings warnings;
  Study<1> study = wave_study([](const Eigen::VectorXd& values) {
    Problem<1> problem = damped_wave(values);
    if (values[0] > 0.75) return problem;
    problem = damped_wave(Eigen::Vector2d(0.05, 0.9));
    problem.species[0].collision_rate = 0;
    return problem;
  });
  study.train(many_queries());
  REQUIRE_FALSE(study.report().failures.empty());
  for (const auto& failure : study.report().failures) CHECK(failure.point[0] <= 0.75);
  CHECK(warnings.at(0).find("at speed = 0.7") != std::string::npos);
  const Study<1>::Points points{{0.72, 0.05}, {1.1, 0.05}};
  const auto [answers, routes] = study.answer(points);
  CHECK_THROWS_AS(answers[0].value(), ConvergenceError);
  CHECK(routes[1] == Route::reduced);
  CHECK(field_error(answers[1].value(), study.simulate_full(points)[1].value()) <= 1e-2);
}

TEST_CASE("the corrected mean covers the true one, whatever the bias") {
  constexpr int trials = 1000;
  std::mt19937 random;
  std::normal_distribution<double> normal;
  for (const double noise : {0.0, 0.05, 1.0}) {  // of the reduced value, beside a spread of 1
    int covered = 0;
    double scatter = 0;
    double claimed = 0;
    for (int trial = 0; trial < trials; ++trial) {
      std::vector<double> exact(200);
      std::vector<double> answers;
      answers.reserve(exact.size());
      for (double& value : exact)
        answers.push_back((value = normal(random)) + 3 + noise * normal(random));
      exact.resize(8);
      const auto [mean, error] = detail::corrected_mean(answers, exact);
      covered += std::abs(mean) <= 1.96 * error ? 1 : 0;
      scatter += mean * mean;
      claimed += error * error;
    }
    CHECK(covered >= 925);  // 950, less 3.6 deviations of the count
    CHECK(std::sqrt(claimed / scatter) < 1.4);
  }

  const auto points = random_points(wave_ranges(), 12);
  double sum = 0;
  for (const auto& run : trained_study().simulate_full(points))
    sum += last_field_energy(run.value());
  CHECK(gap(trained_study().mean(last_field_energy, points, 12).value, sum / 12) < 1e-13);
  CHECK_REFUSES(trained_study().mean(last_field_energy, points, 13), "full_runs = 13");
}

TEST_CASE("a study checks its full model at the points that it is given") {
  const auto found = wave_study().check_convergence({{0.8, 0.1}});
  const Convergence alone =
      check_convergence(damped_wave(Eigen::Vector2d(0.8, 0.1)), ImplicitMidpoint{0.1}, 6);
  REQUIRE(found.size() == 1);
  CHECK(found[0].error == alone.error);
  CHECK_REFUSES(wave_study().check_convergence({{-1, 0.1}}), "at speed = -1");
}

TEST_CASE("a study refuses bad input by name, before any run") {
  const auto with = [](const Parameter& first) {
    return wave_study(damped_wave, {first, {"b", 0.1, 0.2}});
  };
  CHECK_REFUSES(with({"a", 1, 1}), "'a' runs from 1 to 1");
  CHECK_REFUSES(with({"a", 2, 1}), "min < max");
  CHECK_REFUSES(with({"a", 0, not_a_number}), "finite");
  CHECK_REFUSES(with({"a", 0, 1, true}), "with log");
  CHECK_REFUSES(with({"b", 1, 2}), "'b' is repeated");
  CHECK_REFUSES(with({"", 1, 2}), "parameters[0].name");
  CHECK_REFUSES(wave_study(damped_wave, {}), "parameters is empty");
  CHECK_REFUSES(wave_study(nullptr), "make");
  CHECK_REFUSES(wave_study().train({.target_error = 0}), "target_error");
  CHECK_REFUSES(wave_study().train({.max_runs = 0}), "max_runs");
  CHECK_REFUSES(wave_study().train({.max_seconds = -1}), "max_seconds");
  CHECK_REFUSES(wave_study().simulate({{1, 0.1, 3}}), "(1, 3)");
  CHECK_REFUSES(wave_study().simulate({{1, 0.1}, {1, not_a_number}}), "points[1] has ripple");

  Study<1> uneven = wave_study([](const Eigen::VectorXd& values) {
    Problem<1> problem = damped_wave(values);
    problem.grid.points += values[0] > 1.19 ? 2 : 0;
    return problem;
  });
  CHECK_REFUSES(uneven.train(many_queries()), "at speed = 1.2, ripple = 0.01: grid.points = 26");
  CHECK(uneven.runs() == 0);
}

TEST_CASE("an exception from make or from a quantity arrives with its point") {
  const Study<1> study = wave_study([](const Eigen::VectorXd& values) {
    return values[0] < 1.1 ? damped_wave(values) : throw std::domain_error("too hot");
  });
  const auto outcomes = study.simulate({{1, 0.1}, {1.15, 0.1}});
  CHECK(outcomes[0].ok());
  CHECK(outcomes[1].error() == "kinrom: at speed = 1.15, ripple = 0.1: too hot");
  try {
    Study<1>(study).train();
    FAIL("nothing was thrown");
  } catch (const std::logic_error& error) {
    CHECK_THROWS_AS(std::rethrow_if_nested(error), std::domain_error);
  }
  const Quantity bad = [](const Recorder& run) { return run.density(1)(0, 0); };
  CHECK_REFUSES(study.mean(bad, {{1, 0.1}, {1, 0.2}}, 2),
                "at speed = 1, ripple = 0.1: species = 1");
}

}  // namespace
}  // namespace kinrom::test
