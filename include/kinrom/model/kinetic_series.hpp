// Kinetic states as Fourier series in x, lowest harmonic first. They are smooth in x, so the series
// can stop early, which is where training saves most of its time and memory.
#pragma once

#include <algorithm>
#include <cmath>
#include <limits>

#include <kinrom/detail/eigen.hpp>
#include <kinrom/detail/harmonics.hpp>
#include <kinrom/detail/pack.hpp>
#include <kinrom/detail/threads.hpp>

namespace kinrom::detail {

class KineticSeries {
 public:
  explicit KineticSeries(Index points) : points_(points), harmonics_(points) {}

  /// From [x, n] to entries term * modes + n, less the harmonics at the end that together make up
  /// no more than `cut` of the wave's norm, and no more than `noise` per value (root mean square).
  /// The columns of `values` may be padded.
  Vector analyse(const ConstMatrixRef& values, double cut,
                 double noise = std::numeric_limits<double>::infinity()) {
    Matrix terms(padded(term_count(points_)), values.cols());
    if (values.rows() == padded(points_)) {
      harmonics_.analyse(values, terms);
    } else {
      Matrix rows = Matrix::Zero(padded(points_), values.cols());
      rows.topRows(points_) = values;
      harmonics_.analyse(rows, terms);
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
    Matrix rows(padded(points_), values.cols());
    harmonics_.synthesise(terms, rows);
    values = rows.topRows(points_);
  }

 private:
  Index points_;
  Harmonics harmonics_;
};

/// The inner product of two series, which is that of the states.
inline double overlap(const Vector& a, const Vector& b) {
  const Index common = std::min(a.size(), b.size());
  return a.head(common).dot(b.head(common));
}

}  // namespace kinrom::detail
