// A run in progress: the system, its state, and the taking of a step that either succeeds or leaves
// everything as it was.
#pragma once

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <functional>
#include <optional>
#include <stdexcept>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#include <kinrom/detail/check.hpp>
#include <kinrom/detail/denormals.hpp>
#include <kinrom/detail/eigen.hpp>
#include <kinrom/dynamics/boundary.hpp>
#include <kinrom/dynamics/clock.hpp>
#include <kinrom/dynamics/conservation.hpp>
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

/// Whether a step is under way. A copy that a callback makes of its solver is not in one.
struct Stepping {
  bool now = false;

  Stepping() = default;
  ~Stepping() = default;
  Stepping(const Stepping& /*other*/) noexcept {}
  // NOLINTNEXTLINE(bugprone-unhandled-self-assignment): it copies nothing
  Stepping& operator=(const Stepping& /*other*/) noexcept { return *this; }
};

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
  /// What was supplied besides the state's DriverIntegrals: by new coefficients, or before those
  /// began.
  Invariants given{};
  bool warned_of_loss = false;
  bool keeps_indicator = true;  ///< false spares the audits where nobody can ask for their result
  Stepping stepping{};

  /// Writes the first state into a vector of zeros.
  using Fill = std::function<void(Dynamics&, Vector&)>;

  [[gnu::noinline]] Run(Plasma<Basis> plasma, const typename Dynamics::ClosureMaker& closures,
                        const Integrator& settings, const Fill& fill)
      : integrator(checked(settings)),
        dynamics(std::move(plasma), closures),
        state(filled(dynamics, fill)),
        before(copy_of(state)),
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

  void require_idle(const char* action) const {
    if (!stepping.now) return;
    throw std::logic_error(
        text("kinrom: ", action, " was called from inside a step of the same solver"));
  }

  /// Returns work(). If the run is spread over ranks, it throws on all of them or on none.
  template <class Work>
  auto together(const Work& work) const {
    return detail::together(dynamics.domain().ranks(), work);
  }

  Invariants supplied() const {
    Invariants sum = given;
    if (dynamics.driven()) add(sum, 1, from_integrals(dynamics.integrals_in(state.data())));
    return sum;
  }

  /// Takes a state that has been checked, and has gained so much.
  void replace_state(Vector y, const Invariants& gain) {
    state = std::move(y);
    add(given, 1, gain);
    last_step = 0;
    for (std::size_t s = 0; s < first_weights.size(); ++s)
      first_weights[s] = std::max(first_weights[s], weight(dynamics.parts()[s], state));
  }

  /// A run that goes on from this one with other terms of the host, whose functions it has yet to
  /// be given. They can change the size of a state, and so of all that steps it.
  Run with(Plasma<Basis> plasma) const {
    [[maybe_unused]] const NoTraps mode;
    const auto closures = [&](const Plasma<Basis>& /*plasma*/, std::size_t s) {
      return dynamics.parts()[s].closure();
    };
    Run run(std::move(plasma), closures, integrator, [&](Dynamics& system, Vector& y) {
      std::copy(state.data(), dynamics.integrals_in(state.data()), y.data());
      system.set_time(y, clock.time);
    });
    run.dynamics.counts() = dynamics.counts();
    run.first_weights = first_weights;
    run.watches = watches;
    run.clock = clock;
    run.unaudited = unaudited;
    run.observed = observed;
    run.given = supplied();
    run.warned_of_loss = warned_of_loss;
    return run;
  }

  /// All that can throw, a callback too, comes before the state and the clock change. No callback
  /// is asked for a time past `end`.
  void step(double h, double end) {
    [[maybe_unused]] const FlushDenormals mode;
    require_idle("a step");
    if (dynamics.driven()) dynamics.require_functions();
    dynamics.set_time(state, clock.time);
    dynamics.set_end(end);
    const bool audits = clock.steps % audit_stride() == 0;
    last_step = 0;
    for (auto& part : dynamics.parts()) {
      if (part.closure().enter(clock.time + h / 2, part.coordinates(state.data()))) forget();
    }
    try {
      stepping.now = true;
      together([&] { try_step(h, audits); });
      stepping.now = false;
    } catch (...) {
      undo();
      throw;
    }
    state.swap(before);
    last_step = h;
    observed = false;
    unaudited = audits ? 0 : unaudited + h;
    clock.tick(h, integrator.dt);
    dynamics.set_time(state, std::min(clock.time, end));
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
    [[maybe_unused]] const CallersMode mode;
    warn(text("kinrom: species[", s, "]", complaint), dynamics.domain().rank() == 0);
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
  /// Into `before`.
  [[gnu::noinline]] void try_step(double h, bool audits) {
    try {
      stepper.step(dynamics, state, before, h);
      require_sound(before);
      if (audits && keeps_indicator) dynamics.audit(before, unaudited + h);
      if (dynamics.driven())
        dynamics.domain().agree(dynamics.integrals_in(before.data()), DriverIntegrals::size);
    } catch (const ConvergenceError& error) {
      throw ConvergenceError(text("kinrom: the step from t = ", clock.time, " failed: ",
                                  error.what(), ". ", dynamics.advice(), advice_on_basis()));
    }
  }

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
  /// A source changes it, and then it is held to the integral of the density.
  void require_sound(const Vector& y) {
    if (!dynamics.domain().all_finite(y)) throw ConvergenceError("the state is no longer finite");
    for (std::size_t s = 0; s < first_weights.size(); ++s) {
      const auto& part = dynamics.parts()[s];
      const double found = first_weights[s] > 0 ? weight(part, y) : 0;
      if (found > 10 * first_weights[s] &&
          (!dynamics.plasma().host.has_source(s) ||
           found > 10 * part.domain().sum(part.row(y.data(), 0)))) {
        throw ConvergenceError(text("the density of species ", s, " has blown up"));
      }
    }
    if (const std::string objection = dynamics.objection(y); !objection.empty())
      throw ConvergenceError(objection);
  }

  /// The series of an f that has outgrown its Hermite basis diverges at any step, and its
  /// coefficients pass the first long before the run fails. Across B no other basis is stable.
  [[gnu::noinline]] std::string advice_on_basis() const {
    if constexpr (is_banded<Basis> && std::same_as<typename Dynamics::Kinetic, Truncation>) {
      for (std::size_t s = 0; s < first_weights.size() && !dynamics.plasma().channels().magnetic;
           ++s) {
        const auto& part = dynamics.parts()[s];
        const double* rows = part.row(state.data(), 0);
        if (part.domain().largest(rows, part.size()) <= part.domain().largest(rows)) continue;
        return text(". But species ", s,
                    " has outgrown its basis, as one does that heats or shifts ",
                    "strongly, so the cure is likely a bounded basis: Sinc or Legendre");
      }
    }
    return {};
  }

  void forget() {
    if (auto* memory = memory_of(stepper)) memory->guess.forget();
  }

  void undo() {
    stepping.now = false;
    forget();
    for (auto& part : dynamics.parts()) part.closure().undo_enter(part.coordinates(state.data()));
  }
};

}  // namespace kinrom::detail
