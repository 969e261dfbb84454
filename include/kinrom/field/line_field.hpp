// The field of one velocity axis: electrostatic, and along the line.
#pragma once

#include <kinrom/detail/eigen.hpp>
#include <kinrom/field/concept.hpp>
#include <kinrom/stencil/poisson.hpp>

namespace kinrom::detail {

template <SpatialStencil Stencil>
struct LineField : Poisson<Stencil> {
  template <class Plasma>
  explicit LineField(const Plasma& plasma) : Poisson<Stencil>(plasma.grid) {}

  static Index rows() { return 1; }
  static bool evolves() { return false; }
  static double light_frequency() { return 0; }
};

}  // namespace kinrom::detail
