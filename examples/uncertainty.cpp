// A question with many queries: if the drift of two beams is uncertain, how much energy does the
// field hold when their instability saturates? A reduced model answers for each of 1,000 drifts,
// and three full runs check it.
#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdio>
#include <kinrom/kinrom.hpp>
#include <kinrom/study/sweep.hpp>
#include <kinrom/study/train.hpp>
#include <random>
#include <vector>

#include "support/cases.hpp"
#include "support/checks.hpp"
#include "support/output.hpp"
#include "support/run.hpp"
#include "support/size.hpp"

namespace {

constexpr std::size_t points = examples::sized(251, 51);
constexpr std::size_t modes = examples::sized(350, 64);
constexpr double until = examples::sized(30, 20);
constexpr kinrom::ImplicitMidpoint integrator{.dt = 0.01};
constexpr std::array training_drifts{1.05, 1.06, 1.07, 1.08};
constexpr std::size_t samples = examples::sized(1000, 20);
constexpr double mean_drift = 1.065;
constexpr double drift_deviation = 0.005;

kinrom::Problem<2> beams(double u) { return examples::two_stream(u, points, modes); }

/// Ascending.
std::vector<double> draw_drifts() {
  std::mt19937 engine(1);
  std::normal_distribution normal(mean_drift, drift_deviation);
  std::vector<double> drifts(samples);
  for (double& u : drifts) u = normal(engine);
  std::sort(drifts.begin(), drifts.end());
  return drifts;
}

/// At every 10th step.
template <class Solver>
Eigen::VectorXd field_energy(Solver solver) {
  kinrom::Recorder history;
  solver.advance_to(until, kinrom::every(10, history));
  return Eigen::VectorXd::Map(history.field_energy().data(), Eigen::Index(history.size()));
}

}  // namespace

int main() {
  const auto show = [](std::size_t done, std::size_t total) {
    std::fprintf(stderr, "training: %zu of %zu full runs\n", done, total);
  };
  examples::Stopwatch watch;
  std::vector<kinrom::Problem<2>> problems;
  problems.reserve(training_drifts.size());
  for (const double u : training_drifts) problems.push_back(beams(u));
  const auto model = kinrom::train(problems, integrator, until, {.rank = 20, .window = 1.0},
                                   {.stride = 10, .progress = show});
  std::printf("Trained in %.1f s.\n", watch.seconds());

  const std::vector<double> drifts = draw_drifts();
  watch = {};
  const auto outcomes = kinrom::sweep(
      drifts, [&](double u) { return field_energy(kinrom::Rom<2>(beams(u), integrator, model)); });
  for (std::size_t i = 0; i < drifts.size(); ++i)
    if (!outcomes[i].ok()) std::printf("u = %g: %s\n", drifts[i], outcomes[i].error().c_str());
  std::printf("Ran %zu reduced models in %.1f s.\n", samples, watch.seconds());
  if (!std::ranges::all_of(outcomes, [](const auto& outcome) { return outcome.ok(); })) return 1;

  Eigen::MatrixXd energy(samples, outcomes[0].value().size());
  for (Eigen::Index i = 0; i < energy.rows(); ++i) energy.row(i) = outcomes[i].value();
  const Eigen::ArrayXd saturated = energy.rowwise().maxCoeff();
  const double deviation = std::sqrt((saturated - saturated.mean()).square().sum() / (samples - 1));
  std::printf("For u = %g +- %g the field energy saturates at %.5f +- %.5f.\n", mean_drift,
              drift_deviation, saturated.mean(), deviation);

  constexpr std::array<std::size_t, 3> spots{0, samples / 2, samples - 1};
  const auto full = kinrom::sweep(spots, [&](std::size_t i) {
    return field_energy(kinrom::Fom<2>(beams(drifts[i]), integrator));
  });
  examples::Checks checks;
  for (std::size_t i = 0; i < spots.size(); ++i) {
    checks.near(examples::label("reduced against full, u = ", drifts[spots[i]]),
                saturated[Eigen::Index(spots[i])], full[i].value().maxCoeff(), 1e-3);
    examples::write(examples::label("full_", i), full[i].value());
  }

  examples::write("time", Eigen::VectorXd::LinSpaced(energy.cols(), 0, until));
  examples::write("drifts", drifts);
  examples::write("field_energy", energy);
  examples::write("spots", spots);
  return checks.status();
}
