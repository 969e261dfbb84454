// Kinetic states as Fourier series in x, lowest harmonic first. They are smooth in x, so the series
// can stop early, which is where training saves most of its time and memory.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

#include <kinrom/detail/eigen.hpp>
#include <kinrom/detail/ieee.hpp>
#include <kinrom/problem/grid.hpp>
#include <kinrom/space/harmonics.hpp>

namespace kinrom::detail {

/// The length of a whole series, which is even.
inline Index series_terms(const Grid& grid) { return 2 * harmonic_count(to_index(grid.size())); }

/// The order of its terms is part of the file format: the mean, one that is always zero, and then
/// the others from the longest wave on. On a line, terms 2h and 2h + 1 are Re z_h and Im z_h.
class KineticSeries {
 public:
  explicit KineticSeries(const Grid& grid, const Symbols& symbols = {})
      : points_(to_index(grid.size())),
        harmonics_(extents_of(grid), symbols),
        places_(to_size(series_terms(grid)), -1),
        terms_(to_size(harmonics_.size()), 1) {
    const Extents n = extents_of(grid);
    const auto square = [](Index k) { return harmonic_of(k) * harmonic_of(k); };
    std::vector<std::pair<Index, std::size_t>> order(grid.size());
    for (Index i = 0; i < points_; ++i)
      order[to_size(i)] = {square(i / (n[1] * n[2])) + square(i / n[2] % n[1]) + square(i % n[2]),
                           i};
    if (points_ > n[0]) std::sort(order.begin(), order.end());
    for (std::size_t i = 0; i < order.size(); ++i) {
      const std::size_t term = i == 0 ? 0 : i + 1;
      places_[term] = harmonics_.places()[order[i].second];
      terms_[to_size(places_[term])] = to_index(term);
    }
  }

  bool is_always_zero(Index term) const { return places_[to_size(term)] < 0; }

  /// Where a term lies in the harmonics(); negative for one that is always zero.
  Index place(Index term) const { return places_[to_size(term)]; }
  Harmonics& harmonics() { return harmonics_; }

  /// The (partner, factor) with (D z)[term] = factor z[partner], along one axis.
  std::pair<Index, double> derivative(std::size_t axis, Index term) const {
    if (is_always_zero(term) || !harmonics_.has(axis)) return {term, 0};
    const Index place = places_[to_size(term)];
    return {terms_[to_size(harmonics_.partner(axis, place))], harmonics_.factors(axis)[place]};
  }

  /// From [x, n] to entries term * modes + n, less the harmonics at the end that together make up
  /// no more than `cut` of the wave's norm, and no more than `noise` per value (root mean square).
  /// The columns of `values` may be padded.
  Vector analyse(const ConstMatrixRef& values, double cut, double noise = positive_infinity()) {
    constexpr Index batch = 16;  // of modes, whose terms are transposed while in the cache
    const Index modes = values.cols();
    const Index count = std::ssize(places_);
    Vector series(count * modes);
    Matrix terms(harmonics_.size(), batch);
    double size = 0;
    for (Index first = 0; first < modes; first += batch) {
      const Index width = std::min(batch, modes - first);
      harmonics_.analyse(values.col(first).data(), terms.data(), width, values.outerStride());
      size = std::max(size, terms.leftCols(width).lpNorm<Eigen::Infinity>());
      for (Index t = 0; t < count; ++t) {
        for (Index n = 0; n < width; ++n)
          series[t * modes + first + n] = is_always_zero(t) ? 0 : terms(place(t), n);
      }
    }
    if (size < 1e-290) return {};

    Vector squares(count);
    for (Index t = 0; t < count; ++t)
      squares[t] = (series.segment(t * modes, modes) * (1 / size)).squaredNorm();
    const Index kept = kept_terms(squares, cut, noise / size, modes);
    return kept == count ? std::move(series) : Vector(series.head(kept * modes));
  }

  /// How many terms analyse() keeps, from the squared norm of each.
  Index kept_terms(const Vector& squares, double cut, double noise, Index modes) const {
    Index kept = squares.size();
    double allowance =
        std::min(cut * cut * squares.tail(kept - 1).sum(), noise * noise * double(points_ * modes));
    while (kept > 2 && (allowance -= squares[kept - 1] + squares[kept - 2]) >= 0) kept -= 2;
    return kept;
  }

  /// And back to [x, n].
  void synthesise(const Vector& series, MatrixRef values) {
    const Index modes = values.cols();
    Matrix terms = Matrix::Zero(harmonics_.size(), modes);
    for (Index t = 0; t * modes < series.size(); ++t) {
      if (!is_always_zero(t)) terms.row(places_[to_size(t)]) = series.segment(t * modes, modes);
    }
    harmonics_.synthesise(terms.data(), values.data(), modes, values.outerStride());
  }

 private:
  Index points_;
  Harmonics harmonics_;
  std::vector<Index> places_;  ///< of each term, in the Harmonics
  std::vector<Index> terms_;   ///< at each of their places
};

/// The inner product of two series, which is that of the states.
inline double overlap(const Vector& a, const Vector& b) {
  const Index common = std::min(a.size(), b.size());
  return a.head(common).dot(b.head(common));
}

}  // namespace kinrom::detail
