// NumPy's .npy files, to and from xtensor arrays.
//
// xtensor's own xnpy.hpp (0.24) is not used. It notices neither a short read nor a failed write,
// misreads header lengths of 128 to 255, formats shapes in the global locale, allocates whatever a
// header claims, and knows neither version 3 nor any type but the one asked for.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <filesystem>
#include <iterator>
#include <type_traits>
#include <vector>

#include <kinrom/detail/xtensor.hpp>
#include <kinrom/errors.hpp>
#include <kinrom/io/detail/npy_data.hpp>

namespace kinrom {
namespace detail {

template <class Array>
concept XtensorArray = xt::is_xexpression<Array>::value && NpyScalar<typename Array::value_type>;

template <class Array>
concept EigenArray = NpyScalar<typename Array::Scalar> && requires(const Array& array) {
  Array::IsVectorAtCompileTime;
  array.eval().coeff(0, 0);
};

template <class Array>
concept ScalarSequence = NpyScalar<typename Array::value_type> && requires(const Array& array) {
  std::size(array);
  std::begin(array);
};

template <class Array>
concept NpyWritable = XtensorArray<Array> || EigenArray<Array> || ScalarSequence<Array>;

}  // namespace detail

/// Reads an array of floats, integers or booleans, in either byte order and either layout.
/// Throws FileError if the file is missing, damaged, or of another rank or type.
template <std::size_t Rank>
detail::RowMajorArray<Rank> read_npy(const std::filesystem::path& path) {
  const detail::NpyReader reader(path, Rank);
  std::array<std::size_t, Rank> shape{};
  std::copy_n(reader.shape().begin(), Rank, shape.begin());
  auto array = detail::RowMajorArray<Rank>::from_shape(shape);
  reader.read(array.data());
  return array;
}

/// Writes an xtensor container, view or expression, a dense Eigen one, or a sequence such as
/// std::vector, keeping its element type. Eigen's vectors have rank 1.
/// Throws FileError if it cannot, and then leaves an earlier file as it was.
template <detail::NpyWritable Array>
void write_npy(const Array& array, const std::filesystem::path& path) {
  if constexpr (detail::XtensorArray<Array>) {
    using T = typename Array::value_type;
    const std::vector<std::size_t> shape(array.shape().begin(), array.shape().end());
    auto value = array.template cbegin<xt::layout_type::row_major>();
    detail::write_npy_values<T>(path, shape, [&]() -> T {
      const T current = *value;
      ++value;
      return current;
    });
  } else if constexpr (detail::EigenArray<Array>) {
    const auto& matrix = array.eval();
    const auto rows = static_cast<std::size_t>(matrix.rows());
    const auto columns = static_cast<std::size_t>(matrix.cols());
    using Shape = std::vector<std::size_t>;
    std::ptrdiff_t index = -1;
    detail::write_npy_values<typename Array::Scalar>(
        path, Array::IsVectorAtCompileTime ? Shape{rows * columns} : Shape{rows, columns}, [&] {
          ++index;
          return matrix.coeff(index / matrix.cols(), index % matrix.cols());
        });
  } else {
    using T = typename Array::value_type;
    auto value = std::begin(array);
    detail::write_npy_values<T>(path, {std::size(array)}, [&]() -> T { return *value++; });
  }
}

}  // namespace kinrom
