// The splitting integrators. Streaming, the field's kick and damping each have an exact flow, so
// the step is bound by the plasma frequency alone, however fine the grid and the basis. They stand
// here and not among the other integrators because they must know those parts of the equation.
#pragma once

#include <string_view>

#include <kinrom/detail/access.hpp>
#include <kinrom/detail/check.hpp>
#include <kinrom/dynamics/split/stepper.hpp>
#include <kinrom/integrator/splitting_scheme.hpp>

namespace kinrom {

struct Splitting4 {
  double dt = 0;

  static constexpr int order = 4;
  static constexpr std::string_view name = "Splitting4";
  template <class System>
  using StepperFor = detail::SplittingStepper<System>;

  const detail::SplittingScheme& scheme(detail::Access /*key*/) const {
    return detail::blanes_moan;
  }
};

/// Fourth order from fewer stages, all forwards, by adding the gradient of the force to each kick.
/// Collisions, damping and a Central stencil each leave a small term of second order.
struct ForceGradient {
  double dt = 0;
  int stages = 3;  ///< 2, 3 or 4 streamings a step

  static constexpr int order = 4;
  static constexpr std::string_view name = "ForceGradient";
  template <class System>
  using StepperFor = detail::SplittingStepper<System>;

  const detail::SplittingScheme& scheme(detail::Access /*key*/) const {
    if (stages < 2 || stages > 4) detail::refuse("stages = ", stages, ", but it must be 2, 3 or 4");
    return detail::force_gradient_schemes[stages - 2];
  }
};

}  // namespace kinrom
