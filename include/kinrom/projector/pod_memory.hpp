// What a reduced species carries from step to step besides its coordinates: its window, and the
// account of what it has lost, which is the error indicator. A checkpoint holds it.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>

#include <kinrom/detail/eigen.hpp>
#include <kinrom/linalg/pack.hpp>
#include <kinrom/model/metric.hpp>

namespace kinrom::detail {

struct PodMemory {
  std::size_t window = 0;
  double indicator = 0;
  double row_norm = 0;  ///< what the indicator is relative to

  /// In the paper's norm a loss counts against the whole state. In the other it counts against the
  /// largest wave so far in the first `count` padded rows, as an error in the field does.
  void take_measure(Norm norm, const double* rows, Index count, Index points) {
    const double density = Eigen::Map<const Vector>(rows, points).norm();
    double wave = 0;
    for (Index n = 0; n < count; ++n) {
      const Eigen::Map<const Eigen::ArrayXd> row(rows + n * padded(points), points);
      wave += (row - row.mean()).square().sum();
    }
    row_norm = norm == Norm::coefficients ? density
                                          : std::max({row_norm, 1e-10 * density, std::sqrt(wave)});
  }

  /// It adds at most 1. The loss is an amount and not a rate, so this holds in any units.
  void add_loss(double loss, double kinetic_norm) {
    if (loss != 0) indicator += loss / std::max(std::hypot(row_norm, kinetic_norm), loss);
  }

  /// What a projection loses, from the norms before and after it. Round-off counts as nothing.
  static double lost(double before, double after) {
    const double square = before * before - after * after;
    return square > 1e-14 * before * before ? std::sqrt(square) : 0;
  }

  void add_projection(double before, double after) { add_loss(lost(before, after), after); }
};

}  // namespace kinrom::detail
