// The norm in which a model chooses its modes and projects its equations. Its weights are part
// of the file format: a stored model holds its modes U but not M U, which is made again from them.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <memory>
#include <tuple>

#include <kinrom/basis/concept.hpp>
#include <kinrom/basis/operators.hpp>
#include <kinrom/detail/check.hpp>
#include <kinrom/detail/eigen.hpp>
#include <kinrom/detail/shared_table.hpp>
#include <kinrom/limits.hpp>
#include <kinrom/linalg/pack.hpp>
#include <kinrom/model/layout.hpp>
#include <kinrom/model/mode_map.hpp>

namespace kinrom {

// NOLINTNEXTLINE(performance-enum-size)
enum class Norm {
  coefficients,  ///< the sum of the squares of the coefficients, as in the paper
  distribution,  ///< the integral of f^2 dv, in which the Vlasov equation neither gains nor loses
};

namespace detail {

/// The overlaps hardly see the tail of f, so they set no bound on its moments: a mode of little
/// norm could carry a large heat flux into the fluid rows, and grow by it. So the lowest kinetic
/// modes count for themselves too.
template <OverlappingBasis Basis>
double moment_weight(Index n) {
  return 10 * std::pow(Basis::emphasis(std::max(n, conserved_rows)), 3);
}

/// The overlaps of the modes first, first + step, ... They are singular to round-off, so the
/// diagonal also gets a trace of the plain norm.
template <OverlappingBasis Basis>
Matrix gram_matrix(Index first, Index step, Index modes, double trace) {
  require_count("basis.modes, in Norm::distribution,", to_size(modes), 0,
                limits::overlapping_modes);
  const Index size = (modes - first + step - 1) / step;
  Matrix gram(size, size);
  for (Index j = 0; j < size; ++j) {
    const Vector overlaps = Basis::overlaps(first + step * j, modes);
    for (Index i = 0; i < size; ++i) {
      const double entry = overlaps[first + step * i];
      gram(i, j) = std::abs(entry) > 1e-20 ? entry : 0;
    }
    gram(j, j) += trace + moment_weight<Basis>(first + step * j);
  }
  return gram;
}

/// The traces of a Product's axes multiply.
inline constexpr double trace_of_one_axis = 1e-12;
inline constexpr double trace_of_each_axis = 1e-6;

/// The M of the norm's inner product a^T M b, for kinetic states.
template <VelocityBasis Basis>
std::shared_ptr<const ModeMap> metric(Norm norm, const Partition& partition) {
  return shared_table(std::tuple(norm, partition.counts, partition.moments), [&] {
    ModeMap gram{partition.kinetic()};
    const Basis types{};
    for_each_axis(types, [&]<class Axis>(std::size_t a, const Axis& /*type*/) {
      if constexpr (OverlappingBasis<Axis>) {
        if (norm == Norm::coefficients) return;
        const Index modes = to_index(partition.counts[a]);
        if constexpr (ProductBasis<Basis>) {
          gram.factors[a] = AxisMatrix(gram_matrix<Axis>(0, 1, modes, trace_of_each_axis));
          gram.table = mode_table(partition.counts);
        } else {
          for (Index n = partition.fluid(); n < std::min(partition.fluid() + 2, modes); ++n)
            gram.blocks.push_back(with_padding(gram_matrix<Axis>(n, 2, modes, trace_of_one_axis)));
        }
      }
    });
    return gram;
  });
}

}  // namespace detail
}  // namespace kinrom
