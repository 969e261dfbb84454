// From coefficients to values in phase space.
#pragma once

#include <cstddef>

#include <kinrom/basis/axes.hpp>
#include <kinrom/basis/coefficient_array.hpp>
#include <kinrom/basis/coefficients.hpp>
#include <kinrom/basis/concept.hpp>
#include <kinrom/detail/check.hpp>
#include <kinrom/detail/eigen.hpp>
#include <kinrom/detail/xtensor.hpp>
#include <kinrom/limits.hpp>

namespace kinrom {
namespace detail {

/// The coefficients along one axis, [x, mode], of f integrated over the others. The integral of a
/// modal axis is in its first mode, and that of a grid in all its values.
template <VelocityBasis Basis>
Matrix marginal(const Basis& basis, const RowMajorArray<2>& coefficients, std::size_t axis) {
  const auto table = mode_table(mode_counts(basis));
  const Index points = to_index(coefficients.shape(1));
  const Index left_out = table->size() - to_index(coefficients.shape(0));
  Matrix c = zeros(points, table->counts[axis]);
  for (const ModeTable::Mode& mode : table->modes) {
    double weight = mode.place < left_out ? 0 : 1;
    for_each_axis(basis, [&](std::size_t a, const auto& own) {
      if (a == axis) return;
      weight *= grid_axes<Basis>[a]   ? own.scale() / double(own.modes)
                : mode.degree[a] == 0 ? own.scale()
                                      : 0;
    });
    for (Index j = 0; j < points && weight != 0; ++j)
      c(j, mode.degree[axis]) += weight * coefficients(mode.place - left_out, j);
  }
  if (left_out > 0) convert_grid_axes(basis, Operator::to_values, c);  // these are a solver's modes
  return c;
}

}  // namespace detail

/// f[x, v] for coefficients [mode, x]. With one velocity axis these may be the last modes alone, as
/// in a POD mode. With more, f is along `axis`, and integrated over the others.
template <VelocityBasis Basis>
detail::RowMajorArray<2> phase_space(const Basis& basis,
                                     const detail::RowMajorArray<2>& coefficients,
                                     const Eigen::VectorXd& v, std::size_t axis = 0) {
  using detail::to_index;
  detail::require_index("axis", axis, detail::axis_count<Basis>);
  detail::for_each_axis(basis, [&](std::size_t /*a*/, const auto& own) {
    detail::require_count("basis.modes", own.modes, 4, limits::modes);
    own.validate();
  });
  const std::size_t modes = detail::mode_count(basis);
  detail::require_count("the number of modes in coefficients", coefficients.shape(0),
                        detail::ProductBasis<Basis> ? modes : 0, modes);
  for (const double speed : v) detail::require_finite("v", speed);

  const Eigen::Index points = to_index(coefficients.shape(1));
  const Eigen::MatrixXd c = detail::marginal(basis, coefficients, axis);
  auto f = detail::RowMajorArray<2>::from_shape({coefficients.shape(1), detail::to_size(v.size())});
  detail::for_each_axis(basis, [&](std::size_t a, const auto& own) {
    for (Eigen::Index i = 0; i < v.size() && a == axis; ++i) {
      const auto column = (c * own.functions(v[i])).eval();
      for (Eigen::Index j = 0; j < points; ++j) f(j, i) = column[j];
    }
  });
  return f;
}

template <VelocityBasis Basis, detail::EigenDense Array>
detail::RowMajorArray<2> phase_space(const Basis& basis, const Array& coefficients,
                                     const Eigen::VectorXd& v, std::size_t axis = 0) {
  return phase_space(basis, detail::coefficient_array("coefficients", coefficients), v, axis);
}

}  // namespace kinrom
