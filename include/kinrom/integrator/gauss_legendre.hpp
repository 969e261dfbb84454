// The two-stage Gauss-Legendre rule, of fourth order. Like the midpoint rule it keeps linear and
// quadratic invariants:
//   Y_i = y + h sum_j a_ij f(Y_j),   y_next = y + sqrt(3) (Y_2 - Y_1).
#pragma once

#include <numbers>
#include <string_view>

#include <kinrom/detail/eigen.hpp>
#include <kinrom/integrator/ode.hpp>
#include <kinrom/integrator/stage_solver.hpp>

namespace kinrom {

namespace detail {
class GaussStepper;
}

struct GaussLegendre4 {
  double dt = 0;
  double tolerance = 1e-12;  ///< on the residual of a step, relative to each species' own size

  static constexpr int order = 4;
  static constexpr std::string_view name = "GaussLegendre4";
  using Stepper = detail::GaussStepper;
};

namespace detail {

/// Vectors hold the two stages one after the other.
struct GaussEquations {
  static constexpr double eigenvalue = std::numbers::sqrt3 / 6;  // of (a_ij), in magnitude
  static constexpr double a11 = 0.25;                            // and a22
  static constexpr double a12 = 0.25 - eigenvalue;
  static constexpr double a21 = 0.25 + eigenvalue;
  static constexpr StageRule rule{2, {{{a11, a12}, {a21, a11}}}, {0.5, 0.5}};

  StiffOde& ode;
  const Vector& now;
  double h;
  Vector& work;
  Vector& change;
  Vector& scale;
  Index n = now.size();

  void residual(const Vector& y, Vector& out) {
    ode.rate(y.head(n), work.head(n));
    ode.rate(y.tail(n), work.tail(n));
    out.head(n) = (y.head(n) - now) - h * (a11 * work.head(n) + a12 * work.tail(n));
    out.tail(n) = (y.tail(n) - now) - h * (a21 * work.head(n) + a11 * work.tail(n));
  }

  /// Plain iteration, which contracts by `eigenvalue` h |J|.
  bool iterate(Vector& y, double tolerance) {
    if (eigenvalue * h * ode.spectral_radius(now) > 0.8) return false;
    scales(y, scale);
    for (int i = 0; i < 100; ++i) {
      residual(y, change);
      y -= change;
      const double error = ode.domain().most(change.cwiseQuotient(scale).lpNorm<Eigen::Infinity>());
      if (error <= tolerance) return true;
      if (error > 1e6) break;  // a host's term is stiffer than it seemed
    }
    return false;
  }

  void scales(const Vector& y, Vector& out) {
    ode.scales(y.tail(n), out.tail(n));
    out.head(n) = out.tail(n);
  }

  void linearise(const Vector& y) { ode.linearise(y.head(n), eigenvalue * h); }

  /// With z = h J, (I - z A)^-1 = (I - z adj A) / (1 - z / 2 + z^2 / 12). On the imaginary axis
  /// that denominator is within 16% of K^-2 = (1 - eigenvalue z)^2, and z K = (K - I) / eigenvalue.
  void precondition(Vector& v) {
    work = v;
    apply_k(v);
    work = (v - work) / eigenvalue;
    v.head(n) -= a11 * work.head(n) - a12 * work.tail(n);
    v.tail(n) -= a11 * work.tail(n) - a21 * work.head(n);
    apply_k(v);
  }

  void apply_k(Vector& v) {
    ode.precondition(v.head(n));
    ode.precondition(v.tail(n));
  }
};

class GaussStepper : public StageSolver {
 public:
  GaussStepper(const GaussLegendre4& settings, Ode& /*ode*/, const Vector& first)
      : StageSolver(first.size(), GaussEquations::rule, settings.tolerance) {
    for (Vector* v : {&base_, &stages_, &work_, &change_, &scale_}) v->setZero(2 * first.size());
  }

  void step(StiffOde& ode, const Vector& now, Vector& next, double h) {
    const Index n = now.size();
    base_.head(n) = base_.tail(n) = now;
    solve(GaussEquations{ode, now, h, work_, change_, scale_}, base_, stages_, h);
    Eigen::Map<Vector>(memory().guess.push(), 2 * n) = stages_ - base_;
    next = now + std::numbers::sqrt3 * (stages_.tail(n) - stages_.head(n));
  }

 private:
  Vector base_, stages_, work_, change_, scale_;
};

}  // namespace detail
}  // namespace kinrom
