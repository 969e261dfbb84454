// From coefficients to values in phase space.
#pragma once

#include <algorithm>
#include <cstddef>

#include <kinrom/basis/axes.hpp>
#include <kinrom/basis/concept.hpp>
#include <kinrom/detail/check.hpp>
#include <kinrom/detail/eigen.hpp>
#include <kinrom/detail/xtensor.hpp>
#include <kinrom/limits.hpp>

namespace kinrom {

/// f[x, v] for coefficients [mode, x]. With one velocity axis these may be the last modes alone, as
/// in a POD mode. With more, f is along `axis`, and integrated over the others.
template <VelocityBasis Basis>
xt::xtensor<double, 2> phase_space(const Basis& basis, const xt::xtensor<double, 2>& coefficients,
                                   const Eigen::VectorXd& v, std::size_t axis = 0) {
  using detail::to_index;
  detail::require_index("axis", axis, detail::axis_count<Basis>);
  std::size_t stride = 1;  // from one mode to the next along the axis
  double width = 1;        // the integral of the other axes' first functions
  detail::for_each_axis(basis, [&](std::size_t a, const auto& own) {
    detail::require_count("basis.modes", own.modes, 4, limits::modes);
    own.validate();
    if (a > axis) stride *= own.modes;
    if (a != axis) width *= own.scale();
  });
  const std::size_t modes = detail::mode_count(basis);
  detail::require_count("the number of modes in coefficients", coefficients.shape(0),
                        detail::ProductBasis<Basis> ? modes : 0, modes);
  for (const double speed : v) detail::require_finite("v", speed);

  const Eigen::Index points = to_index(coefficients.shape(1));
  const Eigen::Map<const Eigen::MatrixXd, 0, Eigen::OuterStride<>> c(
      coefficients.data(), points,
      to_index(std::min(coefficients.shape(0), detail::mode_counts(basis)[axis])),
      Eigen::OuterStride<>(points * to_index(stride)));
  auto f = xt::xtensor<double, 2>::from_shape({coefficients.shape(1), detail::to_size(v.size())});
  detail::for_each_axis(basis, [&](std::size_t a, const auto& own) {
    for (Eigen::Index i = 0; i < v.size() && a == axis; ++i) {
      const auto column = (width * (c * own.functions(v[i]).tail(c.cols()))).eval();
      for (Eigen::Index j = 0; j < points; ++j) f(j, i) = column[j];
    }
  });
  return f;
}

}  // namespace kinrom
