// How fast one thread can read a working set of a given size, over and over.
#pragma once

#include <cstddef>
#include <set>
#include <vector>

#include <kinrom/linalg/pack.hpp>

#include "support/measure.hpp"

namespace bench {

/// Vector loads and nothing else. They are volatile, so that the compiler keeps them.
inline void read_limit(benchmark::State& state) {
  using kinrom::detail::Pack;
  constexpr std::size_t block = 8;
  const std::size_t size = (std::size_t(state.range(0)) / sizeof(Pack) / block + 1) * block;
  const std::vector<Pack> data(size, Pack{} + 1);
  const volatile Pack* const first = data.data();
  for ([[maybe_unused]] auto _ : state) {
    for (const volatile Pack* packs = first; packs != first + size; packs += block) {
#pragma GCC unroll 8
      for (std::size_t i = 0; i < block; ++i) [[maybe_unused]]
        const Pack pack = packs[i];
    }
  }
  state.counters["bytes"] = double(size * sizeof(Pack));
}

/// Adds the benchmark read/BYTES, unless it is there already.
inline void add_read_limit(Index bytes) {
  static std::set<Index> added;
  if (added.insert(bytes).second) benchmark::RegisterBenchmark("read", read_limit)->Arg(bytes);
}

}  // namespace bench
