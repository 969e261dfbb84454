// From a problem to a run at t = 0. It is compiled once for any number of species.
#pragma once

#include <cstddef>
#include <span>
#include <utility>
#include <vector>

#include <kinrom/detail/denormals.hpp>
#include <kinrom/detail/eigen.hpp>
#include <kinrom/problem/idle_fields.hpp>
#include <kinrom/problem/initial_state.hpp>
#include <kinrom/problem/plasma.hpp>
#include <kinrom/problem/problem.hpp>

namespace kinrom::detail {

/// Writes species s into a state, from the most compact form that it has. For a basis with a Sinc
/// axis it returns the mean of each mode over the patch.
template <class Part, VelocityBasis Basis>
Vector start_species(Part& part, std::size_t s, const Species<Basis>& species, const Patch& patch,
                     Vector& state) {
  if constexpr (ProductBasis<Basis>) {
    if (const auto c = for_species(s, [&] { return separable_state(species, patch); })) {
      part.assign(*c, state.data());
      return c->density.mean() * c->profile;
    }
    if (const auto c = for_species(s, [&] { return factored_state(species, patch); })) {
      part.assign(*c, state.data());
      return has_grid_axis<Basis> ? c->means() : Vector();
    }
  }
  const Matrix c = for_species(s, [&] { return initial_state(species, patch); });
  part.assign(c, state.data());
  if constexpr (has_grid_axis<Basis>) return c.colwise().mean();
  return {};
}

template <class Run, VelocityBasis Basis, class Closures, class Integrator>
[[gnu::noinline]] Run start_run(Plasma<Basis> plasma, std::span<const Species<Basis>> species,
                                const Fields& fields, const Closures& closures,
                                const Integrator& integrator) {
  using Dynamics = decltype(Run::dynamics);
  if constexpr (requires { Run::Stepper::require_served(integrator, plasma); })
    Run::Stepper::require_served(integrator, plasma);
  [[maybe_unused]] const NoTraps mode;
  const Grid grid = plasma.grid;
  const Patch patch = plasma.patch();
  if (patch.domain.rank() == 0) warn_of_idle_fields(fields, grid, axis_count<Basis>);
  for (std::size_t s = 0; s < species.size(); ++s) {
    if (species[s].keep_background)
      plasma.species[s].background =
          for_species(s, [&] { return initial_background(species[s], patch); });
  }
  const Matrix field = Dynamics::OwnKernels::initial_field(fields, grid);
  const double share = double(patch.points()) / double(grid.size());
  std::vector<Vector> means;  // of the modes, which a reduced run does not keep
  Run run(std::move(plasma), closures, integrator, [&](Dynamics& dynamics, Vector& state) {
    for (std::size_t s = 0; s < species.size(); ++s)
      means.emplace_back(share * start_species(dynamics.parts()[s], s, species[s], patch, state));
    dynamics.start_field(state, field);
  });
  if constexpr (has_grid_axis<Basis>) {
    for (std::size_t s = 0; s < species.size(); ++s)
      run.watch(s, [&](Index n) { return Pack{} + (n < means[s].size() ? means[s][n] : 0); });
  }
  return run;
}

}  // namespace kinrom::detail
