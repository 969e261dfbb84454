// A run in progress: the system, its state, and the taking of a step that either succeeds or leaves
// everything as it was.
#pragma once

#include <concepts>
#include <cstddef>
#include <functional>
#include <limits>
#include <optional>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#include <kinrom/detail/check.hpp>
#include <kinrom/detail/denormals.hpp>
#include <kinrom/detail/eigen.hpp>
#include <kinrom/dynamics/boundary.hpp>
#include <kinrom/dynamics/clock.hpp>
#include <kinrom/errors.hpp>
#include <kinrom/integrator/concept.hpp>
#include <kinrom/integrator/stage_solver.hpp>
#include <kinrom/linalg/loops.hpp>
#include <kinrom/linalg/pack.hpp>
#include <kinrom/problem/plasma.hpp>
#include <kinrom/projector/full_order.hpp>
#include <kinrom/warnings.hpp>

namespace kinrom::detail {

inline constexpr std::size_t usual_audit_stride = 8;

template <class Dynamics, TimeIntegrator Integrator>
struct Run {
  using Basis = typename Dynamics::Velocities;
  using Stepper = typename StepperOf<Integrator, Dynamics>::Type;

  Integrator integrator;
  Dynamics dynamics;
  Vector state;
  Vector before;  ///< the state before the last step, if last_step > 0
  Stepper stepper;
  std::vector<double> first_weights;  ///< of each species, the sum of |C_0| at the start
                                      /// Of each species, until it has warned.
  std::vector<std::conditional_t<has_grid_axis<Basis>, std::optional<BoundaryWatch<Basis>>, char>>
      watches;
  Clock clock{};
  double last_step = 0;
  double unaudited = 0;   ///< the time since the last audit
  bool observed = false;  ///< whether an observer has seen this state

  /// Writes the first state into a vector of zeros.
  using Fill = std::function<void(Dynamics&, Vector&)>;

  [[gnu::noinline]] Run(Plasma<Basis> plasma, const typename Dynamics::ClosureMaker& closures,
                        const Integrator& settings, const Fill& fill)
      : integrator(checked(settings)),
        dynamics(std::move(plasma), closures),
        state(filled(dynamics, fill)),
        before(state),
        stepper(integrator, dynamics, state) {
    for (const auto& part : dynamics.parts()) first_weights.push_back(weight(part, state));
    if constexpr (has_grid_axis<Basis>) {
      for (const auto& species : dynamics.plasma().species)
        watches.emplace_back(std::in_place, species.basis, dynamics.domain());
    }
  }

  /// Throws std::out_of_range if a closure does not reach so far.
  void require_time(double time) const {
    for (const auto& part : dynamics.parts()) part.closure().require_time(time);
  }

  /// All that can throw, a driver's amplitude too, comes before the state and the clock change.
  void step(double h, double end = std::numeric_limits<double>::max()) {
    [[maybe_unused]] const FlushDenormals mode;
    dynamics.set_time(state, clock.time);
    dynamics.set_end(end);
    const bool audits = clock.steps % audit_stride() == 0;
    last_step = 0;
    for (auto& part : dynamics.parts()) {
      if (part.closure().enter(clock.time + h / 2, part.coordinates(state.data()))) forget();
    }
    try {
      stepper.step(dynamics, state, before, h);
      require_sound(before);
      if (audits) dynamics.audit(before, unaudited + h);
    } catch (const ConvergenceError& error) {
      undo();
      throw ConvergenceError(text("kinrom: the step from t = ", clock.time,
                                  " failed: ", error.what(), ". Try a smaller dt, or ",
                                  dynamics.parts()[0].closure().advice()));
    } catch (...) {
      undo();
      throw;
    }
    state.swap(before);
    last_step = h;
    observed = false;
    unaudited = audits ? 0 : unaudited + h;
    clock.tick(h, integrator.dt);
    if constexpr (has_grid_axis<Basis> && std::same_as<typename Dynamics::Kinetic, Truncation>) {
      for (std::size_t s = 0; audits && s < watches.size(); ++s) {
        const auto& part = dynamics.parts()[s];
        watch(s, [&](Index n) { return part.domain().lane_sums(part.row(state.data(), n)); });
      }
    }
  }

  /// Warns, once, if a species does not fit its grid of velocities. `sum` is as for BoundaryWatch.
  template <class Sum>
  void watch(std::size_t s, const Sum& sum) {
    const std::string complaint = watches[s] ? watches[s]->complaint(sum, clock.time) : "";
    if (complaint.empty()) return;
    watches[s].reset();
    warn(text("kinrom: species[", s, "]", complaint));
  }

  /// One step, as long as it may be, towards a later time. Returns false if it is there already.
  bool step_towards(double time) {
    const double dt = integrator.dt;
    const bool behind = time - clock.counted(dt) > Clock::slack(dt, time);
    if (behind) step(clock.next_step(time, dt), time);
    if (clock.is_at(time, dt)) clock.time = time;
    return behind;
  }

 private:
  /// The steps from one audit to the next, unless the stepper has a figure of its own.
  std::size_t audit_stride() const {
    if constexpr (requires { stepper.audit_stride(); }) return stepper.audit_stride();
    return usual_audit_stride;
  }

  static const Integrator& checked(const Integrator& settings) {
    require_positive("dt", settings.dt);
    return settings;
  }

  static Vector filled(Dynamics& system, const Fill& fill) {
    Vector y = zeros(system.size());
    fill(system, y);
    if (!system.domain().all_finite(y))
      refuse("the initial state overflows, but it must be finite: rescale the units");
    if (const std::string objection = system.objection(y); !objection.empty())
      refuse("at the start ", objection);
    return y;
  }

  static double weight(const typename Dynamics::Part& part, const Vector& y) {
    return part.domain().sum_of(
        [row = part.row(y.data(), 0)](Index j) { return magnitude(load(row + j)); });
  }

  /// The integral of |density| is constant while it is positive. Ten times that is no plasma.
  void require_sound(const Vector& y) {
    if (!dynamics.domain().all_finite(y)) throw ConvergenceError("the state is no longer finite");
    for (std::size_t s = 0; s < first_weights.size(); ++s) {
      if (first_weights[s] > 0 && weight(dynamics.parts()[s], y) > 10 * first_weights[s]) {
        throw ConvergenceError(text("the density of species ", s, " has blown up"));
      }
    }
    if (const std::string objection = dynamics.objection(y); !objection.empty())
      throw ConvergenceError(objection);
  }

  void forget() {
    if (auto* memory = memory_of(stepper)) memory->guess.forget();
  }

  void undo() {
    forget();
    for (auto& part : dynamics.parts()) part.closure().undo_enter(part.coordinates(state.data()));
  }
};

}  // namespace kinrom::detail
