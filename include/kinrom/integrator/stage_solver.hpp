// Solves the stage equations of an implicit step, Y = base + h A f(Y): by a cheap iteration from an
// extrapolated guess where that works, and by Newton-Krylov where it does not.
#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <optional>
#include <type_traits>

#include <kinrom/detail/check.hpp>
#include <kinrom/detail/eigen.hpp>
#include <kinrom/detail/ieee.hpp>
#include <kinrom/errors.hpp>
#include <kinrom/integrator/extrapolator.hpp>
#include <kinrom/integrator/newton_krylov.hpp>
#include <kinrom/integrator/ode.hpp>
#include <kinrom/linalg/pack.hpp>

namespace kinrom::detail {

/// All that an implicit stepper carries from one step to the next. A checkpoint holds it.
struct StepperMemory {
  Extrapolator guess;
  Index newton_steps_left = 0;  ///< before the cheap iteration is tried again
};

/// Null if the stepper has none. One whose method is chosen at run time gives a pointer itself.
template <class Stepper>
auto* memory_of(Stepper& stepper) {
  using Memory = std::conditional_t<std::is_const_v<Stepper>, const StepperMemory, StepperMemory>;
  if constexpr (requires { static_cast<Memory*>(&stepper.memory()); }) {
    return &stepper.memory();
  } else if constexpr (requires { static_cast<Memory*>(stepper.memory()); }) {
    return stepper.memory();
  } else {
    return static_cast<Memory*>(nullptr);
  }
}

template <class E>
concept StageEquations =
    NonlinearEquations<E> && requires(E equations, Vector& y, double tolerance) {
      { equations.iterate(y, tolerance) } -> std::same_as<bool>;
    };

class StageSolver {
 public:
  StageSolver(Index size, const StageRule& rule, double tolerance)
      : memory_{Extrapolator(rule.stages * size, rule)}, tolerance_(tolerance) {
    if (is_nan(tolerance) || tolerance <= 0 || tolerance >= 1) {
      refuse("tolerance = ", tolerance, ", but it must be > 0 and < 1");
    }
  }

  StepperMemory& memory() { return memory_; }
  const StepperMemory& memory() const { return memory_; }

 protected:
  /// The caller then writes stages - base to memory().guess.push().
  template <StageEquations Equations>
  void solve(Equations equations, const Vector& base, Vector& stages, double h) {
    if (memory_.newton_steps_left == 0) {
      memory_.guess.predict(base, stages, h);
      if (equations.iterate(stages, tolerance_)) return;
      memory_.newton_steps_left = patience;
    }
    --memory_.newton_steps_left;

    // Round-off alone leaves a residual of some 1e-16 h |J|, which very stiff steps cannot beat.
    StiffOde& ode = equations.ode;
    if (!newton_) newton_.emplace(ode.domain());
    const double stiffness = h * ode.spectral_radius(equations.now);
    const double tolerance = tolerance_ * std::clamp(stiffness / 1000, 1.0, 1000.0);
    memory_.guess.predict(base, stages, h);
    double error = newton_->solve(equations, stages, tolerance, ode.counts());
    if (error > tolerance && memory_.guess.count > 0) {
      stages = base;
      error = newton_->solve(equations, stages, tolerance, ode.counts());
    }
    if (error > tolerance) {
      throw ConvergenceError(text("Newton-Krylov stopped at a residual of ", error,
                                  ", above the tolerance ", tolerance));
    }
    // This makes them exactly base + h A f(Y), which conserves to round-off.
    add_multiple(stages.data(), -1, newton_->residual().data(), stages.size());
    ++ode.counts().newton_steps;
  }

 private:
  static constexpr Index patience = 20;

  StepperMemory memory_;
  double tolerance_;
  std::optional<NewtonKrylov> newton_;
};

}  // namespace kinrom::detail
