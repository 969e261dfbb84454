// Gives one species of a run new coefficients, between two steps.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <string>
#include <utility>

#include <kinrom/basis/coefficients.hpp>
#include <kinrom/detail/check.hpp>
#include <kinrom/detail/denormals.hpp>
#include <kinrom/detail/eigen.hpp>
#include <kinrom/detail/xtensor.hpp>
#include <kinrom/dynamics/conservation.hpp>
#include <kinrom/dynamics/readings.hpp>
#include <kinrom/problem/initial_state.hpp>
#include <kinrom/warnings.hpp>

namespace kinrom::detail {

/// A reduced run warns, once, of a new state of which it loses more than this share.
inline constexpr double most_silent_loss = 0.01;

/// Only the change goes through a projection or a change of basis, so that to set the coefficients
/// which a run has is to do nothing, to the last bit. Returns the share that a closure has lost.
template <class Run>
double set_coefficients(Run& run, std::size_t species, const RowMajorArray<2>& values) {
  [[maybe_unused]] const NoTraps mode;
  auto& dynamics = run.dynamics;
  run.require_idle("set_coefficients()");
  require_index("species", species, dynamics.parts().size());
  auto& part = dynamics.parts()[species];
  const auto& plasma = dynamics.plasma();
  const auto& basis = plasma.species[species].basis;
  const Domain& domain = dynamics.domain();
  const auto whole = for_species(species, [&] {
    return view_coefficients("coefficients", values.data(), values.shape(0), values.shape(1),
                             mode_count(basis), plasma.grid.size());
  });

  const auto given = [&](Index place) {
    return whole.data() + place * whole.rows() + domain.first();
  };
  Matrix change(domain.points(), whole.cols());
  read_own_coefficients(dynamics, run.state.data(), species, change.data(), change.rows());
  for (Index n = 0; n < change.cols(); ++n) {
    for (Index j = 0; j < change.rows(); ++j) change(j, n) = given(n)[j] - change(j, n);
  }
  Vector y = run.state;
  const double lost = part.add(to_modes(basis, change.data(), change.rows()), y.data());
  if constexpr (!has_grid_axis<typename Run::Basis>) {  // then the rows can be exactly as given
    for (Index n = 0; n < part.closure().rows(); ++n)
      std::copy_n(given(part.table()[n].place), domain.points(), part.row(y.data(), n));
  }
  dynamics.follow_charge(run.state, y);

  // A run may have come to a density below 0 by itself, and may keep it.
  const double* density = part.row(y.data(), 0);
  const double* before = part.row(run.state.data(), 0);
  const double floor = -1e-12 * domain.largest(density);
  const double least_before = -domain.most(-*std::min_element(before, before + domain.points()));
  if (const double* least = std::min_element(density, density + domain.points());
      *least < floor && least_before >= floor) {
    refuse("species[", species, "].coefficients have a negative density, ", basis.scale() * *least,
           " at x = ", plasma.grid.position(to_size(domain.first() + (least - density)))[0],
           ", but it must be >= 0");
  }
  Invariants gain = invariants(dynamics, y.data());
  add(gain, -1, invariants(dynamics, run.state.data()));
  if (!domain.all_finite(y) || !is_finite(gain.energy))
    refuse("species[", species, "].coefficients overflow, but their energy must be finite");
  if (const std::string objection = dynamics.objection(y); !objection.empty())
    refuse("with these coefficients ", objection);

  run.replace_state(std::move(y), gain);
  const double share = part.count_loss(run.state.data(), lost);
  if (share > most_silent_loss && !std::exchange(run.warned_of_loss, true)) {
    [[maybe_unused]] const CallersMode callers;
    warn(
        text("kinrom: the model cannot hold ", std::round(1e3 * share) / 10,
             "% of the new state of species[", species, "] at t = ", run.clock.time,
             ", and has dropped it: train on runs with such changes, or hand over to a Fom first"));
  }
  return share;
}

}  // namespace kinrom::detail
