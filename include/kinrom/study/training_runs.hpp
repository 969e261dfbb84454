// What the ways of training on a list of problems have in common: the checks and the snapshots.
#pragma once

#include <cmath>
#include <cstddef>
#include <limits>
#include <string_view>
#include <utility>
#include <vector>

#include <kinrom/detail/check.hpp>
#include <kinrom/problem/plasma.hpp>
#include <kinrom/problem/problem.hpp>
#include <kinrom/study/failure.hpp>
#include <kinrom/training/options.hpp>
#include <kinrom/training/training_data.hpp>

namespace kinrom::detail {

/// Above this a count is a negative number turned unsigned.
inline constexpr std::size_t largest_count = std::numeric_limits<std::ptrdiff_t>::max();

/// Refuses, before any run, a list of problems that no trainer could take to `until`.
template <std::size_t N, class Basis>
void require_trainable(std::string_view list, const std::vector<Problem<N, Basis>>& problems,
                       double until, const TrainingOptions& options) {
  validate(options);
  require_positive("until", until);
  if (problems.empty()) refuse(list, " is empty, but training needs at least one");
  TrainingData training{options};
  training.require_time(until);
  for (std::size_t i = 0; i < problems.size(); ++i) {
    for_case(list, i, [&] {
      const Plasma<Basis> plasma = make_plasma(problems[i]);
      training.admit(plasma.grid, layout_of(plasma));
    });
  }
}

template <std::size_t N, class Basis, class Solver>
double plasma_frequency(const Problem<N, Basis>& problem, const Solver& solver) {
  double squared = 0;
  for (std::size_t s = 0; s < N; ++s) {
    const auto& species = problem.species[s];
    squared += species.charge * species.charge * solver.density(s).cwiseAbs().mean() / species.mass;
  }
  return std::sqrt(squared);
}

/// observer(solver) sees every stride-th state, and the last whatever the stride.
template <class Solver, class Observer>
void advance_sampled(Solver& solver, double until, std::size_t stride, const Observer& observer) {
  solver.advance_to(until, [&](const Solver& state) {
    if (state.steps() % stride == 0) observer(state);
  });
  if (solver.steps() % stride != 0) observer(std::as_const(solver));
}

}  // namespace kinrom::detail
