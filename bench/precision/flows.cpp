// The parts of a step of Splitting4 in the saturated two-stream instability, full and reduced.
#include <cstddef>
#include <string>
#include <type_traits>
#include <utility>

#include <kinrom/kinrom.hpp>

#include "precision/cases.hpp"

namespace {

enum class Part { kick, stream, step };

/// The longest kick or streaming of a step of 1, from the same state each time. A kick holds the
/// reduced nonlinear term, summed to its exponential.
template <class Solver>
void time_part(benchmark::State& state, Solver solver, Part part) {
  namespace detail = kinrom::detail;
  solver.advance_to(bench::run_length() - 5);
  auto& run = detail::Access::inside(solver);
  auto& system = run.dynamics;
  auto& species = system.parts()[0];
  typename std::decay_t<decltype(system)>::Kinetic::template Flows<kinrom::Legendre> flows(
      species.closure(), system.plasma(), 0, system.symbols(), detail::blanes_moan, 1);
  bench::Vector field = bench::Vector::Zero(detail::padded(system.points()));
  field.head(system.points()) = solver.electric_field();
  for ([[maybe_unused]] auto _ : state) {
    flows.begin(species.closure(), run.state.data(), run.before.data(), {1, 1e-5});
    if (part != Part::step) flows.stream(species.closure(), 0);  // to the nodes
    state.SetIterationTime(bench::seconds([&] {
      if (part == Part::kick) flows.kick(species.closure(), 1, field.data(), false);
      if (part == Part::stream) flows.stream(species.closure(), 1);
      if (part == Part::step) run.stepper.step(system, run.state, run.before, 1);
    }));
  }
}

/// The arguments are the points and the modes.
void full_part(benchmark::State& state, Part part) {
  const bench::Settings s{int(state.range(0)), int(state.range(1)), 1, 2.6, 0.3};
  time_part(state, bench::SplitFom(bench::problem_of(bench::beams, s), {1}), part);
  // Two for each multiply-add of the changes of basis in v and in x.
  const double entries = double(s.points) * s.modes;
  if (part == Part::step) state.counters["flops"] = entries * (14 * s.modes + 12 * s.points);
}

/// And the rank.
void reduced_part(benchmark::State& state, Part part) {
  const bench::Settings s{int(state.range(0)), int(state.range(1)), 1, 2.6, 0.3};
  static const auto trainer = [&] {
    kinrom::Trainer<1, kinrom::Legendre, kinrom::Fourier> learner(
        {.rank = 24, .window = 2, .field_tolerance = 1e-3, .norm = kinrom::Norm::distribution});
    for (bench::Plasma plasma = bench::beams; const double drift : {1.05, 1.06, 1.07, 1.08}) {
      plasma.drift = drift;
      bench::SplitFom(bench::problem_of(plasma, s), {0.25})
          .advance_to(bench::run_length(), learner);
    }
    return learner;
  }();
  const auto model = trainer.model({.rank = std::size_t(state.range(2))});
  time_part(state, bench::SplitRom(bench::problem_of(bench::beams, s), {1}, model), part);
}

[[maybe_unused]] const bool flows_added = [] {
  for (const auto& [name, part] : {std::pair<std::string, Part>{"flows/kick", Part::kick},
                                   {"flows/stream", Part::stream},
                                   {"flows/step", Part::step}}) {
    benchmark::RegisterBenchmark(name.c_str(), full_part, part)
        ->Args({24, 112})
        ->Args({48, 192})
        ->UseManualTime();
    benchmark::RegisterBenchmark(name.c_str(), reduced_part, part)
        ->ArgsProduct({{40}, {160}, {8, 12, 24}})
        ->UseManualTime();
  }
  return true;
}();

}  // namespace
