// Acceleration of x <- g(x) when the eigenvalues of g' lie in [-i rho, i rho], as for streaming:
//   x_{k+1} = x_{k-1} + weight (g(x_k) - x_{k-1}).
// It converges for every rho, where plain iteration needs rho < 1.
#pragma once

#include <cmath>

namespace kinrom::detail {

inline double chebyshev_weight(double rho) { return 2 / (1 + std::sqrt(1 + rho * rho)); }

/// The factor by which the error falls in a pass.
inline double chebyshev_rate(double rho) { return rho / (1 + std::sqrt(1 + rho * rho)); }

}  // namespace kinrom::detail
