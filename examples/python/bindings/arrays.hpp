// NumPy arrays, to and from those of Eigen and xtensor.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <memory>
#include <utility>

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/array.h>
#include <nanobind/stl/complex.h>
#include <nanobind/stl/filesystem.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/string_view.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/unique_ptr.h>
#include <nanobind/stl/variant.h>
#include <nanobind/stl/vector.h>

#include <kinrom/detail/eigen.hpp>
#include <kinrom/detail/xtensor.hpp>

namespace kinrom::python {

namespace nb = nanobind;

using Array = nb::ndarray<nb::numpy, double>;
template <std::size_t Rank>
using Input = nb::ndarray<const double, nb::ndim<Rank>, nb::c_contig, nb::device::cpu>;

/// It takes the values over without a copy.
template <class Values>
Array to_numpy(Values values) {
  auto held = std::make_unique<Values>(std::move(values));
  const nb::capsule owner(held.get(), [](void* p) noexcept { delete static_cast<Values*>(p); });
  Values& kept = *held.release();
  if constexpr (requires { kept.shape(); }) {
    return {kept.data(), kept.dimension(), kept.shape().data(), owner};
  } else {
    return {kept.data(), {static_cast<std::size_t>(kept.size())}, owner};
  }
}

template <std::size_t Rank>
xt::xtensor<double, Rank> to_tensor(const Input<Rank>& array) {
  std::array<std::size_t, Rank> shape{};
  for (std::size_t i = 0; i < Rank; ++i) shape[i] = array.shape(i);
  xt::xtensor<double, Rank> tensor(shape);
  std::copy_n(array.data(), array.size(), tensor.data());
  return tensor;
}

inline Eigen::VectorXd to_vector(const Input<1>& array) {
  return Eigen::Map<const Eigen::VectorXd>(array.data(), detail::to_index(array.size()));
}

}  // namespace kinrom::python
