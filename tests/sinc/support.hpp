// The problems and the few solvers that the tests of Sinc and ForceGradient share.
#pragma once

#include <cmath>
#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "dimensions/lopsided.hpp"
#include "support/split_runs.hpp"
#include "support/warnings.hpp"

namespace kinrom::test::sinc {

using Place = kinrom::Vector;
using Plane = Product<Sinc, Sinc>;
using Mixed = Product<Sinc, Hermite, Sinc>;
using split_axes::invariants_lost;

template <std::size_t N, class Basis = Sinc, class Integrator = ForceGradient>
using Full =
    Fom<N, Basis, std::conditional_t<std::same_as<Basis, Mixed>, Central<2>, Fourier>, Integrator>;

/// Landau damping at k = 0.5, and for N = 2 with drifting ions of mass 4.
template <std::size_t N = 1>
Problem<N, Sinc> ripple(double amplitude, std::size_t points = 16, std::size_t modes = 64,
                        double v_max = 8) {
  Problem<N, Sinc> problem{
      {4 * pi, points},
      {{{.basis = {modes, -v_max, v_max}, .initial = Maxwellian{.perturbation = amplitude}}}}};
  if constexpr (N == 2)
    problem.species[1] = {
        1, 4, {modes - 1, -0.55 * v_max, 0.6 * v_max}, 0, Maxwellian{1, 0.5, 0.2, -amplitude / 2}};
  return problem;
}

/// With no symmetry, on intervals that hold f to round-off.
template <std::size_t N>
Problem<N, Plane> plane(const Grid& grid, double amplitude = 0.2, std::size_t modes = 40) {
  const auto species = [=](double charge, double mass, double speed) {
    const auto density = [=](const Place& x) {
      return 1 + amplitude * std::cos(2 * pi * x[0] / 11 + mass) * std::cos(2 * pi * x[1] / 9 + 1);
    };
    return Species<Plane>{
        charge,
        mass,
        {{modes, -7.5 * speed, 8 * speed}, {modes - 4, -7.5 * speed, 7.5 * speed}},
        0,
        LocalMaxwellian{density, speed * Place(0.2, -0.1, 0), Place::Constant(speed)}};
  };
  Problem<N, Plane> problem{grid, {species(-1, 1, 1)}};
  if constexpr (N == 2) problem.species[1] = species(1, 4, 0.5);
  return problem;
}

/// Two grids, coarse enough for f to wrap round, and a Hermite axis between them.
inline Problem<1, Mixed> mixed(const Grid& grid, double collision_rate = 1) {
  const auto density = [](const Place& x) {
    return 1 + 0.1 * std::cos(2 * pi * (x[0] / 11 + x[1] / 9)) +
           0.05 * std::sin(2 * pi * (x[1] / 9 - x[2] / 10) + 1);
  };
  return {grid,
          {{{.basis = {{14, -4.5, 5}, {5, 1.5, -0.2}, {11, -4.5, 4.4}},
             .collision_rate = collision_rate,
             .initial = LocalMaxwellian{density, Place(0.2, -0.1, 0.15)}}}}};
}

}  // namespace kinrom::test::sinc
