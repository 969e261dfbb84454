// Whether a full run is converged, and the settings at which it would be.
#pragma once

#include <concepts>
#include <cstddef>
#include <variant>

#include <kinrom/basis/axes.hpp>
#include <kinrom/detail/access.hpp>
#include <kinrom/diagnostics/recorder.hpp>
#include <kinrom/rom.hpp>
#include <kinrom/study/convergence/checks.hpp>
#include <kinrom/study/convergence/full_model.hpp>
#include <kinrom/study/convergence/options.hpp>
#include <kinrom/study/convergence/search.hpp>
#include <kinrom/study/convergence/settings.hpp>

namespace kinrom {

/// What refine() finds. If it has not `converged`, these are the best settings that it checked.
template <std::size_t N, class Basis, class Integrator>
struct Refined {
  Problem<N, Basis> problem;
  Integrator integrator;
  Convergence convergence;
  bool converged;
};

namespace detail {

template <class Axis>
concept HasInterval = requires(Axis axis) { axis.v_min = axis.v_max; };

template <class Integrator>
concept HasStages = requires(Integrator integrator) { integrator.stages = 2; } &&
                    requires(Integrator integrator) { integrator.scheme(Access{}); };

template <std::size_t N, class Basis>
Problem<N, Basis> problem_at(Problem<N, Basis> problem, const Settings& settings) {
  problem.grid.points = settings.points[0];
  problem.grid.y.points = settings.points[1];
  problem.grid.z.points = settings.points[2];
  for (std::size_t s = 0; s < N; ++s) {
    problem.species[s].collision_rate = settings.species[s].rate;
    for_each_axis(problem.species[s].basis, [&]<class Axis>(std::size_t a, Axis& axis) {
      const VelocityAxis& wanted = settings.species[s].axes[a];
      axis.modes = wanted.modes;
      if constexpr (HasInterval<Axis>) {
        axis.v_min = wanted.low;
        axis.v_max = wanted.high;
      }
    });
  }
  return problem;
}

template <class Integrator>
Integrator integrator_at(Integrator integrator, const Settings& settings) {
  integrator.dt = settings.dt;
  if constexpr (HasStages<Integrator>) integrator.stages = settings.stages;
  return integrator;
}

/// All of a FullModel that follows from the problem alone.
template <std::size_t N, class Basis>
FullModel describe(const Problem<N, Basis>& problem) {
  make_plasma(problem);  // refuses what no settings could mend
  FullModel model{.grid = problem.grid, .driven = !problem.fields.drivers.empty()};
  model.given.points = {problem.grid.points, problem.grid.y.points, problem.grid.z.points};
  for (const Species<Basis>& species : problem.species) {
    SpeciesSettings own{{}, species.collision_rate};
    for_each_axis(species.basis, [&]<class Axis>(std::size_t /*a*/, const Axis& axis) {
      if constexpr (HasInterval<Axis>) {
        const AxisKind kind = GridBasis<Axis> ? AxisKind::grid : AxisKind::bounded;
        own.axes.push_back({kind, axis.modes, axis.v_min, axis.v_max});
      } else {
        own.axes.push_back({AxisKind::unbounded, axis.modes, 0, axis.scale()});
      }
    });
    model.given.species.push_back(own);
    model.responses.push_back(species.charge * species.charge / species.mass);
    if (std::holds_alternative<RowMajorArray<2>>(Access::inside(species.initial)))
      model.fixed_points = model.fixed_basis = true;
  }
  return model;
}

template <class Integrator>
void describe_steps(const Integrator& integrator, FullModel& model) {
  model.given.dt = integrator.dt;
  if constexpr (HasStages<Integrator>) model.given.stages = integrator.stages;
  model.step_order = Integrator::order;
  model.splits = requires { integrator.scheme(Access{}); };
}

/// It refers to the problem and the integrator.
template <class Stencil, std::size_t N, class Basis, class Integrator>
FullModel full_model(const Problem<N, Basis>& problem, const Integrator& integrator) {
  FullModel model = describe(problem);
  describe_steps(integrator, model);
  model.stencil_order = Stencil::order;
  model.run = [&](const Settings& settings, double until, Recorder& history) {
    Fom<N, Basis, Stencil, Integrator> solver(problem_at(problem, settings),
                                              integrator_at(integrator, settings));
    solver.advance_to(until, history);
    return solver.iterations().evaluations;
  };
  return model;
}

}  // namespace detail

/// Makes the run, and then each of its settings finer in turn, on all cores. That costs some 15
/// runs. It warns of any check that gives no number.
template <SpatialStencil Stencil = Central<2>, std::size_t N, class Basis,
          TimeIntegrator Integrator = ImplicitMidpoint>
Convergence check_convergence(const Problem<N, Basis>& problem, Integrator integrator, double until,
                              const ConvergenceOptions& options = {}) {
  return detail::check_model(detail::full_model<Stencil>(problem, integrator), until, options);
}

/// Cheap points, modes, velocity intervals, collision rates and steps at which the error is within
/// the target. They may be finer or coarser than those given. If it finds none, it warns.
template <SpatialStencil Stencil = Central<2>, std::size_t N, class Basis,
          TimeIntegrator Integrator = ImplicitMidpoint>
Refined<N, Basis, Integrator> refine(const Problem<N, Basis>& problem, Integrator integrator,
                                     double until, double target_error,
                                     const ConvergenceOptions& options = {}) {
  const detail::FullModel model = detail::full_model<Stencil>(problem, integrator);
  const auto [settings, convergence, converged] =
      detail::SettingsSearch(model, until, target_error, options).run();
  return {detail::problem_at(problem, settings), detail::integrator_at(integrator, settings),
          convergence, converged};
}

}  // namespace kinrom
