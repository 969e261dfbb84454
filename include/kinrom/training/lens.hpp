// How a trainer looks at kinetic states. With the norm's metric M = R^T R and the basis' emphasis
// D, the POD is that of R sqrt(D) F C, where F clears all beyond the basis' horizon. So neither the
// tail of f nor its finest filaments, which do little to the field, take up the modes.
#pragma once

#include <cmath>
#include <memory>
#include <tuple>
#include <utility>

#include <kinrom/basis/concept.hpp>
#include <kinrom/detail/band_spectrum.hpp>
#include <kinrom/detail/eigen.hpp>
#include <kinrom/detail/loops.hpp>
#include <kinrom/detail/products.hpp>
#include <kinrom/detail/shared_table.hpp>
#include <kinrom/model/metric.hpp>
#include <kinrom/pod/tall_matrix.hpp>

namespace kinrom::detail {

struct Lens {
  ModeMap metric;
  ModeMap focus = metric;    ///< R sqrt(D) F
  ModeMap unfocus = metric;  ///< the inverse of R sqrt(D)

  /// Turns modes of the focused states into modes U that are orthonormal in the metric. The first
  /// few still span what they did. Returns M U.
  Columns restore(Columns& u) const {
    u = unfocus(std::move(u));
    Columns v = metric(u);
    const Matrix inverse = inverse_triangle(cholesky(change_of_basis(v, u)));
    combine_columns(u, inverse, u);
    combine_columns(v, inverse, v);
    return v;
  }
};

/// block <- block F, for the modes first, first + 2, ... F is a smooth step in the eigenvalues of
/// J, which are the velocities.
template <OverlappingBasis Basis>
void clear_beyond_horizon(Matrix& block, Index first, Index modes) {
  Vector band = Vector::Zero(modes);
  for (Index n = 1; n < modes; ++n) band[n] = Basis::coupling(n);
  Vector share(block.cols());
  Vector image(block.rows());
  for (const double speed : band_eigenvalues(band)) {
    const double cleared = std::erfc(13.5 * (1 - speed / Basis::horizon)) / 2;
    if (cleared < 1e-16) break;
    const Vector z = band_eigenvector(band, speed);
    for (Index i = 0; i < share.size(); ++i) share[i] = z[first + 2 * i];
    multiply(block, share, image);
    share *= -2 * cleared / z.squaredNorm();  // the opposite speed has the same share
    add_outer_product(block, image.data(), share);
  }
}

template <VelocityBasis Basis>
std::shared_ptr<const Lens> lens(Norm norm, Index fluid, Index modes) {
  return shared_table(std::tuple(norm, fluid, modes), [=] {
    Lens made{*metric<Basis>(norm, fluid, modes)};
    if constexpr (OverlappingBasis<Basis>) {
      for (std::size_t parity = 0; parity < made.metric.blocks.size(); ++parity) {
        const Index first = fluid + to_index(parity);
        const Index size = made.metric.blocks[parity].cols();
        Matrix lower = cholesky(made.metric.blocks[parity].topRows(size));
        for (Index i = 0; i < size; ++i) lower.row(i) *= std::sqrt(Basis::emphasis(first + 2 * i));
        made.unfocus.blocks[parity].topRows(size) = inverse_triangle(lower);
        made.focus.blocks[parity].topRows(size) = lower.transpose();
        clear_beyond_horizon<Basis>(made.focus.blocks[parity], first, modes);
      }
    }
    return made;
  });
}

}  // namespace kinrom::detail
