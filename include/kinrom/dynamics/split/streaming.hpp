// Exact streaming, dC/dt = -D (scale J + centre) C. The eigenvalues of J are the nodes +-lambda_j
// of the basis' Gauss rule. With e_j and o_j the even and the odd modes' share in such a pair,
//   de_j/dt = -D (centre e_j + scale lambda_j o_j),   do_j/dt = -D (scale lambda_j e_j + centre
//   o_j),
// which for each harmonic are plane rotations.
#pragma once

#include <algorithm>
#include <memory>
#include <optional>
#include <utility>

#include <kinrom/basis/concept.hpp>
#include <kinrom/detail/check.hpp>
#include <kinrom/detail/eigen.hpp>
#include <kinrom/detail/shared_table.hpp>
#include <kinrom/dynamics/split/block_svd.hpp>
#include <kinrom/dynamics/split/parity.hpp>
#include <kinrom/linalg/pack.hpp>
#include <kinrom/linalg/rotation.hpp>
#include <kinrom/space/harmonics.hpp>

namespace kinrom::detail {

/// Columns 2j and 2j + 1 of an array at the nodes are e_j and o_j. An odd count of modes ends in
/// the node 0, which has no o.
struct VelocityNodes {
  ParityMatrix from_modes, to_modes;
  Vector values;  ///< lambda_j
};

template <VelocityBasis Basis>
std::shared_ptr<const VelocityNodes> velocity_nodes(Index modes) {
  return shared_table(modes, [modes] {
    Vector band = Vector::Zero(modes);
    for (Index n = 1; n < modes; ++n) band[n] = Basis::coupling(n);
    std::optional<BlockSvd> svd = band_svd(band);
    if (!svd) {
      refuse("the couplings of the basis ", Basis::name, " give it two nodes that nearly ",
             "coincide, but Splitting4 needs them apart: use an implicit integrator");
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

class NodeStreaming {
 public:
  NodeStreaming(Index points, const Vector& kappa)
      : waves_({points, 1, 1}, {kappa}),
        kappa_(Eigen::Map<const Vector>(waves_.factors(0), waves_.width())),
        terms_(waves_.size(), FoldedTransform::batch) {}

  /// Moves `nodes`, [x, column], by the distances drift +- spread lambda_j.
  void apply(Matrix& nodes, const Vector& lambda, double drift, double spread) {
    for (Index first = 0; first < nodes.cols(); first += FoldedTransform::batch) {
      const Index count = std::min(FoldedTransform::batch, nodes.cols() - first);
      waves_.analyse(&nodes(0, first), terms_.data(), count, nodes.rows());
      move_waves(terms_.data(), count, kappa_, 0, lambda.data() + first / 2, drift, spread);
      waves_.synthesise(terms_.data(), &nodes(0, first), count, nodes.rows());
    }
  }

 private:
  Harmonics waves_;
  Vector kappa_;
  Matrix terms_;
};

}  // namespace kinrom::detail
