// The one place that includes xtensor's container, whose header moved in version 0.26.
#pragma once

#include <cstddef>

#if __has_include(<xtensor/containers/xtensor.hpp>)
#include <xtensor/containers/xtensor.hpp>
#else
#include <xtensor/xtensor.hpp>
#endif

namespace kinrom::detail {

/// The last index runs fastest, whatever XTENSOR_DEFAULT_LAYOUT the program has. Unless it has set
/// one, this is xt::xtensor<double, Rank>; if it has, the two convert to each other.
template <std::size_t Rank>
using RowMajorArray = xt::xtensor<double, Rank, xt::layout_type::row_major>;

}  // namespace kinrom::detail
