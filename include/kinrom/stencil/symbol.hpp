// The eigenvalues of a stencil on a grid.
#pragma once

#include <cmath>
#include <cstddef>
#include <numbers>

#include <kinrom/detail/check.hpp>
#include <kinrom/detail/eigen.hpp>
#include <kinrom/detail/ieee.hpp>
#include <kinrom/linalg/loops.hpp>
#include <kinrom/problem/grid.hpp>
#include <kinrom/space/harmonics.hpp>
#include <kinrom/stencil/concept.hpp>

namespace kinrom::detail {

/// A derivative sees a long wave as it is. With a sign or a factor lost, a stencil would still run
/// and conserve, and nothing else would show it.
template <SpatialStencil Stencil>
void require_consistent() {
  constexpr double theta = 1e-5;
  const double slope = modified_wavenumber<Stencil>(theta, 1) / theta;
  if (is_finite(slope) && std::abs(slope - 1) <= 1e-3) return;
  refuse(
      "the stencil ", Stencil::name, " is no derivative: ",
      LocalStencil<Stencil> ? "the sum of 2 d weights[d - 1]" : "wavenumber(theta) / theta near 0",
      " is ", slope, ", but it must be 1");
}

/// kappa_h, with D z_h = i kappa_h z_h for each harmonic h. It is 0 for the mean and the sawtooth.
template <SpatialStencil Stencil>
Vector symbol(const Grid& whole, std::size_t axis = 0) {
  const Grid grid = line_of(whole, axis);
  if constexpr (LocalStencil<Stencil>) {
    if (grid.points <= 2 * Stencil::weights.size()) {
      refuse(grid_axis_names[axis], "points = ", grid.points,
             ", but it must be >= ", 2 * Stencil::weights.size() + 1, " for the stencil ",
             Stencil::name);
    }
  }
  const Index points = to_index(grid.points);
  Vector kappa = zeros(harmonic_count(points));
  for (Index h = 1; 2 * h < points; ++h) {
    const double k = 2 * std::numbers::pi * double(h) / grid.length;
    kappa[h] = modified_wavenumber<Stencil>(k, grid.spacing());
    if (!is_finite(kappa[h]) || kappa[h] <= 0) {
      refuse("the stencil ", Stencil::name, " has wave number ", kappa[h], " at harmonic ", h,
             ", but it must be finite and > 0 for Poisson's equation to have one solution");
    }
  }
  require_consistent<Stencil>();
  return kappa;
}

template <SpatialStencil Stencil>
Symbols symbols(const Grid& grid) {
  Symbols all;
  for (std::size_t a = 0; a < 3; ++a) {
    if (grid.axis(a).points > 1) all[a] = symbol<Stencil>(grid, a);
  }
  return all;
}

}  // namespace kinrom::detail
