// Applied fields against linear theory and the echo formula, their accounts, and restarts.
#include <array>
#include <cmath>
#include <complex>
#include <stdexcept>

#include <kinrom/storage/stored.hpp>

#include "sources/support.hpp"

namespace kinrom::test {
namespace {

template <class Integrator>
std::complex<double> steady_response(double k, double omega, Integrator integrator) {
  const auto ramp = [](double t) { return 1e-6 * std::erfc((40 - t) / 10) / 2; };
  SpectralFom<Hermite, Integrator> fom(
      {{2 * pi / k, 4}, {electrons(200, {}, 2)}, {.drivers = travelling_drive(k, omega, ramp)}},
      integrator);
  fom.advance_to(100);
  return 1.0 + fourier_mode(fom.electric_field(), 1) / fourier_mode(fom.applied_field(), 1);
}

TEST_CASE("a driven plasma answers with 1 / epsilon") {
  using Complex = std::complex<double>;
  for (const auto& [k, omega, expected] : {std::tuple{0.5, 1.0, Complex(-0.064615, -0.731242)},
                                           std::tuple{0.26, 0.37, Complex(-0.002303, -0.104280)}}) {
    for (const Complex found : {steady_response(k, omega, ImplicitMidpoint{0.04}),
                                steady_response(k, omega, Splitting4{0.5}),
                                steady_response(k, omega, GaussLegendre4{0.2}),
                                steady_response(k, omega, RungeKutta4{0.1})}) {
      MESSAGE("k = ", k, ": off by ", std::abs(found / expected - 1.0));
      CHECK(std::abs(found / expected - 1.0) < 5e-3);
    }
  }
}

TEST_CASE("a ripple and a later kick give the echo of free streaming") {
  const Echo echo;
  const SpectralFom<Hermite, Splitting4> fom(
      {{2 * pi, 24}, {electrons(256, echo.initial, 2)}, {.drivers = {echo.pulse}}}, {0.5});
  for (const double t : {9.0, 10.0, 11.0}) CHECK(gap(echo.found(fom, t), echo.expected(t)) < 1e-2);
}

/// A strong travelling wave, and a uniform push of 0.1 cos t along x and 0.2 along y.
template <class Basis>
Problem<1, Basis> driven_wave(const Basis& basis, double amplitude = 0.1) {
  Problem<1, Basis> problem = colliding_wave(basis, 0, 0.1);
  problem.species[0].collision_rate = 1;
  problem.fields.drivers = travelling_drive(0.5, 0.8, [=](double /*t*/) { return amplitude; });
  problem.fields.drivers.push_back({{0.1, 0, 0}, [](double t) { return std::cos(t); }});
  problem.fields.drivers.push_back({{0, 0.1, 0}, [](double /*t*/) { return 2; }});
  return problem;
}

TEST_CASE("the work and the impulse of drivers balance the invariants") {
  const auto check = [](auto solver) {
    INFO(decltype(solver.basis(0))::name, ", ", decltype(solver.integrator())::name, ", dt ",
         solver.integrator().dt);
    CHECK(imbalance(solver, 4) < 1e-12);
    CHECK(solver.supplied().energy > 0.01);
    CHECK(solver.supplied().momentum_y ==
          doctest::Approx(solver.velocity_axes == 1 ? 0 : -0.2 * 4 * 4 * pi));
  };
  const auto hermite = driven_wave(Hermite{32});
  const auto plane = driven_wave(TwoHermites{Hermite{24}, Hermite{8}});
  check(SpectralFom<Hermite>(hermite, {0.1}));
  check(SpectralFom<Hermite, GaussLegendre4>(hermite, {1.0}));  // by Newton-Krylov
  check(SpectralFom<Hermite, Splitting4>(hermite, {0.5}));
  check(SpectralFom<Legendre>(driven_wave(Legendre{40, -6, 6}), {0.1}));
  check(SpectralFom<Legendre, Splitting4>(driven_wave(Legendre{40, -6, 6}), {0.5}));
  check(SpectralFom<TwoHermites>(plane, {0.1}));
  check(SpectralFom<TwoHermites, Splitting4>(plane, {0.5}));

  const Recorder fine = record(SpectralFom<TwoHermites>(plane, {0.01}), 4, 50);
  CHECK(field_error(record(SpectralFom<TwoHermites, Splitting4>(plane, {0.25}), 4, 2), fine) <
        1e-3);

  // With Maxwell's equations a uniform push makes a uniform field: E'' = -(E + E_applied).
  auto light = plane;
  light.fields.light_speed = 3;
  light.fields.drivers = {{{0, 0.1, 0}, [](double /*t*/) { return 2; }}};
  light.species[0].initial = Maxwellian{};
  SpectralFom<TwoHermites> fom(light, {0.01});
  const double energy = fom.invariants().energy;
  fom.advance_to(2);
  CHECK(gap(fom.electric_field(1)[3], 0.2 * (std::cos(2.0) - 1)) < 1e-4);
  CHECK(gap(fom.invariants().energy - fom.supplied().energy, energy) < 1e-13);
}

template <class Solver>
Solver through_archive(const Solver& solver) {
  detail::Archive archive;
  detail::Stored<Solver>::store(archive, solver, std::nullopt);
  return detail::Stored<Solver>::read(archive);
}

TEST_CASE("a restart takes its drivers again, and does not go on without them") {
  auto problem = driven_wave(Hermite{32, 1.5});
  problem.species[0].collisions.rate = 0.1;
  problem.species[0].keep_background = true;
  const auto check = [&](auto solver) {
    solver.advance_to(1);
    auto loaded = through_archive(solver);
    CHECK_THROWS_WITH_AS(loaded.step(), doctest::Contains("attach_drivers"), std::logic_error);
    CHECK_REFUSES(loaded.attach_drivers({}), "the number of drivers = 0");
    auto others = problem.fields.drivers;
    std::swap(others[0], others[1]);
    CHECK_REFUSES(loaded.attach_drivers(others), "drivers[0].shape");
    loaded.attach_drivers(problem.fields.drivers);
    loaded.advance_to(2);
    solver.advance_to(2);
    CHECK(gap(state_of(loaded), state_of(solver)) == 0);
    CHECK(loaded.supplied().energy == solver.supplied().energy);
  };
  Trainer<1, Hermite, Fourier> trainer({.window = 1.0, .norm = Norm::distribution});
  SpectralFom<Hermite> full(problem, {0.1});
  full.advance_to(2, trainer);
  check(SpectralFom<Hermite>(problem, {0.1}));
  check(SpectralFom<Hermite, Splitting4>(problem, {0.25}));
  check(SpectralRom<Hermite>(problem, {0.1}, trainer.model()));

  SpectralRom<Hermite> rom(problem, {0.1}, trainer.model());
  rom.advance_to(1);
  SpectralFom<Hermite> handed(rom);
  handed.advance_to(2);
  CHECK(gap(state_of(handed), state_of(full)) < 1e-4);
  CHECK(gap(handed.supplied().energy, full.supplied().energy) < 1e-4);
}

TEST_CASE("a driver that is not a number is refused by name, and the state is kept") {
  auto problem = driven_wave(Hermite{8});
  problem.fields.drivers[2].amplitude = [](double t) { return t < 0.5 ? 0 : not_a_number; };
  SpectralFom<Hermite> fom(problem, {0.1});
  CHECK_REFUSES(fom.advance_to(1), "fields.drivers[2].amplitude(0.55");
  CHECK(fom.steps() == 5);
  problem.fields.drivers[2].amplitude = nullptr;
  CHECK_REFUSES(SpectralFom<Hermite>(problem, {0.1}), "fields.drivers[2].amplitude is empty");
  problem.fields.drivers[1].shape = {infinity, 0, 0};
  CHECK_REFUSES(SpectralFom<Hermite>(problem, {0.1}), "fields.drivers[1].shape = inf");
}

}  // namespace
}  // namespace kinrom::test
