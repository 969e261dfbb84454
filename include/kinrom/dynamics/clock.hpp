// Keeps time as a count of whole steps, so that it does not drift, and so that a run takes the same
// steps wherever it is paused.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>

namespace kinrom::detail {

struct Clock {
  double time = 0;
  std::size_t steps = 0;
  double origin = 0;             ///< the time at which the last short step ended
  std::size_t origin_steps = 0;  ///< and the count of steps then

  /// A time this close to `target` is on it, but for round-off. dt may be longer than a whole run.
  static double slack(double dt, double target) {
    return 1e-9 * std::min(dt, std::abs(target)) + 1e-15 * std::abs(target);
  }

  double after_whole_step(double dt) const {
    return origin + double(steps + 1 - origin_steps) * dt;
  }

  void tick(double h, double dt) {
    time = h == dt ? after_whole_step(dt) : time + h;
    ++steps;
    if (h != dt) {
      origin = time;
      origin_steps = steps;
    }
  }
};

}  // namespace kinrom::detail
