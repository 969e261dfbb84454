// Atlases over the rate of collisions, a driver's amplitude and frequency, and several axes.
#include <cmath>
#include <cstddef>
#include <vector>

#include <kinrom/storage/stored.hpp>

#include "sources/support.hpp"

namespace kinrom::test {
namespace {

/// make(s) for s in [0, 1] is the scan, and make(outside) lies beyond it.
template <class Make>
void check_source_scan(const Make& make, double until, double outside = 1.5) {
  using Basis = decltype(make(0.0).species[0].basis);
  constexpr ImplicitMidpoint step{0.1};
  std::vector<Problem<1, Basis>> candidates;
  for (int i = 0; i <= 12; ++i) candidates.push_back(make(i / 12.0));
  const auto trained = train_atlas<Fourier>(candidates, step, until, {.threads = 1});
  CHECK(trained.converged());

  using Stored = detail::Stored<Atlas<1, Basis, Fourier>>;
  detail::Archive archive;
  Stored::store(archive, trained, std::nullopt);
  const auto atlas = Stored::read(archive);
  double worst = 0;
  for (const double s : {0.04, 0.3, 0.63, 0.96}) {
    SpectralRom<Basis> rom(make(s), step, atlas.model_for(make(s)));
    worst = std::max(
        worst, field_error(record(rom, until), record(SpectralFom<Basis>(make(s), step), until)));
    CHECK(rom.extrapolations().empty());
  }
  MESSAGE(atlas.chosen().size(), " runs, estimate ", atlas.estimated_error(), ", worst ", worst);
  CHECK(worst < 1e-2);
  CHECK_FALSE(SpectralRom<Basis>(make(outside), step, atlas.model_for(make(outside)))
                  .extrapolations()
                  .empty());
}

Problem<1> keen_drive(double amplitude, double omega) {
  const auto envelope = [=](double t) { return amplitude * std::tanh(t / 5); };
  return {{2 * pi / 0.26, 12},
          {electrons(96, {}, 2)},
          {.drivers = travelling_drive(0.26, omega, envelope)}};
}

TEST_CASE("an atlas spans the rate of collisions from 0.01 to 0.3") {
  check_source_scan(
      [](double s) {
        auto problem = colliding_wave(Hermite{96}, 0.01 * std::pow(30, s), 0.3);
        problem.grid.points = 16;
        return problem;
      },
      20);
}

TEST_CASE("an atlas spans a driver's amplitude, and its frequency") {
  check_source_scan([](double s) { return keen_drive(0.05 + 0.15 * s, 0.37); }, 30);
  check_source_scan([](double s) { return keen_drive(0.1, 0.3 + 0.15 * s); }, 30);
}

TEST_CASE("the strength of a pulse is its root mean square, whenever it comes") {
  constexpr double until = 16;
  for (const double middle : {4.0, 6.5, 11.3}) {
    const auto pulse = [=](double t) { return std::exp(-(t - middle) * (t - middle)); };
    const Problem<1> problem{
        {2 * pi / 0.26, 12}, {electrons(96, {}, 2)}, {.drivers = travelling_drive(0.26, 1, pulse)}};
    std::vector<detail::Vector> shapes;
    const auto sizes =
        detail::field_features(problem.fields, detail::make_plasma(problem), until, true, shapes);
    CHECK(std::abs(sizes[0] - std::sqrt(std::sqrt(pi / 2) / (2 * until))) < 1e-12);
  }
}

TEST_CASE("an atlas spans the anisotropy of the Weibel instability") {
  check_source_scan(
      [](double s) {
        const auto seed = [](const kinrom::Vector& x) {
          return kinrom::Vector(0, 0, 1e-3 * std::cos(x[0]));
        };
        return Problem<1, TwoHermites>{
            {2 * pi, 6},
            {{{.basis = {Hermite{16, 0.1 * sqrt2}, Hermite{10, 0.3 * sqrt2}},
               .collision_rate = 0.5,
               .initial = LocalMaxwellian{.thermal_speed = {0.1, 0.26 + 0.06 * s, 0}}}}},
            {.light_speed = 1, .magnetic = seed}};
      },
      20, 1.3);
}

}  // namespace
}  // namespace kinrom::test
