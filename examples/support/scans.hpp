// Families of problems to scan, and a trial of a model on one of their members.
#pragma once

#include <cmath>
#include <cstddef>
#include <numbers>

#include <kinrom/kinrom.hpp>

#include "run.hpp"
#include "size.hpp"

namespace examples {

/// The paper's beams on a small grid, with the wave number k.
inline kinrom::Problem<2> beams(double drift, double amplitude = 0.1, double k = 1,
                                std::size_t points = sized(24, 12),
                                std::size_t modes = sized(200, 32)) {
  constexpr double alpha = 0.5;
  const auto beam = [&](double u) {
    return kinrom::Species<>{
        .basis = {.modes = modes, .alpha = alpha, .shift = u},
        .collision_rate = 10,
        .initial = kinrom::Maxwellian{0.5, alpha / std::numbers::sqrt2, u, amplitude}};
  };
  return {.grid = {2 * std::numbers::pi / k, points}, .species = {beam(-drift), beam(drift)}};
}

/// A wave with k = 0.5 that is strong enough to trap particles.
inline kinrom::Problem<1> trapping(double amplitude, double thermal_speed, double alpha) {
  const kinrom::Species<> electrons{
      .basis = {.modes = sized(256, 32), .alpha = alpha},
      .collision_rate = 4,
      .initial = kinrom::Maxwellian{.thermal_speed = thermal_speed, .perturbation = amplitude}};
  return {.grid = {4 * std::numbers::pi, sized<std::size_t>(24, 12)}, .species = {electrons}};
}

/// A beam with this share of the particles, beside a bulk of thermal speed 1.
inline kinrom::Problem<1, kinrom::Legendre> bump(double share, double drift, double width,
                                                 double amplitude = 1e-3, std::size_t modes = 96) {
  constexpr double k = 0.3;
  const auto f = [=](double x, double v) {
    const double bulk = (1 - share) * std::exp(-v * v / 2);
    const double beam = share / width * std::exp(-std::pow((v - drift) / width, 2) / 2);
    return (1 + amplitude * std::cos(k * x)) * (bulk + beam) / std::sqrt(2 * std::numbers::pi);
  };
  return {.grid = {2 * std::numbers::pi / k, sized<std::size_t>(16, 8)},
          .species = {{{.basis = {modes, -8, 10},
                        .collision_rate = 1,
                        .initial = f,
                        .keep_background = true}}}};
}

/// A reduced run beside a full one.
struct Verdict {
  double error = 0;  ///< of the field
  double drift = 0;  ///< of the reduced run's invariants
};

template <std::size_t N, class Basis, class Stencil>
Verdict compare(const kinrom::ReducedModel<N, Basis, Stencil>& model,
                const kinrom::Problem<N, Basis>& problem, kinrom::ImplicitMidpoint integrator,
                double until) {
  Run rom(kinrom::Rom<N, Basis, Stencil>(problem, integrator, model), 5);
  Run fom(kinrom::Fom<N, Basis, Stencil>(problem, integrator), 5);
  rom.advance_to(until);
  fom.advance_to(until);
  return {kinrom::field_error(rom.history, fom.history), largest_drift(rom.history)};
}

}  // namespace examples
