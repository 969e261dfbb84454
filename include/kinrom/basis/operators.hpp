// What follows from the basis concept alone, and so is the same for every basis.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>

#include <kinrom/basis/axes.hpp>
#include <kinrom/basis/concept.hpp>
#include <kinrom/detail/eigen.hpp>

namespace kinrom::detail {

/// Mass, momentum and energy are made of this many modes.
inline constexpr Index conserved_rows = 3;

/// eta_n, which is 0 for the conserved rows and 1 at the top.
constexpr double collision_profile(Index n, Index modes) {
  return double(n * (n - 1) * (n - 2)) / double((modes - 1) * (modes - 2) * (modes - 3));
}

/// out = c G^T, for arrays [x, mode].
template <VelocityBasis Basis>
void accelerate(const ConstMatrixRef& c, MatrixRef out) {
  if constexpr (BandedAcceleration<Basis>) {
    std::fill_n(out.data(), out.rows(), 0.0);
    for (Index n = 1; n < c.cols(); ++n) {
      const double factor = Basis::lowering(n);
      for (Index j = 0; j < c.rows(); ++j) out(j, n) = factor * c(j, n - 1);
    }
  } else {
    Basis::accelerate(c, out);
  }
}

/// The w with  integral of v^power f dv = sum_n w_n C_n,  for power <= 3 and the modes along one
/// axis. Multiplying by v is applying scale J + centre, so w = scale (scale J + centre)^power e_0.
template <VelocityBasis Basis>
std::array<double, 4> moment_weights(const Basis& basis, int power, std::size_t along = 0) {
  std::array<double, 4> w{basis.scale()};
  for_each_axis(basis, [&](std::size_t a, const auto& axis) {
    for (int k = 0; k < power && a == along; ++k) {
      const std::array<double, 4> before = w;
      for (double& weight : w) weight *= axis.centre();
      for (Index n = 1; n < 4; ++n) {
        w[n] += axis.scale() * axis.coupling(n) * before[n - 1];
        w[n - 1] += axis.scale() * axis.coupling(n) * before[n];
      }
    }
  });
  return w;
}

}  // namespace kinrom::detail
