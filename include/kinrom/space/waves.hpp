// The orthonormal real Fourier series of a periodic row, laid out for vector kernels:
//   g = sum_h c_h cos(k_h y) + s_h sin(k_h y),   so that   D (c_h, s_h) = kappa_h (s_h, -c_h).
// A column of terms is all c_h and then all s_h, each filled up with zeros to whole packs. The
// place of s_0 holds the sawtooth of an even grid, which like the mean has kappa = 0. The origin of
// y is whichever makes the transform quickest.
#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <optional>
#include <vector>

#include <kinrom/detail/eigen.hpp>
#include <kinrom/detail/shared_table.hpp>
#include <kinrom/linalg/even_odd.hpp>
#include <kinrom/linalg/pack.hpp>
#include <kinrom/linalg/products.hpp>
#include <kinrom/space/harmonics.hpp>

namespace kinrom::detail {

/// With y measured from the middle of the row, between its even and odd half and the terms.
struct WaveTables {
  Matrix to_cosines, to_sines, from_cosines, from_sines;

  explicit WaveTables(Index points) {
    const Index pairs = pair_count(points);
    for (Matrix* table : {&to_cosines, &to_sines, &from_cosines, &from_sines})
      table->setZero(whole_packs(pairs), pairs);
    const std::vector<Complex> circle = unit_circle(2 * points);
    for (Index j = 0; j < pairs; ++j) {
      const Index depth = points - 1 - 2 * j;  // -2 y
      for (Index h = 0; h < pairs; ++h) {
        const Complex z = harmonic_weight(h, points) * circle[h * depth % (2 * points)];
        const double sawtooth = points % 2 == 1 ? 0 : j % 2 == 0 ? z.real() : -z.real();
        from_cosines(j, h) = z.real();
        to_cosines(h, j) = depth == 0 ? z.real() / 2 : z.real();
        from_sines(j, h) = to_sines(h, j) = h == 0 ? sawtooth : z.imag();
      }
    }
  }
};

/// Holds scratch, so each thread needs its own.
class Waves {
 public:
  /// Up to this many points the dense products are quicker than the FFT.
  static constexpr Index most_dense_points = 512;
  /// This many columns at a time stay in the first cache.
  static constexpr Index batch = 24;

  explicit Waves(Index points) : points_(points), width_(whole_packs(pair_count(points))) {
    if (points <= most_dense_points) {
      tables_ = shared_table(points, [points] { return WaveTables(points); });
      halves_.setZero(size(), batch);
    } else {
      harmonics_.emplace(points);
      halves_.setZero(padded(term_count(points)), 1);
    }
  }

  Index width() const { return width_; }  ///< where the sines begin
  Index size() const { return 2 * width_; }

  /// A stencil's symbol, for the width() places of the cosines or the sines.
  Vector spread(const Vector& kappa) const {
    Vector all = Vector::Zero(width_);
    std::copy_n(kappa.data(), pair_count(points_), all.data());
    return all;
  }

  /// For `count` rows that start `pitch` apart. A constant row gives a mean and exact zeros.
  void analyse(const double* rows, Index pitch, Index count, double* terms) {
    for (Index first = 0; first < count; first += halves_.cols()) {
      const Index columns = std::min(halves_.cols(), count - first);
      const double* from = rows + first * pitch;
      double* to = terms + first * size();
      if (harmonics_) {
        analyse_by_fft(*harmonics_, from, to);
        continue;
      }
      for (Index c = 0; c < columns; ++c) {
        const double* row = from + c * pitch;
        part_by_parity(row, points_, row[0], &halves_(0, c), &halves_(width_, c));
      }
      apply(tables_->to_cosines, halves_.data(), columns, to);
      apply(tables_->to_sines, halves_.data() + width_, columns, to + width_);
      for (Index c = 0; c < columns; ++c) to[c * size()] += root_ * from[c * pitch];
    }
  }

  /// Writes the points of each row, and leaves its padding alone.
  void synthesise(const double* terms, Index count, double* rows, Index pitch) {
    for (Index first = 0; first < count; first += halves_.cols()) {
      const Index columns = std::min(halves_.cols(), count - first);
      const double* from = terms + first * size();
      double* to = rows + first * pitch;
      if (harmonics_) {
        synthesise_by_fft(*harmonics_, from, to);
        continue;
      }
      apply(tables_->from_cosines, from, columns, halves_.data());
      apply(tables_->from_sines, from + width_, columns, halves_.data() + width_);
      for (Index c = 0; c < columns; ++c)
        join_by_parity(&halves_(0, c), &halves_(width_, c), points_, to + c * pitch);
    }
  }

 private:
  // NOLINTNEXTLINE(readability-non-const-parameter): out is written through the MatrixProduct
  void apply(const Matrix& table, const double* in, Index columns, double* out) const {
    const MatrixProduct product{table.data(), width_, in,           1,       size(),       out,
                                size(),       width_, table.cols(), columns, Into::replace};
    columns == 3 ? product.run_three() : product.run();  // the fluid rows of a reduced model
  }

  void analyse_by_fft(Harmonics& harmonics, const double* row, double* terms) {
    harmonics.analyse(Eigen::Map<const Matrix>(row, points_, 1), halves_);
    std::fill_n(terms, size(), 0.0);
    for (Index h = 0; h < pair_count(points_); ++h) {
      terms[h] = halves_(2 * h);
      terms[width_ + h] = -halves_(2 * h + 1);
    }
    if (points_ % 2 == 0) terms[width_] = halves_(points_);
  }

  void synthesise_by_fft(Harmonics& harmonics, const double* terms, double* row) {
    for (Index h = 0; h < pair_count(points_); ++h) {
      halves_(2 * h) = terms[h];
      halves_(2 * h + 1) = h == 0 ? 0 : -terms[width_ + h];
    }
    if (points_ % 2 == 0) halves_(points_) = terms[width_];
    harmonics.synthesise(halves_, Eigen::Map<Matrix>(row, points_, 1));
  }

  Index points_;
  Index width_;
  double root_ = std::sqrt(double(points_));
  std::shared_ptr<const WaveTables> tables_;
  std::optional<Harmonics> harmonics_;
  Matrix halves_;
};

}  // namespace kinrom::detail
