// check_convergence and refine, compiled once for all engines. Python makes each run's problem.
#pragma once

#include <array>
#include <atomic>
#include <cstddef>
#include <exception>
#include <optional>
#include <stdexcept>
#include <tuple>
#include <utility>
#include <vector>

#include <kinrom/study/convergence.hpp>

#include "bind_problems.hpp"
#include "threads.hpp"

namespace kinrom::python {

/// The points; for each species its axes, as (kind, modes, low, high), and its rate; dt; the
/// stages.
using FlatAxis = std::tuple<int, std::size_t, double, double>;
using FlatSettings = std::tuple<std::array<std::size_t, 3>,
                                std::vector<std::pair<std::vector<FlatAxis>, double>>, double, int>;

inline detail::Settings settings_of(const FlatSettings& flat) {
  detail::Settings settings{std::get<0>(flat), {}, std::get<2>(flat), std::get<3>(flat)};
  for (const auto& [axes, rate] : std::get<1>(flat)) {
    settings.species.push_back({{}, rate});
    for (const auto& [kind, modes, low, high] : axes)
      settings.species.back().axes.push_back({detail::AxisKind(kind), modes, low, high});
  }
  return settings;
}

inline FlatSettings flatten(const detail::Settings& settings) {
  FlatSettings flat{settings.points, {}, settings.dt, settings.stages};
  for (const auto& [axes, rate] : settings.species) {
    auto& own = std::get<1>(flat).emplace_back(std::vector<FlatAxis>(), rate);
    for (const auto& [kind, modes, low, high] : axes)
      own.first.emplace_back(int(kind), modes, low, high);
  }
  return flat;
}

/// A ValueError as the library knows a refusal, which is how a quantity rejects a coarse run.
struct PythonRefusal : std::invalid_argument {
  using std::invalid_argument::invalid_argument;
  std::exception_ptr original = std::current_exception();
};

inline Quantity refusing_quantity(const nb::callable& function) {
  return [own = Callable(function)](const Recorder& history) {
    try {
      return own.call<double>(Recorder(history));
    } catch (const nb::python_error& error) {
      const Acquired gil;
      if (!error.matches(PyExc_ValueError)) throw;
      throw PythonRefusal(nb::str(error.value()).c_str());
    }
  };
}

/// `make` takes FlatSettings to a problem. Without a target this is check_convergence.
inline auto converge_any(const Engine& engine, const nb::callable& make, const FlatSettings& given,
                         int stencil_order, std::pair<bool, bool> fixed,
                         const FlatIntegrator& integrator, double until,
                         std::optional<double> target, const std::optional<nb::callable>& quantity,
                         std::size_t threads, double max_work, std::optional<double> max_seconds) {
  const Callable maker(make);
  const auto problem = maker.call<AnyProblem>(given);
  detail::FullModel model{.given = settings_of(given),
                          .grid = problem.grid,
                          .stencil_order = stencil_order,
                          .driven = !problem.fields.drivers.empty(),
                          .fixed_points = fixed.first,
                          .fixed_basis = fixed.second};
  for (const Species<>& species : problem.species)
    model.responses.push_back(species.charge * species.charge / species.mass);
  integrator_of(integrator).visit([&](const auto& own) { detail::describe_steps(own, model); });
  const ConvergenceOptions options{quantity ? refusing_quantity(*quantity) : nullptr, threads,
                                   max_work, max_seconds};

  const auto search = [&](const std::atomic<bool>& stop) -> detail::FoundSettings {
    model.run = [&](const detail::Settings& settings, double end, Recorder& history) {
      if (stop) throw Stopped{};
      AnyIntegrator steps = integrator_of(integrator, &stop);
      steps.dt = settings.dt;
      steps.stages = settings.stages;
      const auto solver = engine.solver(maker.call<AnyProblem>(flatten(settings)), steps, nullptr);
      solver->advance_to(
          end, [&] { solver->record(history); }, [] {});
      return solver->iterations().evaluations;
    };
    try {
      if (target) return detail::SettingsSearch(model, until, *target, options).run();
      return {model.given, detail::check_model(model, until, options), false};
    } catch (const PythonRefusal& refusal) {
      std::rethrow_exception(refusal.original);
    }
  };
  const auto [settings, c, converged] = interruptible(search);
  return std::tuple(flatten(settings),
                    std::tuple(c.points, c.modes, c.step, c.damping, c.velocity_range, c.error),
                    converged);
}

inline void bind_convergence(nb::module_& module) {
  module.def("converge", converge_any, nb::arg(), nb::arg(), nb::arg(), nb::arg(), nb::arg(),
             nb::arg(), nb::arg(), nb::arg().none(), nb::arg().none(), nb::arg(), nb::arg(),
             nb::arg().none());
}

}  // namespace kinrom::python
