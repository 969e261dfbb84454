// The norms from which a reduced solver knows how stiff its equations are.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include <kinrom/detail/eigen.hpp>
#include <kinrom/linalg/products.hpp>
#include <kinrom/model/model_data.hpp>

namespace kinrom::detail {

/// The square root of the largest eigenvalue of a positive semi-definite matrix, with padded
/// columns, by power iteration. That creeps up on it from below, hence the margin.
inline double root_of_largest_eigenvalue(const Matrix& gram) {
  Vector x = Vector::Ones(gram.rows());
  Vector y(gram.rows());
  double value = 0;
  for (int i = 0; i < 50; ++i) {
    multiply(gram, x.head(gram.cols()), y);
    value = y.norm();
    if (value == 0) break;
    x = y / value;
  }
  return 1.02 * std::sqrt(value);
}

inline double two_norm(const Matrix& a) {
  Matrix gram(a.rows(), a.cols());
  multiply(a, a.topRows(a.cols()).transpose(), gram);
  return root_of_largest_eigenvalue(gram);
}

/// Each is the largest over the axes. `push_grams` may be of more modes than the operators.
inline OperatorNorms operator_norms(const Operators& galerkin,
                                    const std::vector<Matrix>& push_grams) {
  if (galerkin.tests == 0) return {};
  OperatorNorms norms{.collisions = two_norm(galerkin.collisions)};
  for (Index first = 0; first < galerkin.drift.cols(); first += galerkin.tests) {
    norms.streaming =
        std::max(norms.streaming, two_norm(galerkin.streaming.middleCols(first, galerkin.tests)));
    norms.drift = std::max(norms.drift, two_norm(galerkin.drift.middleCols(first, galerkin.tests)));
  }
  for (const Matrix& gram : push_grams) {
    const Matrix own = with_padding(gram.topLeftCorner(galerkin.tests, galerkin.tests));
    norms.acceleration = std::max(norms.acceleration, root_of_largest_eigenvalue(own));
  }
  return norms;
}

}  // namespace kinrom::detail
