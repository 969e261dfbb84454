// The problem that the tests of Splitting4 with a Product share, full and reduced.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <tuple>

#include "support/runs.hpp"

namespace kinrom::test::split_axes {

using Place = kinrom::Vector;

/// With odd and even counts of modes, and a centre that is not the plasma's.
template <class Axis>
Axis axis_for(std::size_t a, double speed) {
  if constexpr (std::same_as<Axis, Hermite>) {
    return {a == 0 ? 8U : 5U, (1.45 + 0.05 * double(a)) * speed, (a == 1 ? -0.2 : 0.1) * speed};
  } else {
    const double off = std::array{0.3, -0.2, -0.1}[a];
    return {a == 0 ? 9U : 8U, (off - 3.8) * speed, (off + 3.8) * speed};
  }
}

/// Electrons, and for N = 2 ions, with no symmetry, so that no invariant is kept by accident.
template <class Basis, std::size_t N = 2>
Problem<N, Basis> lopsided(const Grid& grid, double collision_rate = 1, double ripple = 0.1) {
  const auto species = [=](double charge, double mass, double speed, double turn) {
    const auto density = [=](const Place& x) {
      const Place angle = 2 * pi * x.cwiseQuotient(Place(11, 9, 10));
      return 1 + ripple * std::cos(angle[0] + turn * angle[1] + mass) +
             ripple / 2 * std::sin(angle[1] - angle[2] + 1);
    };
    Basis basis;
    std::size_t a = 0;
    std::apply([&]<class... Axes>(Axes&... axes) { ((axes = axis_for<Axes>(a++, speed)), ...); },
               basis.axes);
    return Species<Basis>{
        charge, mass, basis, collision_rate,
        LocalMaxwellian{density, speed * Place(0.2, -0.1, 0.15), Place::Constant(speed)}};
  };
  Problem<N, Basis> problem{grid, {species(-1, 1, 1, 1)}};
  if constexpr (N == 2) problem.species[1] = species(1, 4, 0.4, -1);
  return problem;
}

/// The largest relative change of an invariant.
template <class Solver>
double invariants_lost(Solver solver, double until) {
  const Invariants first = solver.invariants();
  const double most_momentum = std::sqrt(2 * first.mass * first.energy);
  solver.advance_to(until);
  const Invariants last = solver.invariants();
  return std::max({gap(last.mass, first.mass), gap(last.energy, first.energy),
                   std::abs(last.momentum - first.momentum) / most_momentum,
                   std::abs(last.momentum_y - first.momentum_y) / most_momentum,
                   std::abs(last.momentum_z - first.momentum_z) / most_momentum});
}

}  // namespace kinrom::test::split_axes
