// Whether a run has enough modes and points.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>

#include <kinrom/basis/phase_space.hpp>
#include <kinrom/detail/eigen.hpp>
#include <kinrom/detail/harmonics.hpp>
#include <kinrom/detail/pack.hpp>
#include <kinrom/detail/xtensor.hpp>

namespace kinrom {

/// The tails are shares of the 2-norm of the coefficients.
struct Resolution {
  double velocity_tail;  ///< in the last tenth of the modes, and at least two of them
  double spatial_tail;   ///< in the highest quarter of the harmonics
  double min_f;          ///< over the grid and the basis' quadrature nodes; below 0 if unresolved
  double max_f;
};

template <class Solver>
Resolution resolution(const Solver& solver, std::size_t species) {
  using detail::Index;
  const xt::xtensor<double, 2> coefficients = solver.coefficients(species);
  const Index modes = detail::to_index(coefficients.shape(0));
  const Index points = detail::to_index(coefficients.shape(1));
  Eigen::MatrixXd rows = Eigen::MatrixXd::Zero(detail::padded(points), modes);
  rows.topRows(points) = Eigen::Map<const Eigen::MatrixXd>(coefficients.data(), points, modes);
  Eigen::MatrixXd terms(detail::padded(detail::term_count(points)), modes);
  detail::Harmonics(points).analyse(rows, terms);

  const auto share = [whole = rows.norm()](double part) { return whole > 0 ? part / whole : 0; };
  const Index harmonics = detail::harmonic_count(points);
  const Index high = std::max<Index>(harmonics / 4, 1);
  const auto basis = solver.basis(species);
  const xt::xtensor<double, 2> f = phase_space(basis, coefficients, basis.nodes());
  const auto [least, most] = std::minmax_element(f.data(), f.data() + f.size());
  return {share(rows.rightCols(std::max<Index>(modes / 10, 2)).norm()),
          share(terms.middleRows(2 * (harmonics - high), 2 * high).norm()), *least, *most};
}

}  // namespace kinrom
