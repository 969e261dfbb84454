// Rates from signals whose rates are known.
#include <cmath>
#include <complex>
#include <cstddef>

#include <kinrom/diagnostics/rate_fit.hpp>

#include "support/runs.hpp"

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

TEST_CASE("fit_rate is not misled by times that are nearly equal") {
  const Signal plain(1.4, -0.15);
  const RateFit expected = fit_rate(plain.time, plain.amplitude);
  for (const double sliver : {1e-13, 1e-9, 1e-6}) {
    Random random;
    auto time = xt::xtensor<double, 1>::from_shape({3000});
    auto amplitude = time;
    for (std::size_t i = 0; i < 3000; ++i) {
      time[i] = plain.time[i / 3] + double(i % 3) * sliver;
      amplitude[i] = plain.amplitude[i / 3] * (1 + double(i % 3) * 1e-12 * random.uniform());
    }
    const RateFit fit = fit_rate(time, amplitude);
    CHECK(fit.points == expected.points);
    CHECK(fit.omega == expected.omega);
    CHECK(fit.gamma == expected.gamma);
  }
}

TEST_CASE("fit_rate refuses noise, in any units, and fits the span above it") {
  Random random;
  for (const double unit : {1e-20, 1.0, 1e20}) {
    for (const bool peaks : {true, false}) {
      CAPTURE(unit);
      CAPTURE(peaks);
      const auto with_floor = [&](double gamma, const auto& floor) {
        Signal signal(peaks ? 7 : 0, gamma);
        for (std::size_t i = 0; i < signal.time.size(); ++i) {
          signal.amplitude[i] = unit * (signal.amplitude[i] + floor(signal.time[i]));
          signal.time[i] /= unit;
        }
        return signal;
      };
      const auto fit = [&](const Signal& signal, double from, double until) {
        return fit_rate(signal.time, signal.amplitude, {from / unit, until / unit, peaks});
      };
      const Signal white = with_floor(-1, [&](double) { return 1e-6 * random.uniform(0, 1); });
      const Signal smooth = with_floor(-2, [](double t) { return 1e-15 * (2 + std::sin(5 * t)); });
      for (const Signal* signal : {&white, &smooth}) {
        CHECK_REFUSES(fit(*signal, 0, 30), "round-off noise");
        CHECK_REFUSES(fit(*signal, 22, 30), "round-off noise");
      }
      CHECK(gap(fit(white, 0, 4).gamma, -unit) < 1e-3);
      CHECK_REFUSES(fit(with_floor(0, [&](double) { return random.uniform(0, 1e16); }), 0, 30),
                    "round-off noise");
      // Falling by 26 decades is no fault.
      CHECK(gap(fit(with_floor(-2, [](double) { return 0; }), 15, 30).gamma, -2 * unit) < 1e-3);
    }
  }
}

TEST_CASE("fit_rate refuses the peaks of a damped run that come near round-off") {
  Fom<1> fom({{4 * pi, 8}, {electrons(32, {.perturbation = 1e-9}, 10)}}, {0.1});
  const Recorder run = record(fom, 200);
  CHECK_NOTHROW(fit_rate(run.time(), run.field_amplitude(), {.until = 40}));
  CHECK_REFUSES(fit_rate(run.time(), run.field_amplitude(), {.from = 40}), "round-off noise");
  CHECK_REFUSES(fit_rate(run.time(), run.field_amplitude(), {190, 200, false}), "stands still");
}

TEST_CASE("fit_rate takes neither coarse sampling nor a small ripple for noise") {
  for (const double samples_per_peak : {2.7, 3.3, 4.1, 6.9}) {
    const double omega = pi / (0.03 * samples_per_peak);
    const Signal signal(omega, -0.1);
    CHECK(gap(fit_rate(signal.time, signal.amplitude).omega, omega) < 1e-3);
  }
  Random random;
  Signal rippled(0, 0.3);
  for (double& amplitude : rippled.amplitude) amplitude *= 1 + 0.02 * random.uniform();
  CHECK(gap(fit_rate(rippled.time, rippled.amplitude, {.peaks = false}).gamma, 0.3) < 1e-3);
}

TEST_CASE("fit_rate gives the frequency of a complex history with its sign") {
  const Signal signal(0, -0.1);
  const auto waves = [&](double omega, double backwards) {
    auto mode = xt::xtensor<std::complex<double>, 1>::from_shape({signal.time.size()});
    for (std::size_t i = 0; i < mode.size(); ++i) {
      const std::complex<double> turn = std::polar(1.0, -omega * signal.time[i]);
      mode[i] = std::polar(signal.amplitude[i], 2.0) * (turn + backwards / turn);
    }
    return mode;
  };
  for (const double omega : {-1.4, 0.02, 30.0}) {
    const RateFit fit = fit_rate(signal.time, waves(omega, 0), {.from = 2});
    CHECK(gap(fit.omega, omega) < 1e-12);
    CHECK(gap(fit.gamma, -0.1) < 1e-12);
  }
  CHECK(std::abs(fit_rate(signal.time, waves(0, 0)).omega) < 1e-15);
  CHECK(gap(fit_rate(signal.time, 2.0 * waves(1.4, 0.1)).omega, 1.4) < 1e-3);
  const RateFit standing = fit_rate(signal.time, waves(1.4, 1), {.from = 1});
  CHECK(gap(standing.omega, 1.4) < 1e-5);
  CHECK(gap(standing.gamma, -0.1) < 1e-4);
  CHECK_REFUSES(fit_rate(signal.time, waves(1.4, 0.9)), "more than one wave");
  CHECK_REFUSES(fit_rate({1.0, 2.0}, waves(1, 0)), "number of amplitudes = 1000");
  CHECK_REFUSES(fit_rate(signal.time, waves(1, 0), {40, 50}), "0 points");
  CHECK(gap(fit_rate(signal.time, 2 * signal.amplitude, {.peaks = false}).gamma, -0.1) < 1e-12);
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
