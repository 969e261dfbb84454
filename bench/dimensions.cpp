// Large runs in 3D3V: the time of a step at several sizes, and the memory of training. The
// arguments are the points and the modes along each axis.
#include <cstddef>
#include <numbers>
#include <random>
#include <utility>

#include <kinrom/rom.hpp>
#include <kinrom/stencil/fourier.hpp>
#include <kinrom/training/trainer.hpp>

#include "support/measure.hpp"

namespace {

using Cube = kinrom::Product<kinrom::Hermite, kinrom::Hermite, kinrom::Hermite>;

/// With noise in every coefficient, so that no row is idle and no snapshot can be cut short. The
/// spacing is the same at every size.
kinrom::Problem<1, Cube> noisy_plasma(const benchmark::State& state) {
  const auto points = std::size_t(state.range(0));
  const kinrom::Hermite axis{std::size_t(state.range(1))};
  const kinrom::Axis side{2 * double(points), points};
  const kinrom::Grid grid{side.length, points, side, side};
  const Cube basis{axis, axis, axis};
  auto c = xt::xtensor<double, 2>::from_shape({axis.modes * axis.modes * axis.modes, grid.size()});
  std::mt19937_64 random;
  std::uniform_real_distribution noise(-1e-3, 1e-3);
  for (std::size_t i = 0; i < c.size(); ++i)
    c.data()[i] = ((i < grid.size() ? 1 : 0) + noise(random)) / basis.scale();
  return {grid, {{{.basis = basis, .collision_rate = 1, .initial = std::move(c)}}}};
}

/// Steps of some 1e7 unknowns in all are timed, after one that touches the memory.
template <class Basis, class Integrator>
void time_steps(benchmark::State& state, const kinrom::Problem<1, Basis>& problem,
                Integrator integrator) {
  kinrom::Fom<1, Basis, kinrom::Fourier, Integrator> fom(problem, integrator);
  fom.step();
  const std::size_t before = fom.iterations().evaluations;
  const std::size_t steps = 2 + bench::sized(10'000'000, 0) / fom.degrees_of_freedom();
  for ([[maybe_unused]] auto _ : state) {
    for (std::size_t i = 0; i < steps; ++i) fom.step();
  }
  state.counters["passes"] = double(fom.iterations().evaluations - before);
  state.counters["unknowns"] = double(fom.degrees_of_freedom());
  state.counters["result"] = fom.electric_field().norm();
}

void cube_sizes(benchmark::internal::Benchmark* family) {
  family->Args({6, 8})->Args({bench::sized(10, 8), bench::sized(10, 8)})->Iterations(1);
  if (bench::sized(true, false)) family->Args({16, 14});
}

void implicit(benchmark::State& state) {
  time_steps(state, noisy_plasma(state), kinrom::ImplicitMidpoint{0.02});
}
BENCHMARK(implicit)->Apply(cube_sizes);

void split(benchmark::State& state) {
  time_steps(state, noisy_plasma(state), kinrom::Splitting4{0.5});
}
BENCHMARK(split)->Apply(cube_sizes);

/// Landau damping on grids of velocities. `states` is the peak memory that the run adds.
void grid(benchmark::State& state) {
  using kinrom::Sinc;
  const double before = bench::peak_bytes();
  const Sinc axis{std::size_t(state.range(1)), -5, 5};
  const kinrom::Axis side{4 * std::numbers::pi, std::size_t(state.range(0))};
  const kinrom::LocalMaxwellian initial{
      [](const kinrom::Vector& x) { return 1 + 0.25 * (x / 2).array().cos().prod(); }};
  const kinrom::Problem<1, kinrom::Product<Sinc, Sinc, Sinc>> problem{
      {side.length, side.points, side, side},
      {{{.basis = {axis, axis, axis}, .collision_rate = 5, .initial = initial}}}};
  time_steps(state, problem, kinrom::ForceGradient{1});
  state.counters["states"] = (bench::peak_bytes() - before) / (8 * state.counters["unknowns"]);
}
BENCHMARK(grid)->Apply([](benchmark::internal::Benchmark* family) {
  family->Args({6, bench::sized(18, 12)})->Iterations(1);
  if (bench::sized(true, false)) family->Args({12, 20})->Args({16, 30});
});

/// Each window has more snapshots than its sketch can hold, so a longer run needs no more memory.
void training(benchmark::State& state) {
  constexpr kinrom::ImplicitMidpoint integrator{.dt = 0.05, .tolerance = 1e-6};
  constexpr double window = 26 * integrator.dt;
  for ([[maybe_unused]] auto _ : state) {
    kinrom::Problem<1, Cube> problem = noisy_plasma(state);
    problem.fields.light_speed = 5;
    kinrom::Fom<1, Cube, kinrom::Fourier> fom(problem, integrator);
    kinrom::Trainer<1, Cube, kinrom::Fourier> trainer(
        {.rank = 12, .window = window, .norm = kinrom::Norm::distribution});
    fom.advance_to(5 * window, trainer);
    const auto model = trainer.model();
    state.counters["rank"] = double(model.rank(0, model.windows() - 1));
    state.counters["windows"] = double(model.windows());
    state.counters["snapshots"] = double(fom.steps() + 1);
    state.counters["unknowns"] = double(fom.degrees_of_freedom());
  }
  state.counters["peak_bytes"] = bench::peak_bytes();
}
BENCHMARK(training)->Args({bench::sized(16, 4), bench::sized(8, 4)})->Iterations(1);

}  // namespace
