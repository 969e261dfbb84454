// The ways to give a species' state at t = 0.
#pragma once

#include <concepts>
#include <functional>
#include <utility>
#include <variant>

#include <kinrom/basis/coefficient_array.hpp>
#include <kinrom/detail/access.hpp>
#include <kinrom/detail/xtensor.hpp>
#include <kinrom/problem/profile.hpp>

namespace kinrom {

/// n(x) = density * (1 + perturbation * cos(2 pi harmonic x / length)); variance thermal_speed^2.
/// With more velocity axes it is isotropic, and drifts along x.
struct Maxwellian {
  double density = 1;
  double thermal_speed = 1;
  double drift = 0;
  double perturbation = 0;
  int harmonic = 1;
};

/// A Maxwellian whose moments may vary with the position, and its thermal speed with the axis.
struct LocalMaxwellian {
  Profile<double> density = 1;
  Profile<Vector> drift{0, 0, 0};
  Profile<Vector> thermal_speed{1, 1, 1};
};

namespace detail {
using Distribution = std::function<double(double, double)>;
using VectorDistribution = std::function<double(const kinrom::Vector&, const kinrom::Vector&)>;
}  // namespace detail

/// Each form converts by itself: `.initial = Maxwellian{...}`.
class InitialCondition {
 public:
  InitialCondition(Maxwellian maxwellian) : inside_(maxwellian) {}
  InitialCondition(LocalMaxwellian maxwellian) : inside_(std::move(maxwellian)) {}

  /// Any f(x, v). It is projected on the velocity basis by quadrature.
  template <class F>
    requires(!detail::AnyArray<F> && std::invocable<F, double, double>)
  InitialCondition(F distribution) : inside_(detail::Distribution(std::move(distribution))) {}

  /// Any f(Vector x, Vector v). Its parameters must have those types, and not `auto`.
  template <class F>
    requires(!detail::AnyArray<F> && !std::invocable<F, double, double> &&
             std::invocable<F, const Vector&, const Vector&>)
  InitialCondition(F distribution) : inside_(detail::VectorDistribution(std::move(distribution))) {}

  /// The coefficients themselves, [mode, x].
  InitialCondition(detail::RowMajorArray<2> coefficients) : inside_(std::move(coefficients)) {}

  template <class Expression>
  InitialCondition(const xt::xexpression<Expression>& coefficients)
      : InitialCondition(
            detail::coefficient_array("initial coefficients", coefficients.derived_cast())) {}

  template <class Derived>
  InitialCondition(const Eigen::DenseBase<Derived>& coefficients)
      : InitialCondition(detail::coefficient_array("initial coefficients", coefficients)) {}

  /// What initial_state() made of another form.
  InitialCondition(detail::Access /*key*/, detail::Matrix modes) : inside_(std::move(modes)) {}

 private:
  friend detail::Access;

  std::variant<Maxwellian, detail::Distribution, detail::RowMajorArray<2>, LocalMaxwellian,
               detail::VectorDistribution, detail::Matrix>
      inside_;
};

}  // namespace kinrom
