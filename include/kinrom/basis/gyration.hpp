// How fast a magnetic field can turn the modes of two banded axes into each other.
#pragma once

#include <algorithm>
#include <cmath>

#include <kinrom/detail/eigen.hpp>
#include <kinrom/linalg/band_spectrum.hpp>

namespace kinrom::detail {

/// The spectral radius of G_a J_b - G_b J_a, for axes with the `coupling` J(n, n - 1) and the
/// `lowering` G(n, n - 1). No term lowers the degree n_a + n_b, so the eigenvalues are those of the
/// terms that keep it, and these join the modes of one degree in a chain.
template <class Axis>
double gyration_radius(const Axis& a, Index modes_a, const Axis& b, Index modes_b) {
  double most = 0;
  for (Index degree = 1; degree < modes_a + modes_b - 2; ++degree) {
    const Index first = std::max<Index>(degree - modes_b + 1, 0);
    Vector chain = Vector::Zero(std::min(degree, modes_a - 1) - first + 1);
    for (Index i = 1; i < chain.size(); ++i) {
      const Index n = first + i;
      const Index m = degree - n + 1;
      chain[i] = std::sqrt(std::abs(a.lowering[n] * a.coupling[n] * b.lowering[m] * b.coupling[m]));
    }
    most = std::max(most, band_radius(chain));
  }
  return most;
}

}  // namespace kinrom::detail
