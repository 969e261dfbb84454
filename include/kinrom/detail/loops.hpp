// Plain loops for work that is done once. Each new kind of Eigen expression adds to the compile
// time of every program that includes it, and these few serve all that sets a solver up.
#pragma once

#include <algorithm>
#include <cmath>

#include <kinrom/detail/eigen.hpp>
#include <kinrom/detail/ieee.hpp>

namespace kinrom::detail {

/// The largest magnitude in each column. It is NaN for a column that holds one.
[[gnu::noinline]] inline Vector column_heights(const Matrix& a) {
  Vector height(a.cols());
  for (Index n = 0; n < a.cols(); ++n) {
    height[n] = 0;
    for (Index j = 0; j < a.rows(); ++j) {
      if (std::abs(a(j, n)) > height[n] || is_nan(a(j, n))) height[n] = std::abs(a(j, n));
    }
  }
  return height;
}

/// sum += column row^T
[[gnu::noinline]] inline void add_outer_product(Matrix& sum, const double* column,
                                                const Vector& row) {
  for (Index n = 0; n < sum.cols(); ++n) {
    const double factor = row[n];
    for (Index j = 0; j < sum.rows(); ++j) sum(j, n) += factor * column[j];
  }
}

}  // namespace kinrom::detail
