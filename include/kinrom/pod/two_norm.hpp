// Estimates of 2-norms, from which a reduced solver knows how stiff its equations are.
#pragma once

#include <cmath>

#include <kinrom/detail/eigen.hpp>
#include <kinrom/linalg/products.hpp>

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

}  // namespace kinrom::detail
