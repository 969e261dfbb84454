// The C++ side of query.py. Usage: query ATLAS_FILE. For each line of input, a count of queries, it
// prints the seconds that they took and the sum of their results.
#include <chrono>
#include <cstdio>
#include <iostream>
#include <numbers>

#include <kinrom/io/hdf5.hpp>
#include <kinrom/rom.hpp>

namespace {

using kinrom::Fourier, kinrom::Hermite;

double query(const kinrom::Atlas<1, Hermite, Fourier>& atlas, double ripple) {
  const kinrom::Species<> electrons{
      .basis = {64}, .collision_rate = 10, .initial = kinrom::Maxwellian{.perturbation = ripple}};
  const kinrom::Problem<1> problem{{4 * std::numbers::pi, 16}, {electrons}};
  kinrom::Rom<1, Hermite, Fourier, kinrom::Splitting4> rom(problem, {0.5},
                                                           atlas.model_for(problem));
  kinrom::Recorder history;
  rom.advance_to(20, history);
  return history.field_energy()[history.size() - 1];
}

}  // namespace

int main(int count, char** arguments) {
  if (count != 2) return 2;
  const auto atlas = kinrom::load<kinrom::Atlas<1, Hermite, Fourier>>(arguments[1]);
  for (int queries = 0; std::cin >> queries;) {
    const auto start = std::chrono::steady_clock::now();
    double sum = 0;
    for (int i = 0; i < queries; ++i) sum += query(atlas, 0.01 + 0.09 * i / queries);
    const std::chrono::duration<double> taken = std::chrono::steady_clock::now() - start;
    std::printf("%.9g %.17g\n", taken.count(), sum);
    std::fflush(stdout);
  }
}
