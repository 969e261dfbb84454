// One evaluation of a solver's right-hand side, which the public interface does not offer.
#pragma once

#include <kinrom/detail/access.hpp>
#include <kinrom/detail/denormals.hpp>

#include "support/measure.hpp"

namespace bench {

template <class Solver>
void time_evaluations(benchmark::State& state, Solver& solver) {
  [[maybe_unused]] const kinrom::detail::FlushDenormals mode;
  auto& run = kinrom::detail::Access::inside(solver);
  Vector out = Vector::Zero(run.state.size());
  for ([[maybe_unused]] auto _ : state) {
    run.dynamics.rate(run.state, out);
    benchmark::ClobberMemory();
  }
  state.counters["unknowns"] = double(solver.degrees_of_freedom());
}

}  // namespace bench
