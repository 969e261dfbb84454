// Jacobian-free Newton-Krylov for R(y) = 0, preconditioned on the right.
#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <limits>

#include <kinrom/detail/eigen.hpp>
#include <kinrom/integrator/gmres.hpp>
#include <kinrom/integrator/ode.hpp>

namespace kinrom::detail {

template <class E>
concept NonlinearEquations = requires(E equations, const Vector& y, Vector& out) {
  equations.residual(y, out);
  equations.scales(y, out);
  equations.linearise(y);
  equations.precondition(out);
};

/// Allocates its work space at the first solve, since most runs never need it.
class NewtonKrylov {
 public:
  /// Improves y until every |R_i| <= tolerance * scale_i. Returns the largest such ratio reached.
  template <NonlinearEquations Equations>
  double solve(Equations& equations, Vector& y, double tolerance, IterationCounts& counts) {
    for (Vector* v : {&residual_, &scale_, &scaled_, &update_, &trial_, &shifted_}) {
      v->resize(y.size());
    }
    equations.residual(y, residual_);
    equations.linearise(y);
    double error = measure(equations, y);
    for (int i = 0; i < most_iterations && error > tolerance && std::isfinite(error); ++i) {
      // Solve loosely while far away, and no more tightly than the last step needs.
      const double reduction = std::max({std::min(error, 1e-3), 0.2 * tolerance / error, 1e-6});
      const auto jacobian = [&](const ConstVectorRef& v, const VectorRef& w) {
        apply_jacobian(equations, y, v, w);
      };
      counts.krylov += to_size(gmres_.solve(jacobian, scaled_, update_, reduction));
      ++counts.newton;
      update_.array() *= scale_.array();
      equations.precondition(update_);
      if (!descend(equations, y)) break;
      error = measure(equations, y);
    }
    return error;
  }

  /// R at the y that solve() left, if it succeeded.
  const Vector& residual() const { return residual_; }

 private:
  static constexpr int most_iterations = 60;

  template <class Equations>
  double measure(Equations& equations, const Vector& y) {
    equations.scales(y, scale_);
    scaled_ = residual_.cwiseQuotient(scale_);
    if (!scaled_.allFinite()) return std::numeric_limits<double>::infinity();
    return scaled_.lpNorm<Eigen::Infinity>();
  }

  /// w = S^-1 R'(y) P^-1 S v, by a finite difference.
  template <class Equations>
  void apply_jacobian(Equations& equations, const Vector& y, const ConstVectorRef& v, VectorRef w) {
    trial_ = v.cwiseProduct(scale_);
    equations.precondition(trial_);
    const double epsilon = 1e-7 / trial_.cwiseQuotient(scale_).lpNorm<Eigen::Infinity>();
    trial_ = y + epsilon * trial_;
    equations.residual(trial_, shifted_);
    w = (shifted_ - residual_).cwiseQuotient(epsilon * scale_);
  }

  /// Takes the update, halved as often as it takes to lower the residual.
  template <class Equations>
  bool descend(Equations& equations, Vector& y) {
    const double before = scaled_.norm();
    for (int halvings = 0; halvings < 6; ++halvings, update_ /= 2) {
      trial_ = y - update_;
      equations.residual(trial_, residual_);
      if (residual_.cwiseQuotient(scale_).norm() < 0.99 * before) {
        y = trial_;
        return true;
      }
    }
    return false;
  }

  Gmres gmres_;
  Vector residual_, scale_, scaled_, update_, trial_, shifted_;
};

}  // namespace kinrom::detail
