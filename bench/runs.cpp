// Whole runs of the paper's cases, the making of the solver included. This program alone is also
// built for older processors.
#include <cstddef>
#include <filesystem>

#include <fcntl.h>
#include <unistd.h>

#include <kinrom/io/hdf5.hpp>
#include <kinrom/rom.hpp>

#include "support/studies.hpp"

namespace {

template <class Make>
void time_runs(benchmark::State& state, double until, const Make& make) {
  for ([[maybe_unused]] auto _ : state) {
    auto solver = make();
    solver.advance_to(until);
    state.counters["steps"] = double(solver.steps());
    state.counters["passes"] = double(solver.iterations().evaluations);
    state.counters["unknowns"] = double(solver.degrees_of_freedom());
    state.counters["result"] = solver.electric_field().norm();
  }
  state.counters["lanes"] = kinrom::detail::lanes;
}

template <std::size_t N>
void fom(benchmark::State& state, const bench::Study<N>& study) {
  time_runs(state, study.test_time,
            [&] { return kinrom::Fom<N>(study.problem(), bench::midpoint); });
}
BENCHMARK_CAPTURE(fom, two_stream, bench::two_stream());
BENCHMARK_CAPTURE(fom, landau, bench::landau());

template <std::size_t N>
void rom(benchmark::State& state, const bench::Recipe<N>& recipe) {
  const auto model = kinrom::load<kinrom::ReducedModel<N>>(recipe.file);
  time_runs(state, recipe.study.test_time,
            [&] { return kinrom::Rom<N>(recipe.study.problem(), bench::midpoint, model); });
}
BENCHMARK_CAPTURE(rom, windows, bench::windows());
BENCHMARK_CAPTURE(rom, one_basis, bench::one_basis());
BENCHMARK_CAPTURE(rom, landau, bench::landau_basis());

/// Asks the system to drop a file from its cache, and says whether it agreed.
bool evict([[maybe_unused]] const std::filesystem::path& path) {
#ifdef POSIX_FADV_DONTNEED
  const int file = open(path.c_str(), O_RDONLY);
  if (file < 0) return false;
  const bool dropped = fsync(file) == 0 && posix_fadvise(file, 0, 0, POSIX_FADV_DONTNEED) == 0;
  close(file);
  return dropped;
#else
  return false;
#endif
}

/// In a process of its own this includes the start of the HDF5 library.
template <std::size_t N>
void cold_load(benchmark::State& state, const bench::Recipe<N>& recipe) {
  state.counters["evicted"] = evict(recipe.file) ? 1 : 0;
  for ([[maybe_unused]] auto _ : state) {
    benchmark::DoNotOptimize(kinrom::load<kinrom::ReducedModel<N>>(recipe.file).windows());
  }
  state.counters["bytes"] = double(std::filesystem::file_size(recipe.file));
}
BENCHMARK_CAPTURE(cold_load, windows, bench::windows())->Iterations(1);
BENCHMARK_CAPTURE(cold_load, one_basis, bench::one_basis())->Iterations(1);
BENCHMARK_CAPTURE(cold_load, landau, bench::landau_basis())->Iterations(1);

}  // namespace
