// The operators of one velocity axis, on arrays [x, mode]: J for v, G for -d/dv, and the damping
// eta. The equations reach a basis only through these, and through its AxisFlow in a split step.
#pragma once

#include <algorithm>
#include <cmath>

#include <kinrom/basis/concept.hpp>
#include <kinrom/basis/operators.hpp>
#include <kinrom/detail/eigen.hpp>
#include <kinrom/linalg/loops.hpp>

namespace kinrom::detail {

/// The last two are for a GridBasis alone.
// NOLINTNEXTLINE(performance-enum-size)
enum class Operator { velocity, acceleration, damping, to_modes, to_values };

/// For a modal basis. An array may stop short of the last mode, but has at least three.
template <AxisBasis Axis>
class AxisOperators {
 public:
  explicit AxisOperators(Index modes) : modes_(modes) {}

  /// J(n, n - 1), and eta_n.
  double coupling(Index n) const { return Axis::coupling(n); }
  double damping(Index n) const { return collision_profile(n, modes_); }

  /// Bounds on the spectral radii of J and G, on the first `count` modes.
  double speed_bound(Index count) const {
    double most = 0;
    for (Index n = 0; n < count; ++n) most = std::max(most, coupling(n) + coupling(n + 1));
    return most;
  }
  double acceleration_bound(Index count) const {
    double most = 0;
    if constexpr (BandedAcceleration<Axis>) {
      for (Index n = 1; n < count; ++n) most = std::max(most, std::abs(Axis::lowering(n)));
    } else {
      most = Axis::acceleration_bound(count);
    }
    return most;
  }

  /// out = c T^T
  void apply(Operator t, const ConstMatrixRef& c, MatrixRef out) const {
    if (t == Operator::acceleration) return accelerate<Axis>(c, out);
    const bool moves = t == Operator::velocity;
    for (Index n = 0; n < c.cols(); ++n) {
      const Index below = moves ? std::max<Index>(n - 1, 0) : n;
      const Index above = std::min(n + 1, c.cols() - 1);
      const double down = moves ? coupling(n) : damping(n);
      const double up = moves && above > n ? coupling(above) : 0;
      for (Index j = 0; j < c.rows(); ++j) out(j, n) = down * c(j, below) + up * c(j, above);
    }
  }

 private:
  Index modes_;
};

/// The matrix of an operator on the first `count` modes, transposed: [from, to].
template <AxisBasis Axis>
Matrix operator_matrix(const Axis& axis, Operator t, Index count) {
  Matrix identity = zeros(count, count);
  Matrix image = identity;
  for (Index n = 0; n < count; ++n) identity(n, n) = 1;
  AxisOperators<Axis>(to_index(axis.modes)).apply(t, identity, image);
  return image;
}

}  // namespace kinrom::detail
