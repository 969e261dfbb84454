// What a full-order split step asks of one velocity axis. The state comes to it in strips: all the
// modes of a few packs of points.
#pragma once

#include <concepts>

#include <kinrom/detail/eigen.hpp>
#include <kinrom/linalg/line_shift.hpp>

namespace kinrom::detail {

/// A strip as lines along one axis. They start at the offsets of `lines` from each plane, and each
/// of their entries is `packs` packs of points.
struct Strip {
  const double* from;
  double* to;  ///< the same, or apart
  LineBatch lines;
  Index planes = 1;
  Index plane_spacing = 0;
  Index packs = 1;
  Index pack_spacing = lanes;
};

/// What happens to an axis between two streamings, around kick i of the SplittingScheme. Coming
/// from the nodes it gets the damping of the slot before that kick, and going to them of the slot
/// after it.
struct Passage {
  Index i;
  bool from_nodes;  ///< or from the modes
  bool to_nodes;
  const double* field = nullptr;  ///< along this axis, at the strip's points; null for no kick
};

/// Made from (axis, q / m, collision rate, widest strip, scheme, dt). Each thread needs its own.
template <class F>
concept AxisFlow = std::copyable<F> && requires(F flow, const Strip& strip, Index n, double h) {
  { flow.velocity(n) } -> std::same_as<double>;  // of node n
  { flow.weight(n) } -> std::same_as<double>;    // its share in the first mode
  flow.set_step(h);
  flow.pass(strip, Passage{});
  flow.damp(strip);  // the modes, for a whole step: all that an axis without a force needs
};

}  // namespace kinrom::detail
