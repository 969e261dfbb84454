// The part of the field at t = 0 that a problem gives, and that is free of divergence.
#pragma once

#include <algorithm>
#include <cstddef>

#include <kinrom/basis/axes.hpp>
#include <kinrom/detail/check.hpp>
#include <kinrom/detail/eigen.hpp>
#include <kinrom/field/grid_field.hpp>
#include <kinrom/problem/plasma.hpp>
#include <kinrom/stencil/fourier.hpp>

namespace kinrom::detail {

/// The rows of a GridField, [padded x, component], as the problem gives them.
inline Matrix sample_fields(const Fields& fields, const Grid& grid, std::size_t velocity_axes) {
  Matrix rows = Matrix::Zero(padded(to_index(grid.size())), field_rows);
  for (std::size_t j = 0; j < grid.size(); ++j) {
    const kinrom::Vector e = fields.electric(grid.position(j));
    const kinrom::Vector b = fields.magnetic(grid.position(j));
    for (std::size_t a = 0; a < 3; ++a) {
      const auto take = [&](Index row, const char* name, double value) {
        require_finite(name, value);
        rows(to_index(j), row + to_index(a)) = value;
      };
      if (a < velocity_axes) take(0, "fields.electric", e[to_index(a)]);
      if (has_magnetic(velocity_axes, a))
        take(first_magnetic_row, "fields.magnetic", b[to_index(a)]);
    }
  }
  return rows;
}

/// A field that is free of divergence as a function has a little for a stencil. That is taken out.
template <SpatialStencil Stencil>
Matrix initial_field(const Fields& fields, const Grid& grid, std::size_t velocity_axes) {
  constexpr double allowed = 1e-4;
  Matrix rows = sample_fields(fields, grid, velocity_axes);
  Matrix copy = rows;
  GridField<Stencil> discrete(grid, {});
  GridField<Fourier> exact(grid, {});
  for (const Index first : {Index{0}, first_magnetic_row}) {
    const double found = std::min(discrete.clean(&rows(0, first)), exact.clean(&copy(0, first)));
    if (found <= allowed) continue;
    refuse(first == 0 ? "fields.electric" : "fields.magnetic", " has a divergence of ", found,
           " times its largest derivative, but ", first == 0 ? "div E" : "div B",
           " must be 0. If it is, as a function, make it periodic or use more points");
  }
  return rows;
}

}  // namespace kinrom::detail
