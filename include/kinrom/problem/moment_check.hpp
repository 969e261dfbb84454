// A basis samples f at fixed nodes, so it misses a beam that lies between them, and misweighs an
// edge. This finds out by a second quadrature, and then projects f again, adaptively.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include <kinrom/basis/operators.hpp>
#include <kinrom/detail/check.hpp>
#include <kinrom/detail/eigen.hpp>
#include <kinrom/linalg/loops.hpp>
#include <kinrom/problem/initial_condition.hpp>
#include <kinrom/problem/rehearsal.hpp>
#include <kinrom/problem/velocity_integral.hpp>
#include <kinrom/space/domain.hpp>

namespace kinrom::detail {

class MomentCheck {
 public:
  /// For f on the points x, which a basis has sampled at `nodes`. `size` is the largest |C_0|.
  MomentCheck(const Distribution& f, const Vector& x, const Vector& nodes,
              const DualPolynomials& dual, double size)
      : f_(f),
        x_(x),
        dual_(dual),
        size_(size),
        ends_{outermost(nodes, -1), outermost(nodes, 1)},
        probes_(nodes.size() + 4096 / x.size()),
        spacing_((ends_[1].v - ends_[0].v) / double(probes_)),
        marks_(x.size()) {}

  /// Replaces each row of `series`, [x, mode], whose density, momentum or energy is wrong.
  void mend(Matrix& series, const Domain& domain) {
    rehearse(f_, [&] {
      for (Index j = 0; j < x_.size(); ++j) suspect(series, j);
    });
    Index wrong = 0;
    while (wrong < x_.size() && !(suspect(series, wrong) && mend_row(series, wrong))) ++wrong;
    if (domain.most(wrong < x_.size() ? 1 : 0) == 0) return;
    // What has been found at one x may hide from the probes at any other.
    for (Index j = 0; j < x_.size(); ++j) {
      if (j != wrong) mend_row(series, j);
    }
  }

 private:
  using Moments = std::array<double, conserved_rows>;

  /// The first or last node, and the distance to its neighbour.
  struct End {
    double v;
    double gap;
  };

  static End outermost(const Vector& nodes, double side) {
    End end{nodes[0], 0};
    for (Index i = 1; i < nodes.size(); ++i) {
      const double beyond = side * (nodes[i] - end.v);
      if (beyond > 0) {
        end = {nodes[i], beyond};
      } else if (end.gap == 0 || -beyond < end.gap) {
        end.gap = -beyond;
      }
    }
    return end;
  }

  /// Evenly spaced for 0 <= i < probes_, with the ends at -1 and probes_. Steps of the golden ratio
  /// stagger them, so that those of any stretch of x fill the gaps evenly.
  double probe(Index j, Index i) const {
    if (i < 0 || i >= probes_) return ends_[i < 0 ? 0 : 1].v;
    const double turns = double(j + 1) * std::numbers::phi;
    return ends_[0].v + (double(i) + turns - double(Index(turns))) * spacing_;
  }

  /// Whether c differs from row j by more than `tolerance` and what the ends leave open: the mass
  /// beyond them, and the error of a rule with this step there.
  [[gnu::noinline]] bool differs(const Matrix& series, Index j, const double* c, double tolerance,
                                 double step) const {
    double open = 0;
    for (const End& end : ends_) {
      const double value = sample(f_, x_[j], end.v);
      const double inside = sample(f_, x_[j], end.v + (&end == ends_.data() ? step : -step));
      const double slope = std::abs(inside - value) + 10 * std::abs(value) / double(probes_);
      Moments doubt{};
      dual_.add(end.v, 2 * end.gap * std::abs(value) + step * slope / 2, doubt.data(),
                conserved_rows);
      for (const double part : doubt) open = std::max(open, std::abs(part));
    }
    for (Index n = 0; n < conserved_rows; ++n) {
      if (std::abs(c[n] - series(j, n)) > tolerance * size_ + 2 * open) return true;
    }
    return false;
  }

  /// By the trapezoidal rule on the probes, whose error for a smooth f comes from the ends alone.
  [[gnu::noinline]] bool suspect(const Matrix& series, Index j) const {
    Moments sums{};  // of f u^k du
    double before = ends_[0].v;
    double v = before;
    for (Index i = 0; i <= probes_ + 1; ++i) {
      const double next = probe(j, i);
      const double u = (v - dual_.centre) * (1 / dual_.scale);
      const double weight = sample(f_, x_[j], v) * (next - before) * (0.5 / dual_.scale);
      sums = {sums[0] + weight, sums[1] + weight * u, sums[2] + weight * u * u};
      before = v;
      v = next;
    }
    const Vector& coupling = dual_.coupling;
    const Moments c{sums[0], sums[1] / coupling[1],
                    (sums[2] / coupling[1] - coupling[1] * sums[0]) / coupling[2]};
    return differs(series, j, c.data(), 1e-11, spacing_);
  }

  /// Returns whether the row was wrong.
  [[gnu::noinline]] bool mend_row(Matrix& series, Index j) {
    Vector c = zeros(series.cols());
    rehearse(f_, [&] { MomentCheck(*this).project_row(j, c); });
    // An f with noise, as from single precision, settles only to a looser tolerance.
    while (!project_row(j, c)) {
      tolerance_ *= 1e3;
      if (tolerance_ > 1e-6) {
        refuse("initial(x = ", x_[j], ", v) is too rough in v for its moments to be found: ",
               "smooth it, or give its coefficients");
      }
    }
    if (!differs(series, j, c.data(), 1e-8 + 100 * tolerance_, 0)) return false;
    for (Index n = 0; n < c.size(); ++n) series(j, n) = c[n];
    return true;
  }

  /// On at least 4,096 panels, which meet at this row's probes and at the marks of earlier rows.
  [[gnu::noinline]] bool project_row(Index j, Vector& c) {
    std::fill_n(c.data(), c.size(), 0.0);
    AdaptiveProjection rule(f_, x_[j], dual_, tolerance_ * size_ * dual_.scale);
    const Index parts = 4096 / probes_ + 1;
    double from = ends_[0].v;
    Index mark = 0;
    for (Index i = 0; i <= probes_; ++i) {
      const double last = probe(j, i);
      const double width = (last - from) / double(parts);
      for (Index left = parts - 1; left >= 0; --left) {
        const double to = last - double(left) * width;
        for (; mark < marked_ && marks_[mark] < to; from = marks_[mark++]) {
          rule.add(from, marks_[mark], c);
        }
        rule.add(from, to, c);
        from = to;
      }
    }
    if (rule.exhausted()) return false;
    if (marked_ < marks_.size()) {
      Index at = marked_++;
      for (; at > 0 && marks_[at - 1] > rule.finest(); --at) marks_[at] = marks_[at - 1];
      marks_[at] = rule.finest();
    }
    return true;
  }

  const Distribution& f_;
  const Vector& x_;
  const DualPolynomials& dual_;
  double size_;
  std::array<End, 2> ends_;
  Index probes_;
  double spacing_;
  Vector marks_;  ///< where f was sharpest in the rows projected so far, ascending
  Index marked_ = 0;
  double tolerance_ = 1e-13;
};

}  // namespace kinrom::detail
