// The field of two or three velocity axes, by Poisson's equation or by Maxwell's. Both use the
// stencil's own D, which is skew and commutes across axes. So Maxwell's equations keep the energy,
// Gauss's law and div B as they find them.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>

#include <kinrom/detail/eigen.hpp>
#include <kinrom/field/concept.hpp>
#include <kinrom/linalg/loops.hpp>
#include <kinrom/linalg/pack.hpp>
#include <kinrom/problem/grid.hpp>
#include <kinrom/space/harmonics.hpp>
#include <kinrom/stencil/gradient.hpp>

namespace kinrom::detail {

template <SpatialStencil Stencil>
class GridField {
 public:
  template <class Plasma>
  explicit GridField(const Plasma& plasma) : GridField(plasma.grid, plasma.light_speed) {}

  GridField(const Grid& grid, std::optional<double> light_speed)
      : light_speed_(light_speed),
        pitch_(padded(to_index(grid.size()))),
        gradient_(grid),
        harmonics_(extents_of(grid), symbols<Stencil>(grid)),
        square_(Eigen::Map<const Matrix>(harmonics_.factors(0), harmonics_.size(), 3)
                    .rowwise()
                    .squaredNorm()),
        inverse_square_(pseudo_inverse(square_)),
        work_(Vector::Zero(pitch_)),
        terms_(harmonics_.size(), field_rows + 1) {}

  static Index rows() { return field_rows; }
  bool evolves() const { return light_speed_.has_value(); }
  double light_frequency() const {
    return light_speed_.value_or(0) * std::sqrt(square_.maxCoeff());
  }

  /// E = -D rho / |kappa|^2, into the rows of the grid's axes. What D cannot make of rho, its mean
  /// and its sawteeth, is ignored.
  void solve(const double* charge, double* field) {
    harmonics_.analyse(charge, &terms_(0, 0));
    terms_.col(0).array() *= inverse_square_.array();
    for (std::size_t a = 0; a < 3; ++a, field += pitch_) {
      if (!gradient_.has(a)) continue;
      terms_.col(1).setZero();
      harmonics_.add_derivative(a, -1, &terms_(0, 0), &terms_(0, 1));
      harmonics_.synthesise(&terms_(0, 1), field);
    }
  }

  /// Takes the divergence out of three rows. Returns it, relative to their largest derivative.
  double clean(double* rows) {
    Vector divergence = Vector::Zero(pitch_);
    double steepest = 0;
    for (std::size_t a = 0; a < 3; ++a) {
      for (Index row = 0; row < 3 && gradient_.has(a); ++row) {
        work_.setZero();
        gradient_.subtract(a, rows + row * pitch_, work_.data());
        steepest = std::max(steepest, largest_magnitude(work_.data(), pitch_));
        if (row == to_index(a)) divergence += work_;
      }
    }
    const double found = largest_magnitude(divergence.data(), pitch_);
    Vector mend = Vector::Zero(3 * pitch_);
    solve(divergence.data(), mend.data());
    add_multiple(rows, 1, mend.data(), mend.size());
    const double noise =
        1e-9 * std::sqrt(square_.maxCoeff()) * largest_magnitude(rows, mend.size());
    return found == 0 ? 0 : found / std::max(steepest, noise);
  }

  /// dE/dt = c^2 curl B - J and dB/dt = -curl E.
  void rate(const double* field, double* out) {
    const Index magnetic = first_magnetic_row * pitch_;
    add_curl(*light_speed_ * *light_speed_, field + magnetic, out);
    add_curl(-1, field, out + magnetic);
  }

  /// Solves E - gamma c^2 curl B = e and B + gamma curl E = b. With g = (gamma c)^2 and
  /// w = e + gamma c^2 curl b,   E = (w - g grad div e) / (1 + g |kappa|^2),   and alike for B.
  void step_in_vacuum(double gamma, double* field) {
    const double c2 = *light_speed_ * *light_speed_;
    const double g = gamma * gamma * c2;
    harmonics_.analyse(field, terms_.data(), field_rows, pitch_);
    double* divergence = &terms_(0, field_rows);
    terms_.col(field_rows).setZero();
    for (std::size_t a = 0; a < 3; ++a)
      harmonics_.add_derivative(a, 1, &terms_(0, to_index(a)), divergence);
    add_term_curl(gamma * c2, first_magnetic_row, 0);
    for (std::size_t a = 0; a < 3; ++a) {
      harmonics_.add_derivative(a, -g, divergence, &terms_(0, to_index(a)));
      terms_.col(to_index(a)).array() /= 1 + g * square_.array();
    }
    add_term_curl(-gamma, 0, first_magnetic_row);
    harmonics_.synthesise(terms_.data(), field, field_rows, pitch_);
  }

 private:
  /// (curl u)_a = D_b u_c - D_c u_b, for a, b, c in cyclic order.
  void add_curl(double factor, const double* u, double* out) {
    for (std::size_t b = 0; b < 3; ++b) {
      for (std::size_t turn = 1; turn < 3 && gradient_.has(b); ++turn) {
        const double* from = u + to_index((b + turn) % 3) * pitch_;
        const double sign = turn == 1 ? -factor : factor;
        for (Index j = 0; j < pitch_; j += lanes) store(&work_[j], sign * load(from + j));
        gradient_.subtract(b, work_.data(), out + to_index((b + 3 - turn) % 3) * pitch_);
      }
    }
  }

  /// Likewise, from three columns of terms_ to three others.
  void add_term_curl(double factor, Index from, Index to) {
    for (Index a = 0; a < 3; ++a) {
      const Index b = (a + 1) % 3;
      const Index c = (a + 2) % 3;
      harmonics_.add_derivative(to_size(b), factor, &terms_(0, from + c), &terms_(0, to + a));
      harmonics_.add_derivative(to_size(c), -factor, &terms_(0, from + b), &terms_(0, to + a));
    }
  }

  std::optional<double> light_speed_;
  Index pitch_;
  Gradient<Stencil> gradient_;
  Harmonics harmonics_;
  Vector square_, inverse_square_;  ///< |kappa|^2 of each term
  Vector work_;
  Matrix terms_;
};

}  // namespace kinrom::detail
