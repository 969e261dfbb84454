// Integrals of a distribution over velocity at one x, by rules that owe nothing to the basis' own.
#pragma once

#include <cmath>

#include <kinrom/detail/check.hpp>
#include <kinrom/detail/eigen.hpp>
#include <kinrom/detail/ieee.hpp>
#include <kinrom/problem/initial_condition.hpp>

namespace kinrom::detail {

[[gnu::noinline]] inline double sample(const Distribution& f, double x, double v) {
  const double value = f(x, v);
  if (!is_finite(value)) {
    refuse("initial(x = ", x, ", v = ", v, ") = ", value, ", but it must be finite");
  }
  return value;
}

/// In every basis, multiplying by v is applying scale J + centre. So C_n is the integral of
/// f p_n du over u = (v - centre) / scale, where p_0 = 1 and u p = J p.
struct DualPolynomials {
  double centre;
  double scale;
  Vector coupling;  ///< J(n, n - 1) for n <= modes

  /// c_n += mass p_n(v) / scale for n < count
  void add(double v, double mass, double* c, Index count) const {
    const double u = (v - centre) / scale;
    double before = 0;
    double now = mass / scale;
    for (Index n = 0; n < count; ++n) {
      c[n] += now;
      const double next = (u * now - coupling[n] * before) * (1 / coupling[n + 1]);
      before = now;
      now = next;
    }
  }
};

/// Boole's rule on panels that are halved until they settle. The halves keep the samples of the
/// whole, so a peak whose foot has been touched is not lost again.
class AdaptiveProjection {
 public:
  /// `tolerance` is on the mass of one panel.
  AdaptiveProjection(const Distribution& f, double x, const DualPolynomials& dual, double tolerance)
      : f_(f), x_(x), dual_(dual), tolerance_(tolerance) {}

  /// Adds the integrals over [from, to] to c.
  void add(double from, double to, Vector& c) {
    halve(at(from), at((from + to) / 2), at(to), c, 0);
  }

  /// Whether f has taken so many halvings that they were given up.
  bool exhausted() const { return halvings_ > 50000; }

  /// Where the panels became finest.
  double finest() const { return finest_; }

 private:
  struct Point {
    double v;
    double f;
  };

  Point at(double v) const { return {v, sample(f_, x_, v)}; }

  [[gnu::noinline]] void halve(Point a, Point c, Point e, Vector& sum, int depth) {
    const Point b = at((a.v + c.v) / 2);
    const Point d = at((c.v + e.v) / 2);
    const double width = e.v - a.v;
    if (depth > deepest_) {
      deepest_ = depth;
      finest_ = c.v;
    }
    // Simpson's rule on the whole, less that on the halves.
    const double change = width / 12 * (a.f - 4 * b.f + 6 * c.f - 4 * d.f + e.f);
    if (std::abs(change) > tolerance_ && depth < 60 && !exhausted()) {
      ++halvings_;
      halve(a, b, c, sum, depth + 1);
      halve(c, d, e, sum, depth + 1);
      return;
    }
    for (const Point& p : {Point{a.v, 7 * a.f}, Point{b.v, 32 * b.f}, Point{c.v, 12 * c.f},
                           Point{d.v, 32 * d.f}, Point{e.v, 7 * e.f}}) {
      if (p.f != 0) dual_.add(p.v, width / 90 * p.f, sum.data(), sum.size());
    }
  }

  const Distribution& f_;
  double x_;
  const DualPolynomials& dual_;
  double tolerance_;
  Index halvings_ = 0;
  int deepest_ = -1;
  double finest_ = 0;
};

}  // namespace kinrom::detail
