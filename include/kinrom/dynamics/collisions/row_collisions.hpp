// What collisions do to the rows of one species beyond the damping of each mode: Dougherty's
// operator, the damping of a grid of velocities, and the source that makes the damping spare a
// background.
#pragma once

#include <algorithm>
#include <cmath>
#include <span>
#include <vector>

#include <kinrom/basis/axes.hpp>
#include <kinrom/detail/eigen.hpp>
#include <kinrom/dynamics/collisions/dougherty.hpp>
#include <kinrom/dynamics/collisions/grid_damping.hpp>
#include <kinrom/linalg/pack.hpp>
#include <kinrom/problem/plasma.hpp>

namespace kinrom::detail {

/// Arrays are the padded rows of one species.
template <VelocityBasis Basis>
class RowCollisions {
 public:
  /// `damping` is nu eta_n for each row.
  RowCollisions(const SpeciesParameters<Basis>& particles, const ModeTable& table,
                const Vector& damping, const Domain& domain)
      : dougherty_(particles, table, damping.size(), domain),
        grid_(particles, damping.size(), domain),
        background_(particles.background),
        damping_(keeps_background() ? damping : Vector()),
        points_(domain.points()),
        pitch_(domain.pitch()),
        rows_(damping.size()) {}

  bool scatters() const { return bool(dougherty_); }
  bool keeps_background() const { return !background_.empty(); }
  explicit operator bool() const { return scatters() || keeps_background(); }
  /// Whether anything here joins one mode to others.
  bool mixes_modes() const { return scatters() || bool(grid_); }
  const GridDamping<Basis>& grid_damping() const { return grid_; }

  /// Finds u and T. Returns the first point at which Dougherty's operator lacks a T, or -1.
  Index measure(const double* c) { return scatters() ? dougherty_.measure(c) : -1; }

  /// Of the last measure(), or null.
  const double* channels() const { return dougherty_.channels(); }

  /// Those of a state, [padded x, channel], for diagnostics.
  Matrix channels_of(const double* c) const {
    if (!scatters()) return {};
    DoughertyRows<Basis> copy = dougherty_;
    copy.measure(c);
    return Eigen::Map<const Matrix>(copy.channels(), pitch_, 3 * axis_count<Basis>);
  }

  /// A bound on Dougherty's rates of decay, on the rows and where G has this norm.
  double radius(const double* c, double norm) {
    if (!scatters()) return 0;
    dougherty_.measure(c);
    return std::max(dougherty_.radius(), dougherty_.radius(norm));
  }

  /// To a rate that has the damping of each mode already.
  void add_rate(const double* c, double* out, bool damped = true) {
    if (damped) grid_.add_rate(c, out);
    if (scatters()) {
      dougherty_.measure(c);
      dougherty_.add_rate(c, out);
    }
    for (Index n = conserved_rows; n < damping_.size(); ++n) {
      const double source = damping_[n] * background_[to_size(n)];
      for (double& value : row(out, n)) value += source;
    }
  }

  /// The rate of collisions alone. It has the damping only where there is a background.
  void rate(const double* c, double* out) {
    std::fill_n(out, rows_ * pitch_, 0.0);
    for (Index n = 0; n < damping_.size(); ++n)
      add_multiple(out + n * pitch_, -damping_[n], c + n * pitch_, pitch_);
    add_rate(c, out, keeps_background());
  }

  /// v <- roughly (I - gamma J)^-1 v, for what mixes the modes and for all of rate().
  void solve_mixing(double gamma, double* v, bool damped = true) {
    if (damped) grid_.solve(gamma, v);
    if (scatters()) dougherty_.solve(gamma, v);
  }

  void solve(double gamma, double* v) {
    for (Index n = 0; n < damping_.size(); ++n) {
      const double diagonal = 1 + gamma * damping_[n];
      for (double& value : row(v, n)) value /= diagonal;
    }
    solve_mixing(gamma, v, keeps_background());
  }

  /// The exact flow of the damping towards the background.
  void damp(double* c, double time) const {
    grid_.damp(c, time);
    for (Index n = conserved_rows; n < damping_.size(); ++n) {
      const double rest = background_[to_size(n)];
      const double kept = std::exp(-time * damping_[n]);
      for (double& value : row(c, n)) value = rest + kept * (value - rest);
    }
  }

 private:
  std::span<double> row(double* c, Index n) const { return {c + n * pitch_, to_size(points_)}; }

  DoughertyRows<Basis> dougherty_;
  GridDamping<Basis> grid_;
  std::vector<double> background_;
  Vector damping_;  ///< empty without a background
  Index points_, pitch_, rows_;
};

}  // namespace kinrom::detail
