// Trying a reduced model on a problem: its indicator, its true error, and the ratio of the two.
#pragma once

#include <algorithm>
#include <cstddef>
#include <vector>

#include <kinrom/detail/ieee.hpp>
#include <kinrom/diagnostics/model_error.hpp>
#include <kinrom/diagnostics/recorder.hpp>
#include <kinrom/errors.hpp>
#include <kinrom/rom.hpp>
#include <kinrom/study/training_runs.hpp>

namespace kinrom::detail {

/// As it is made, it stands for a run that blew up at once.
struct Trial {
  double reached = 0;  ///< the time at which the run ended
  double indicator = positive_infinity();
  double error = positive_infinity();  ///< known only beside a full-order run

  bool blew_up() const { return !is_finite(indicator); }

  /// Error per unit of indicator. A run that blew up tells nothing about it, and gives 0.
  double ratio() const { return blew_up() ? 0 : error / std::max(indicator, 1e-12); }

  /// Of two runs that blew up, the one that did so sooner is the worse.
  bool worse_than(const Trial& other) const {
    return blew_up() && other.blew_up() ? reached < other.reached : indicator > other.indicator;
  }
};

/// The density error of the negative species together or of the others together, whichever is
/// larger. In one sum, heavy ions would halve the electrons' error.
template <std::size_t N, class Basis>
double error_by_charge(const Problem<N, Basis>& problem, const Recorder& run,
                       const Recorder& reference) {
  double largest = 0;
  for (const bool negative : {true, false}) {
    std::vector<std::size_t> group;
    for (std::size_t s = 0; s < N; ++s) {
      if ((problem.species[s].charge < 0) == negative) group.push_back(s);
    }
    if (group.empty()) continue;
    const double error = density_error(run, reference, group);
    if (is_nan(error)) return positive_infinity();
    largest = std::max(largest, error);
  }
  return largest;
}

/// `reference`, if there is one, is the full-order run, sampled with this stride.
template <std::size_t N, class Basis, class Stencil, class Integrator>
Trial try_model(const ReducedModel<N, Basis, Stencil>& model, const Problem<N, Basis>& problem,
                const Integrator& integrator, double until, std::size_t stride,
                const Recorder* reference) {
  Rom<N, Basis, Stencil, Integrator> rom(problem, integrator, model);
  Recorder record;
  try {
    advance_sampled(rom, until, stride, [&](const auto& state) {
      if (reference) record(state);
    });
  } catch (const ConvergenceError&) {
    return {rom.time()};
  }
  return {until, rom.error_indicator(),
          reference ? error_by_charge(problem, record, *reference) : positive_infinity()};
}

}  // namespace kinrom::detail
