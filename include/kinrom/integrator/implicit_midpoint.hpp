// The implicit midpoint rule, which keeps linear and quadratic invariants:
//   Y = y + (h / 2) f(Y),   y_next = 2 Y - y.
#pragma once

#include <string_view>

#include <kinrom/detail/eigen.hpp>
#include <kinrom/integrator/ode.hpp>
#include <kinrom/integrator/stage_solver.hpp>
#include <kinrom/linalg/pack.hpp>
#include <kinrom/linalg/threads.hpp>

namespace kinrom {

namespace detail {
class MidpointStepper;
}

struct ImplicitMidpoint {
  double dt = 0;
  double tolerance = 1e-12;  ///< on the residual of a step, relative to each species' own size

  static constexpr int order = 2;
  static constexpr std::string_view name = "ImplicitMidpoint";
  using Stepper = detail::MidpointStepper;
};

namespace detail {

struct MidpointEquations {
  StiffOde& ode;
  const Vector& now;
  double gamma;

  bool iterate(Vector& y, double tolerance) { return ode.relax(now, y, gamma, tolerance); }
  void scales(const Vector& y, Vector& out) { ode.scales(y, out); }
  void linearise(const Vector& y) { ode.linearise(y, gamma); }
  void precondition(Vector& v) { ode.precondition(v); }

  [[gnu::noinline]] void residual(const Vector& y, Vector& out) {
    ode.rate(y, out);
    for (Index i = 0; i < y.size(); i += lanes)
      store(&out[i], (load(&y[i]) - load(&now[i])) - gamma * load(&out[i]));
  }
};

class MidpointStepper : public StageSolver {
 public:
  MidpointStepper(const ImplicitMidpoint& settings, Ode& /*ode*/, const Vector& first)
      : StageSolver(first.size(), midpoint_rule, settings.tolerance) {}

  void step(StiffOde& ode, const Vector& now, Vector& next, double h) {
    solve(MidpointEquations{ode, now, h / 2}, now, next, h);
    double* increment = memory().guess.push();
    for_each_piece(now.size(), [=, from = now.data(), to = next.data()](Index begin, Index end) {
      for (Index i = begin; i < end; i += lanes) {
        const Pack half = load(to + i) - load(from + i);
        store(increment + i, half);
        store(to + i, load(to + i) + half);
      }
    });
  }
};

}  // namespace detail
}  // namespace kinrom
