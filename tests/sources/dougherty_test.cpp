// Dougherty's collisions against their exact solution in a uniform plasma, and against linear
// theory.
#include <array>
#include <cmath>

#include "sources/support.hpp"

namespace kinrom::test {
namespace {

/// Two unequal beams. Each stays a Gaussian: its mean goes to u as exp(-rate t), and its variance
/// to T as exp(-2 rate t). With a second velocity axis of variance `across`, T is the mean of both.
struct RelaxingBeams {
  static constexpr std::array<double, 2> share{0.7, 0.3}, mean{-0.4, 1.1}, variance{0.5, 0.6};
  static constexpr double flow = 0.05;
  double temperature = 0.53 + 0.21 * 1.5 * 1.5;

  double operator()(double v, double decay = 1) const {
    double f = 0;
    for (std::size_t i = 0; i < 2; ++i) {
      const double spread = temperature + (variance[i] - temperature) * decay * decay;
      const double offset = v - flow - (mean[i] - flow) * decay;
      f += share[i] * std::exp(-offset * offset / (2 * spread)) / std::sqrt(2 * pi * spread);
    }
    return f;
  }

  template <class Solver>
  double miss(const Solver& solver, double rate) const {
    const Vector v = Vector::LinSpaced(41, -4, 4);
    const double decay = std::exp(-rate * solver.time());
    return gap(as_matrix(solver.distribution(0, v)).col(1),
               v.unaryExpr([&](double x) { return (*this)(x, decay); }));
  }
};

template <class Basis, class Integrator>
void check_beams_relax(const Problem<1, Basis>& problem, const RelaxingBeams& beams,
                       Integrator integrator) {
  INFO(Basis::name, ", ", Integrator::name);
  SpectralFom<Basis, Integrator> fom(problem, integrator);
  CHECK(imbalance(fom, 1) < 1e-12);
  CHECK(beams.miss(fom, 0.5) < 1e-4);
  CHECK(beams.miss(fom, 0.45) > 1e-3);

  Problem<1, Basis> fast = problem;
  fast.species[0].collisions.rate = Integrator::name == "RungeKutta4" ? 2 : 10;
  SpectralFom<Basis, Integrator> relaxed(fast, integrator);
  relaxed.advance_to(16 / fast.species[0].collisions.rate);
  CHECK(beams.miss(relaxed, 1e3) < 1e-6);  // the Maxwellian with their own three moments
}

TEST_CASE("two beams relax as the exact solution does, to the Maxwellian with their moments") {
  const RelaxingBeams beams;
  const auto f = [&](double /*x*/, double v) { return beams(v); };
  const Problem<1> hermite{{1e3, 3}, {{{.basis = {48}, .initial = f, .collisions = {0.5}}}}};
  check_beams_relax(hermite, beams, ImplicitMidpoint{0.01});
  check_beams_relax(hermite, beams, GaussLegendre4{0.1});
  check_beams_relax(hermite, beams, RungeKutta4{0.02});
  check_beams_relax(hermite, beams, Splitting4{0.1});

  const Problem<1, Legendre> legendre{
      {1e3, 3}, {{{.basis = {56, -6.5, 7}, .initial = f, .collisions = {0.5}}}}};
  check_beams_relax(legendre, beams, ImplicitMidpoint{0.01});
  check_beams_relax(legendre, beams, Splitting4{0.1});

  constexpr double across = 0.7;
  const auto f2 = [&](const kinrom::Vector& /*x*/, const kinrom::Vector& v) {
    return beams(v[0]) * std::exp(-std::pow(v[1] - 0.2, 2) / (2 * across)) /
           std::sqrt(2 * pi * across);
  };
  const Problem<1, TwoHermites> plane{
      {1e3, 3}, {{{.basis = {Hermite{48}, Hermite{10, 1.3}}, .initial = f2, .collisions = {0.5}}}}};
  check_beams_relax(plane, {(beams.temperature + across) / 2}, ImplicitMidpoint{0.01});
  check_beams_relax(plane, {(beams.temperature + across) / 2}, Splitting4{0.1});
}

TEST_CASE("a wave with Dougherty's collisions has the roots of linear theory") {
  const auto check = [](auto solver, double omega, double gamma) {
    const Recorder run = record(solver, 25);
    const RateFit fit = fit_rate(run.time(), run.field_amplitude(), {.from = 6});
    MESSAGE(decltype(solver.integrator())::name, ": omega ", fit.omega, ", gamma ", fit.gamma);
    CHECK(gap(fit.omega, omega) < 5e-3);
    CHECK(gap(fit.gamma, gamma) < 5e-3);
  };
  for (const auto& [rate, omega, gamma] :
       {std::array{0.1, 1.388729, -0.105369}, std::array{0.01, 1.412715, -0.146403}}) {
    const auto hermite = colliding_wave(Hermite{160}, rate, 1e-5);
    check(SpectralFom<Hermite>(hermite, {0.025}), omega, gamma);
    check(SpectralFom<Hermite, Splitting4>(hermite, {0.2}), omega, gamma);
    check(SpectralFom<Legendre>(colliding_wave(Legendre{128, -6.5, 7}, rate, 1e-5), {0.025}), omega,
          gamma);
  }
}

TEST_CASE("a rate of 10 is not stiff, keeps the invariants and gives the fluid's wave") {
  const auto check = [](const auto& basis, double adiabatic_index) {
    SpectralFom<std::decay_t<decltype(basis)>> strong(colliding_wave(basis, 10, 0.2), {0.1});
    CHECK(imbalance(strong, 10) < 1e-13);
    CHECK(strong.iterations().evaluations < 50 * strong.steps());
    CHECK(strong.iterations().newton_steps == 0);

    const Recorder run = record(decltype(strong)(colliding_wave(basis, 10, 1e-4), {0.05}), 15);
    CHECK(gap(fit_rate(run.time(), run.field_amplitude()).omega,
              std::sqrt(1 + adiabatic_index / 4)) < 3e-3);
  };
  check(Hermite{48}, 3);
  check(Legendre{40, -6, 6.5}, 3);
  check(TwoHermites{Hermite{16}, Hermite{6}}, 2);
}

TEST_CASE_TEMPLATE("a reduced model spans the rate of collisions", Basis, Hermite, Legendre,
                   TwoHermites) {
  const auto at = [](double rate) {
    if constexpr (std::same_as<Basis, Hermite>) return colliding_wave(Hermite{48}, rate, 0.2);
    if constexpr (std::same_as<Basis, Legendre>)
      return colliding_wave(Legendre{48, -6, 6.5}, rate, 0.2);
    if constexpr (std::same_as<Basis, TwoHermites>)
      return colliding_wave(TwoHermites{Hermite{32}, Hermite{6}}, rate, 0.2);
  };
  Trainer<1, Basis, Fourier> trainer({.window = 2.0, .norm = Norm::distribution});
  SpectralFom<Basis>(at(0), {0.1}).advance_to(8, trainer);
  CHECK_REFUSES(SpectralRom<Basis>(at(0.1), {0.1}, trainer.model()), "collisions.rate is > 0");
  for (const double rate : {0.05, 0.15, 0.25})
    SpectralFom<Basis>(at(rate), {0.1}).advance_to(8, trainer);
  const auto model = trainer.model();
  const auto error = [&](double reduced_rate, double rate, auto step) {
    using Step = decltype(step);
    return field_error(record(SpectralRom<Basis, Step>(at(reduced_rate), step, model), 8),
                       record(SpectralFom<Basis, Step>(at(rate), step), 8));
  };
  // On its own run only the truncation at 1e-6 is left, so any wrong term would show.
  CHECK(error(0.15, 0.15, ImplicitMidpoint{0.1}) < 1e-4);
  CHECK(error(0.1, 0.1, ImplicitMidpoint{0.1}) < 1e-2);
  CHECK(error(0.1, 0.1, Splitting4{0.25}) < 1e-2);
  CHECK(error(0, 0.1, ImplicitMidpoint{0.1}) > 2e-2);
  SpectralRom<Basis> rom(at(0.1), {0.1}, model);
  CHECK(imbalance(rom, 8) < 1e-12);
  CHECK(rom.extrapolations().empty());
  CHECK(SpectralRom<Basis>(at(0.3), {0.1}, model).extrapolations().at(0).trained.name ==
        "collisions.rate");
}

/// Sod's tube in a neutral gas, twice over to be periodic: density and pressure are 1 within
/// (0.5, 1.5), and 0.125 and 0.1 outside. Each jump is a tanh of so many cells.
Problem<1> shock_tube(double cells) {
  const Grid grid{2, 512};
  const auto inside = [width = cells * grid.spacing()](const kinrom::Vector& x) {
    return (1 + std::tanh((0.499 - std::abs(x[0] - 1)) / width)) / 2;
  };
  const auto density = [=](const kinrom::Vector& x) { return 0.125 + 0.875 * inside(x); };
  const auto speed = [=](const kinrom::Vector& x) {
    return kinrom::Vector(std::sqrt((0.1 + 0.9 * inside(x)) / density(x)), 0, 0);
  };
  return {grid,
          {{{.charge = 0,
             .basis = {12},
             .initial = LocalMaxwellian{.density = density, .thermal_speed = speed},
             .collisions = {1000}}}}};
}

TEST_CASE("a sharp shock tube fails with the remedy, with which it meets Riemann's solution") {
  for (const double dt : {0.0005, 0.005}) {
    CHECK_THROWS_WITH_AS(Fom<1>(shock_tube(1e-3), {dt}).advance_to(0.1),
                         doctest::Contains("smooth the jump as tanh(x / (2 dx))"),
                         ConvergenceError);
  }
  // With one velocity axis the adiabatic index is 3. Between the rarefaction and the shock the gas
  // has one pressure p, at which both waves give it the same flow.
  const auto by_rarefaction = [](double p) { return std::sqrt(3.0) * (1 - std::cbrt(p)); };
  const auto by_shock = [](double p) { return (p - 0.1) * std::sqrt(4 / (p + 0.05)); };
  double p = 0.5;
  for (double step = 0.2; step > 1e-9; step /= 2)
    p += by_shock(p) > by_rarefaction(p) ? -step : step;

  Fom<1> fom(shock_tube(2), {0.002});
  fom.advance_to(0.1);
  const Vector density = fom.density(0);
  const Vector flow = fom.momentum_density(0).cwiseQuotient(density);
  const Index rarefied = 389;  // x = 1.52
  const Index shocked = 419;   // x = 1.64
  CHECK(gap(density[rarefied], std::cbrt(p)) < 0.02);
  CHECK(gap(density[shocked], 0.125 * (p + 0.05) / (p / 2 + 0.1)) < 0.02);
  for (const Index j : {rarefied, shocked}) CHECK(gap(flow[j], by_shock(p)) < 0.02);
}

TEST_CASE("collisions refuse a bad rate, and a temperature that is not positive") {
  CHECK_REFUSES(SpectralFom<Hermite>(colliding_wave(Hermite{8}, -1, 0), {0.1}),
                "collisions.rate = -1");
  Matrix c = Matrix::Zero(8, 8);
  c.col(0).setOnes();
  c(2, 2) = -1;
  auto problem = colliding_wave(Hermite{8}, 1, 0);
  problem.species[0].initial = as_array(c);
  CHECK_REFUSES(SpectralFom<Hermite>(problem, {0.1}),
                "temperature of species 0 is not positive at x = 3.14");

  // A heat flux that no positive f could carry cools one side below zero.
  c(2, 2) = 0;
  c.col(3) = 5 * (0.5 * problem.grid.coordinates()).array().sin();
  problem.species[0].initial = as_array(c);
  problem.species[0].collisions.rate = 0.01;
  SpectralFom<Hermite> fom(problem, {0.05});
  CHECK_THROWS_WITH_AS(fom.advance_to(2), doctest::Contains("temperature of species 0"),
                       ConvergenceError);
  CHECK(fom.time() > 0);
}

}  // namespace
}  // namespace kinrom::test
