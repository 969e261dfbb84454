// The settings that refine() finds for a case, timed and judged as those of the scans are.
#pragma once

#include <ctime>
#include <optional>
#include <string>

#include <kinrom/kinrom.hpp>

#include "precision/cases.hpp"

namespace bench {

/// Registers refine/CASE/START/INVERSE OF THE TARGET. error_of(fields) is the case's own judge.
template <class Basis, class Judge>
void add_refined(const std::string& name, const kinrom::Problem<1, Basis>& start, double dt,
                 int inverse_target, Judge error_of) {
  using Fom = kinrom::Fom<1, Basis, kinrom::Fourier, kinrom::ForceGradient>;
  using Found = kinrom::Refined<1, Basis, kinrom::ForceGradient>;
  const auto time = [=, found = std::optional<Found>(),
                     counters = benchmark::UserCounters()](benchmark::State& state) mutable {
    const auto run = [](const Found& own) { return run_kinrom(Fom(own.problem, own.integrator)); };
    if (!found) {
      const std::clock_t began = std::clock();
      found = kinrom::refine<kinrom::Fourier>(start, kinrom::ForceGradient{dt}, run_length(),
                                              1.0 / inverse_target, {.threads = 1});
      counters["search"] = double(std::clock() - began) / CLOCKS_PER_SEC;
      counters["converged"] = found->converged ? 1 : 0;
      counters["error"] = error_of(run(*found));
    }
    const Found& best = *found;
    for ([[maybe_unused]] auto _ : state) benchmark::DoNotOptimize(run(best));
    state.counters = counters;
  };
  benchmark::RegisterBenchmark(("refine/" + name).c_str(), time)->Arg(inverse_target);
}

}  // namespace bench
