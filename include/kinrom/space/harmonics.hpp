// The orthonormal real Fourier series on a periodic grid:
//   x_j = sum_h w_h Re(z_h exp(2 pi i h j / n)),   h = 0 ... n/2.
// Term 2h is Re z_h and term 2h + 1 is Im z_h, so a series can be read as complex numbers.
#pragma once

#include <algorithm>
#include <cmath>
#include <complex>
#include <numbers>
#include <optional>
#include <vector>

#include <kinrom/detail/eigen.hpp>
#include <kinrom/linalg/dft.hpp>
#include <kinrom/linalg/loops.hpp>
#include <kinrom/linalg/pack.hpp>
#include <kinrom/linalg/products.hpp>

namespace kinrom::detail {

constexpr Index harmonic_count(Index points) { return points / 2 + 1; }
constexpr Index term_count(Index points) { return 2 * harmonic_count(points); }

/// The mean and the sawtooth have no sine.
constexpr bool is_real_harmonic(Index h, Index points) { return h == 0 || 2 * h == points; }

inline double harmonic_weight(Index h, Index points) {
  return std::sqrt((is_real_harmonic(h, points) ? 1.0 : 2.0) / double(points));
}

/// exp(-2 pi i j / points) for each j.
inline std::vector<Complex> unit_circle(Index points) {
  std::vector<Complex> circle(points);
  for (Index j = 0; j < points; ++j) {
    circle[j] = std::polar(1.0, -2 * std::numbers::pi * double(j) / double(points));
  }
  return circle;
}

/// The first `terms` functions of the series at `count` points from `first` on: [term, point].
inline Matrix sample_terms(const std::vector<Complex>& circle, Index terms, Index first,
                           Index count) {
  const Index points = std::ssize(circle);
  Matrix values = zeros(terms, count);
  for (Index h = 0; 2 * h < terms; ++h) {
    const double weight = harmonic_weight(h, points);
    for (Index j = 0; j < count; ++j) {
      const std::complex<double> z = weight * circle[h * (first + j) % points];
      values(2 * h, j) = z.real();
      values(2 * h + 1, j) = is_real_harmonic(h, points) ? 0.0 : z.imag();
    }
  }
  return values;
}

/// Takes padded columns of values to padded columns of terms, and back.
class Harmonics {
 public:
  /// Up to this many points a vectorised matrix product is quicker than the FFT.
  static constexpr Index most_dense_points = 384;

  explicit Harmonics(Index points) : points_(points) {
    if (points > most_dense_points) {
      dft_.emplace(points);
      work_.resize(points);
      return;
    }
    analysis_ = zeros(padded(term_count(points)), padded(points));
    synthesis_ = zeros(analysis_.cols(), analysis_.rows());
    const Matrix samples = sample_terms(unit_circle(points), term_count(points), 0, points);
    for (Index j = 0; j < points; ++j) {
      for (Index t = 0; t < samples.rows(); ++t) synthesis_(j, t) = analysis_(t, j) = samples(t, j);
    }
  }

  void analyse(const ConstMatrixRef& values, MatrixRef terms) {
    if (!dft_) return product_of(analysis_, values, terms).run_by_lines();
    for (Index c = 0; c < values.cols(); ++c) {
      std::fill_n(&terms(0, c), terms.rows(), 0.0);
      // Taking one value out leaves a constant row exactly free of other harmonics.
      const double offset = values(0, c);
      for (Index j = 0; j < points_; ++j) work_[j] = values(j, c) - offset;
      dft_->transform(work_);
      work_[0] += offset * double(points_);
      for (Index h = 0; h < harmonic_count(points_); ++h) {
        const std::complex<double> z = harmonic_weight(h, points_) * work_[h];
        terms(2 * h, c) = z.real();
        terms(2 * h + 1, c) = is_real_harmonic(h, points_) ? 0.0 : z.imag();
      }
    }
  }

  /// `terms` may stop short of the last harmonic.
  void synthesise(const ConstMatrixRef& terms, MatrixRef values) {
    if (!dft_) {
      const Eigen::Map<const Matrix> used(synthesis_.data(), synthesis_.rows(), terms.rows());
      return product_of(used, terms, values).run_by_lines();
    }
    for (Index c = 0; c < values.cols(); ++c) {
      std::fill_n(&values(0, c), values.rows(), 0.0);
      std::fill(work_.begin(), work_.end(), 0.0);
      for (Index h = 0; h < std::min(harmonic_count(points_), terms.rows() / 2); ++h) {
        work_[h] =
            harmonic_weight(h, points_) * std::complex(terms(2 * h, c), -terms(2 * h + 1, c));
      }
      dft_->transform(work_);
      for (Index j = 0; j < points_; ++j) values(j, c) = work_[j].real();
    }
  }

 private:
  Index points_;
  Matrix analysis_, synthesis_;
  std::optional<Dft> dft_;
  std::vector<Complex> work_;
};

}  // namespace kinrom::detail
