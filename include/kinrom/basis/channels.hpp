// The force on a species as a sum of channels, each a row of values over x times a matrix that
// holds no parameter. With v_b = scale_b J_b + centre_b, the force along axis a gives
//
//   q / (m scale_a) G_a [ (E_a + sum_b e_abc centre_b B_c) + sum_b (e_abc scale_b B_c) J_b ] C.
#pragma once

#include <cstddef>

#include <kinrom/detail/eigen.hpp>

namespace kinrom::detail {

/// First G_a for each axis that feels a force, and then, with a magnetic field, each G_a J_b.
/// Dougherty's collisions add G_a, G_a G_a and G_a J_a for each axis.
struct Channels {
  std::size_t pushed = 1;  ///< the velocity axes that feel a force: all of them, if `magnetic`
  bool magnetic = false;
  std::size_t scattered = 0;  ///< all velocity axes or none

  Index forces() const { return to_index(magnetic ? pushed * pushed : pushed); }
  Index count() const { return forces() + 3 * to_index(scattered); }

  /// The first that feeds the kinetic modes from each fluid row, and not through a band.
  Index first_dense(bool banded) const { return banded ? forces() : 0; }
  std::size_t turns() const { return magnetic ? pushed - 1 : 0; }

  /// The b of the k-th G_a J_b, and its channel.
  std::size_t other_axis(std::size_t a, std::size_t k) const { return (a + 1 + k) % pushed; }
  Index turn(std::size_t a, std::size_t k) const { return to_index(pushed + a * turns() + k); }
};

}  // namespace kinrom::detail
