// Any basis as a list of axes: a Product has two or three, and every other basis is its own one.
#pragma once

#include <array>
#include <cstddef>
#include <string>
#include <string_view>
#include <tuple>
#include <type_traits>

#include <kinrom/basis/concept.hpp>

namespace kinrom::detail {

inline constexpr std::array<const char*, 3> axis_names{"x", "y", "z"};

template <VelocityBasis Basis>
inline constexpr std::size_t axis_count = [] {
  if constexpr (ProductBasis<Basis>) return std::tuple_size_v<decltype(Basis::axes)>;
  return std::size_t{1};
}();

/// Whether every axis has a banded G.
template <VelocityBasis Basis>
inline constexpr bool is_banded = [] {
  if constexpr (ProductBasis<Basis>) {
    return []<class... Axes>(std::tuple<Axes...>*) {
      return (BandedAcceleration<Axes> && ...);
    }(static_cast<decltype(Basis::axes)*>(nullptr));
  }
  return BandedAcceleration<Basis>;
}();

/// Whether each axis is a grid of velocities, and whether any is.
template <VelocityBasis Basis>
inline constexpr std::array<bool, 3> grid_axes = [] {
  if constexpr (ProductBasis<Basis>) {
    return []<class... Axes>(std::tuple<Axes...>*) {
      return std::array<bool, 3>{GridBasis<Axes>...};
    }(static_cast<decltype(Basis::axes)*>(nullptr));
  }
  return std::array<bool, 3>{GridBasis<Basis>};
}();

template <VelocityBasis Basis>
inline constexpr bool has_grid_axis =
    grid_axes<Basis>[0] || grid_axes<Basis>[1] || grid_axes<Basis>[2];

/// References to the axes of a basis, which may be const.
template <class Basis>
auto axes_of(Basis&& basis) {
  if constexpr (ProductBasis<std::remove_cvref_t<Basis>>) {
    return std::apply([](auto&... axes) { return std::tie(axes...); }, basis.axes);
  } else {
    return std::tie(basis);
  }
}

/// Calls visit(index, entry) for each entry of a tuple, and for each axis of a basis.
template <class Tuple, class Visit>
void for_each_of(Tuple&& tuple, const Visit& visit) {
  std::size_t index = 0;
  std::apply([&](auto&... each) { (visit(index++, each), ...); }, tuple);
}

template <class Basis, class Visit>
void for_each_axis(Basis&& basis, const Visit& visit) {
  for_each_of(axes_of(basis), visit);
}

/// "alpha" of the only axis, and "alpha_y" of one of several.
template <VelocityBasis Basis>
std::string name_on_axis(std::string_view name, std::size_t axis) {
  std::string whole(name);
  if constexpr (ProductBasis<Basis>) whole = whole + '_' + axis_names[axis];
  return whole;
}

/// The modes along each axis, and 1 along those that the basis lacks.
using ModeCounts = std::array<std::size_t, 3>;

template <VelocityBasis Basis>
ModeCounts mode_counts(const Basis& basis) {
  ModeCounts counts{1, 1, 1};
  for_each_axis(basis, [&](std::size_t a, const auto& axis) { counts[a] = axis.modes; });
  return counts;
}

constexpr std::size_t mode_count(const ModeCounts& counts) {
  return counts[0] * counts[1] * counts[2];
}

template <VelocityBasis Basis>
std::size_t mode_count(const Basis& basis) {
  return mode_count(mode_counts(basis));
}

/// How many modes have a total degree below this.
constexpr std::size_t count_below(const ModeCounts& counts, std::size_t degree) {
  std::size_t count = 0;
  for (std::size_t k = 0; k < counts[2] && k < degree; ++k) {
    for (std::size_t j = 0; j < counts[1] && j + k < degree; ++j)
      count += counts[0] < degree - j - k ? counts[0] : degree - j - k;
  }
  return count;
}

}  // namespace kinrom::detail
