// The line kernel on lines that are in the first cache. The argument is their length.
#include <cmath>

#include <kinrom/linalg/line_shift.hpp>

#include "support/measure.hpp"

namespace {

/// With `fresh` each line gets new factors, as in a kick with one velocity axis.
void line_shift(benchmark::State& state, bool fresh) {
  namespace detail = kinrom::detail;
  const bench::Index length = state.range(0);
  detail::LineShift shift(length);
  const bench::Vector line = bench::Vector::Random(length * detail::lanes);
  bench::Vector shifted = line;
  bench::Vector table(shift.table_size());
  auto turns = shift.prepare(detail::Pack{} + 0.01);
  shift.set_shift(table.data(), turns);
  for ([[maybe_unused]] auto _ : state) {
    benchmark::DoNotOptimize(turns);
    if (fresh) shift.set_shift(table.data(), turns);
    shift.apply(table.data(), line.data(), shifted.data(), {});
    benchmark::ClobberMemory();
  }
  // As FFTW's benchmark counts: 2.5 n log2 n for a real transform, and 6 for each harmonic.
  state.counters["values"] = double(line.size());
  state.counters["flops"] = double(line.size()) * (5 * std::log2(double(length)) + 3);
}

void line_lengths(benchmark::internal::Benchmark* family) {
  for (const int length : {8, 16, 24, 48, 80, 128, 1024, 45, 251}) family->Arg(length);
}

BENCHMARK_CAPTURE(line_shift, kept, false)->Apply(line_lengths);
BENCHMARK_CAPTURE(line_shift, fresh, true)->Apply(line_lengths);

}  // namespace
