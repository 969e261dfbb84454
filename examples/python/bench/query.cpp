// The C++ side of query.py. Usage: query ATLAS_FILE. Each line of input is "singly" or "batch", and
// a count of queries. It prints the seconds that they took and the sum of their results.
#include <chrono>
#include <cstdio>
#include <iostream>
#include <numbers>
#include <string>
#include <vector>

#include <kinrom/io/hdf5.hpp>
#include <kinrom/rom.hpp>
#include <kinrom/study/simulate.hpp>

namespace {

using kinrom::Fourier, kinrom::Hermite, kinrom::Splitting4;
using Atlas = kinrom::Atlas<1, Hermite, Fourier>;

std::vector<kinrom::Problem<1>> waves(int count) {
  std::vector<kinrom::Problem<1>> problems;
  for (int i = 0; i < count; ++i) {
    const kinrom::Species<> electrons{
        .basis = {64},
        .collision_rate = 10,
        .initial = kinrom::Maxwellian{.perturbation = 0.01 + 0.09 * i / count}};
    problems.push_back({{4 * std::numbers::pi, 16}, {electrons}});
  }
  return problems;
}

double result(const kinrom::Recorder& history) {
  return history.field_energy()[history.size() - 1];
}

double singly(const Atlas& atlas, int count) {
  double sum = 0;
  for (const auto& problem : waves(count)) {
    kinrom::Rom<1, Hermite, Fourier, Splitting4> rom(problem, {0.5}, atlas.model_for(problem));
    kinrom::Recorder history;
    rom.advance_to(20, history);
    sum += result(history);
  }
  return sum;
}

double batch(const Atlas& atlas, int count) {
  double sum = 0;
  for (const auto& run : kinrom::simulate(atlas, waves(count), Splitting4{0.5}, 20, {.threads = 1}))
    sum += result(run.value());
  return sum;
}

}  // namespace

int main(int count, char** arguments) {
  if (count != 2) return 2;
  const auto atlas = kinrom::load<Atlas>(arguments[1]);
  std::string way;
  for (int queries = 0; std::cin >> way >> queries;) {
    const auto start = std::chrono::steady_clock::now();
    const double sum = (way == "batch" ? batch : singly)(atlas, queries);
    const std::chrono::duration<double> taken = std::chrono::steady_clock::now() - start;
    std::printf("%.9g %.17g\n", taken.count(), sum);
    std::fflush(stdout);
  }
}
