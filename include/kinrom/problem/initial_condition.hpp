// The ways to give a species' state at t = 0.
#pragma once

#include <concepts>
#include <functional>
#include <utility>
#include <variant>

#include <kinrom/detail/access.hpp>
#include <kinrom/detail/check.hpp>
#include <kinrom/detail/xtensor.hpp>

namespace kinrom {

/// n(x) = density * (1 + perturbation * cos(2 pi harmonic x / length)); variance thermal_speed^2.
struct Maxwellian {
  double density = 1;
  double thermal_speed = 1;
  double drift = 0;
  double perturbation = 0;
  int harmonic = 1;
};

namespace detail {
using Distribution = std::function<double(double, double)>;
}  // namespace detail

/// Each of the three forms converts by itself: `.initial = Maxwellian{...}`.
class InitialCondition {
 public:
  InitialCondition(Maxwellian maxwellian) : inside_(maxwellian) {}

  /// Any f(x, v). It is projected on the velocity basis by quadrature.
  template <std::invocable<double, double> F>
    requires(!xt::is_xexpression<F>::value)
  InitialCondition(F distribution) : inside_(detail::Distribution(std::move(distribution))) {}

  /// The coefficients themselves, [mode, x].
  InitialCondition(xt::xtensor<double, 2> coefficients) : inside_(std::move(coefficients)) {}

  template <class Expression>
  InitialCondition(const xt::xexpression<Expression>& coefficients)
      : InitialCondition(to_table(coefficients.derived_cast())) {}

 private:
  friend detail::Access;

  template <class Expression>
  static xt::xtensor<double, 2> to_table(const Expression& values) {
    detail::require_count("the number of axes of initial coefficients", values.dimension(), 2, 2);
    return values;
  }

  std::variant<Maxwellian, detail::Distribution, xt::xtensor<double, 2>> inside_;
};

}  // namespace kinrom
