// The two test cases of the paper, at its sizes unless told otherwise.
#pragma once

#include <cstddef>
#include <numbers>

#include <kinrom/problem/problem.hpp>

namespace examples {

// [landau]
/// Weak Landau damping of the wave k = 1 in a Maxwellian of thermal speed alpha / sqrt(2).
inline kinrom::Problem<1> landau(double alpha, std::size_t points = 151, std::size_t modes = 50) {
  const kinrom::Species<> electrons{
      .basis = {.modes = modes, .alpha = alpha},
      .collision_rate = 10,
      .initial =
          kinrom::Maxwellian{.thermal_speed = alpha / std::numbers::sqrt2, .perturbation = 0.01}};
  return {.grid = {.length = 2 * std::numbers::pi, .points = points}, .species = {electrons}};
}
// [/landau]

/// Two equal electron beams that drift at -u and +u, each in a basis centred on it.
inline kinrom::Problem<2> two_stream(double u, std::size_t points = 251, std::size_t modes = 350) {
  constexpr double alpha = 0.5;
  const auto beam = [&](double drift) {
    return kinrom::Species<>{
        .basis = {.modes = modes, .alpha = alpha, .shift = drift},
        .collision_rate = 15,
        .initial = kinrom::Maxwellian{.density = 0.5,
                                      .thermal_speed = alpha / std::numbers::sqrt2,
                                      .drift = drift,
                                      .perturbation = 0.1}};
  };
  return {.grid = {.length = 2 * std::numbers::pi, .points = points},
          .species = {beam(-u), beam(u)}};
}

}  // namespace examples
