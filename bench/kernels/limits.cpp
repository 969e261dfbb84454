// The limits of one core: its rate of fused multiply-adds, and of reading from each cache.
#include <array>

#include <kinrom/linalg/pack.hpp>

#include "support/measure.hpp"
#include "support/read_limit.hpp"

namespace {

/// Twelve independent chains keep two units of latency 4 or 5 busy, and fit 16 registers.
void fma_limit(benchmark::State& state) {
  constexpr int chains = 12;
  constexpr int rounds = 4096;
  double half = 0.5;
  benchmark::DoNotOptimize(half);
  const kinrom::detail::Pack factor = kinrom::detail::Pack{} + half;
  for ([[maybe_unused]] auto _ : state) {
    std::array<kinrom::detail::Pack, chains> x{};
#pragma GCC unroll 12
    for (int i = 0; i < chains; ++i) x[i] += half * i;
    for (int round = 0; round < rounds; ++round) {
#pragma GCC unroll 12
      for (int i = 0; i < chains; ++i) x[i] = x[i] * factor + factor;
    }
#pragma GCC unroll 12
    for (int i = 1; i < chains; ++i) x[0] += x[i];
    benchmark::DoNotOptimize(kinrom::detail::sum(x[0]));
    benchmark::DoNotOptimize(half);
  }
  state.counters["flops"] = 2.0 * chains * rounds * kinrom::detail::lanes;
}
BENCHMARK(fma_limit);

BENCHMARK(bench::read_limit)
    ->Name("read_limit")
    ->RangeMultiplier(4)
    ->Range(1 << 14, bench::sized(1 << 30, 1 << 20));

}  // namespace
