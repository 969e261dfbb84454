// What a time integrator must provide: a plain value with the settings, and a Stepper for the work.
#pragma once

#include <concepts>
#include <string_view>
#include <utility>

#include <kinrom/detail/eigen.hpp>
#include <kinrom/integrator/ode.hpp>

namespace kinrom {
namespace detail {

/// A stepper is made from the settings, the system (as an `Ode&`) and the first state. Its step()
/// writes the state at a time h after `now` into `next`, or throws ConvergenceError.
template <class I>
concept StepsAnyOde =
    std::copyable<typename I::Stepper> &&
    std::constructible_from<typename I::Stepper, const I&, Ode&, const Eigen::VectorXd&> &&
    requires(typename I::Stepper stepper, StiffOde& ode, const Eigen::VectorXd& now,
             Eigen::VectorXd& next, double h) { stepper.step(ode, now, next, h); };

/// The same, by a stepper that needs more of the system than its rate, and so is given its type.
template <class I>
concept StepsOwnSystem = requires { typename I::template StepperFor<Ode>; };

template <class I>
concept HasStepper = StepsAnyOde<I> || StepsOwnSystem<I>;

template <class I, class Next>
concept StepTakes =
    requires(typename I::Stepper stepper, StiffOde& ode, const Eigen::VectorXd& now, Next&& next) {
      stepper.step(ode, now, std::forward<Next>(next), 1.0);
    };

struct NoVector {};
struct ReadOnlyVector {
  operator const Eigen::VectorXd&() const;
};
struct UncopiedVector : Eigen::VectorXd {
  UncopiedVector(const UncopiedVector&) = delete;
};

/// A step() that takes a copy of `next` would leave the state as it was. If it is a template, it
/// takes anything, and then it must take what cannot be copied.
template <class I>
// NOLINTNEXTLINE(readability-identifier-naming): a compiler prints the name as the reason
concept step_takes_next_by_reference =
    !StepTakes<I, ReadOnlyVector> || (StepTakes<I, NoVector> && StepTakes<I, UncopiedVector&>);

template <class I, class System>
struct StepperOf {
  using Type = typename I::template StepperFor<System>;
};

template <StepsAnyOde I, class System>
struct StepperOf<I, System> {
  using Type = typename I::Stepper;
};

}  // namespace detail

template <class I>
concept TimeIntegrator = std::copyable<I> && detail::HasStepper<I> &&
                         detail::step_takes_next_by_reference<I> && requires(const I settings) {
                           { I::name } -> std::convertible_to<std::string_view>;
                           { I::order } -> std::convertible_to<int>;
                           { settings.dt } -> std::convertible_to<double>;
                         };

}  // namespace kinrom
