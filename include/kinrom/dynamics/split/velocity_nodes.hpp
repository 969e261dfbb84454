// The nodes of a modal basis: the eigenvalues +-lambda_j of J, which are those of its Gauss rule.
// The part of f at a node has one velocity, centre + scale x node, so streaming only shifts it.
#pragma once

#include <memory>
#include <optional>
#include <utility>

#include <kinrom/basis/concept.hpp>
#include <kinrom/detail/check.hpp>
#include <kinrom/detail/eigen.hpp>
#include <kinrom/detail/shared_table.hpp>
#include <kinrom/dynamics/split/block_svd.hpp>
#include <kinrom/dynamics/split/parity.hpp>
#include <kinrom/linalg/rotation.hpp>

namespace kinrom::detail {

/// from_modes gives the columns e_j and o_j in turn, which are the even and the odd modes' share in
/// a pair of nodes: e_j +- o_j lies at +-lambda_j. An odd count of modes ends in the node 0, which
/// has no o.
struct VelocityNodes {
  ParityMatrix from_modes, to_modes;
  Vector values;  ///< lambda_j
};

/// Of the first `count` modes of a basis.
template <AxisBasis Basis>
std::shared_ptr<const VelocityNodes> velocity_nodes(const Basis& basis, Index count) {
  return shared_table(std::pair(count, basis.coupling(1)), [&] {
    Vector band = Vector::Zero(count);
    for (Index n = 1; n < count; ++n) band[n] = basis.coupling(n);
    std::optional<BlockSvd> svd = band_svd(band);
    if (!svd) {
      refuse("the couplings of the basis ", Basis::name, " give it two nodes that nearly ",
             "coincide, but a split step needs them apart: use an implicit integrator");
    }
    const ParityMatrix forward{{std::move(svd->left), std::move(svd->right)}};
    return VelocityNodes{forward, forward.transposed(), std::move(svd->values)};
  });
}

/// Moves `count` columns of Harmonics at the nodes by the distances drift +- spread lambda_j, from
/// the harmonic `first` on. `kappa` is the first block of their factors().
inline void move_waves(double* terms, Index count, const Vector& kappa, Index first,
                       const double* lambda, double drift, double spread) {
  const Index width = kappa.size();
  for (Index h = first; h < width; h += lanes) {
    const Pack turns = turns_per_radian * load(&kappa[h]);
    for_each_rotation(spread * turns, lambda, count / 2, [=](Index j, const Rotation& rotation) {
      double* even = terms + 4 * j * width + h;
      double* odd = even + 2 * width;
      rotation.turn(even, odd + width);
      rotation.turn(odd, even + width);
    });
    if (drift == 0) continue;
    const Rotation rotation = rotations<1>({drift * turns})[0];
    for (Index c = 0; c < count; ++c)
      rotation.turn(terms + 2 * c * width + h, terms + (2 * c + 1) * width + h);
  }
}

}  // namespace kinrom::detail
