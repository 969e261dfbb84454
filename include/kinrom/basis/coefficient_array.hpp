// The arrays that users may give as coefficients.
#pragma once

#include <cstddef>

#include <kinrom/detail/check.hpp>
#include <kinrom/detail/eigen.hpp>
#include <kinrom/detail/xtensor.hpp>

namespace kinrom::detail {

template <class Derived>
void takes_dense(const Eigen::DenseBase<Derived>&);

template <class Array>
concept EigenDense = requires(const Array& array) { detail::takes_dense(array); };

template <class Array>
concept AnyArray = xt::is_xexpression<Array>::value || EigenDense<Array>;

/// Entry (mode, x) of an xtensor or Eigen array, map or expression, in either layout.
template <AnyArray Array>
RowMajorArray<2> coefficient_array(const char* name, const Array& values) {
  if constexpr (EigenDense<Array>) {
    const auto& matrix = values.eval();
    auto table = RowMajorArray<2>::from_shape({to_size(matrix.rows()), to_size(matrix.cols())});
    for (Index n = 0; n < matrix.rows(); ++n) {
      for (Index j = 0; j < matrix.cols(); ++j) table(n, j) = matrix(n, j);
    }
    return table;
  } else {
    require_count(text("the number of axes of ", name), values.dimension(), 2, 2);
    return values;
  }
}

}  // namespace kinrom::detail
