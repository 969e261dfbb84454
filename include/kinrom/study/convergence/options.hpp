// What check_convergence() and refine() are told, and what they find.
#pragma once

#include <cstddef>
#include <optional>

#include <kinrom/diagnostics/recorder.hpp>

namespace kinrom {

/// How far the result moves, relative to its size, when one setting is made finer. A check that
/// does not apply is 0, one that could not be made is NaN, and one that blew up is infinite.
struct Convergence {
  double points;
  double modes;
  double step;
  double damping;         ///< collision_rate, weakened and moved out to further modes
  double velocity_range;  ///< the interval of Sinc or Legendre
  double error;           ///< of the run, as estimated from all; NaN if any of them is
};

struct ConvergenceOptions {
  /// If given, its relative change counts in place of the field's. It is called from several
  /// threads, and for runs with other steps and grids, so it must go by time() and grid().
  Quantity quantity{};
  std::size_t threads = 0;  ///< 0: one for each core
  /// refine() considers no settings with more unknowns x steps. 0: 64 times those that it is given,
  /// and at least 3e7.
  double max_work = 0;
  std::optional<double> max_seconds{};  ///< refine() then ends the round that it is in, and stops
};

}  // namespace kinrom
