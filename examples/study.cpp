// An uncertainty study of the Weibel instability in 1D2V. If four of its inputs are uncertain, at
// what magnetic energy does it saturate, and which input matters? Sobol indices take 10,000 runs,
// which a Study makes with reduced models. Fresh full runs check them.
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdio>
#include <kinrom/kinrom.hpp>
#include <numbers>
#include <vector>

#include "support/checks.hpp"
#include "support/output.hpp"
#include "support/run.hpp"
#include "support/size.hpp"
#include "support/sobol.hpp"

namespace {

using examples::sized, kinrom::Fourier, kinrom::Hermite, kinrom::Vector;
using Basis = kinrom::Product<Hermite, Hermite>;
using Study = kinrom::Study<1, Basis, Fourier>;

// With fewer points or modes the peak is off by 2% or more, and no other integrator is quicker.
constexpr std::size_t points = sized(16, 8);
constexpr std::size_t modes_x = sized(48, 32);
constexpr std::size_t modes_y = sized(20, 12);
constexpr kinrom::ImplicitMidpoint integrator{.dt = 0.25, .tolerance = 1e-5};
constexpr double until = sized(40, 6);
constexpr double target = 5e-3;
constexpr std::size_t samples = sized(1667, 8);  // each takes six runs
constexpr std::size_t tests = sized(20, 3);

/// Electrons that are hot along y and cold along x, with a magnetic seed of wave number k.
kinrom::Problem<1, Basis> weibel(const Eigen::VectorXd& values) {
  const double hot = values[0];
  const double cold = values[1];
  const auto seed = [k = values[2], size = values[3]](const Vector& x) {
    return Vector(0, 0, size * std::cos(k * x[0]));
  };
  const kinrom::Species<Basis> electrons{
      .basis = {Hermite{modes_x, 3 * cold}, Hermite{modes_y, std::numbers::sqrt2 * hot}},
      .collision_rate = 1,
      .initial = kinrom::LocalMaxwellian{.thermal_speed = Vector(cold, hot, 0)}};
  return {.grid = {.length = 2 * std::numbers::pi / values[2], .points = points},
          .species = {electrons},
          .fields = {.light_speed = 1, .magnetic = seed}};
}

double peak(const kinrom::Recorder& run) { return std::ranges::max(run.magnetic_energy()); }

Eigen::ArrayXd peaks(const std::vector<kinrom::Outcome<kinrom::Recorder>>& runs) {
  Eigen::ArrayXd all(std::ssize(runs));
  std::ranges::transform(runs, all.begin(), [](const auto& run) { return peak(run.value()); });
  return all;
}

void show(std::size_t runs, double error, double cost) {
  std::printf("%3zu full runs: estimated error %.1e, at %.3f of a full run's operations\n", runs,
              error, cost);
}

}  // namespace

int main() {
  std::setvbuf(stdout, nullptr, _IOLBF, BUFSIZ);
  const examples::Stopwatch whole;
  // [train]
  const std::vector<kinrom::Parameter> ranges{
      {"hot", 0.28, 0.33}, {"cold", 0.09, 0.11}, {"k", 0.85, 1.1}, {"seed", 8e-3, 2e-2, true}};
  kinrom::Study<1, Basis, kinrom::Fourier> study(ranges, weibel, integrator, until);
  study.train(
      {.target_error = target, .expected_queries = 10'000, .quantity = peak, .progress = show});
  // [/train]
  const double training = whole.seconds();
  std::printf("Training stopped, since %s.\n", study.report().outcome.c_str());

  std::size_t queries = 0;
  std::ptrdiff_t reduced = 0;
  const examples::Sensitivity found =
      examples::sobol_indices(ranges, samples, [&](const Study::Points& some) {
        const auto [runs, routes] = study.answer(some);
        queries += runs.size();
        reduced += std::ranges::count(routes, kinrom::Route::reduced);
        std::printf("%5zu queries, %td of them by reduced runs\n", queries, reduced);
        return peaks(runs);
      });
  const double seconds = whole.seconds();

  const Study::Points fresh = examples::halton_points(ranges, tests, 0, samples);
  const examples::Stopwatch watch;
  const Eigen::ArrayXd exact = peaks(study.simulate_full(fresh));
  const double in_full = watch.seconds() * double(queries) / tests;
  const Eigen::ArrayXd answers = peaks(study.simulate(fresh));
  const double worst = (answers / exact - 1).abs().maxCoeff();

  std::printf("\nThe magnetic energy saturates at %.5f +- %.5f.\n", found.mean, found.deviation);
  std::printf("Shares of its variance: %8s %13s\n", "alone", "with others");
  for (std::size_t k = 0; k < ranges.size(); ++k)
    std::printf("%22s: %8.3f %13.3f\n", ranges[k].name.c_str(), found.first[k], found.total[k]);
  std::printf("\nThe study took %.0f s, of which training %.0f s.\n", seconds, training);
  std::printf("Full runs would take %.0f s, or %.0f times as long.\n", in_full, in_full / seconds);
  std::printf("Its error: target %.0e, estimate %.1e, worst of %zu fresh full runs %.1e.\n", target,
              study.estimated_error(), tests, worst);

  examples::Checks checks;
  checks.at_most("the estimate", study.estimated_error(), target);
  checks.at_most("the worst error", worst, 1.5 * target);
  examples::write("peaks", found.values);
  examples::write("first", found.first);
  examples::write("total", found.total);
  examples::write("exact", exact);
  examples::write("answers", answers);
  examples::write("target", std::vector{target});
  return checks.status();
}
