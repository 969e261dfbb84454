// What is simulated: a grid and its species, as plain values.
#pragma once

#include <array>
#include <cstddef>

#include <kinrom/basis/concept.hpp>
#include <kinrom/basis/hermite.hpp>
#include <kinrom/problem/fields.hpp>
#include <kinrom/problem/grid.hpp>
#include <kinrom/problem/initial_condition.hpp>

namespace kinrom {

/// rate x div_v [(v - u) f + (T / m) grad_v f], with the species' own local flow and temperature.
struct Dougherty {
  double rate = 0;
};

template <VelocityBasis Basis = Hermite>
struct Species {
  double charge = -1;
  double mass = 1;
  Basis basis{};              ///< each species has its own size and scaling
  double collision_rate = 0;  ///< the damping rate of the last mode
  InitialCondition initial = Maxwellian{};
  Dougherty collisions{};
  /// collision_rate then damps only the departure from the mean over x at t = 0.
  bool keep_background = false;
};

/// A uniform fixed background cancels the net charge.
template <std::size_t N, VelocityBasis Basis = Hermite>
struct Problem {
  static_assert(N > 0, "a problem needs at least one species");

  Grid grid{};
  std::array<Species<Basis>, N> species{};
  Fields fields{};
};

}  // namespace kinrom
