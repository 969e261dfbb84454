// The engines: what makes solvers, and what runs many of them.
#pragma once

#include <atomic>
#include <cstddef>
#include <filesystem>
#include <functional>
#include <optional>
#include <utility>
#include <variant>
#include <vector>

#include <kinrom/study/simulate.hpp>

#include "bind_models.hpp"
#include "bind_problems.hpp"
#include "threads.hpp"

namespace kinrom::python {

using Stop = const std::atomic<bool>&;

template <class Second>
std::function<void(std::size_t, Second)> progress_of(const nb::callable& function) {
  return [own = Callable(function)](std::size_t first, Second second) { own.call(first, second); };
}

/// call(0) ... call(count - 1) on the library's workers. The first exception ends them all.
inline void sweep_calls(std::size_t count, const nb::callable& function, std::size_t threads) {
  const Callable own(function);
  interruptible([&](std::atomic<bool>& stop) {
    const auto outcomes = detail::sweep_indices(count, threads, [&](std::size_t i) {
      if (stop) return;
      sweep_stop = &stop;
      try {
        own.call(i);
      } catch (...) {
        if (!stop.exchange(true)) throw;
      }
    });
    for (const auto& outcome : outcomes) outcome.value();
  });
}

/// Where a run's model comes from. With none it is of the full order.
using ModelSource = std::variant<std::monostate, const AnyModel*, const AnyAtlas*>;

/// As kinrom::simulate, but compiled once for all engines.
inline std::vector<Outcome<Recorder>> simulate_any(
    const ModelSource& source,
    const std::vector<std::pair<const Engine*, const AnyProblem*>>& cases,
    const FlatIntegrator& integrator, double until, std::size_t threads,
    const std::optional<nb::callable>& progress) {
  detail::require_non_negative("until", until);
  const SweepOptions options{threads, progress ? progress_of<std::size_t>(*progress) : nullptr};
  return interruptible([&](Stop stop) {
    const auto record = [&](const std::pair<const Engine*, const AnyProblem*>& one) {
      if (stop) throw Stopped{};
      const auto& [engine, problem] = one;
      std::optional<AnyModel> model;
      if (const auto* own = std::get_if<const AnyModel*>(&source)) model = **own;
      if (const auto* atlas = std::get_if<const AnyAtlas*>(&source))
        model = (*atlas)->model_for(*problem);
      const auto solver =
          engine->solver(*problem, integrator_of(integrator, &stop), model ? &*model : nullptr);
      Recorder history;
      solver->advance_to(
          until, [&] { solver->record(history); }, [] {});
      return history;
    };
    return sweep(cases, record, options);
  });
}

inline void bind_engines(nb::module_& module) {
  using Problems = const std::vector<AnyProblem>&;
  nb::class_<Engine>(module, "Engine")
      .def_ro("policies", &Engine::policies)
      .def("solver",
           [](const Engine& self, const AnyProblem& problem, const FlatIntegrator& integrator,
              const std::optional<AnyModel>& model) {
             return without_gil([&] {
               return self.solver(problem, integrator_of(integrator), model ? &*model : nullptr);
             });
           })
      .def("trainer",
           [](const Engine& self, const FlatTraining& options) {
             return self.trainer(training_of(options));
           })
      .def("train",
           [](const Engine& self, Problems problems, const FlatIntegrator& integrator, double until,
              const FlatTraining& training, std::size_t stride, std::size_t threads,
              const nb::callable& progress) {
             const RunOptions options{stride, threads, progress_of<std::size_t>(progress)};
             return interruptible([&](Stop stop) {
               return self.train(problems, integrator_of(integrator, &stop), until,
                                 training_of(training), options);
             });
           })
      .def("train_atlas",
           [](const Engine& self, Problems candidates, const FlatIntegrator& integrator,
              double until, double target, std::size_t max_runs, std::size_t threads,
              const nb::callable& progress, std::size_t memory,
              const std::filesystem::path& folder) {
             const AtlasOptions options{target, max_runs, threads, progress_of<double>(progress),
                                        memory, folder};
             return interruptible([&](Stop stop) {
               return self.train_atlas(candidates, integrator_of(integrator, &stop), until,
                                       options);
             });
           })
      .def("phase_space", [](const Engine& self, const AnyBasis& basis,
                             const Input<2>& coefficients, const Input<1>& v, std::size_t axis) {
        return to_numpy(self.phase_space(basis, to_tensor<2>(coefficients), to_vector(v), axis));
      });

  module.def("engines", Engine::all, nb::rv_policy::reference);
  module.def("sweep", sweep_calls);

  nb::class_<Outcome<Recorder>>(module, "Outcome").def("take", [](Outcome<Recorder>& self) {
    return std::move(self).value();
  });
  module.def("simulate", simulate_any, nb::arg().none(), nb::arg(), nb::arg(), nb::arg(), nb::arg(),
             nb::arg().none());
}

}  // namespace kinrom::python
