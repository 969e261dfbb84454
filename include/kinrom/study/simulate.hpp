// Runs many problems in one call, on all cores, and records each.
#pragma once

#include <cstddef>
#include <variant>
#include <vector>

#include <kinrom/detail/check.hpp>
#include <kinrom/diagnostics/recorder.hpp>
#include <kinrom/model/atlas.hpp>
#include <kinrom/rom.hpp>
#include <kinrom/study/sweep.hpp>

namespace kinrom {
namespace detail {

/// Records solver_for(problem) for each problem. Only one solver lives at a time on each thread.
/// `poll` is called after each step, for a binding that must be able to end a long run by throwing.
template <class Problem, class Make, class Poll = void (*)()>
std::vector<Outcome<Recorder>> record_each(
    const std::vector<Problem>& problems, const Make& solver_for, double until,
    const SweepOptions& options, const Poll& poll = [] {}) {
  require_finite("until", until);
  if (until < 0) refuse("until = ", until, ", but it must be >= 0");
  const auto record = [&](const Problem& problem) {
    auto solver = solver_for(problem);
    Access::inside(solver).keeps_indicator = false;
    Recorder history;
    solver.advance_to(until, [&](const auto& state) {
      poll();
      history(state);
    });
    return history;
  };
  return sweep(problems, record, options);
}

/// A Rom of the atlas' model for a problem. An f(x, v) is sampled once, for the choice and the run.
template <std::size_t N, class Basis, class Stencil, class Integrator>
Rom<N, Basis, Stencil, Integrator> rom_for(const Atlas<N, Basis, Stencil>& atlas,
                                           Problem<N, Basis> problem,
                                           const Integrator& integrator) {
  for (std::size_t s = 0; s < N; ++s) {
    Species<Basis>& species = problem.species[s];
    const auto& form = Access::inside(species.initial);
    if (!std::holds_alternative<Distribution>(form) &&
        !std::holds_alternative<VectorDistribution>(form))
      continue;
    make_plasma(problem);  // refuses a grid or a basis that cannot be sampled
    species.initial = {Access{},
                       for_species(s, [&] { return initial_state(species, problem.grid); })};
  }
  return {problem, integrator, atlas.model_for(problem)};
}

}  // namespace detail

/// For each problem, in order, what a Recorder on its own Fom holds at `until`. A problem that is
/// refused or blows up fails alone.
template <SpatialStencil Stencil = Central<2>, std::size_t N, class Basis,
          TimeIntegrator Integrator>
std::vector<Outcome<Recorder>> simulate(const std::vector<Problem<N, Basis>>& problems,
                                        Integrator integrator, double until,
                                        const SweepOptions& options = {}) {
  const auto solver_for = [&](const Problem<N, Basis>& problem) {
    return Fom<N, Basis, Stencil, Integrator>(problem, integrator);
  };
  return detail::record_each(problems, solver_for, until, options);
}

/// Likewise on a Rom of this model.
template <std::size_t N, class Basis, class Stencil, TimeIntegrator Integrator>
std::vector<Outcome<Recorder>> simulate(const ReducedModel<N, Basis, Stencil>& model,
                                        const std::vector<Problem<N, Basis>>& problems,
                                        Integrator integrator, double until,
                                        const SweepOptions& options = {}) {
  const auto solver_for = [&](const Problem<N, Basis>& problem) {
    return Rom<N, Basis, Stencil, Integrator>(problem, integrator, model);
  };
  return detail::record_each(problems, solver_for, until, options);
}

/// Likewise on a Rom of atlas.model_for(problem).
template <std::size_t N, class Basis, class Stencil, TimeIntegrator Integrator>
std::vector<Outcome<Recorder>> simulate(const Atlas<N, Basis, Stencil>& atlas,
                                        const std::vector<Problem<N, Basis>>& problems,
                                        Integrator integrator, double until,
                                        const SweepOptions& options = {}) {
  const auto solver_for = [&](const Problem<N, Basis>& problem) {
    return detail::rom_for(atlas, problem, integrator);
  };
  return detail::record_each(problems, solver_for, until, options);
}

}  // namespace kinrom
