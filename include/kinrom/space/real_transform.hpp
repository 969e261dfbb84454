// The two kernels that take a grid's values to the terms of its Harmonics, and back.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <memory>
#include <numbers>
#include <optional>
#include <utility>
#include <vector>

#include <kinrom/detail/eigen.hpp>
#include <kinrom/detail/shared_table.hpp>
#include <kinrom/linalg/along.hpp>
#include <kinrom/linalg/dft.hpp>
#include <kinrom/linalg/even_odd.hpp>
#include <kinrom/linalg/loops.hpp>
#include <kinrom/linalg/products.hpp>

namespace kinrom::detail {

constexpr Index harmonic_count(Index points) { return points / 2 + 1; }

/// The terms of an axis go: the mean, Re z_1, Im z_1, Re z_2, ... There are as many as points.
constexpr Index harmonic_of(Index term) { return (term + 1) / 2; }

/// The mean and the sawtooth have no sine.
constexpr bool is_real_harmonic(Index h, Index points) { return h == 0 || 2 * h == points; }

inline double harmonic_weight(Index h, Index points) {
  return std::sqrt((is_real_harmonic(h, points) ? 1.0 : 2.0) / double(points));
}

/// The function of one term of an axis, at point j.
[[gnu::noinline]] inline double term_at(Index term, Index j, Index points) {
  const Index h = harmonic_of(term);
  const double angle = 2 * std::numbers::pi * double(h * j % points) / double(points);
  return harmonic_weight(h, points) * (term == 2 * h && h > 0 ? -std::sin(angle) : std::cos(angle));
}

/// For a short line, straight to the blocks of Harmonics. Cosines see only the part of a row that
/// is even about point 0, and sines only the odd part, which halves the dense products.
class FoldedTransform {
 public:
  /// Up to this many points the dense products are quicker than the FFT.
  static constexpr Index most_points = 512;
  /// This many columns at a time stay in the first cache.
  static constexpr Index batch = 24;

  explicit FoldedTransform(Index points)
      : points_(points),
        width_(whole_packs(pair_count(points))),
        tables_(shared_table(points, [this] { return tables(); })),
        parted_(zeros(2 * width_, batch)),
        joined_(parted_) {}

  void analyse(const double* rows, double* terms, Index count, Index pitch) {
    for (; count > 0; count -= batch) {
      const Index columns = std::min(batch, count);
      for (Index c = 0; c < columns; ++c) {
        const double* row = rows + c * pitch;
        part_by_parity(row + 1, points_ - 1, row[0], &parted_(0, c), &parted_(width_, c));
      }
      apply(tables_->to_cosines, parted_.data(), columns, terms);
      apply(tables_->to_sines, parted_.data() + width_, columns, terms + width_);
      for (Index c = 0; c < columns; ++c, rows += pitch, terms += 2 * width_) {
        terms[0] += std::sqrt(double(points_)) * rows[0];
        terms[width_] = dot(tables_->to_sawtooth.data(), &parted_(0, c), width_);
      }
    }
  }

  void synthesise(const double* terms, double* rows, Index count, Index pitch) {
    for (; count > 0; count -= batch) {
      const Index columns = std::min(batch, count);
      apply(tables_->from_cosines, terms, columns, joined_.data());
      apply(tables_->from_sines, terms + width_, columns, joined_.data() + width_);
      for (Index c = 0; c < columns; ++c, rows += pitch, terms += 2 * width_) {
        const double* weights = tables_->at_origin.data();
        rows[0] = dot(weights, terms, width_) + weights[width_] * terms[width_];
        join_by_parity(&joined_(0, c), &joined_(width_, c), points_ - 1, rows + 1);
      }
    }
  }

 private:
  /// Between the terms and the pairs of points (j, points - j). The sawtooth is even, and follows
  /// the block of cosines.
  struct Tables {
    Matrix to_cosines, to_sines, from_cosines, from_sines;
    Vector to_sawtooth, at_origin;
  };

  [[gnu::noinline]] Tables tables() const {
    const Index pairs = points_ / 2;
    Tables all{zeros(width_, pairs),  zeros(width_, pairs), zeros(width_, width_ + 1),
               zeros(width_, width_), zeros(width_),        zeros(width_ + 1)};
    for (Index k = 0; k < points_; ++k) {
      const Index h = harmonic_of(k);
      const Index place = 2 * h == points_ ? width_ : h;
      const bool sine = k == 2 * h && h > 0;
      if (!sine) all.at_origin[place] = term_at(k, 0, points_);
      for (Index j = 0; j < pairs; ++j) {
        const double value = term_at(k, j + 1, points_);
        (sine ? all.from_sines : all.from_cosines)(j, place) = value;
        Matrix& to = sine ? all.to_sines : all.to_cosines;
        const bool own_pair = 2 * (j + 1) == points_;
        (place == width_ ? all.to_sawtooth[j] : to(h, j)) = own_pair ? value / 2 : value;
      }
    }
    return all;
  }

  // NOLINTNEXTLINE(readability-non-const-parameter): out is written through the MatrixProduct
  void apply(const Matrix& table, const double* in, Index columns, double* out) const {
    const MatrixProduct product{table.data(), width_, in,           1,       2 * width_,   out,
                                2 * width_,   width_, table.cols(), columns, Into::replace};
    columns == 3 ? product.run_three() : product.run();  // the fluid rows of a reduced model
  }

  Index points_, width_;
  std::shared_ptr<const Tables> tables_;
  Matrix parted_, joined_;  ///< the even and the odd half of each row
};

/// For any grid, one axis after the other. The terms lie in a row as the points do.
class AxisTransform {
 public:
  /// Up to this many points a vectorised matrix product is quicker than the FFT.
  static constexpr Index most_dense_points = 384;

  /// It takes `width` rows at once, side by side: [row, point].
  [[gnu::noinline]] explicit AxisTransform(const Extents& extents, Index width = 1)
      : extents_(extents),
        width_(width),
        work_(zeros(width * extents[0] * extents[1] * extents[2], 2)) {
    for (std::size_t a = 0; a < 3; ++a) {
      const Index n = extents[a];
      if (n > most_dense_points) {
        long_axes_[a].emplace(n);
        line_.resize(std::max(line_.size(), to_size(n)));
      } else if (n > 1) {
        dense_[a] = shared_table(n, [n] {
          return std::array{AxisMatrix(n, n, [n](Index j, Index k) { return term_at(k, j, n); }),
                            AxisMatrix(n, n, [n](Index k, Index j) { return term_at(k, j, n); })};
        });
      }
    }
  }

  double* input() { return work_.data(); }

  /// Takes input() from values to terms, or back. Returns where the result is.
  double* run(bool forward) {
    double* from = work_.data();
    double* to = from + work_.rows();
    for (std::size_t a = 0; a < 3; ++a) {
      const Lines lines = Lines::of(extents_, a, width_);
      if (long_axes_[a]) {
        lines.for_each([&](Index start) { by_fft(*long_axes_[a], lines, from + start, forward); });
      } else if (dense_[a]) {
        (*dense_[a])[forward ? 1 : 0].apply(lines, from, to);
        std::swap(from, to);
      }
    }
    return from;
  }

 private:
  void by_fft(Dft& dft, const Lines& lines, double* line, bool forward) {
    const Index n = lines.length;
    const std::array weights{harmonic_weight(0, n), harmonic_weight(1, n)};
    const auto weight = [&](Index k) {
      return weights[is_real_harmonic(harmonic_of(k), n) ? 0 : 1];
    };
    auto* parts = reinterpret_cast<double*>(line_.data());  // term k > 0 is parts[k + 1]
    std::fill_n(parts, 2 * n, 0.0);
    for (Index k = 0; k < n; ++k) {
      const double conjugate = k > 0 && k % 2 == 0 ? -1 : 1;
      if (forward) parts[2 * k] = line[k * lines.inner];
      if (!forward) parts[k == 0 ? 0 : k + 1] = conjugate * weight(k) * line[k * lines.inner];
    }
    dft.transform(line_);
    for (Index k = 0; k < n; ++k)
      line[k * lines.inner] = forward ? weight(k) * parts[k == 0 ? 0 : k + 1] : parts[2 * k];
  }

  Extents extents_;
  Index width_;
  Matrix work_;
  std::array<std::shared_ptr<const std::array<AxisMatrix, 2>>, 3> dense_;  ///< back and forward
  std::array<std::optional<Dft>, 3> long_axes_;
  std::vector<Complex> line_;
};

}  // namespace kinrom::detail
