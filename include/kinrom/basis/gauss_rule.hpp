// Gauss-Legendre quadrature on [-1, 1].
#pragma once

#include <cmath>
#include <numbers>

#include <kinrom/detail/eigen.hpp>

namespace kinrom::detail {

/// P_0(t) ... P_{count-1}(t)
inline Vector legendre_polynomials(Index count, double t) {
  Vector p(count);
  double before = 0;
  double now = 1;
  for (Index n = 0; n < count; ++n) {
    p[n] = now;
    now = (double(2 * n + 1) * t * now - double(n) * before) * (1 / double(n + 1));
    before = p[n];
  }
  return p;
}

struct GaussRule {
  Vector nodes;
  Vector weights;

  /// Finds the roots of P_count by Newton's method, from their asymptotic positions.
  explicit GaussRule(Index count) : nodes(count), weights(count) {
    for (Index i = 0; 2 * i < count; ++i) {
      double t = std::cos(std::numbers::pi * (double(i) + 0.75) / (double(count) + 0.5));
      double slope = 0;
      for (int iteration = 0; iteration < 5; ++iteration) {
        const Vector p = legendre_polynomials(count + 1, t);
        slope = double(count) * (p[count - 1] - t * p[count]) / (1 - t * t);
        t -= p[count] / slope;
      }
      nodes[i] = -t;
      nodes[count - 1 - i] = t;
      weights[i] = weights[count - 1 - i] = 2 / ((1 - t * t) * slope * slope);
    }
  }
};

}  // namespace kinrom::detail
