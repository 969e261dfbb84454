// Rates from signals whose rates are known.
#include <cmath>
#include <cstddef>

#include <kinrom/diagnostics/rate_fit.hpp>

#include "support/checks.hpp"

namespace kinrom::test {
namespace {

struct Signal {
  xt::xtensor<double, 1> time = xt::xtensor<double, 1>::from_shape({1000});
  xt::xtensor<double, 1> amplitude = time;

  /// |cos(omega t)| exp(gamma t), sampled unevenly.
  Signal(double omega, double gamma) {
    for (std::size_t i = 0; i < time.size(); ++i) {
      time[i] = 0.03 * double(i) + 0.01 * std::sin(double(i));
      amplitude[i] = std::abs(std::cos(omega * time[i])) * std::exp(gamma * time[i]);
    }
  }
};

TEST_CASE("fit_rate finds the rate and frequency of a standing wave") {
  for (const double gamma : {-0.15, 0.2}) {
    const Signal signal(1.4, gamma);
    const RateFit fit = fit_rate(signal.time, signal.amplitude, {.from = 1});
    CHECK(gap(fit.gamma, gamma) < 1e-5);
    CHECK(gap(fit.omega, 1.4) < 1e-5);
    CHECK(fit.points == 13);  // a peak every pi / 1.4
  }
}

TEST_CASE("fit_rate fits every sample in its span of a mode that does not oscillate") {
  Signal signal(0, 0.3);
  signal.amplitude[10] = signal.amplitude[900] = 0;
  const RateFit fit = fit_rate(signal.time, signal.amplitude, {5, 20, false});
  CHECK(gap(fit.gamma, 0.3) < 1e-13);
  CHECK(fit.omega == 0);
}

TEST_CASE("fit_rate refuses what it cannot fit") {
  Signal signal(0, 0.3);
  CHECK_REFUSES(fit_rate(signal.time, signal.amplitude), "peaks = false");
  CHECK_REFUSES(fit_rate(signal.time, {1.0, 2.0}), "number of amplitudes = 2");
  CHECK_REFUSES(fit_rate(signal.time, signal.amplitude, {3, 2}), "until = 2");
  CHECK_REFUSES(fit_rate(signal.time, signal.amplitude, {not_a_number}), "from = nan");
  CHECK_REFUSES(fit_rate(signal.amplitude, signal.time, {.peaks = false}), "amplitude = 0");
  for (const double bad : {-1.0, not_a_number}) {
    signal.amplitude[7] = bad;
    CHECK_REFUSES(fit_rate(signal.time, signal.amplitude), "amplitude = ");
  }
  signal.time[3] = signal.time[2];
  CHECK_REFUSES(fit_rate(signal.time, signal.amplitude), "step between two times = 0");
}

}  // namespace
}  // namespace kinrom::test
