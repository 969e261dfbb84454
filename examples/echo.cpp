// A plasma echo. A ripple of wave number 1 fades by phase mixing. At t = 5 a pulse of wave number 2
// kicks the particles, and at t = 10 a ripple comes back from what looked like a quiet plasma.
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdio>
#include <kinrom/rom.hpp>
#include <numbers>
#include <string>
#include <vector>

#include "support/checks.hpp"
#include "support/output.hpp"
#include "support/size.hpp"

namespace {

constexpr double ripple = 0.01;
constexpr double kick = 0.2;
constexpr double delay = 5;
constexpr double width = 0.02;
constexpr double until = examples::sized(14, 10);

/// Without the plasma's own field.
double free_streaming(double t) {
  if (t < delay) return ripple * std::exp(-t * t / 2);
  return ripple * std::abs(std::cyl_bessel_j(1, kick * (t - delay))) *
         std::exp(-std::pow(t - 2 * delay, 2) / 2);
}

/// The charge over the mass is -1, so the plasma frequency is the square root of `mass`.
kinrom::Problem<1, kinrom::Sinc> kicked(double mass) {
  const kinrom::Species<kinrom::Sinc> electrons{
      .charge = -mass,
      .mass = mass,
      .basis = {.modes = 128, .v_min = -6, .v_max = 6},
      .collision_rate = 5,
      .initial = kinrom::Maxwellian{.perturbation = ripple}};
  const kinrom::Driver pulse{
      .shape = [](const kinrom::Vector& x) { return kinrom::Vector(std::cos(2 * x[0]), 0, 0); },
      .amplitude =
          [](double t) {
            return kick * std::exp(-std::pow((t - delay) / width, 2)) / width *
                   std::numbers::inv_sqrtpi;
          }};
  return {
      .grid = {2 * std::numbers::pi, 24}, .species = {electrons}, .fields = {.drivers = {pulse}}};
}

/// Returns the ripple at the time of the echo.
double simulate(const std::string& name, double mass, examples::Checks& checks) {
  using Fom = kinrom::Fom<1, kinrom::Sinc, kinrom::Fourier, kinrom::ForceGradient>;
  Fom solver(kicked(mass), {.dt = 0.1, .stages = 2});
  std::vector<double> times;
  std::vector<double> ripples;
  const auto watch = [&](const auto& state) {
    times.push_back(state.time());
    ripples.push_back(2 * std::abs(kinrom::fourier_mode(state.density(0), 1)));
  };
  const double energy = solver.invariants().energy;

  // The pulse is far shorter than a step, so the solver is led through it.
  solver.advance_to(delay - 5 * width, watch);
  for (int i = -19; i <= 20; ++i) solver.advance_to(delay + i * width / 4, watch);
  solver.advance_to(2 * delay, watch);
  const double echo = ripples.back();
  solver.advance_to(until, watch);

  const double imbalance = solver.invariants().energy - solver.supplied().energy - energy;
  checks.at_most("the energy that the driver did not supply", std::abs(imbalance / energy), 1e-12);
  examples::write(name + "/time", times);
  examples::write(name + "/amplitude", ripples);
  return echo;
}

}  // namespace

int main() {
  examples::Checks checks;
  checks.near("the echo of free streaming", simulate("free", 1e-9, checks),
              free_streaming(2 * delay), 1e-2);
  std::printf("%-36s %12.6g\n", "the echo with the plasma's field", simulate("plasma", 1, checks));

  std::vector<double> times(141);
  std::vector<double> theory(times.size());
  for (std::size_t i = 0; i < times.size(); ++i) times[i] = until * double(i) / 140;
  std::ranges::transform(times, theory.begin(), free_streaming);
  examples::write("theory/time", times);
  examples::write("theory/amplitude", theory);
  return checks.status();
}
