// The case that cluster_train.cpp trains over MPI ranks, and cluster_query.cpp scans on one core.
#pragma once

#include <cmath>
#include <cstddef>
#include <kinrom/dimensions.hpp>
#include <numbers>

#include "size.hpp"

namespace examples::cluster {

using Basis = kinrom::Product<kinrom::Sinc, kinrom::Sinc, kinrom::Sinc>;

inline constexpr kinrom::ForceGradient integrator{.dt = 0.4};
inline constexpr double until = sized(8.0, 2.0);
inline constexpr double unseen_amplitude = 0.07;

/// Landau damping in 3D3V, of a wave with k = 0.5 along each axis.
inline kinrom::Problem<1, Basis> problem(double amplitude) {
  const double length = 4 * std::numbers::pi;
  const auto points = sized<std::size_t>(8, 4);
  const kinrom::Sinc axis{sized<std::size_t>(24, 12), -5.5, 5.5};
  const auto density = [amplitude](const kinrom::Vector& x) {
    return 1 + amplitude * (std::cos(x[0] / 2) + std::cos(x[1] / 2) + std::cos(x[2] / 2));
  };
  return {{length, points, {length, points}, {length, points}},
          {{{.basis = {axis, axis, axis}, .initial = kinrom::LocalMaxwellian{density}}}}};
}

}  // namespace examples::cluster
