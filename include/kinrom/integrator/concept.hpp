// What a time integrator must provide: a plain value with the settings, and a Stepper for the work.
#pragma once

#include <concepts>
#include <string_view>

#include <kinrom/detail/eigen.hpp>
#include <kinrom/integrator/ode.hpp>

namespace kinrom {

/// A stepper is made from the settings, the system (as an `Ode&`) and the first state. Its step()
/// writes the state at a time h after `now` into `next`, or throws ConvergenceError.
template <class I>
concept TimeIntegrator =
    std::copyable<I> && std::copyable<typename I::Stepper> &&
    std::constructible_from<typename I::Stepper, const I&, Ode&, const Eigen::VectorXd&> &&
    requires(const I settings, typename I::Stepper stepper, detail::StiffOde& ode,
             const Eigen::VectorXd& now, Eigen::VectorXd& next, double h) {
      { I::name } -> std::convertible_to<std::string_view>;
      { I::order } -> std::convertible_to<int>;
      { settings.dt } -> std::convertible_to<double>;
      stepper.step(ode, now, next, h);
    };

}  // namespace kinrom
