// A scan of the two-stream instability over the drift of the beams. An atlas chooses its own runs
// and models for a field error of 1%, and is then held against full runs between the candidates.
#include <algorithm>
#include <cstddef>
#include <cstdio>
#include <kinrom/kinrom.hpp>
#include <vector>

#include "support/checks.hpp"
#include "support/output.hpp"
#include "support/scans.hpp"

constexpr double least_drift = 0.8;
constexpr double spacing = 0.01;
constexpr std::size_t count = examples::sized(61, 13);
constexpr std::size_t tests = examples::sized(20, 4);
constexpr double until = examples::sized(30, 8);
constexpr double target = 1e-2;

int main() {
  const auto drift = [](double index) { return least_drift + spacing * index; };
  const auto report = [](std::size_t runs, double error) {
    std::fprintf(stderr, "%3zu full runs, estimated error %.1e\n", runs, error);
  };
  const examples::Stopwatch training;
  // [train]
  std::vector<kinrom::Problem<2>> candidates(count);
  for (std::size_t i = 0; i < count; ++i) candidates[i] = examples::beams(drift(double(i)));

  const kinrom::ImplicitMidpoint integrator{.dt = 0.05};
  const auto atlas = kinrom::train_atlas<kinrom::Fourier>(
      candidates, integrator, until, {.target_error = target, .progress = report});
  // [/train]
  const double seconds = training.seconds();

  // [sweep]
  const auto peaks = kinrom::sweep(atlas, candidates, [&](const auto& problem, const auto& model) {
    kinrom::Rom<2, kinrom::Hermite, kinrom::Fourier> rom(problem, integrator, model);
    kinrom::Recorder history;
    rom.advance_to(until, history);
    return std::ranges::max(history.field_energy());
  });
  // [/sweep]

  std::vector<double> unseen(tests);
  for (std::size_t i = 0; i < tests; ++i) {
    const std::size_t below = i * (count - 2) / (tests - 1);
    unseen[i] = drift(double(below) + 0.5);
  }
  const auto verdicts = kinrom::sweep(unseen, [&](double u) {
    const kinrom::Problem<2> problem = examples::beams(u);
    return examples::compare(atlas.model_for(problem), problem, integrator, until);
  });

  examples::Checks checks;
  std::vector<double> errors;
  std::printf("\n%7s %12s %11s\n", "drift", "field error", "invariants");
  for (std::size_t i = 0; i < tests; ++i) {
    const auto& [error, change] = verdicts[i].value();
    std::printf("%7.3f %12.1e %11.1e\n", unseen[i], error, change);
    checks.at_most("the drift of the invariants", change, 1e-12);
    errors.push_back(error);
  }
  const double worst = std::ranges::max(errors);
  std::printf(
      "\nField error: |E - E_full| / |E_full| over x and t, at drifts that no run has seen.\n"
      "Invariants: the largest relative change of mass, momentum or energy.\n\n"
      "%zu of %zu candidates were run at full order. Local models: %zu. Training: %.0f s.\n"
      "Target %.0e, %s; estimate %.1e, worst error found %.1e.\n",
      atlas.chosen().size(), count, atlas.models(), seconds, target,
      atlas.converged() ? "converged" : "NOT converged", atlas.estimated_error(), worst);
  checks.at_most("the estimate", atlas.estimated_error(), std::min(target, 3 * worst));
  checks.at_most("the worst error", worst, std::min(target, 3 * atlas.estimated_error()));
  checks.at_most("the number of full runs", double(atlas.chosen().size()), double(count) / 2);

  std::vector<double> drifts(count);
  std::vector<double> energies(count);
  for (std::size_t i = 0; i < count; ++i) {
    drifts[i] = drift(double(i));
    energies[i] = peaks[i].value();
  }
  examples::write("drifts", drifts);
  examples::write("peaks", energies);
  examples::write("chosen", std::vector<double>(atlas.chosen().begin(), atlas.chosen().end()));
  examples::write("estimates", atlas.estimated_errors());
  examples::write("tests", unseen);
  examples::write("errors", errors);
  examples::write("target", std::vector{target});
  return checks.status();
}
