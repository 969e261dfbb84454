// The weights of a fourth-order splitting of dy/dt = K y + A y + N y: kicks, streaming and damping.
// A step is  K_0 N_0 A_0 N_1 K_1 N_2 A_1 N_3 ... A_5 N_11 K_6,  each for its weight times h.
#pragma once

#include <algorithm>
#include <array>

#include <kinrom/detail/eigen.hpp>

namespace kinrom::detail {

/// K and A have the weights of SRKN6b in Blanes and Moan (2002). Those of N follow from writing it
/// as a composition of the first-order rule K N A with its adjoint, which keeps the order.
class SplittingScheme {
 public:
  static constexpr Index stages = 6;
  static constexpr Index slots = 2 * stages;  ///< of N: before and after each A

  /// An oscillation of frequency omega is stable while omega h is below this.
  static constexpr double stable_angle = 3.1;

  static constexpr double kick(Index i) { return kicks[std::min(i, stages - i)]; }
  static constexpr double stream(Index i) { return streams[std::min(i, stages - 1 - i)]; }

  /// For a part of y that decays by exp(-decay) in a step. Fourth order needs a weight of -0.41,
  /// which would blow up what is strongly damped. So the weights go over into ones that are all
  /// >= 0 and of second order, by a share of O(h^8): no slot amplifies by more than 1.8.
  static constexpr double damping(Index slot, double decay) {
    const Index i = std::min(slot, slots - 1 - slot);
    double exact = 0;
    for (Index j = 0; j <= i; ++j) exact = (j % 2 == 0 ? kick(j / 2) : stream(j / 2)) - exact;
    const double fourth = decay * decay * decay * decay / 16;
    return gentle[i] + (exact - gentle[i]) / (1 + fourth * fourth);
  }

 private:
  static constexpr double b1 = 0.0829844064174052;
  static constexpr double b2 = 0.396309801498368;
  static constexpr double b3 = -0.0390563049223486;
  static constexpr double a1 = 0.245298957184271;
  static constexpr double a2 = 0.604872665711080;
  static constexpr std::array kicks{b1, b2, b3, 1 - 2 * (b1 + b2 + b3)};
  static constexpr std::array streams{a1, a2, 0.5 - a1 - a2};

  /// A rule on the streaming times 0, a1, 1/2, 1 - a1 and 1 that integrates cubics.
  static constexpr double inner = (1.0 / 24 - b1 / 4) / ((0.5 - a1) * (0.5 - a1));
  static constexpr std::array gentle{b1, inner / 2, inner / 2, 0.0, 0.0, 0.5 - b1 - inner};
};

}  // namespace kinrom::detail
