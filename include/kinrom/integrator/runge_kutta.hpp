// The classical explicit Runge-Kutta rule. It keeps mass and momentum to round-off, and energy to
// its order.
#pragma once

#include <cmath>
#include <string>
#include <string_view>

#include <kinrom/detail/check.hpp>
#include <kinrom/detail/eigen.hpp>
#include <kinrom/errors.hpp>
#include <kinrom/integrator/ode.hpp>

namespace kinrom {

namespace detail {
class RungeKuttaStepper;
}

struct RungeKutta4 {
  double dt = 0;

  static constexpr int order = 4;
  static constexpr std::string_view name = "RungeKutta4";
  using Stepper = detail::RungeKuttaStepper;
};

namespace detail {

class RungeKuttaStepper {
 public:
  RungeKuttaStepper(const RungeKutta4& settings, Ode& ode, const Vector& first)
      : stage_(Vector::Zero(first.size())), slope_(stage_) {
    const double limit = stable_radius / ode.spectral_radius(first);
    if (settings.dt > limit) refuse(objection(settings.dt, limit));
  }

  void step(Ode& ode, const Vector& now, Vector& next, double h) {
    const double limit = stable_radius / ode.spectral_radius(now);  // it falls as the field grows
    if (h > limit) throw ConvergenceError(objection(h, limit));

    ode.rate(now, slope_);
    next = slope_;
    for (const double reach : {0.5, 0.5, 1.0}) {
      stage_ = now + reach * h * slope_;
      ode.rate(stage_, slope_);
      next += (1 / reach) * slope_;  // the weights are 1, 2, 2, 1
    }
    next = now + h / 6 * next;
  }

 private:
  /// The largest left half-disc inside the region of stability.
  static constexpr double stable_radius = 2.61;

  static std::string objection(double dt, double limit) {
    const double digit = std::pow(10.0, std::floor(std::log10(limit)) - 1);
    const double advice = std::floor(0.9 * limit / digit) * digit;  // with room for the field
    return text("dt = ", dt, " is beyond the stability limit of RungeKutta4: use dt <= ", advice,
                ", or an implicit integrator");
  }

  Vector stage_, slope_;
};

}  // namespace detail
}  // namespace kinrom
