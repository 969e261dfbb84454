// A stencil along each axis of a grid, on its points.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <memory>
#include <optional>
#include <utility>

#include <kinrom/detail/eigen.hpp>
#include <kinrom/detail/shared_table.hpp>
#include <kinrom/linalg/along.hpp>
#include <kinrom/linalg/loops.hpp>
#include <kinrom/problem/grid.hpp>
#include <kinrom/space/domain.hpp>
#include <kinrom/stencil/derivative.hpp>
#include <kinrom/stencil/symbol.hpp>

namespace kinrom::detail {

/// Holds scratch, so each thread needs its own.
template <SpatialStencil Stencil>
class Gradient {
 public:
  explicit Gradient(const Grid& grid) : extents_(extents_of(grid)) {
    for (std::size_t a = 0; a < 3; ++a) {
      const Index points = extents_[a];
      if (points == 1) continue;
      if constexpr (LocalStencil<Stencil>) {
        require_count(text("for the stencil ", Stencil::name, ", ", grid_axis_names[a], "points"),
                      to_size(points), 2 * Stencil::weights.size() + 1, limits::points);
      }
      const Grid line = line_of(grid, a);
      if (points > most_dense_points) {
        long_axes_[a].emplace(LongAxis{Derivative<Stencil>(line), Matrix::Zero(padded(points), 2)});
      } else {
        dense_[a] = shared_table(std::pair(line.length, points), [&] { return dense(line); });
      }
    }
  }

  bool has(std::size_t axis) const { return extents_[axis] > 1; }

  /// out -= D row, along an axis that the grid has.
  void subtract(std::size_t axis, const double* row, double* out) {
    subtract(axis, extents_[0], row, out);
  }

  /// The same on so many planes of one x.
  void subtract(std::size_t axis, Index planes, const double* row, double* out) {
    const Lines lines = Lines::of({planes, extents_[1], extents_[2]}, axis);
    if (!long_axes_[axis]) return dense_[axis]->apply(lines, row, out, Into::add);
    Derivative<Stencil>& derivative = long_axes_[axis]->derivative;
    double* line = &long_axes_[axis]->work(0, 0);
    double* slope = &long_axes_[axis]->work(0, 1);
    const double unit = derivative.unit();
    lines.for_each([&](Index start) {
      for (Index j = 0; j < lines.length; ++j) line[j] = row[start + j * lines.inner];
      derivative.apply([=](Index j) { return load(line + j); },
                       [=](Index j, Pack value) { store(slope + j, unit * value); });
      for (Index j = 0; j < lines.length; ++j) out[start + j * lines.inner] -= slope[j];
    });
  }

 private:
  /// Up to this many points a dense product is quicker than gathering each line.
  static constexpr Index most_dense_points = LocalStencil<Stencil> ? 32 : 96;

  struct LongAxis {
    Derivative<Stencil> derivative;
    Matrix work;
  };

  /// Exactly skew, so that no bias builds up in the invariants.
  static AxisMatrix dense(const Grid& line) {
    const Index points = to_index(line.points);
    const Vector first = Derivative<Stencil>(line)(Vector::Unit(points, 0));
    return {points, points, [&](Index i, Index j) {
              return (first[(j - i + points) % points] - first[(i - j + points) % points]) / 2;
            }};
  }

  Extents extents_;
  std::array<std::shared_ptr<const AxisMatrix>, 3> dense_;
  std::array<std::optional<LongAxis>, 3> long_axes_;
};

/// A Gradient for the few rows of a field, on the points of a Domain. If that is spread, it gathers
/// each row.
template <SpatialStencil Stencil>
class SpreadGradient {
 public:
  SpreadGradient(const Grid& grid, const Domain& domain)
      : gradient_(grid),
        domain_(domain),
        whole_(zeros(domain.is_spread() ? padded(domain.all_points()) : 0, 2)) {}

  bool has(std::size_t axis) const { return gradient_.has(axis); }

  void subtract(std::size_t axis, const double* row, double* out) {
    if (!domain_.is_spread()) return gradient_.subtract(axis, row, out);
    domain_.gather(row, &whole_(0, 0));
    std::fill_n(&whole_(0, 1), whole_.rows(), 0.0);
    gradient_.subtract(axis, &whole_(0, 0), &whole_(0, 1));
    for (Index j = 0; j < domain_.points(); ++j) out[j] += whole_(domain_.first() + j, 1);
  }

 private:
  Gradient<Stencil> gradient_;
  Domain domain_;
  Matrix whole_;
};

}  // namespace kinrom::detail
