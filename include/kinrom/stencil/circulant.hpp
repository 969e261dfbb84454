// A skew-symmetric periodic convolution, given by its symbol: z_h -> i kappa_h z_h.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <optional>
#include <type_traits>
#include <variant>

#include <kinrom/detail/eigen.hpp>
#include <kinrom/detail/harmonics.hpp>
#include <kinrom/detail/pack.hpp>

namespace kinrom::detail {

class Circulant {
 public:
  /// Up to this many points the vectorised sum over all neighbours is quicker than two FFTs.
  static constexpr Index most_direct_points = 640;

  Circulant(const Vector& kappa, Index points) : points_(points), kappa_(kappa) {
    if (points > most_direct_points) {
      harmonics_.emplace(points);
      work_.setZero(padded(term_count(points)));
      return;
    }
    // w_d = (2 / n) sum_h kappa_h sin(2 pi h d / n)
    Vector sine(points);
    for (Index j = 0; j < points; ++j) {
      sine[j] = std::sin(2 * std::numbers::pi * double(j) / double(points)) * 2 / double(points);
    }
    weights_.setZero((points - 1) / 2);
    for (Index d = 1; d <= weights_.size(); ++d) {
      for (Index h = 1; h < kappa.size(); ++h) weights_[d - 1] += kappa[h] * sine[h * d % points];
    }
    work_.setZero(3 * points + block * lanes);
  }

  /// Both rows are padded, and may be the same.
  void apply(const double* in, double* out) {
    if (harmonics_) return apply_by_fft(*harmonics_, in, out);
    for (Index copy = 0; copy < 3; ++copy) std::copy_n(in, points_, &work_[copy * points_]);
    for (Index j = 0; j < points_; j += block * lanes) {
      const double* g = &work_[points_ + j];
      std::array<Pack, block> sums{};
      for (Index d = 1; d <= weights_.size(); ++d) {
#pragma GCC unroll 4
        for (Index p = 0; p < block; ++p) {
          sums[p] += weights_[d - 1] * (load(g + p * lanes + d) - load(g + p * lanes - d));
        }
      }
      for (Index p = 0; p < block && j + p * lanes < points_; ++p)
        store(out + j + p * lanes, sums[p]);
    }
    std::fill(out + points_, out + padded(points_), 0.0);
  }

 private:
  static constexpr Index block = 4;

  void apply_by_fft(Harmonics& harmonics, const double* in, double* out) {
    harmonics.analyse(Eigen::Map<const Matrix>(in, padded(points_), 1), work_);
    for (Index h = 0; h < kappa_.size(); ++h) {
      const double real = work_[2 * h];
      work_[2 * h] = -kappa_[h] * work_[2 * h + 1];
      work_[2 * h + 1] = kappa_[h] * real;
    }
    harmonics.synthesise(work_, Eigen::Map<Matrix>(out, padded(points_), 1));
  }

  Index points_;
  Vector kappa_, weights_, work_;
  std::optional<Harmonics> harmonics_;
};

/// A member that some stencils have no use for, and then need not compile.
template <bool Unused>
using CirculantUnless = std::conditional_t<Unused, std::monostate, std::optional<Circulant>>;

}  // namespace kinrom::detail
