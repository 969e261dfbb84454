// A run in progress, to and from an Archive: all that a restart needs to go on bit for bit.
#pragma once

#include <cmath>
#include <cstddef>
#include <stdexcept>
#include <string>
#include <type_traits>
#include <utility>

#include <kinrom/detail/archive.hpp>
#include <kinrom/detail/denormals.hpp>
#include <kinrom/dynamics/run.hpp>
#include <kinrom/projector/pod_closure.hpp>
#include <kinrom/storage/common.hpp>
#include <kinrom/storage/plasma.hpp>
#include <kinrom/storage/state.hpp>

namespace kinrom::detail {

/// The clock, the counts of work, and what else a run remembers besides its states.
void transfer_progress(auto& archive, auto& run) {
  transfer_non_negative(archive, "clock/time", run.clock.time);
  transfer(archive, "clock/step", run.clock.steps, largest_stored_count);
  transfer_non_negative(archive, "clock/origin_time", run.clock.origin);
  transfer(archive, "clock/origin_step", run.clock.origin_steps, run.clock.steps);
  transfer_non_negative(archive, "clock/last_dt", run.last_step);
  transfer_non_negative(archive, "clock/unaudited_time", run.unaudited);
  transfer(archive, "clock/observed", run.observed, 1);
  auto& counts = run.dynamics.counts();
  transfer(archive, "iterations/evaluations", counts.evaluations);
  transfer(archive, "iterations/newton_steps", counts.newton_steps);
  transfer(archive, "iterations/newton", counts.newton);
  transfer(archive, "iterations/krylov", counts.krylov);
  for (std::size_t s = 0; s < run.dynamics.parts().size(); ++s)
    transfer_non_negative(archive, item("state", s) + "/first_weight", run.first_weights[s]);
  for (const auto& [name, member] : {std::pair{"supplied/mass", &Invariants::mass},
                                     {"supplied/momentum", &Invariants::momentum},
                                     {"supplied/momentum_y", &Invariants::momentum_y},
                                     {"supplied/momentum_z", &Invariants::momentum_z},
                                     {"supplied/energy", &Invariants::energy}}) {
    if (run.given.*member != 0 || archive.contains(name))
      transfer(archive, name, run.given.*member);
  }
}

template <class AnyArchive>
void transfer_closures(AnyArchive& archive, auto& dynamics) {
  for (std::size_t s = 0; s < dynamics.parts().size(); ++s) {
    auto& closure = dynamics.parts()[s].closure();
    if constexpr (requires { closure.memory(); }) {
      const std::string folder = item("state", s);
      auto memory = closure.memory();
      transfer(archive, folder + "/window", memory.window, closure.model().data->windows() - 1);
      transfer_non_negative(archive, folder + "/error_indicator", memory.indicator);
      transfer_non_negative(archive, folder + "/row_norm", memory.row_norm);
      if constexpr (std::is_const_v<AnyArchive>) closure.restore(memory);
    }
  }
}

/// All but the grid and the model.
template <class Dynamics, class Integrator>
void store_run(Archive& archive, const Run<Dynamics, Integrator>& run) {
  const Dynamics& dynamics = run.dynamics;
  store_species(archive, dynamics.plasma());
  store_host_terms(archive, dynamics.plasma());
  StoredIntegrator<Integrator>::store(archive, run.integrator);
  transfer_progress(archive, run);
  transfer_closures(archive, dynamics);
  store_states(archive, "state", dynamics, {run.state.data()});
  if (run.last_step > 0) store_states(archive, "previous_state", dynamics, {run.before.data()});
  if (const auto* memory = memory_of(run.stepper)) store_history(archive, dynamics, *memory);
}

/// A run with the stored state and closures, and all else as at a start.
template <class Dynamics, class Integrator, class Basis, class Model>
Run<Dynamics, Integrator> start_stored(const Archive& archive, const Plasma<Basis>& plasma,
                                       const Model& model) {
  const auto fill = [&](Dynamics& dynamics, Vector& state) {
    transfer_closures(archive, dynamics);
    read_states(archive, "state", dynamics, {state.data()});
  };
  const auto closures = Dynamics::closures_of(model);
  const auto integrator = StoredIntegrator<Integrator>::read(archive);
  try {
    return Run<Dynamics, Integrator>(plasma, closures, integrator, fill);
  } catch (const std::invalid_argument&) {
    // A stepper may refuse to start from a state that a run has reached, as RungeKutta4 does once
    // the field has outgrown its dt. The checkpoint is good all the same: it is the next step that
    // fails. What is also refused with an empty state is a fault of the file.
    Run<Dynamics, Integrator> run(plasma, closures, integrator, [](Dynamics&, Vector&) {});
    fill(run.dynamics, run.state);
    return run;
  }
}

template <class Dynamics, class Integrator, class Basis, class Model>
Run<Dynamics, Integrator> read_run(const Archive& archive, const Plasma<Basis>& plasma,
                                   const Model& model) {
  [[maybe_unused]] const NoTraps mode;
  auto run =
      blame(archive, [&] { return start_stored<Dynamics, Integrator>(archive, plasma, model); });
  transfer_progress(archive, run);
  const double dt = run.integrator.dt;
  if (std::abs(run.clock.after_whole_step(dt) - dt - run.clock.time) > 0.5 * dt) {
    archive.fail("'clock/time' = ", run.clock.time, " does not agree with the count of steps");
  }
  if (run.last_step > 0) read_states(archive, "previous_state", run.dynamics, {run.before.data()});
  if (auto* memory = memory_of(run.stepper)) read_history(archive, run.dynamics, *memory);
  return run;
}

}  // namespace kinrom::detail
