// Keeps time as a count of whole steps, so that it does not drift, and so that a run takes the same
// steps wherever it is paused.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>

namespace kinrom::detail {

struct Clock {
  double time = 0;  ///< counted(), or the caller's own figure for it, which is within slack()
  std::size_t steps = 0;
  double origin = 0;             ///< the time at which the last step other than dt ended
  std::size_t origin_steps = 0;  ///< and the count of steps then

  /// A time this close to `target` is on it, but for round-off. A caller who adds up his time may
  /// round once for each step, which is forgiven up to 1e-4 dt. dt may be longer than a whole run.
  static double slack(double dt, double target) {
    const double t = std::abs(target);
    const double added_up = std::numeric_limits<double>::epsilon() * t * (t / dt);
    return 1e-9 * std::min(dt, t) + 1e-15 * t + std::min(added_up, 1e-4 * dt);
  }

  /// The time over which the state has been integrated.
  double counted(double dt) const { return origin + double(steps - origin_steps) * dt; }

  double after_whole_step(double dt) const {
    return origin + double(steps + 1 - origin_steps) * dt;
  }

  bool is_at(double target, double dt) const {
    return std::abs(target - counted(dt)) <= slack(dt, target);
  }

  /// Where the count will stand once it has reached `target`.
  double landing(double target, double dt) const {
    const double whole = origin + std::round((target - origin) / dt) * dt;
    return std::abs(target - whole) <= slack(dt, target) ? whole : target;
  }

  /// The next step towards a later time. A drift that has just outgrown the slack is added to the
  /// last whole step, since it would make a sliver of a step by itself.
  double next_step(double target, double dt) const {
    const double left_over = target - after_whole_step(dt);
    const double near = slack(dt, target);
    return std::abs(left_over) <= near || left_over > 2 * near ? dt : target - counted(dt);
  }

  void tick(double h, double dt) {
    if (h != dt) {
      origin = counted(dt) + h;
      origin_steps = steps + 1;
    }
    ++steps;
    time = counted(dt);
  }
};

}  // namespace kinrom::detail
