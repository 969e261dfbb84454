// From coefficients to values in phase space.
#pragma once

#include <cstddef>

#include <kinrom/basis/concept.hpp>
#include <kinrom/detail/check.hpp>
#include <kinrom/detail/eigen.hpp>
#include <kinrom/detail/xtensor.hpp>
#include <kinrom/limits.hpp>

namespace kinrom {

/// f[x, v] for coefficients [mode, x]. These may be the last modes alone, as in a POD mode.
template <VelocityBasis Basis>
xt::xtensor<double, 2> phase_space(const Basis& basis, const xt::xtensor<double, 2>& coefficients,
                                   const Eigen::VectorXd& v) {
  using detail::to_index;
  detail::require_count("basis.modes", basis.modes, 4, limits::modes);
  basis.validate();
  detail::require_count("the number of modes in coefficients", coefficients.shape(0), 0,
                        basis.modes);
  for (const double speed : v) detail::require_finite("v", speed);

  const Eigen::Map<const Eigen::MatrixXd> c(coefficients.data(), to_index(coefficients.shape(1)),
                                            to_index(coefficients.shape(0)));
  auto f = xt::xtensor<double, 2>::from_shape({coefficients.shape(1), detail::to_size(v.size())});
  Eigen::Map<Eigen::MatrixXd> values(f.data(), v.size(), c.rows());
  for (Eigen::Index i = 0; i < v.size(); ++i) {
    const Eigen::VectorXd column = c * basis.functions(v[i]).tail(c.cols());
    values.row(i) = column;
  }
  return f;
}

}  // namespace kinrom
