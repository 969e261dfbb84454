// The periodic grid in x.
#pragma once

#include <cstddef>

#include <kinrom/detail/check.hpp>
#include <kinrom/detail/eigen.hpp>
#include <kinrom/limits.hpp>

namespace kinrom {

/// x_j = j * length / points, for j = 0 ... points - 1.
struct Grid {
  double length = 0;
  std::size_t points = 0;

  double spacing() const { return length / double(points); }
  Eigen::VectorXd coordinates() const;
  bool operator==(const Grid&) const = default;
};

namespace detail {

inline void validate(const Grid& grid) {
  require_positive("grid.length", grid.length);
  require_count("grid.points", grid.points, 3, limits::points);
}

/// Refuses `grid` unless it has the points of `expected`, the grid of `owner`.
inline void require_same_points(const Grid& grid, const Grid& expected, std::string_view owner) {
  if (grid.points != expected.points) {
    refuse("grid.points = ", grid.points, ", but it must be ", expected.points, ", as in ", owner);
  }
}

/// And its length too.
inline void require_same_grid(const Grid& grid, const Grid& expected, std::string_view owner) {
  require_same_points(grid, expected, owner);
  if (std::abs(grid.length - expected.length) > 1e-14 * expected.length) {
    refuse("grid.length = ", grid.length, ", but it must be ", expected.length, ", as in ", owner,
           " (they differ by ", grid.length - expected.length, ")");
  }
}

}  // namespace detail

inline Eigen::VectorXd Grid::coordinates() const {
  detail::validate(*this);
  Eigen::VectorXd x(detail::to_index(points));
  for (Eigen::Index j = 0; j < x.size(); ++j) x[j] = double(j) * length / double(points);
  return x;
}

}  // namespace kinrom
