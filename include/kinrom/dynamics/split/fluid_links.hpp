// The entries of J_a and G_a in the columns of the fluid modes. They are so few that a list
// of them is the quickest way to apply them.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <vector>

#include <kinrom/basis/axis_operators.hpp>
#include <kinrom/basis/mode_table.hpp>
#include <kinrom/basis/operators.hpp>
#include <kinrom/detail/eigen.hpp>

namespace kinrom::detail {

struct Link {
  Index to;
  Index from;
  std::size_t axis;
  double weight;
};

/// Of J_a or G_a along each of the first `axes` axes, from the first `fluid` modes. They are in the
/// order of `to`, which is below `reached`.
template <VelocityBasis Basis>
std::vector<Link> fluid_links(const Basis& basis, Operator t, std::size_t axes, Index fluid,
                              Index reached) {
  const auto table = mode_table(mode_counts(basis));
  const auto [i, j, k] = (*table)[reached - 1].degree;
  const Index needed = std::max(i + j + k + 1, conserved_rows);
  std::array<Matrix, 3> along;
  for_each_axis(basis, [&](std::size_t a, const auto& axis) {
    along[a] = operator_matrix(axis, t, std::min(needed, table->counts[a]));
  });
  std::vector<Link> links;
  for (Index to = 0; to < reached; ++to) {
    for (std::size_t a = 0; a < axes; ++a) {
      const Index degree = (*table)[to].degree[a];
      for (Index m = 0; m < along[a].rows(); ++m) {
        const Index from = table->along(a, to, m - degree);
        if (from < fluid && along[a](m, degree) != 0)
          links.push_back({to, from, a, along[a](m, degree)});
      }
    }
  }
  return links;
}

}  // namespace kinrom::detail
