// How time and memory grow with the points, the modes, the snapshots and the time step.
#include <cmath>
#include <cstddef>
#include <numbers>

#include <kinrom/rom.hpp>

#include "solvers/evaluation.hpp"
#include "solvers/train.hpp"
#include "support/studies.hpp"

namespace {

/// The two-stream case with a wave in every mode, so that no row is idle. The step shrinks as the
/// fastest frequency grows, which keeps the iteration the same.
kinrom::Fom<2> busy_fom(const benchmark::State& state) {
  const auto points = std::size_t(state.range(0));
  const auto modes = std::size_t(state.range(1));
  kinrom::Problem<2> problem = examples::two_stream(1.065, points, modes);
  for (kinrom::Species<>& species : problem.species) {
    auto c = xt::xtensor<double, 2>::from_shape({modes, points});
    for (std::size_t n = 0; n < modes; ++n) {
      for (std::size_t j = 0; j < points; ++j) {
        c(n, j) =
            (n == 0 ? 1 : 0) + 0.01 * std::cos(problem.grid.spacing() * double(j) + double(n));
      }
    }
    species.initial = c;
  }
  return {problem, {.dt = 0.01 * 251 / double(points) * std::sqrt(350 / double(modes))}};
}

void grid_sizes(benchmark::internal::Benchmark* family) {
  const int points = bench::sized(251, 51);
  const int modes = bench::sized(350, 64);
  family->Args({points, modes})->Args({10 * points, modes})->Args({points, 10 * modes});
}

void sized_evaluation(benchmark::State& state) {
  kinrom::Fom<2> fom = busy_fom(state);
  bench::time_evaluations(state, fom);
}
BENCHMARK(sized_evaluation)->Apply(grid_sizes);

void sized_step(benchmark::State& state) {
  const double idle = bench::peak_bytes();
  kinrom::Fom<2> fom = busy_fom(state);
  for (int i = 0; i < 10; ++i) fom.step();
  const std::size_t before = fom.iterations().evaluations;
  for ([[maybe_unused]] auto _ : state) fom.step();
  state.counters["passes"] = {double(fom.iterations().evaluations - before),
                              benchmark::Counter::kAvgIterations};
  state.counters["peak_bytes"] = bench::peak_bytes() - idle;
}
BENCHMARK(sized_step)->Apply(grid_sizes)->Iterations(20);

bench::Study<2> smaller_two_stream(std::size_t points, std::size_t modes, double time) {
  bench::Study<2> study = bench::two_stream();
  study.points = points;
  study.modes = modes;
  study.training_time = study.test_time = time;
  return study;
}

/// The argument is the number of steps between snapshots.
void snapshot_memory(benchmark::State& state) {
  auto study =
      smaller_two_stream(bench::sized(101, 51), bench::sized(128, 64), bench::sized(20, 4));
  study.stride = std::size_t(state.range(0));
  const double idle = bench::peak_bytes();
  for ([[maybe_unused]] auto _ : state) bench::train(study, {.rank = 50}, state.counters);
  state.counters["peak_bytes"] = bench::peak_bytes() - idle;
  state.counters["snapshot_bytes"] = double(2 * sizeof(double) * study.points * (study.modes - 3));
}
BENCHMARK(snapshot_memory)->Arg(20)->Arg(2)->Iterations(1);

/// The argument is the number of velocity modes.
void rom_over_modes(benchmark::State& state) {
  const auto study = smaller_two_stream(51, std::size_t(state.range(0)), bench::sized(10, 1));
  const auto model = bench::train(study, bench::windows().options, state.counters);
  const kinrom::Rom<2> first(study.problem(), bench::midpoint, model);
  for ([[maybe_unused]] auto _ : state) {
    kinrom::Rom<2> rom = first;
    rom.advance_to(study.test_time);
    state.counters["steps"] = double(rom.steps());
    state.counters["passes"] = double(rom.iterations().evaluations);
  }
}
BENCHMARK(rom_over_modes)->Arg(64)->Arg(640)->Iterations(bench::sized(50, 2));

/// Mass ratio 1836, T_e / T_i = 10 and k = 0.5; a period is about 490.
kinrom::Problem<2> ion_acoustic_wave() {
  const auto species = [](double charge, double mass, double temperature) {
    const double speed = std::sqrt(temperature / mass);
    return kinrom::Species<>{
        .charge = charge,
        .mass = mass,
        .basis = {.modes = 64, .alpha = std::numbers::sqrt2 * speed},
        .collision_rate = 5 * speed,
        .initial = kinrom::Maxwellian{.thermal_speed = speed, .perturbation = 0.01}};
  };
  return {.grid = {.length = 4 * std::numbers::pi, .points = 64},
          .species = {species(-1, 1, 1), species(1, 1836, 0.1)}};
}

void ion_acoustic(benchmark::State& state, double dt) {
  for ([[maybe_unused]] auto _ : state) {
    kinrom::Fom<2> fom(ion_acoustic_wave(), {.dt = dt});
    const double energy = fom.invariants().energy;
    fom.advance_to(bench::sized(1000.0, 20.0));
    state.counters["simulated"] = fom.time();
    state.counters["steps"] = double(fom.steps());
    state.counters["passes"] = double(fom.iterations().evaluations);
    state.counters["drift"] = std::abs(fom.invariants().energy / energy - 1);
  }
}
BENCHMARK_CAPTURE(ion_acoustic, short_steps, 0.1);
BENCHMARK_CAPTURE(ion_acoustic, long_steps, 2.0);

}  // namespace
