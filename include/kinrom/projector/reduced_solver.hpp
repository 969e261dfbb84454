// The two ways to solve a = base + gamma (A a + source) for the reduced coordinates: the cheap
// iteration, and the LU factors of I - gamma A that precondition Newton-Krylov.
#pragma once

#include <algorithm>

#include <kinrom/detail/eigen.hpp>
#include <kinrom/linalg/chebyshev.hpp>
#include <kinrom/linalg/pack.hpp>
#include <kinrom/projector/reduced_rate.hpp>

#include <Eigen/LU>

namespace kinrom::detail {

class ReducedSolver {
 public:
  /// `size` is that of the padded coordinates, in any window.
  explicit ReducedSolver(Index size) : work_(size), start_(size), previous_(size) {}

  /// Iterates until the residual is at most `enough`, for a spectral radius rho of gamma A. Returns
  /// how far a has moved, or the residual if that is larger.
  double relax(const ReducedRate& rate, const double* base, double* a, double gamma, double rho,
               double enough) {
    const Index count = rate.rows();
    ChebyshevWeights weights(rho);
    std::copy_n(a, count, start_.data());
    std::copy_n(a, count, previous_.data());
    double residual = 0;
    for (int pass = 0; pass < most_passes; ++pass) {
      rate.apply(a, work_.data());
      for (Index i = 0; i < count; i += lanes)
        store(&work_[i], load(base + i) + gamma * load(&work_[i]));
      residual = largest_difference(work_.data(), a, count);
      if (residual <= enough) {
        std::copy_n(work_.data(), count, a);  // a weighted update would mix in an older iterate
        break;
      }
      const double weight = weights.next();
      for (Index i = 0; i < count; i += lanes) {
        const Pack before = load(&previous_[i]);
        store(&previous_[i], load(a + i));
        store(a + i, before + weight * (load(&work_[i]) - before));
      }
    }
    return std::max(residual, largest_difference(a, start_.data(), count));
  }

  void factor(const ReducedRate& rate, double gamma) {
    shifted_.setIdentity(work_.size(), work_.size());
    shifted_.topLeftCorner(rate.rows(), rate.rank()) -= gamma * rate.matrix();
    lu_.compute(shifted_);
  }

  /// v <- (I - gamma A)^-1 v
  void solve(double* v) {
    Eigen::Map<Vector> part(v, work_.size());
    work_ = part;
    part = lu_.solve(work_);
  }

 private:
  static constexpr int most_passes = 40;

  Vector work_, start_, previous_;
  Matrix shifted_;
  Eigen::PartialPivLU<Matrix> lu_;
};

}  // namespace kinrom::detail
