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
#include <kinrom/linalg/across.hpp>
#include <kinrom/linalg/loops.hpp>
#include <kinrom/linalg/pack.hpp>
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
        extents_(extents_of(grid)),
        harmonics_(extents_, symbols),
        places_(to_size(series_terms(grid)), -1),
        terms_(to_size(harmonics_.size()), 1) {
    const Extents& n = extents_;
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
    const Index modes = values.cols();
    const Index count = std::ssize(places_);
    Vector series = blank(count * modes);
    const double size =
        modes < lanes ? analyse_each(values, series) : analyse_across(values, series);
    if (size < 1e-290) return {};

    Vector squares(count);
    for (Index t = 0; t < count; ++t)
      squares[t] = (series.segment(t * modes, modes) * (1 / size)).squaredNorm();
    series.conservativeResize(kept_terms(squares, cut, noise / size, modes) * modes);
    return series;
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

  /// In place, for many rows side by side: from [row, term] to [row, point]. The rows are padded,
  /// and all terms from `terms` on count as 0.
  void synthesise_across(MatrixRef all, Index terms) const {
    const Index width = batch_for(all.rows());
    AxisTransform transform(extents_, width);
    for (Index first = 0; first < all.rows(); first += width) {
      const Index count = std::min(width, all.rows() - first);
      double* tile = transform.input();
      std::fill_n(tile, width * points_, 0.0);
      for (Index k = 0; k < points_; ++k) {
        if (term_of(k) < terms) copy_packs(&all(first, term_of(k)), count, tile + k * width);
      }
      tile = transform.run(false);
      for (Index j = 0; j < points_; ++j) copy_packs(tile + j * width, count, &all(first, j));
    }
  }

 private:
  /// These two write the whole series, and return its largest entry.
  double analyse_each(const ConstMatrixRef& values, Vector& series) {
    const Index modes = values.cols();
    Matrix terms(harmonics_.size(), modes);
    harmonics_.analyse(values.data(), terms.data(), modes, values.outerStride());
    for (Index i = 0; i < series.size(); ++i)
      series[i] = is_always_zero(i / modes) ? 0 : terms(place(i / modes), i % modes);
    return largest_magnitude(terms.data(), terms.size());
  }

  double analyse_across(const ConstMatrixRef& values, Vector& series) const {
    const Index modes = values.cols();
    const Index width = batch_for(modes);
    for (Index t = 0; t < std::ssize(places_); ++t) {
      if (is_always_zero(t)) std::fill_n(&series[t * modes], modes, 0.0);
    }
    AxisTransform transform(extents_, width);
    std::vector<const double*> rows;
    Vector origin = zeros(width);  // taken out first, so that a constant row has no wave at all
    double size = 0;
    for (Index first = 0; first < modes; first += width) {
      rows.clear();
      for (Index n = first; n < std::min(first + width, modes); ++n)
        rows.push_back(values.data() + n * values.outerStride());
      double* tile = transform.input();
      lay_across(rows, points_, tile, width);
      copy_packs(tile, width, origin.data());
      for (Index j = 0; j < points_; ++j) add_multiple(tile + j * width, -1, origin.data(), width);
      tile = transform.run(true);
      add_multiple(tile, std::sqrt(double(points_)), origin.data(), width);
      for (Index k = 0; k < points_; ++k, tile += width) {
        size = std::max(size, largest_magnitude(tile, whole_packs(std::ssize(rows))));
        std::copy_n(tile, rows.size(), &series[term_of(k) * modes + first]);
      }
    }
    return size;
  }

  /// How many of these rows to transform at once, so that they stay in the second cache.
  Index batch_for(Index rows) const {
    return padded(std::clamp<Index>(std::min(32768 / points_, rows), 1, 128));
  }

  /// Of the k-th entry of an AxisTransform.
  Index term_of(Index k) const { return terms_[to_size(harmonics_.places()[to_size(k)])]; }

  Index points_;
  Extents extents_;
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
