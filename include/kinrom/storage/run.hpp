// A run in progress, to and from an Archive: all that a restart needs to go on bit for bit.
#pragma once

#include <array>
#include <cmath>
#include <cstddef>
#include <stdexcept>
#include <string>
#include <utility>

#include <kinrom/detail/archive.hpp>
#include <kinrom/dynamics/run.hpp>
#include <kinrom/projector/pod_closure.hpp>
#include <kinrom/storage/common.hpp>
#include <kinrom/storage/plasma.hpp>
#include <kinrom/storage/state.hpp>

namespace kinrom::detail {

inline constexpr std::array<std::pair<const char*, std::size_t IterationCounts::*>, 4>
    stored_iterations{{{"iterations/evaluations", &IterationCounts::evaluations},
                       {"iterations/newton_steps", &IterationCounts::newton_steps},
                       {"iterations/newton", &IterationCounts::newton},
                       {"iterations/krylov", &IterationCounts::krylov}}};

inline void store_clock(Archive& archive, const Clock& clock) {
  archive.set_number("clock/time", clock.time);
  archive.set_count("clock/step", clock.steps);
  archive.set_number("clock/origin_time", clock.origin);
  archive.set_count("clock/origin_step", clock.origin_steps);
}

inline Clock read_clock(const Archive& archive) {
  Clock clock;
  clock.time = read_non_negative(archive, "clock/time");
  clock.steps = archive.count("clock/step", 0, largest_stored_count);
  clock.origin = read_non_negative(archive, "clock/origin_time");
  clock.origin_steps = archive.count("clock/origin_step", 0, clock.steps);
  return clock;
}

inline void store_closure(Archive& archive, const std::string& folder, const PodClosure& closure) {
  archive.set_count(folder + "/window", closure.memory().window);
  archive.set_number(folder + "/error_indicator", closure.memory().indicator);
  archive.set_number(folder + "/row_norm", closure.memory().row_norm);
}

inline void read_closure(const Archive& archive, const std::string& folder, PodClosure& closure) {
  closure.restore({archive.count(folder + "/window", 0, closure.model().data->windows() - 1),
                   read_non_negative(archive, folder + "/error_indicator"),
                   read_non_negative(archive, folder + "/row_norm")});
}

/// All but the grid and the model.
template <class Dynamics, class Integrator>
void store_run(Archive& archive, const Run<Dynamics, Integrator>& run) {
  const Dynamics& dynamics = run.dynamics;
  store_species(archive, dynamics.plasma());
  StoredIntegrator<Integrator>::store(archive, run.integrator);
  store_clock(archive, run.clock);
  archive.set_number("clock/last_dt", run.last_step);
  archive.set_number("clock/unaudited_time", run.unaudited);
  archive.set_count("clock/observed", run.observed ? 1 : 0);
  for (const auto& [name, member] : stored_iterations) {
    archive.set_count(name, dynamics.counts().*member);
  }

  store_states(archive, "state", dynamics, {run.state.data()});
  if (run.last_step > 0) store_states(archive, "previous_state", dynamics, {run.before.data()});
  if (const auto* memory = memory_of(run.stepper)) store_history(archive, dynamics, *memory);
  for (std::size_t s = 0; s < dynamics.parts().size(); ++s) {
    const auto& closure = dynamics.parts()[s].closure();
    archive.set_number(item("state", s) + "/first_weight", run.first_weights[s]);
    if constexpr (requires { closure.memory(); }) store_closure(archive, item("state", s), closure);
  }
}

/// A run with the stored state and closures, and all else as at a start.
template <class Dynamics, class Integrator, class Basis, class Model>
Run<Dynamics, Integrator> start_stored(const Archive& archive, const Plasma<Basis>& plasma,
                                       const Model& model) {
  const auto fill = [&](Dynamics& dynamics, Vector& state) {
    for (std::size_t s = 0; s < plasma.species.size(); ++s) {
      auto& closure = dynamics.parts()[s].closure();
      if constexpr (requires { closure.memory(); })
        read_closure(archive, item("state", s), closure);
    }
    read_states(archive, "state", dynamics, {state.data()});
  };
  const auto integrator = StoredIntegrator<Integrator>::read(archive);
  try {
    return Run<Dynamics, Integrator>(plasma, model, integrator, fill);
  } catch (const std::invalid_argument&) {
    // A stepper may refuse to start from a state that a run has reached, as RungeKutta4 does once
    // the field has outgrown its dt. The checkpoint is good all the same: it is the next step that
    // fails. What is also refused with an empty state is a fault of the file.
    Run<Dynamics, Integrator> run(plasma, model, integrator, [](Dynamics&, Vector&) {});
    fill(run.dynamics, run.state);
    return run;
  }
}

template <class Dynamics, class Integrator, class Basis, class Model>
Run<Dynamics, Integrator> read_run(const Archive& archive, const Plasma<Basis>& plasma,
                                   const Model& model) {
  auto run =
      blame(archive, [&] { return start_stored<Dynamics, Integrator>(archive, plasma, model); });
  run.clock = read_clock(archive);
  run.last_step = read_non_negative(archive, "clock/last_dt");
  run.unaudited = read_non_negative(archive, "clock/unaudited_time");
  run.observed = archive.count("clock/observed", 0, 1) == 1;
  const double dt = run.integrator.dt;
  if (std::abs(run.clock.after_whole_step(dt) - dt - run.clock.time) > 0.5 * dt) {
    archive.fail("'clock/time' = ", run.clock.time, " does not agree with the count of steps");
  }
  for (const auto& [name, member] : stored_iterations) {
    run.dynamics.counts().*member = archive.count(name);
  }

  if (run.last_step > 0) read_states(archive, "previous_state", run.dynamics, {run.before.data()});
  if (auto* memory = memory_of(run.stepper)) read_history(archive, run.dynamics, *memory);
  for (std::size_t s = 0; s < plasma.species.size(); ++s) {
    run.first_weights[s] = read_non_negative(archive, item("state", s) + "/first_weight");
  }
  return run;
}

}  // namespace kinrom::detail
