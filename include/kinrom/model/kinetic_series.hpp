// Kinetic states as Fourier series in x, lowest harmonic first. They are smooth in x, so the series
// can stop early, which is where training saves most of its time and memory.
#pragma once

#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>
#include <vector>

#include <kinrom/detail/eigen.hpp>
#include <kinrom/detail/ieee.hpp>
#include <kinrom/linalg/pack.hpp>
#include <kinrom/problem/grid.hpp>
#include <kinrom/space/grid_waves.hpp>
#include <kinrom/space/harmonics.hpp>

namespace kinrom::detail {

/// The length of a whole series, which is even.
inline Index series_terms(const Grid& grid) { return term_count(to_index(grid.size())); }

/// For each term of a series, which of the GridWaves it is: the mean, none, and then the others
/// from the longest wave on. On a line these are the terms of Harmonics.
inline std::vector<Index> series_order(const Extents& extents) {
  const Index points = extents[0] * extents[1] * extents[2];
  const auto square = [&](Index term) {
    const Extents own{term / (extents[1] * extents[2]), term / extents[2] % extents[1],
                      term % extents[2]};
    Index sum = 0;
    for (const Index index : own) sum += ((index + 1) / 2) * ((index + 1) / 2);
    return sum;
  };
  std::vector<Index> order(to_size(term_count(points)), -1);
  order[0] = 0;
  const auto waves = order.begin() + 2;
  std::iota(waves, waves + points - 1, Index{1});
  if (points > extents[0])
    std::stable_sort(waves, waves + points - 1,
                     [&](Index a, Index b) { return square(a) < square(b); });
  return order;
}

class KineticSeries {
 public:
  explicit KineticSeries(const Grid& grid) : points_(to_index(grid.size())) {
    if (dimensions(grid) == 1) {
      harmonics_.emplace(points_);
    } else {
      waves_.emplace(extents_of(grid));
      order_ = series_order(extents_of(grid));
    }
  }

  /// From [x, n] to entries term * modes + n, less the harmonics at the end that together make up
  /// no more than `cut` of the wave's norm, and no more than `noise` per value (root mean square).
  /// The columns of `values` may be padded.
  Vector analyse(const ConstMatrixRef& values, double cut, double noise = positive_infinity()) {
    Matrix terms(padded(term_count(points_)), values.cols());
    if (waves_) {
      analyse_grid(values, terms);
    } else if (values.rows() == padded(points_)) {
      harmonics_->analyse(values, terms);
    } else {
      Matrix rows = Matrix::Zero(padded(points_), values.cols());
      rows.topRows(points_) = values;
      harmonics_->analyse(rows, terms);
    }

    Index kept = term_count(points_);
    const double size = terms.lpNorm<Eigen::Infinity>();
    if (size < 1e-290) return {};
    Vector weight = Vector::Zero(terms.rows());
    for (Index n = 0; n < terms.cols(); ++n) weight += (terms.col(n) * (1 / size)).cwiseAbs2();
    double allowance = std::min(cut * cut * weight.segment(2, kept - 2).sum(),
                                std::pow(noise / size, 2) * double(points_ * values.cols()));
    while (kept > 2 && (allowance -= weight[kept - 1] + weight[kept - 2]) >= 0) kept -= 2;

    Vector series(kept * terms.cols());
    Eigen::Map<Matrix>(series.data(), terms.cols(), kept) = terms.topRows(kept).transpose();
    return series;
  }

  /// And back to [x, n].
  void synthesise(const Vector& series, MatrixRef values) {
    const Matrix terms =
        Eigen::Map<const Matrix>(series.data(), values.cols(), series.size() / values.cols())
            .transpose();
    if (waves_) return synthesise_grid(terms, values);
    Matrix rows(padded(points_), values.cols());
    harmonics_->synthesise(terms, rows);
    values = rows.topRows(points_);
  }

 private:
  void analyse_grid(const ConstMatrixRef& values, Matrix& terms) {
    terms.setZero();
    Vector row(points_);
    for (Index n = 0; n < values.cols(); ++n) {
      row = values.col(n).head(points_);
      waves_->analyse(row.data());
      for (Index term = 0; term < std::ssize(order_); ++term) {
        if (order_[to_size(term)] >= 0) terms(term, n) = row[order_[to_size(term)]];
      }
    }
  }

  void synthesise_grid(const Matrix& terms, MatrixRef values) {
    values.setZero();
    for (Index n = 0; n < values.cols(); ++n) {
      for (Index term = 0; term < terms.rows(); ++term) {
        if (order_[to_size(term)] >= 0) values(order_[to_size(term)], n) = terms(term, n);
      }
      waves_->synthesise(&values(0, n));
    }
  }

  Index points_;
  std::optional<Harmonics> harmonics_;  ///< on a line
  std::optional<GridWaves> waves_;      ///< on a larger grid
  std::vector<Index> order_;
};

/// The inner product of two series, which is that of the states.
inline double overlap(const Vector& a, const Vector& b) {
  const Index common = std::min(a.size(), b.size());
  return a.head(common).dot(b.head(common));
}

}  // namespace kinrom::detail
