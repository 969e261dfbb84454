// Most initial states are density(x) profile(v). Projecting the two factors spares a Product the
// passes over its whole state, which would be a quarter of a reduced run.
#pragma once

#include <algorithm>
#include <cmath>
#include <optional>

#include <kinrom/detail/eigen.hpp>
#include <kinrom/model/layout.hpp>
#include <kinrom/problem/grid.hpp>
#include <kinrom/problem/initial_state.hpp>

namespace kinrom::detail {

/// None unless `kinetic`, [x, n], is of a Product and a multiple of `density` in every column, to
/// the rounding of each entry. So no wave is lost, however faint.
inline std::optional<Separable> separate(const ConstMatrixRef& kinetic, const double* density,
                                         const Grid& grid, const Partition& partition) {
  if (partition.one_axis()) return std::nullopt;
  const Eigen::Map<const Vector> row(density, to_index(grid.size()));
  Index peak = 0;
  if (row.maxCoeff(&peak) <= 0) return std::nullopt;
  Vector profile = Vector::Zero(kinetic.cols());
  for (Index n = 0; n < kinetic.cols(); ++n) {
    const double factor = profile[n] = kinetic(peak, n) / row[peak];
    const double* column = kinetic.col(n).data();
    Index misfits = 0;
    for (Index j = 0; j < row.size(); ++j)
      misfits += std::abs(column[j] - factor * row[j]) <= 2e-15 * std::abs(column[j]) ? 0 : 1;
    if (misfits > 0) return std::nullopt;
  }
  return Separable{row, profile};
}

/// Of a KineticSeries and terms x profile. Terms that are round-off beside the wave are left out.
inline double overlap(const Vector& series, const Vector& terms, const Vector& profile) {
  const Index modes = profile.size();
  const double noise = terms.size() > 2 ? 1e-14 * terms.tail(terms.size() - 2).norm() : 0;
  double total = 0;
  for (Index t = 0; t < std::min(terms.size(), series.size() / modes); ++t) {
    if (std::abs(terms[t]) > noise)
      total += terms[t] * series.segment(t * modes, modes).dot(profile);
  }
  return total;
}

}  // namespace kinrom::detail
