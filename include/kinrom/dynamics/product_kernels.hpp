// The parts with which Dynamics serves a Product.
#pragma once

#include <kinrom/dynamics/dynamics.hpp>
#include <kinrom/dynamics/implicit/whole_iteration.hpp>
#include <kinrom/field/grid_field.hpp>
#include <kinrom/field/initial_field.hpp>
#include <kinrom/problem/product_state.hpp>
#include <kinrom/stencil/gradient.hpp>

namespace kinrom::detail {

template <ProductBasis Basis, SpatialStencil Stencil>
struct Kernels<Basis, Stencil> {
  using Field = GridField<Stencil>;
  using Iteration = WholeIteration;

  static Matrix initial_field(const Fields& fields, const Grid& grid) {
    if (!fields.light_speed) return {};
    return detail::initial_field<Stencil>(fields, grid, axis_count<Basis>);
  }
};

}  // namespace kinrom::detail
