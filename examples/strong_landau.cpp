// Strong Landau damping in each velocity basis: the wave decays, traps electrons and grows again.
#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <kinrom/rom.hpp>
#include <numbers>
#include <string>

#include "support/checks.hpp"
#include "support/output.hpp"
#include "support/run.hpp"
#include "support/size.hpp"

namespace {

constexpr kinrom::Grid grid{.length = 4 * std::numbers::pi, .points = examples::sized(48UL, 16UL)};
constexpr std::size_t modes = examples::sized(256, 64);
constexpr double until = examples::sized(50, 6);
// The step could be 1, but the peaks must be seen.
constexpr kinrom::ForceGradient integrator{.dt = 0.1, .stages = 2};

/// A maximum of sqrt(integral of E^2 dx) in a Fourier split-step run on 64 x 1024 points.
struct Peak {
  double time, height, tolerance;
};
constexpr std::array<Peak, 3> peaks{
    {{2.45, 1.114, 0.005}, {4.55, 0.603, 0.005}, {41.3, 0.4425, 0.05}}};

double height_near(double time, const kinrom::Recorder& history) {
  const auto times = history.time();
  const auto energy = history.field_energy();
  double most = 0;
  for (std::size_t i = 0; i < times.size(); ++i)
    if (std::abs(times[i] - time) < 0.5) most = std::max(most, energy[i]);
  return std::sqrt(2 * most);
}

template <class Basis>
void simulate(const Basis& basis, double collision_rate, examples::Checks& checks) {
  // [basis]
  const kinrom::Species<Basis> electrons{.basis = basis,
                                         .collision_rate = collision_rate,
                                         .initial = kinrom::Maxwellian{.perturbation = 0.5}};
  const kinrom::Problem<1, Basis> problem{.grid = grid, .species = {electrons}};
  const kinrom::Fom<1, Basis, kinrom::Fourier, kinrom::ForceGradient> solver(problem, integrator);
  // [/basis]

  const std::string name(Basis::name);
  examples::Run run(solver, 1);
  kinrom::Progress progress(until, name);
  run.advance_to(until / 5, progress);
  examples::write_frame(name + "/early", run.solver, -5, 5);
  run.advance_to(until, progress);
  examples::write_frame(name + "/end", run.solver, -5, 5);
  examples::write_history(name, run.history);

  for (const auto& [time, height, tolerance] : peaks) {
    if (time > until) break;
    checks.near(examples::label(name, ", peak at t = ", time), height_near(time, run.history),
                height, tolerance);
  }
  checks.at_most("the drift of the invariants", examples::largest_drift(run.history), 1e-12);
}

}  // namespace

int main() {
  examples::Checks checks;
  simulate(kinrom::Sinc{.modes = modes, .v_min = -6.5, .v_max = 6.5}, 5, checks);
  simulate(kinrom::Hermite{.modes = modes}, 2, checks);
  simulate(kinrom::Legendre{.modes = modes, .v_min = -7, .v_max = 7}, 0.5, checks);
  return checks.status();
}
