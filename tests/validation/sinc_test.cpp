// Sinc against linear theory and other methods: with ForceGradient, and with ImplicitMidpoint where
// there is a magnetic field.
#include <cmath>
#include <complex>
#include <cstddef>
#include <tuple>

#include "sources/support.hpp"
#include "validation/roots.hpp"

namespace kinrom::test::roots::sinc {
namespace {

using Plane = Product<Sinc, Sinc>;
using Space = Product<Sinc, Sinc, Sinc>;

template <std::size_t N, class Basis = Sinc>
using Split = Fom<N, Basis, Fourier, ForceGradient>;

/// So many velocities, on `reach` thermal speeds either side of the drift.
Sinc around(std::size_t modes, double reach, double speed = 1, double drift = 0) {
  return {modes, drift - reach * speed, drift + reach * speed};
}

/// The filter's rate goes with the thermal speed, as that of phase mixing does.
Species<Sinc> population(const Maxwellian& initial, std::size_t modes = 64) {
  return {.basis = around(modes, 6, initial.thermal_speed, initial.drift),
          .collision_rate = 5 * initial.thermal_speed,
          .initial = initial};
}

TEST_CASE("Sinc: Landau damping") {
  report_landau("Sinc", [](const Grid& grid, const Maxwellian& initial) {
    return Split<1>({grid, {population(initial)}}, {0.1, 2});
  });
}

TEST_CASE("Sinc: beam instabilities") {
  report_beams([](const Grid& grid, const Maxwellian& first, const Maxwellian& second) {
    return Split<2>({grid, {population(first), population(second)}}, {1});
  });
}

TEST_CASE("Sinc: ion-acoustic waves") {
  report_ion_acoustic([](double mass_ratio, double dt) {
    Species<Sinc> ions =
        population({.thermal_speed = std::sqrt(0.1 / mass_ratio), .perturbation = 1e-5});
    ions.charge = 1;
    ions.mass = mass_ratio;
    return Split<2>({{4 * pi, 3}, {population({.perturbation = 0.8e-5}), ions}}, {dt});
  });
}

TEST_CASE("Sinc: strong Landau damping") {
  report_strong_landau(
      Split<1>({{4 * pi, 32}, {population({.perturbation = 0.5}, 256)}}, {0.05, 2}));
}

TEST_CASE("Sinc: Dougherty's collisions") {
  for (const auto& [rate, root] :
       {std::tuple{0.1, Root{1.388729, -0.105369}}, std::tuple{0.01, Root{1.412715, -0.146403}}}) {
    const Root found =
        standing_wave(Split<1>(colliding_wave(around(64, 6), rate, 1e-5), {0.2}), 6, 25);
    report_near(text("Dougherty, rate ", rate, ", omega"), found.omega, root.omega, 5e-3);
    report_near(text("Dougherty, rate ", rate, ", gamma"), found.gamma, root.gamma, 5e-3);
  }
}

TEST_CASE("Sinc: a driven plasma answers with 1 / epsilon") {
  using Complex = std::complex<double>;
  const auto ramp = [](double t) { return 1e-6 * std::erfc((40 - t) / 10) / 2; };
  for (const auto& [k, omega, expected] : {std::tuple{0.5, 1.0, Complex(-0.064615, -0.731242)},
                                           std::tuple{0.26, 0.37, Complex(-0.002303, -0.104280)}}) {
    Split<1> fom({{2 * pi / k, 4}, {population({})}, {.drivers = travelling_drive(k, omega, ramp)}},
                 {1});
    fom.advance_to(100);
    const Complex found = 1.0 + electric_mode(fom) / fourier_mode(fom.applied_field(), 1);
    report_below(text("driven response, k = ", k), std::abs(found / expected - 1.0), 5e-3);
  }
}

TEST_CASE("Sinc: the echo of free streaming") {
  const Echo echo;
  Split<1> fom({{2 * pi, 24}, {population(echo.initial, 96)}, {.drivers = {echo.pulse}}}, {0.5});
  for (const double t : {9.0, 10.0, 11.0})
    report_near(text("echo, t = ", t), echo.found(fom, t), echo.expected(t), 1e-2);
}

TEST_CASE("Sinc: oblique Landau damping") {
  const Axis side{4 * pi, 3};
  const Sinc axis = around(32, 6);
  const Species<Plane> plane{.basis = {axis, axis},
                             .initial = LocalMaxwellian{ripple(1, 1e-5, {0.5, 0.5, 0})}};
  const Species<Space> space{.basis = {around(12, 5), axis, axis},
                             .initial = LocalMaxwellian{ripple(1, 1e-5, {0, 0.5, 0.5})}};
  report_oblique_landau("Landau, 2D2V", Split<1, Plane>({{4 * pi, 3, side}, {plane}}, {0.1, 2}));
  report_oblique_landau("Landau, 3D3V", Split<1, Space>({{1, 3, side, side}, {space}}, {0.1, 2}));
}

TEST_CASE("Sinc: the two-stream instability along the diagonal of a cube") {
  const double k = 0.2 / std::sqrt(3);
  const auto f = [density = ripple(1, 1e-9, {k, k, k})](const Point& x, const Point& v) {
    const Point u = Point::Constant(2.5 / std::sqrt(3));
    const double beams =
        std::exp(-(v - u).squaredNorm() / 2) + std::exp(-(v + u).squaredNorm() / 2);
    return density(x) * beams / 2 / std::pow(2 * pi, 1.5);
  };
  const Sinc axis = around(24, 6.5);
  const Axis side{2 * pi / k, 3};
  report_diagonal_beams(Split<1, Space>(
      {{side.length, 3, side, side}, {{{.basis = {axis, axis, axis}, .initial = f}}}}, {1, 2}));
}

TEST_CASE("Sinc: Weibel instabilities") {
  using Midpoint = Fom<1, Plane, Fourier>;
  const auto single = [](double k, double speed_x, double speed_y) {
    const Species<Plane> electrons{
        .basis = {around(32, 5.5, speed_x), around(16, 5.5, speed_y)},
        .initial = LocalMaxwellian{.thermal_speed = {speed_x, speed_y, 0}}};
    return Midpoint({{2 * pi / k, 3}, {electrons}, seeded(k, 1e-12)}, {0.25});
  };
  const auto streams = [](double share, double first, double second) {
    constexpr double speed = 0.1 / sqrt2;
    const auto f = [=](const Point& /*x*/, const Point& v) {
      const auto beam = [&](double u) {
        return std::exp(-(v - Point(0, u, 0)).squaredNorm() / (2 * speed * speed));
      };
      return (share * beam(first) + (1 - share) * beam(second)) / (2 * pi * speed * speed);
    };
    const Plane basis{around(16, 5.5, speed), {32, second - 5.5 * speed, first + 5.5 * speed}};
    return Midpoint({{10 * pi, 3}, {{{.basis = basis, .initial = f}}}, seeded(0.2, 1e-12)}, {0.25});
  };
  report_weibel(single, streams);
}

// Gyration between two Sinc axes has growing modes of its own, which spoil a run as long as this.
TEST_CASE("Sinc: the whistler instability, with Hermite across the field") {
  const Hermite across{4, 0.2 * sqrt2};
  report_whistler(Product<Sinc, Hermite, Hermite>{around(48, 5.5, 0.1), across, across}, 0.5, 0.25);
}

// Those modes start from what the grid fails to hold. On these grids they stay small until the end;
// with 16 velocities on 5 thermal speeds the second run blows up.
TEST_CASE("Sinc: Bernstein waves") {
  const Sinc fine = around(32, 6);
  const Sinc coarse = around(24, 6);
  report_bernstein(Plane{fine, fine}, Plane{coarse, coarse});
}

TEST_CASE("Sinc: the Weibel instability saturates") {
  report_weibel_saturation(Plane{Sinc{40, -1.2, 1.2}, around(32, 5, 0.3)}, 24, 0.1);
}

}  // namespace
}  // namespace kinrom::test::roots::sinc
