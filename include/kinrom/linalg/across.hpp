// Lines laid side by side, one in each lane. A kernel along them then needs no shuffles, and no
// length leaves a remainder.
#pragma once

#include <algorithm>
#include <array>
#include <span>

#include <kinrom/detail/eigen.hpp>
#include <kinrom/linalg/pack.hpp>

namespace kinrom::detail {

/// to[j stride + l] = lines[l][j], for j < length. The last pack is filled up with the last line.
inline void lay_across(std::span<const double* const> lines, Index length, double* to,
                       Index stride) {
  const Index count = std::ssize(lines);
  for (Index first = 0; first < count; first += lanes, to += lanes) {
    std::array<const double*, lanes> line;
    for (Index l = 0; l < lanes; ++l) line[l] = lines[to_size(std::min(first + l, count - 1))];
    Index j = 0;
    for (; j + lanes <= length; j += lanes) {
      const auto block = transposed([&](Index l) { return line[l] + j; });
#pragma GCC unroll 8
      for (Index l = 0; l < lanes; ++l) store(to + (j + l) * stride, block[l]);
    }
    for (; j < length; ++j) {
      for (Index l = 0; l < lanes; ++l) to[j * stride + l] = line[l][j];
    }
  }
}

/// And back: lines[l][j] = from[j stride + l].
inline void take_across(const double* from, Index stride, Index length,
                        std::span<double* const> lines) {
  for (Index first = 0; first < std::ssize(lines); first += lanes, from += lanes) {
    const Index count = std::min(lanes, std::ssize(lines) - first);
    double* const* line = &lines[to_size(first)];
    Index j = 0;
    for (; j + lanes <= length; j += lanes) {
      const auto block = transposed([&](Index l) { return from + (j + l) * stride; });
      for (Index l = 0; l < count; ++l) store(line[l] + j, block[l]);
    }
    for (; j < length; ++j) {
      for (Index l = 0; l < count; ++l) line[l][j] = from[j * stride + l];
    }
  }
}

}  // namespace kinrom::detail
