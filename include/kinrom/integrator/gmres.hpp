// Restarted GMRES (Saad and Schultz, 1986) that keeps its work space between solves. Eigen's
// allocates on every call, and needs a matrix type where a step has only a function.
#pragma once

#include <algorithm>
#include <cmath>
#include <utility>

#include <kinrom/detail/eigen.hpp>
#include <kinrom/linalg/pack.hpp>
#include <kinrom/space/domain.hpp>

namespace kinrom::detail {

class Gmres {
 public:
  static constexpr Index most_iterations = 80;

  explicit Gmres(Domain domain) : domain_(std::move(domain)) {}

  /// One cycle for A x = b, from x = 0, until |b - A x| <= reduction |b|. `apply(v, w)` sets
  /// w = A v, given as pointers. All vectors are padded. Returns the number of iterations.
  template <class Apply>
  Index solve(const Apply& apply, const Vector& b, Vector& x, double reduction) {
    basis_.resize(b.size(), most_iterations + 1);
    triangle_.resize(most_iterations, most_iterations);
    for (Vector* v : {&cosine_, &sine_, &target_}) v->resize(most_iterations + 1);

    std::copy_n(b.data(), b.size(), vector(0));
    target_[0] = normalise(vector(0));
    const double enough = reduction * target_[0];
    Index k = 0;
    for (; k < most_iterations && std::abs(target_[k]) > enough; ++k) {
      apply(vector(k), vector(k + 1));
      rotate(k, orthonormalise(k));
    }

    std::fill_n(x.data(), x.size(), 0.0);
    for (Index i = k - 1; i >= 0; --i) {
      const double y = target_[i] / triangle_(i, i);
      for (Index j = 0; j < i; ++j) target_[j] -= y * triangle_(j, i);
      add_multiple(x.data(), y, vector(i), x.size());
    }
    return k;
  }

 private:
  double* vector(Index k) { return &basis_(0, k); }

  /// Returns the length that w had.
  [[gnu::noinline]] double normalise(double* w) const {
    const double length = std::sqrt(domain_.dot(w, w, basis_.rows()));
    const double factor = length > 0 ? 1 / length : 0;
    for (Index j = 0; j < basis_.rows(); j += lanes) store(w + j, factor * load(w + j));
    return length;
  }

  /// Modified Gram-Schmidt on vector k + 1. Returns the length that was left of it.
  double orthonormalise(Index k) {
    double* w = vector(k + 1);
    for (Index i = 0; i <= k; ++i) {
      triangle_(i, k) = domain_.dot(vector(i), w, basis_.rows());
      add_multiple(w, -triangle_(i, k), vector(i), basis_.rows());
    }
    return normalise(w);
  }

  /// Givens rotations keep the Hessenberg matrix triangular; |target_[k + 1]| is then the residual.
  void rotate(Index k, double below) {
    double* h = &triangle_(0, k);
    for (Index i = 0; i < k; ++i) {
      const double upper = cosine_[i] * h[i] + sine_[i] * h[i + 1];
      h[i + 1] = cosine_[i] * h[i + 1] - sine_[i] * h[i];
      h[i] = upper;
    }
    const double length = std::hypot(h[k], below);
    cosine_[k] = h[k] / length;
    sine_[k] = below / length;
    h[k] = length;
    target_[k + 1] = -sine_[k] * target_[k];
    target_[k] *= cosine_[k];
  }

  Domain domain_;
  Matrix basis_, triangle_;
  Vector cosine_, sine_, target_;
};

}  // namespace kinrom::detail
