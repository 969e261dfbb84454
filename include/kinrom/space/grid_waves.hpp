// The orthonormal real Fourier series on a grid of up to three axes: the products of each axis'
// own. Along an axis the terms are the mean, and then Re z_h and Im z_h of Harmonics for h = 1, 2,
// ... There are as many as points, and they lie in a row as the points do.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <optional>
#include <vector>

#include <kinrom/detail/eigen.hpp>
#include <kinrom/linalg/along.hpp>
#include <kinrom/space/harmonics.hpp>

namespace kinrom::detail {

/// Holds scratch, so each thread needs its own.
class GridWaves {
 public:
  explicit GridWaves(const Extents& extents) : extents_(extents), work_(Vector::Zero(size())) {
    for (std::size_t a = 0; a < 3; ++a) {
      const Index points = extents[a];
      if (points > Harmonics::most_dense_points) {
        long_axes_[a].emplace(LongAxis{Harmonics(points), Vector(padded(points)),
                                       Vector(padded(term_count(points)))});
      } else if (points > 1) {
        Matrix terms = sample_terms(unit_circle(points), term_count(points), 0, points);
        terms.row(1) = terms.row(0);
        analysis_[a] = AxisMatrix(terms.middleRows(1, points));
        synthesis_[a] = analysis_[a].transposed();
      }
    }
  }

  Index size() const { return extents_[0] * extents_[1] * extents_[2]; }

  /// Of a term, along an axis.
  Index harmonic(std::size_t axis, Index term) const { return (own(axis, term) + 1) / 2; }

  /// The term that a derivative along an axis exchanges this one with: the term itself for the mean
  /// and the sawtooth, and a later one for a real part.
  Index partner(std::size_t axis, Index term) const {
    if (is_real_harmonic(harmonic(axis, term), extents_[axis])) return term;
    const Index inner = Lines::of(extents_, axis).inner;
    return own(axis, term) % 2 == 1 ? term + inner : term - inner;
  }

  /// In place. A constant row gives a mean and exact zeros.
  void analyse(double* row) {
    const double offset = row[0];
    for (Index j = 0; j < size(); ++j) row[j] -= offset;
    transform(row, true);
    row[0] += offset * std::sqrt(double(size()));
  }

  void synthesise(double* row) { transform(row, false); }

 private:
  struct LongAxis {
    Harmonics harmonics;
    Vector values, terms;
  };

  Index own(std::size_t axis, Index term) const {
    return term / Lines::of(extents_, axis).inner % extents_[axis];
  }

  void transform(double* row, bool forward) {
    double* from = row;
    double* to = work_.data();
    for (std::size_t a = 0; a < 3; ++a) {
      const Lines lines = Lines::of(extents_, a);
      if (long_axes_[a]) {
        lines.for_each([&](Index start) { by_fft(*long_axes_[a], lines, from + start, forward); });
      } else if (lines.length > 1) {
        (forward ? analysis_ : synthesis_)[a].apply(lines, from, to);
        std::swap(from, to);
      }
    }
    if (from != row) std::copy_n(from, size(), row);
  }

  static void by_fft(LongAxis& axis, const Lines& lines, double* line, bool forward) {
    const auto entry = [&](bool of_terms, Index j) -> double& {
      return of_terms ? axis.terms[j == 0 ? 0 : j + 1] : axis.values[j];
    };
    axis.terms.setZero();
    for (Index j = 0; j < lines.length; ++j) entry(!forward, j) = line[j * lines.inner];
    if (forward) axis.harmonics.analyse(axis.values, axis.terms);
    if (!forward) axis.harmonics.synthesise(axis.terms, axis.values);
    for (Index j = 0; j < lines.length; ++j) line[j * lines.inner] = entry(forward, j);
  }

  Extents extents_;
  Vector work_;
  std::array<AxisMatrix, 3> analysis_, synthesis_;
  std::array<std::optional<LongAxis>, 3> long_axes_;
};

}  // namespace kinrom::detail
