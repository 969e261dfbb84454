// How a trainer looks at kinetic states. With the norm's metric M = R^T R and the basis' emphasis
// D, the POD is that of R sqrt(D) F C, where F clears all beyond the basis' horizon. So neither the
// tail of f nor its finest filaments, which do little to the field, take up the modes.
#pragma once

#include <cmath>
#include <memory>
#include <tuple>
#include <utility>

#include <kinrom/basis/concept.hpp>
#include <kinrom/detail/eigen.hpp>
#include <kinrom/detail/shared_table.hpp>
#include <kinrom/linalg/band_spectrum.hpp>
#include <kinrom/linalg/loops.hpp>
#include <kinrom/linalg/products.hpp>
#include <kinrom/model/metric.hpp>
#include <kinrom/pod/tall_matrix.hpp>

namespace kinrom::detail {

struct PodWeighting {
  ModeMap metric;
  ModeMap focus = metric;    ///< R sqrt(D) F
  ModeMap unfocus = metric;  ///< the inverse of R sqrt(D)

  /// Turns modes of the focused states into modes U that are orthonormal in the metric. The first
  /// few still span what they did. Returns M U.
  Columns restore(Columns& u, const Ranks* ranks = nullptr) const {
    u = unfocus(std::move(u));
    Columns v = metric(u);
    const Matrix inverse = inverse_triangle(cholesky(symmetric_product(v, u, ranks)));
    combine_columns(u, inverse, u);
    combine_columns(v, inverse, v);
    return v;
  }
};

/// block <- block F, for the modes first, first + step, ... F is a smooth step in the eigenvalues
/// of J, which are the velocities.
template <OverlappingBasis Basis>
void clear_beyond_horizon(Matrix& block, Index first, Index step, Index modes) {
  Vector band = Vector::Zero(modes);
  for (Index n = 1; n < modes; ++n) band[n] = Basis::coupling(n);
  Vector share(block.cols());
  Vector image(block.rows());
  for (const double speed : band_eigenvalues(band)) {
    const double cleared = std::erfc(13.5 * (1 - speed / Basis::horizon)) / 2;
    if (cleared < 1e-16) break;
    const Vector z = band_eigenvector(band, speed);
    for (Index parity = 0; parity * step < 2; ++parity) {  // the opposite speed parts them
      share.setZero();
      for (Index i = parity; i < share.size(); i += 2 / step) share[i] = z[first + step * i];
      multiply(block, share, image);
      share *= -2 * cleared / z.squaredNorm();
      add_outer_product(block, image.data(), share);
    }
  }
}

/// On the even or the odd kinetic modes of a basis of one axis.
template <OverlappingBasis Basis>
void focus_block(PodWeighting& weighting, std::size_t parity, Index fluid) {
  const Index first = fluid + to_index(parity);
  const Index size = weighting.metric.blocks[parity].cols();
  Matrix lower = cholesky(weighting.metric.blocks[parity].topRows(size));
  for (Index i = 0; i < size; ++i) lower.row(i) *= std::sqrt(Basis::emphasis(first + 2 * i));
  weighting.unfocus.blocks[parity].topRows(size) = inverse_triangle(lower);
  weighting.focus.blocks[parity].topRows(size) = lower.transpose();
  clear_beyond_horizon<Basis>(weighting.focus.blocks[parity], first, 2,
                              fluid + weighting.metric.kinetic);
}

/// Along one axis of a Product. R is lower triangular here, so that a kinetic state stays one.
template <OverlappingBasis Axis>
void focus_axis(PodWeighting& weighting, std::size_t axis, Index modes) {
  Matrix lower = cholesky(gram_matrix<Axis>(0, 1, modes, trace_of_each_axis).reverse());
  for (Index n = 1; n < modes; ++n) lower.row(modes - 1 - n) *= std::sqrt(Axis::emphasis(n));
  weighting.unfocus.factors[axis] = AxisMatrix(inverse_triangle(lower).reverse());
  Matrix focus = with_padding(lower.transpose().reverse());
  clear_beyond_horizon<Axis>(focus, 0, 1, modes);
  weighting.focus.factors[axis] = AxisMatrix(focus.topRows(modes));
}

template <VelocityBasis Basis>
std::shared_ptr<const PodWeighting> pod_weighting(Norm norm, const Partition& partition) {
  return shared_table(std::tuple(norm, partition.counts, partition.moments), [&] {
    PodWeighting made{*metric<Basis>(norm, partition)};
    const Basis types{};
    for_each_axis(types, [&]<class Axis>(std::size_t a, const Axis& /*type*/) {
      if constexpr (OverlappingBasis<Axis>) {
        for (std::size_t parity = 0; parity < made.metric.blocks.size(); ++parity)
          focus_block<Axis>(made, parity, partition.fluid());
        if (made.metric.table) focus_axis<Axis>(made, a, to_index(partition.counts[a]));
      }
    });
    return made;
  });
}

}  // namespace kinrom::detail
