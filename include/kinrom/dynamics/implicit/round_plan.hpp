// Decides, from the residuals of one round of the cheap iteration, how many passes the next one
// makes and over which rows. Low rows converge fast and the highest are often still zero, so many
// drop out.
#pragma once

#include <algorithm>
#include <cmath>

#include <kinrom/detail/eigen.hpp>

namespace kinrom::detail {

/// A residual below this share of the tolerance needs no more work. It is well below 1, since what
/// is left in one step tends to add to what is left in the next.
inline constexpr double negligible_share = 0.03;

/// Turns the largest |C_n| of each row into the size against which its errors count: the largest up
/// to the row above. Large high modes then cannot loosen the solve of the fluid rows.
inline void accumulate_scales(Vector& size) {
  double most = std::max(size[0], 1e-280);  // even a state of zeros needs a scale
  for (Index n = 0; n < size.size(); ++n) {
    size[n] = most = std::max(most, size[std::min(n + 1, size.size() - 1)]);
  }
}

struct RoundPlan {
  /// More passes than this in flight would not fit the first-level cache.
  static constexpr Index most_passes = 8;

  Index passes = 2;  ///< even, so that a round ends in the array where it began
  Index begin = 0;
  Index end = 0;

  /// `error` is each row's relative residual, and `rate` the factor by which a pass lowers it.
  static RoundPlan after(const Vector& error, double tolerance, double rate) {
    RoundPlan plan{2, 0, error.size()};
    const double worst = error.maxCoeff();
    if (worst > tolerance) {
      const double pairs = std::ceil(std::log(tolerance / worst) / std::log(rate) / 2);
      plan.passes = 2 * pairs < most_passes ? std::max<Index>(2, 2 * Index(pairs)) : most_passes;
    }

    const auto done = [&](Index n) { return error[n] <= negligible_share * tolerance; };
    while (plan.begin < plan.end && done(plan.begin)) ++plan.begin;
    while (plan.begin < plan.end && done(plan.end - 1)) --plan.end;
    if (plan.begin < plan.end) {  // a change spreads by one row a pass
      plan.begin = std::max<Index>(plan.begin - plan.passes, 0);
      plan.end = std::min(plan.end + plan.passes, error.size());
    }
    return plan;
  }
};

}  // namespace kinrom::detail
