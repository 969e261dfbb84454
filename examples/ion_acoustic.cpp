// An ion-acoustic wave with mobile protons. Its period is 80 times that of the electrons' plasma
// oscillation, and an implicit step need not resolve the latter.
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdio>
#include <kinrom/fom.hpp>
#include <numbers>

#include "support/checks.hpp"
#include "support/output.hpp"
#include "support/run.hpp"
#include "support/size.hpp"
#include "support/theory.hpp"

constexpr double k = 0.5;
constexpr double mass_ratio = 1836;
constexpr double temperature_ratio = 10;  // electrons to ions
constexpr double perturbation = 1e-4;
constexpr std::size_t points = examples::sized(32, 16);
constexpr std::size_t modes = examples::sized(64, 48);
constexpr double until = 3000;
constexpr std::array steps{examples::sized(0.1, 1.0), 2.0, 4.0};

int main() {
  // [species]
  const double ion_speed = 1 / std::sqrt(mass_ratio * temperature_ratio);
  const kinrom::Species<> ions{
      .charge = 1,
      .mass = mass_ratio,
      .basis = {.modes = modes, .alpha = std::numbers::sqrt2 * ion_speed},
      .collision_rate = 5 * ion_speed,
      .initial = kinrom::Maxwellian{.thermal_speed = ion_speed, .perturbation = perturbation}};
  // The electrons start out shielding the ions, so that they hardly oscillate by themselves.
  const kinrom::Species<> electrons{
      .basis = {.modes = modes},
      .collision_rate = 5,
      .initial = kinrom::Maxwellian{.perturbation = perturbation / (1 + k * k)}};
  const kinrom::Problem<2> problem{.grid = {.length = 2 * std::numbers::pi / k, .points = points},
                                   .species = {electrons, ions}};
  // [/species]

  const auto theory = examples::linear_wave({{}, {.thermal_speed = ion_speed, .mass = mass_ratio}},
                                            k, k / std::sqrt(mass_ratio));
  examples::Checks checks;
  for (std::size_t i = 0; i < steps.size(); ++i) {
    using Fom = kinrom::Fom<2, kinrom::Hermite, kinrom::Central<6>>;
    examples::Run run(Fom(problem, {.dt = steps[i]}), std::lround(4 / steps[i]));
    run.advance_to(until);

    const kinrom::IterationCounts work = run.solver.iterations();
    const auto count = double(run.solver.steps());
    std::printf(
        "\ndt = %g: %.2f s; a step takes %.1f evaluations, %.1f Newton and %.1f Krylov "
        "iterations\n",
        steps[i], run.seconds, double(work.evaluations) / count, double(work.newton) / count,
        double(work.krylov) / count);

    const auto fit =
        kinrom::fit_rate(run.history.time(), run.history.field_amplitude(), {.from = 900});
    checks.near("omega", fit.omega, theory.real(), 0.001);
    checks.near("gamma", fit.gamma, theory.imag(), 0.01);
    checks.at_most("the drift of the invariants", examples::largest_drift(run.history), 1e-11);
    examples::write_history(examples::label("run_", i), run.history);
  }
  examples::write("steps", steps);
  examples::write("theory", std::array{theory.imag()});
  return checks.status();
}
