// The weights of a splitting of dy/dt = K y + A y + N y: kicks, streaming and damping. With s
// stages a step is  K_0 N_0 A_0 N_1 K_1 N_2 A_1 ... A_{s-1} N_{2s-1} K_s,  each for its weight
// times h. Every rule reads the same from both ends, so the tables hold the first half.
#pragma once

#include <algorithm>
#include <array>
#include <string_view>

#include <kinrom/detail/eigen.hpp>

namespace kinrom::detail {

struct SplittingScheme {
  static constexpr Index most_stages = 6;
  static constexpr Index most_legs = most_stages / 2;
  using Weights = std::array<double, most_stages>;

  std::string_view name;
  Index stages;
  double stable_angle;  ///< an oscillation of frequency omega is stable while omega h is below it
  Weights kicks, streams;
  Weights dampings;  ///< of the order of the rule
  Weights gentle;    ///< in their place for what is strongly damped: all >= 0, and of second order

  Weights gradients{};  ///< kick i adds so much of h^3 W, the FieldGradient, to its h E

  constexpr Index slots() const { return 2 * stages; }       ///< of N: before and after each A
  constexpr Index legs() const { return (stages + 1) / 2; }  ///< the different weights of A
  constexpr Index leg(Index i) const { return std::min(i, stages - 1 - i); }

  constexpr double kick(Index i) const { return kicks[std::min(i, stages - i)]; }
  constexpr double gradient(Index i) const { return gradients[std::min(i, stages - i)]; }
  constexpr double stream(Index i) const { return streams[leg(i)]; }

  /// For a part of y that decays by exp(-decay) in a step. A weight below 0 would blow up what is
  /// strongly damped, so the weights go over into the gentle ones, by a share of O(h^8). Then no
  /// slot amplifies by more than 1.8.
  constexpr double damping(Index slot, double decay) const {
    const Index i = std::min(slot, slots() - 1 - slot);
    const double fourth = decay * decay * decay * decay / 16;
    return gentle[i] + (dampings[i] - gentle[i]) / (1 + fourth * fourth);
  }

  /// Of the slots on either side of kick i.
  constexpr double damping_around(Index i, double decay) const {
    return (i > 0 ? damping(2 * i - 1, decay) : 0) + (i < stages ? damping(2 * i, decay) : 0);
  }
};

/// K and A have the weights of SRKN6b in Blanes and Moan (2002). Those of N follow from writing it
/// as a composition of the first-order rule K N A with its adjoint, which keeps the fourth order.
inline constexpr SplittingScheme blanes_moan = [] {
  constexpr double b1 = 0.0829844064174052;
  constexpr double b2 = 0.396309801498368;
  constexpr double b3 = -0.0390563049223486;
  constexpr double a1 = 0.245298957184271;
  constexpr double a2 = 0.604872665711080;
  // The gentle weights are a rule on the times 0, a1, 1/2, 1 - a1 and 1 that integrates cubics.
  constexpr double inner = (1.0 / 24 - b1 / 4) / ((0.5 - a1) * (0.5 - a1));
  SplittingScheme scheme{.name = "Splitting4",
                         .stages = 6,
                         .stable_angle = 3.1,
                         .kicks = {b1, b2, b3, 1 - 2 * (b1 + b2 + b3)},
                         .streams = {a1, a2, 0.5 - a1 - a2},
                         .dampings = {},
                         .gentle = {b1, inner / 2, inner / 2, 0.0, 0.0, 0.5 - b1 - inner}};
  double before = 0;
  for (Index i = 0; i < scheme.stages; ++i)
    before = scheme.dampings[i] = (i % 2 == 0 ? scheme.kick(i / 2) : scheme.stream(i / 2)) - before;
  return scheme;
}();

/// Kicks at the nodes c_i of a Gauss-Lobatto rule, with its weights b_i. That leaves one error of
/// second order, which the gradients cancel if they add up to
///   1/6 - the sum of b_i b_j (c_i - c_j) over i > j.
/// Each takes the share that it has in the sum of b_i^3. All weights are positive, and half of a
/// node's damping lies on either side of its kick.
constexpr SplittingScheme lobatto(Index stages, SplittingScheme::Weights b,
                                  SplittingScheme::Weights gaps) {
  SplittingScheme scheme{"ForceGradient", stages, 3.1, b, gaps, {}, {}};
  double total = 1.0 / 6;
  double cubes = 0;
  for (Index i = 0; i <= stages; ++i) {
    double apart = 0;
    for (Index j = i - 1; j >= 0; --j)
      total -= scheme.kick(i) * scheme.kick(j) * (apart += scheme.stream(j));
    cubes += scheme.kick(i) * scheme.kick(i) * scheme.kick(i);
  }
  for (Index i = 0; i < stages; ++i) {
    scheme.gradients[i] = total * b[i] * b[i] * b[i] / cubes;
    scheme.gentle[i] = scheme.dampings[i] = i == 0 ? b[0] : b[(i + 1) / 2] / 2;
  }
  return scheme;
}

/// Of 2, 3 and 4 stages.
inline constexpr std::array force_gradient_schemes = [] {
  constexpr double r5 = 0.22360679774997896964;  // sqrt(1 / 20)
  constexpr double r7 = 0.32732683535398857190;  // sqrt(3 / 28)
  return std::array{lobatto(2, {1.0 / 6, 2.0 / 3}, {0.5}),
                    lobatto(3, {1.0 / 12, 5.0 / 12}, {0.5 - r5, 2 * r5}),
                    lobatto(4, {1.0 / 20, 49.0 / 180, 16.0 / 45}, {0.5 - r7, r7})};
}();

}  // namespace kinrom::detail
