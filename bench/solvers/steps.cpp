// One evaluation and one step of the full-order model, and the same from a hand-written loop.
#include <cstddef>

#include <kinrom/fom.hpp>
#include <kinrom/integrator/runge_kutta.hpp>

#include "solvers/evaluation.hpp"
#include "solvers/hand_loop.hpp"
#include "support/read_limit.hpp"
#include "support/studies.hpp"

namespace {

/// An evaluation reads the state and writes the rate.
template <std::size_t N>
bench::Index evaluation_bytes(const bench::Study<N>& study) {
  return bench::Index(2 * sizeof(double) * N * study.points * study.modes);
}

template <std::size_t N>
void evaluation(benchmark::State& state, const bench::Study<N>& study) {
  kinrom::Fom<N> fom(study.problem(), bench::midpoint);
  bench::time_evaluations(state, fom);
  state.counters["working_set"] = state.counters["bytes"] = double(evaluation_bytes(study));
  // Per value: 5 for the flux, 1 for its difference, 3 for the field and 2 for collisions.
  state.counters["flops"] = 11 * double(fom.degrees_of_freedom());
}
BENCHMARK_CAPTURE(evaluation, two_stream, bench::two_stream());
BENCHMARK_CAPTURE(evaluation, landau, bench::landau());

[[maybe_unused]] const bool evaluation_limits_added = [] {
  bench::add_read_limit(evaluation_bytes(bench::two_stream()));
  bench::add_read_limit(evaluation_bytes(bench::landau()));
  return true;
}();

/// Implicit steps from the middle of the run on.
template <std::size_t N>
void step(benchmark::State& state, const bench::Study<N>& study) {
  kinrom::Fom<N> fom(study.problem(), bench::midpoint);
  fom.advance_to(study.test_time / 2);
  const std::size_t before = fom.iterations().evaluations;
  for ([[maybe_unused]] auto _ : state) fom.step();
  state.counters["passes"] = {double(fom.iterations().evaluations - before),
                              benchmark::Counter::kAvgIterations};
}
BENCHMARK_CAPTURE(step, two_stream, bench::two_stream())->Iterations(200);
BENCHMARK_CAPTURE(step, landau, bench::landau())->Iterations(2000);

// An explicit method does the same arithmetic whoever writes it, which an adaptive iteration does
// not. So it is the one that shows what the policies cost.
template <std::size_t N>
using ExplicitFom = kinrom::Fom<N, kinrom::Hermite, kinrom::Central<2>, kinrom::RungeKutta4>;
constexpr kinrom::RungeKutta4 runge_kutta{.dt = 0.001};

template <std::size_t N>
void explicit_step(benchmark::State& state, const bench::Study<N>& study) {
  ExplicitFom<N> fom(study.problem(), runge_kutta);
  for ([[maybe_unused]] auto _ : state) fom.step();
}
BENCHMARK_CAPTURE(explicit_step, two_stream, bench::two_stream());
BENCHMARK_CAPTURE(explicit_step, landau, bench::landau());

template <std::size_t N>
bench::HandLoop checked_hand_loop(benchmark::State& state, const bench::Study<N>& study) {
  ExplicitFom<N> fom(study.problem(), runge_kutta);
  bench::HandLoop loop(bench::PlainPlasma(study.problem()), bench::plain_state(fom));
  for (int i = 0; i < 100; ++i) {
    fom.step();
    loop.step(runge_kutta.dt);
  }
  state.counters["difference"] =
      bench::require_agreement("the loop's state", loop.state(), bench::plain_state(fom), 1e-13);
  return loop;
}

template <std::size_t N>
void hand_evaluation(benchmark::State& state, const bench::Study<N>& study) {
  bench::HandLoop loop = checked_hand_loop(state, study);
  [[maybe_unused]] const kinrom::detail::FlushDenormals mode;
  for ([[maybe_unused]] auto _ : state) {
    loop.evaluate();
    benchmark::ClobberMemory();
  }
}
BENCHMARK_CAPTURE(hand_evaluation, two_stream, bench::two_stream());
BENCHMARK_CAPTURE(hand_evaluation, landau, bench::landau());

template <std::size_t N>
void hand_step(benchmark::State& state, const bench::Study<N>& study) {
  bench::HandLoop loop = checked_hand_loop(state, study);
  for ([[maybe_unused]] auto _ : state) {
    loop.step(runge_kutta.dt);
    benchmark::ClobberMemory();
  }
}
BENCHMARK_CAPTURE(hand_step, two_stream, bench::two_stream());
BENCHMARK_CAPTURE(hand_step, landau, bench::landau());

}  // namespace
