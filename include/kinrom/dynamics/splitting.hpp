// The splitting integrator. Streaming, the field's kick and damping each have an exact flow, so the
// step is bound by the plasma frequency alone, however fine the grid and the basis. It stands here
// and not among the other integrators because it must know those parts of the equation.
#pragma once

#include <string_view>

#include <kinrom/detail/access.hpp>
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

}  // namespace kinrom
