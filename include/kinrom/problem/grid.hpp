// The periodic grid, of one to three axes.
#pragma once

#include <array>
#include <cstddef>
#include <type_traits>
#include <utility>

#include <kinrom/detail/check.hpp>
#include <kinrom/detail/eigen.hpp>
#include <kinrom/limits.hpp>
#include <kinrom/linalg/loops.hpp>
#include <kinrom/problem/profile.hpp>

namespace kinrom {

struct Axis {
  double length = 0;
  std::size_t points = 1;  ///< with one point the axis is absent

  bool operator==(const Axis&) const = default;
};

/// x_j = j * length / points, for j = 0 ... points - 1, and alike along y and z. In an array of
/// values on the grid the last axis runs fastest.
struct Grid {
  double length = 0;
  std::size_t points = 0;
  Axis y{};
  Axis z{};

  Axis axis(std::size_t index) const {
    detail::require_index("axis", index, 3);
    return index == 0 ? Axis{length, points} : index == 1 ? y : z;
  }

  /// Along x.
  double spacing() const { return length / double(points); }
  Eigen::VectorXd coordinates() const;

  /// The number of points in all, and the volume of each.
  std::size_t size() const { return points * y.points * z.points; }
  double cell() const { return spacing() * extent(y) * extent(z); }

  /// Of the point at this index in an array of values.
  [[gnu::noinline]] Vector position(std::size_t index) const {
    const auto along = [](const Axis& axis, std::size_t j) {
      return double(j % axis.points) * axis.length / double(axis.points);
    };
    return {along(axis(0), index / (y.points * z.points)), along(y, index / z.points),
            along(z, index)};
  }

  bool operator==(const Grid&) const = default;

  /// `auto [length, points]` binds those along x.
  template <std::size_t I>
  auto& get() {
    return this->*std::get<I>(std::pair(&Grid::length, &Grid::points));
  }
  template <std::size_t I>
  const auto& get() const {
    return this->*std::get<I>(std::pair(&Grid::length, &Grid::points));
  }

 private:
  static double extent(const Axis& axis) {
    return axis.points > 1 ? axis.length / double(axis.points) : 1;
  }
};

namespace detail {

/// What the names of an axis' fields begin with.
inline constexpr std::array<const char*, 3> grid_axis_names{"grid.", "grid.y.", "grid.z."};

/// Up to the last axis that is present.
inline std::size_t dimensions(const Grid& grid) {
  return grid.z.points > 1 ? 3 : grid.y.points > 1 ? 2 : 1;
}

inline std::array<Index, 3> extents_of(const Grid& grid) {
  return {to_index(grid.points), to_index(grid.y.points), to_index(grid.z.points)};
}

/// One axis as a grid of its own.
inline Grid line_of(const Grid& grid, std::size_t axis) {
  return {grid.axis(axis).length, grid.axis(axis).points};
}

inline void validate(const Grid& grid) {
  for (std::size_t a = 0; a < 3; ++a) {
    if (a > 0 && grid.axis(a).points == 1) continue;
    require_positive(text(grid_axis_names[a], "length"), grid.axis(a).length);
    require_count(text(grid_axis_names[a], "points"), grid.axis(a).points, 3, limits::points);
  }
  require_count("the number of points on the grid", grid.size(), 3, limits::points);
}

/// Refuses `grid` unless it has the points of `expected`, the grid of `owner`.
inline void require_same_points(const Grid& grid, const Grid& expected, std::string_view owner) {
  for (std::size_t a = 0; a < 3; ++a) {
    if (grid.axis(a).points == expected.axis(a).points) continue;
    refuse(grid_axis_names[a], "points = ", grid.axis(a).points, ", but it must be ",
           expected.axis(a).points, ", as in ", owner);
  }
}

/// And its lengths too.
inline void require_same_grid(const Grid& grid, const Grid& expected, std::string_view owner) {
  require_same_points(grid, expected, owner);
  for (std::size_t a = 0; a < 3; ++a) {
    const double length = expected.axis(a).length;
    const double excess = grid.axis(a).length - length;
    if (grid.axis(a).points == 1 || std::abs(excess) <= 1e-14 * length) continue;
    refuse(grid_axis_names[a], "length = ", grid.axis(a).length, ", but it must be ", length,
           ", as in ", owner, " (they differ by ", excess, ")");
  }
}

}  // namespace detail

inline Eigen::VectorXd Grid::coordinates() const {
  detail::validate(*this);
  Eigen::VectorXd x = detail::zeros(detail::to_index(points));
  for (Eigen::Index j = 0; j < x.size(); ++j) x[j] = double(j) * length / double(points);
  return x;
}

}  // namespace kinrom

template <>
struct std::tuple_size<kinrom::Grid> : std::integral_constant<std::size_t, 2> {};

template <std::size_t I>
struct std::tuple_element<I, kinrom::Grid> : std::conditional<I == 0, double, std::size_t> {};
