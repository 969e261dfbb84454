// Trains and stores the three models, and measures their errors.
#include <cstddef>
#include <map>
#include <optional>
#include <string>

#include <kinrom/diagnostics/model_error.hpp>
#include <kinrom/io/hdf5.hpp>
#include <kinrom/rom.hpp>

#include "solvers/train.hpp"
#include "support/studies.hpp"

namespace {

template <std::size_t N>
void offline(benchmark::State& state, const bench::Recipe<N>& recipe) {
  std::optional<kinrom::ReducedModel<N>> model;
  for ([[maybe_unused]] auto _ : state) {
    model = bench::train(recipe.study, recipe.options, state.counters);
  }
  state.counters["peak_bytes"] = bench::peak_bytes();
  state.counters["field_modes"] = double(model->field_rank());
  state.counters["result"] = model->singular_values(0, model->windows() - 1).sum();
  kinrom::save(model->without_modes(), recipe.file);
}
BENCHMARK_CAPTURE(offline, windows, bench::windows())->Iterations(1);
BENCHMARK_CAPTURE(offline, one_basis, bench::one_basis())->Iterations(1);
BENCHMARK_CAPTURE(offline, landau, bench::landau_basis())->Iterations(1);

template <class Solver>
kinrom::Recorder record(Solver solver, double until) {
  kinrom::Recorder recorder;
  solver.advance_to(until, recorder);
  return recorder;
}

/// Models of one study share its full-order runs.
template <std::size_t N>
const kinrom::Recorder& reference(const bench::Study<N>& study, double parameter) {
  static std::map<double, kinrom::Recorder> runs;
  if (!runs.contains(parameter)) {
    runs[parameter] =
        record(kinrom::Fom<N>(study.problem(parameter), bench::midpoint), study.test_time);
  }
  return runs[parameter];
}

template <std::size_t N>
void accuracy(benchmark::State& state, const bench::Recipe<N>& recipe) {
  const auto model = kinrom::load<kinrom::ReducedModel<N>>(recipe.file);
  const bench::Study<N>& study = recipe.study;
  for ([[maybe_unused]] auto _ : state) {
    for (std::size_t i = 0; i < study.tests.size(); ++i) {
      const kinrom::Rom<N> rom(study.problem(study.tests[i]), bench::midpoint, model);
      state.counters["parameter_" + std::to_string(i)] = study.tests[i];
      state.counters["error_" + std::to_string(i)] =
          kinrom::density_error(record(rom, study.test_time), reference(study, study.tests[i]));
    }
  }
}
BENCHMARK_CAPTURE(accuracy, windows, bench::windows())->Iterations(1);
BENCHMARK_CAPTURE(accuracy, one_basis, bench::one_basis())->Iterations(1);
BENCHMARK_CAPTURE(accuracy, landau, bench::landau_basis())->Iterations(1);

}  // namespace
