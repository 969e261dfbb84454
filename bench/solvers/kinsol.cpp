// The C++ baseline. A whole run would take too long and its first steps are not typical, so it
// takes a few steps from states spread evenly over our own run, and must land where that run does.
#include <algorithm>
#include <cstddef>
#include <string>

#include <kinrom/fom.hpp>
#include <kinrom/io/npy.hpp>

#include "solvers/kinsol_midpoint.hpp"
#include "support/studies.hpp"

namespace {

/// As [row, x].
void write_rows(const bench::Matrix& rows, const std::string& file) {
  auto array =
      xt::xtensor<double, 2>::from_shape({std::size_t(rows.cols()), std::size_t(rows.rows())});
  std::copy_n(rows.data(), rows.size(), array.data());
  kinrom::write_npy(array, file);
}

/// Leaves each first state and last field in the working directory, for baseline.py to do the same.
template <std::size_t N>
void kinsol(benchmark::State& state, const bench::Study<N>& study, int steps) {
  const int samples = bench::sized(10, 2);
  for ([[maybe_unused]] auto _ : state) {
    kinrom::Fom<N> fom(study.problem(), bench::midpoint);
    bench::KinsolMidpoint baseline(bench::PlainPlasma(study.problem()), bench::midpoint.dt);
    double time = 0;
    double difference = 0;
    for (int sample = 0; sample < samples; ++sample) {
      const std::string stem = study.name + "_" + std::to_string(sample);
      fom.advance_to(study.test_time * (sample + 0.5) / samples);
      bench::Matrix c = bench::plain_state(fom);
      write_rows(c, stem + "_state.npy");
      for (int i = 0; i < steps; ++i) {
        time += bench::seconds([&] { baseline.step(c); });
        fom.step();
      }
      write_rows(fom.electric_field(), stem + "_field.npy");
      difference = std::max(
          difference, bench::require_agreement("KINSOL's state", c, bench::plain_state(fom), 1e-9));
    }
    state.SetIterationTime(time);
    state.counters["samples"] = samples;
    state.counters["steps"] = samples * steps;
    state.counters["passes"] = double(baseline.evaluations());
    state.counters["difference"] = difference;
  }
}
BENCHMARK_CAPTURE(kinsol, two_stream, bench::two_stream(), 4)->Iterations(1)->UseManualTime();
BENCHMARK_CAPTURE(kinsol, landau, bench::landau(), 40)->Iterations(1)->UseManualTime();

}  // namespace
