// The two cases of the paper, and a small version of the second.
#pragma once

#include <cstddef>
#include <numbers>

#include <kinrom/problem/problem.hpp>

namespace kinrom::test {

/// Weak Landau damping at k = 1, in the basis that matches the Maxwellian.
inline Problem<1> landau(double alpha) {
  return {.grid = {2 * std::numbers::pi, 151},
          .species = {{{.basis = {.modes = 50, .alpha = alpha},
                        .collision_rate = 10,
                        .initial = Maxwellian{.thermal_speed = alpha / std::numbers::sqrt2,
                                              .perturbation = 0.01}}}}};
}

/// Two electron beams that drift at -u and +u.
inline Problem<2> two_stream(double u, std::size_t points = 251, std::size_t modes = 350) {
  const auto beam = [modes](double drift) {
    return Species<>{.basis = {.modes = modes, .alpha = 0.5, .shift = drift},
                     .collision_rate = 15,
                     .initial = Maxwellian{.density = 0.5,
                                           .thermal_speed = 0.5 / std::numbers::sqrt2,
                                           .drift = drift,
                                           .perturbation = 0.1}};
  };
  return {.grid = {2 * std::numbers::pi, points}, .species = {beam(-u), beam(u)}};
}

inline Problem<2> two_stream_small(double u) { return two_stream(u, 51, 64); }

}  // namespace kinrom::test
