// Scans whose error is easily underrated. Each must meet its target, or say that it has not.
#include <cmath>
#include <cstddef>
#include <functional>
#include <vector>

#include "sources/support.hpp"
#include "support/warnings.hpp"

namespace kinrom::test {
namespace {

struct HardScan {
  std::function<Problem<1>(double)> make;
  double first, last;
  int count;
  double until;
  double target = 1e-2;

  double at(double index) const { return first + (last - first) * index / (count - 1); }

  Atlas<1, Hermite, Fourier> train() const {
    const Warnings of_the_cost;
    std::vector<Problem<1>> candidates(count);
    for (int i = 0; i < count; ++i) candidates[i] = make(at(i));
    return train_atlas<Fourier>(candidates, step, until, {.target_error = target});
  }

  double error(const Atlas<1, Hermite, Fourier>& atlas, double x) const {
    return field_error(record(SpectralRom<Hermite>(make(x), step, atlas.model_for(make(x))), until),
                       record(SpectralFom<Hermite>(make(x), step), until));
  }

  /// Between each two candidates.
  void check_target() const {
    const auto atlas = train();
    CHECK(atlas.converged());
    for (int i = 1; i < count; ++i) CHECK(error(atlas, at(i - 0.5)) <= target);
  }

  static constexpr ImplicitMidpoint step{0.1};
};

Problem<1> pushed_plasma(const std::function<double(double)>& amplitude) {
  const auto shape = [](const kinrom::Vector& x) {
    return kinrom::Vector(std::cos(0.3 * x[0]), 0, 0);
  };
  return {{2 * pi / 0.3, 12}, {electrons(64, {}, 3)}, {.drivers = {{shape, amplitude}}}};
}

TEST_CASE("an atlas whose drivers step over a resonance does not claim to have converged") {
  const auto make = [](double omega) {
    return pushed_plasma([=](double t) { return 0.01 * std::sin(omega * t); });
  };
  const HardScan scan{make, 0.7, 1.6, 4, 60};
  const auto atlas = scan.train();
  CHECK((!atlas.converged() || scan.error(atlas, 1.075) <= scan.target));
}

TEST_CASE("an atlas tells drivers apart that differ only in a short pulse") {
  const auto make = [](double height) {
    return pushed_plasma([=](double t) { return 3.1 < t && t < 3.3 ? height : 0; });
  };
  const HardScan scan{make, 0.1, 1, 2, 200};
  const auto atlas = scan.train();
  CHECK(atlas.chosen().size() == 2);
  CHECK(scan.error(atlas, 1) <= scan.target);

  // 64 modes do not hold a pulse twice as high, and a model of that run drifts off after t = 100.
  const HardScan stronger{make, 0.1, 2, 2, 200};
  const auto poor = stronger.train();
  CHECK((!poor.converged() || stronger.error(poor, 2) <= scan.target));
}

TEST_CASE("an atlas meets its target across the threshold of an instability") {
  const auto make = [](double drift) {
    const auto f = [=](double x, double v) {
      const auto beam = [&](double u) { return std::exp(-4 * (v - u) * (v - u)) / std::sqrt(pi); };
      return (1 + 1e-7 * std::cos(x)) * (beam(drift) + beam(-drift));
    };
    return Problem<1>{{2 * pi, 12}, {{{.basis = {96, 0.7}, .collision_rate = 5, .initial = f}}}};
  };
  HardScan{make, 0.4, 0.9, 21, 40, 5e-2}.check_target();
}

TEST_CASE("an atlas meets its target for a wave without a ripple in the density") {
  const auto make = [](double a) {
    const auto f = [=](double x, double v) {
      return std::exp(-v * v / 2) / std::sqrt(2 * pi) * (1 + a * std::cos(x / 2) * v * (v * v - 3));
    };
    return Problem<1>{{4 * pi, 12}, {{{.basis = {64}, .collision_rate = 3, .initial = f}}}};
  };
  HardScan{make, 0.005, 0.2, 14, 20}.check_target();
}

}  // namespace
}  // namespace kinrom::test
