// Chebyshev acceleration of x <- g(x), for eigenvalues of g' in [-i rho, i rho], as streaming has:
//   x_{k+1} = x_{k-1} + w_k (g(x_k) - x_{k-1}),     x_{-1} = x_0.
// It converges for every rho, where plain iteration needs rho < 1.
#pragma once

#include <cmath>

namespace kinrom::detail {

/// The weights w_0, w_1, ... in turn.
class ChebyshevWeights {
 public:
  explicit ChebyshevWeights(double rho = 0) : quarter_(rho * rho / 4) {}

  double next() {
    const double weight = 1 / (1 + quarter_ * last_);
    last_ = last_ == 0 ? 2 : weight;
    return weight;
  }

 private:
  double quarter_;
  double last_ = 0;
};

/// The factor by which the error falls in a pass.
inline double chebyshev_rate(double rho) { return rho / (1 + std::sqrt(1 + rho * rho)); }

}  // namespace kinrom::detail
