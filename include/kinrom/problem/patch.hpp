// The points of a grid that one process holds, for code that samples functions on them.
#pragma once

#include <cstddef>
#include <memory>
#include <utility>

#include <kinrom/detail/check.hpp>
#include <kinrom/problem/grid.hpp>
#include <kinrom/space/domain.hpp>

namespace kinrom::detail {

struct Patch {
  Grid grid;
  Domain domain;

  /// Without ranks it is the whole grid.
  Patch(const Grid& whole, std::shared_ptr<const Ranks> ranks = nullptr)
      : grid(whole), domain(to_index(grid.size()), to_index(grid.points), std::move(ranks)) {}

  Index points() const { return domain.points(); }
  kinrom::Vector position(Index j) const { return grid.position(to_size(domain.first() + j)); }
};

inline void require_points_for(const Ranks* ranks, const Grid& grid) {
  if (ranks == nullptr || to_size(ranks->size()) <= grid.size()) return;
  refuse("the communicator has ", ranks->size(), " ranks, but it must have at most ", grid.size(),
         ", one for each point of the grid");
}

}  // namespace kinrom::detail
