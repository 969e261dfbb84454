// Plain loops for work that is done once. Each new kind of Eigen expression, and each inlined copy
// of one, adds to the compile time of every program, and these few serve all that sets a solver up.
#pragma once

#include <algorithm>
#include <cmath>

#include <kinrom/detail/eigen.hpp>
#include <kinrom/detail/ieee.hpp>
#include <kinrom/linalg/huge_pages.hpp>

namespace kinrom::detail {

/// Room for so many values, which the caller must write.
[[gnu::noinline]] inline Vector blank(Index size) {
  Vector v(size);
  ask_for_huge_pages(v.data(), size);
  return v;
}

[[gnu::noinline]] inline Vector zeros(Index size) {
  Vector v = blank(size);
  std::fill_n(v.data(), size, 0.0);
  return v;
}

[[gnu::noinline]] inline Matrix zeros(Index rows, Index columns) {
  Matrix a(rows, columns);
  ask_for_huge_pages(a.data(), a.size());
  std::fill_n(a.data(), a.size(), 0.0);
  return a;
}

[[gnu::noinline]] inline Vector copy_of(const Vector& values) {
  Vector v = blank(values.size());
  std::copy_n(values.data(), v.size(), v.data());
  return v;
}

[[gnu::noinline]] inline Matrix copy_of(const double* columns, Index rows, Index count) {
  Matrix a(rows, count);
  std::copy_n(columns, a.size(), a.data());
  return a;
}

/// 1 / x for each x, and 0 for 0. It never divides by 0, which a program may trap: without the
/// volatile a compiler may divide first and choose afterwards.
[[gnu::noinline]] inline Vector pseudo_inverse(Vector values) {
  for (double& value : values) {
    const volatile double divisor = value == 0 ? 1 : value;
    if (value != 0) value = 1 / divisor;
  }
  return values;
}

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
