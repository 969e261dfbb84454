// Between the coefficients that users see and the modes that solvers keep, as arrays [x, mode]. A
// Product's modes go by degree in a solver, and a grid of velocities has modes in place of values.
#pragma once

#include <algorithm>
#include <cstddef>
#include <utility>

#include <kinrom/basis/axes.hpp>
#include <kinrom/basis/mode_operators.hpp>
#include <kinrom/basis/mode_table.hpp>
#include <kinrom/detail/eigen.hpp>

namespace kinrom::detail {

/// In place, on all the modes, by degree.
template <VelocityBasis Basis>
void convert_grid_axes(const Basis& basis, Operator conversion, Matrix& c) {
  if constexpr (has_grid_axis<Basis>) {
    const ModeOperators<Basis> modes(mode_counts(basis));
    for_each_axis(basis, [&]<class Axis>(std::size_t a, const Axis& /*axis*/) {
      if constexpr (GridBasis<Axis>) modes.apply(a, conversion, c, c);
    });
  }
}

/// Of so many points, from rows that are `stride` apart if that is not 0.
template <VelocityBasis Basis>
Matrix to_modes(const Basis& basis, const double* coefficients, Index points, Index stride = 0) {
  const auto table = mode_table(mode_counts(basis));
  Matrix c(points, table->size());
  for (Index n = 0; n < c.cols(); ++n)
    std::copy_n(coefficients + (*table)[n].place * std::max(stride, points), points, &c(0, n));
  convert_grid_axes(basis, Operator::to_modes, c);
  return c;
}

template <VelocityBasis Basis>
void to_coefficients(const Basis& basis, Matrix c, double* coefficients, Index stride = 0) {
  const auto table = mode_table(mode_counts(basis));
  convert_grid_axes(basis, Operator::to_values, c);
  for (Index n = 0; n < c.cols(); ++n)
    std::copy_n(&c(0, n), c.rows(), coefficients + (*table)[n].place * std::max(stride, c.rows()));
}

}  // namespace kinrom::detail
