// The bump-on-tail instability: a weak beam drives a wave until the wave traps it. One species
// holds both the bulk and the beam, given as f(x, v).
#include <array>
#include <cmath>
#include <cstddef>
#include <kinrom/rom.hpp>
#include <numbers>

#include "support/checks.hpp"
#include "support/output.hpp"
#include "support/run.hpp"
#include "support/size.hpp"
#include "support/theory.hpp"

namespace {

constexpr double k = 0.3;
constexpr examples::Population bulk{.density = 0.9, .thermal_speed = 1};
constexpr examples::Population beam{.density = 0.1, .thermal_speed = 0.5, .drift = 4.5};
constexpr std::size_t points = examples::sized(64, 16);
constexpr std::size_t modes = 128;
constexpr double until = examples::sized(80, 45);
constexpr kinrom::FitOptions linear_phase{.from = 25, .until = 45, .peaks = false};

double maxwellian(const examples::Population& part, double v) {
  const double xi = (v - part.drift) / part.thermal_speed;
  return part.density * std::exp(-xi * xi / 2) /
         (std::sqrt(2 * std::numbers::pi) * part.thermal_speed);
}

}  // namespace

int main() {
  // [initial]
  const auto f = [](double x, double v) {
    return (1 + 1e-5 * std::cos(k * x)) * (maxwellian(bulk, v) + maxwellian(beam, v));
  };
  const kinrom::Species<kinrom::Sinc> electrons{
      .basis = {.modes = modes, .v_min = -6, .v_max = 9}, .collision_rate = 5, .initial = f};
  const kinrom::Problem<1, kinrom::Sinc> problem{
      .grid = {.length = 2 * std::numbers::pi / k, .points = points}, .species = {electrons}};
  // [/initial]

  using Fom = kinrom::Fom<1, kinrom::Sinc, kinrom::Fourier, kinrom::ForceGradient>;
  examples::Run run(Fom(problem, {.dt = 0.5, .stages = 2}), 1);
  run.advance_to(until, kinrom::Progress(until));

  const auto fit =
      kinrom::fit_rate(run.history.time(), run.history.field_amplitude(), linear_phase);
  const double theory = examples::linear_wave({bulk, beam}, k, {1, 0.2}).imag();
  examples::Checks checks;
  checks.near("growth rate", fit.gamma, theory, 0.01);
  checks.at_most("the drift of the invariants", examples::largest_drift(run.history), 1e-12);

  examples::write_history("run", run.history);
  examples::write_frame("run/end", run.solver, -4, 8);
  examples::write("theory", std::array{theory, linear_phase.from, linear_phase.until});
  return checks.status();
}
