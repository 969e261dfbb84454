// Jacobian-free Newton-Krylov for R(y) = 0, preconditioned on the right.
#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>

#include <kinrom/detail/eigen.hpp>
#include <kinrom/detail/ieee.hpp>
#include <kinrom/integrator/gmres.hpp>
#include <kinrom/integrator/ode.hpp>
#include <kinrom/linalg/pack.hpp>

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
  explicit NewtonKrylov(const Domain& domain) : domain_(domain), gmres_(domain) {}

  /// Improves y until every |R_i| <= tolerance * scale_i. Returns the largest such ratio reached.
  template <NonlinearEquations Equations>
  double solve(Equations& equations, Vector& y, double tolerance, IterationCounts& counts) {
    for (Vector* v : {&residual_, &scale_, &scaled_, &update_, &trial_, &shifted_}) {
      v->resize(y.size());
    }
    equations.residual(y, residual_);
    equations.linearise(y);
    double error = measure(equations, y);
    for (int i = 0; i < most_iterations && error > tolerance && is_finite(error); ++i) {
      // Solve loosely while far away, and no more tightly than the last step needs.
      const double reduction = std::max({std::min(error, 1e-3), 0.2 * tolerance / error, 1e-6});
      const auto jacobian = [&](const double* v, double* w) { apply_jacobian(equations, y, v, w); };
      counts.krylov += to_size(gmres_.solve(jacobian, scaled_, update_, reduction));
      ++counts.newton;
      for (Index j = 0; j < y.size(); ++j) update_[j] *= scale_[j];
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
    return scale_down(residual_);
  }

  [[gnu::noinline]] double scaled_norm() const {
    return std::sqrt(domain_.dot(scaled_.data(), scaled_.data(), scaled_.size()));
  }

  /// out = v / scale_
  [[gnu::noinline]] void divide(const Vector& v, Vector& out) const {
    for (Index j = 0; j < v.size(); j += lanes) store(&out[j], load(&v[j]) / load(&scale_[j]));
  }

  /// trial_ = y + length direction
  [[gnu::noinline]] void try_step(const Vector& y, double length, const Vector& direction) {
    for (Index j = 0; j < y.size(); j += lanes)
      store(&trial_[j], load(&y[j]) + length * load(&direction[j]));
  }

  /// scaled_ = v / scale_. Returns its largest entry, or infinity if one is not finite.
  [[gnu::noinline]] double scale_down(const Vector& v) {
    divide(v, scaled_);
    if (!domain_.all_finite(scaled_)) return positive_infinity();
    return domain_.largest(scaled_.data(), scaled_.size());
  }

  /// w = S^-1 R'(y) P^-1 S v, by a finite difference.
  template <class Equations>
  void apply_jacobian(Equations& equations, const Vector& y, const double* v, double* w) {
    for (Index j = 0; j < y.size(); ++j) trial_[j] = v[j] * scale_[j];
    equations.precondition(trial_);
    divide(trial_, shifted_);
    const double epsilon = 1e-7 / domain_.largest(shifted_.data(), y.size());
    try_step(y, epsilon, trial_);
    equations.residual(trial_, shifted_);
    for (Index j = 0; j < y.size(); j += lanes) {
      store(w + j, (load(&shifted_[j]) - load(&residual_[j])) / (epsilon * load(&scale_[j])));
    }
  }

  /// Takes the update, halved as often as it takes to lower the residual.
  template <class Equations>
  bool descend(Equations& equations, Vector& y) {
    const double before = scaled_norm();
    for (int halvings = 0; halvings < 6; ++halvings) {
      try_step(y, std::ldexp(-1.0, -halvings), update_);
      equations.residual(trial_, residual_);
      scale_down(residual_);
      if (scaled_norm() < 0.99 * before) {
        y = trial_;
        return true;
      }
    }
    return false;
  }

  Domain domain_;
  Gmres gmres_;
  Vector residual_, scale_, scaled_, update_, trial_, shifted_;
};

}  // namespace kinrom::detail
