// Lists of problems, and comparisons of models, for the tests of many queries.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <vector>

#include <kinrom/kinrom.hpp>

#include <doctest/doctest.h>

#include "support/cases.hpp"

namespace kinrom::test {

inline constexpr ImplicitMidpoint paper_step{.dt = 0.01};
inline constexpr ImplicitMidpoint quick_step{.dt = 0.05};

inline Problem<2> two_stream_tiny(double u) { return two_stream(u, 17, 16); }

/// make(x) for `count` values of x, evenly spaced from `first` to `last`.
template <class Make>
auto spaced(const Make& make, double first, double last, std::size_t count) {
  std::vector<decltype(make(first))> problems;
  for (std::size_t i = 0; i < count; ++i) {
    problems.push_back(make(first + (last - first) * double(i) / double(count - 1)));
  }
  return problems;
}

template <class Solver>
Recorder recorded(Solver&& solver, double until) {
  Recorder record;
  solver.advance_to(until, record);
  return record;
}

template <std::size_t N>
double true_error(const ReducedModel<N>& model, const Problem<N>& problem, ImplicitMidpoint step,
                  double until, const std::vector<std::size_t>& species = {}) {
  return density_error(recorded(Rom<N>(problem, step, model), until),
                       recorded(Fom<N>(problem, step), until), species);
}

/// One trainer that sees every stride-th state of each run in turn.
inline Trainer<2> serial_trainer(const std::vector<Problem<2>>& problems, ImplicitMidpoint step,
                                 double until, const TrainingOptions& options,
                                 std::size_t stride = 1) {
  Trainer<2> trainer(options);
  for (const auto& problem : problems)
    Fom<2>(problem, step).advance_to(until, every(stride, trainer));
  return trainer;
}

/// The largest |sigma_i - sigma_i'| / sigma_1 in any basis. A mode that one lacks counts as 0.
template <std::size_t N, class Basis>
double spectrum_distance(const ReducedModel<N, Basis>& a, const ReducedModel<N, Basis>& b) {
  REQUIRE(a.windows() == b.windows());
  double distance = 0;
  for (std::size_t s = 0; s < N; ++s) {
    for (std::size_t w = 0; w < a.windows(); ++w) {
      const Eigen::VectorXd x = a.singular_values(s, w);
      const Eigen::VectorXd y = b.singular_values(s, w);
      Eigen::VectorXd difference = Eigen::VectorXd::Zero(std::max(x.size(), y.size()));
      difference.head(x.size()) += x;
      difference.head(y.size()) -= y;
      distance = std::max(distance, difference.cwiseAbs().maxCoeff() / x[0]);
    }
  }
  return distance;
}

/// The paper's four drifts on the small grid, trained serially: what parallel training must equal.
struct SerialStudy {
  static constexpr double until = 20;
  static constexpr std::size_t stride = 10;

  TrainingOptions options;
  std::vector<Problem<2>> problems = spaced(two_stream_small, 1.05, 1.08, 4);
  ReducedModel<2> model = serial_trainer(problems, paper_step, until, options, stride).model();

  void check_equal(const ReducedModel<2>& other) const {
    const Problem<2> unseen = two_stream_small(1.065);
    const double distance = spectrum_distance(model, other);
    const double change =
        true_error(other, unseen, paper_step, until) - true_error(model, unseen, paper_step, until);
    MESSAGE("singular values differ by ", distance, ", density errors by ", change);
    CHECK(distance <= options.tolerance);
    CHECK(std::abs(change) <= options.tolerance);
  }
};

}  // namespace kinrom::test
