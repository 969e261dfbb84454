// Nonlinear Landau damping in 2D2V, from a density 1 + a cos(kx) cos(ky). An atlas scans the
// amplitude, and is held against full runs between its candidates.
#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <kinrom/kinrom.hpp>
#include <numbers>
#include <vector>

#include "support/fields.hpp"
#include "support/size.hpp"
#include "support/table.hpp"

namespace {

using kinrom::ForceGradient, kinrom::Fourier, kinrom::Sinc, kinrom::Vector;
using Basis = kinrom::Product<Sinc, Sinc>;

constexpr double k = 0.3;
constexpr double v_max = 5;
constexpr std::size_t points = examples::sized(8, 5);
constexpr std::size_t modes = examples::sized(32, 16);
constexpr std::size_t count = examples::sized(21, 6);
constexpr double until = examples::sized(30, 6);
constexpr double target = 2e-2;
constexpr ForceGradient integrator{.dt = 0.25, .stages = 2};  // short, for the figure
constexpr std::array test_amplitudes{0.212, 0.288};

kinrom::Problem<1, Basis> landau(double amplitude) {
  const auto density = [amplitude](const Vector& x) {
    return 1 + amplitude * std::cos(k * x[0]) * std::cos(k * x[1]);
  };
  const Sinc axis{modes, -v_max, v_max};
  const kinrom::Species<Basis> electrons{.basis = {axis, axis},
                                         .collision_rate = 5,
                                         .initial = kinrom::LocalMaxwellian{.density = density}};
  const double length = 2 * std::numbers::pi / k;
  return {.grid = {.length = length, .points = points, .y = {.length = length, .points = points}},
          .species = {electrons}};
}

/// By Gauss's law, for the particles that the grid of velocities holds.
double first_field_energy(double amplitude) {
  const double spacing = 2 * v_max / modes;
  double held = 0;  // along one axis
  for (std::size_t j = 0; j < modes; ++j) {
    const double v = spacing * double(j) - v_max;
    held += spacing * std::exp(-v * v / 2) / std::sqrt(2 * std::numbers::pi);
  }
  return std::pow(std::numbers::pi * held * held * amplitude / (2 * k * k), 2);
}

/// The share of the field's first energy that it has on average over the last 20% of the run.
double share_left(const kinrom::Recorder& history) {
  const auto energy = history.field_energy();
  const std::size_t last = history.size() / 5;
  double sum = 0;
  for (std::size_t i = history.size() - last; i < history.size(); ++i) sum += energy[i];
  return sum / double(last) / energy[0];
}

}  // namespace

int main() {
  using Fom = kinrom::Fom<1, Basis, Fourier, ForceGradient>;
  using Rom = kinrom::Rom<1, Basis, Fourier, ForceGradient>;
  const Eigen::VectorXd amplitudes = Eigen::VectorXd::LinSpaced(count, 0.2, 0.3);
  std::vector<kinrom::Problem<1, Basis>> candidates(count);
  std::ranges::transform(amplitudes, candidates.begin(), landau);
  const auto atlas =
      kinrom::train_atlas<Fourier>(candidates, integrator, until, {.target_error = target});

  std::vector<double> shares;
  for (const auto& problem : candidates) {
    kinrom::Recorder history;
    Rom(problem, integrator, atlas.model_for(problem)).advance_to(until, history);
    shares.push_back(share_left(history));
  }

  examples::Checks checks;
  examples::Table table;
  std::vector<double> full_shares;
  for (const double amplitude : test_amplitudes) {
    const kinrom::Problem<1, Basis> problem = landau(amplitude);
    examples::Run rom(Rom(problem, integrator, atlas.model_for(problem)), 1);
    examples::Run fom(Fom(problem, integrator), 1);
    rom.advance_to(until);
    fom.advance_to(until);
    table.add_full(examples::label("a = ", amplitude), fom);
    table.add_reduced("atlas", rom, fom);
    checks.at_most("the field error", kinrom::field_error(rom.history, fom.history), target);
    checks.near("first field energy", rom.history.field_energy()[0], first_field_energy(amplitude),
                1e-12);
    const auto folder = examples::label("test_", full_shares.size());
    examples::write_energies(folder + "/full", fom.history);
    examples::write_energies(folder + "/reduced", rom.history);
    examples::write_frame(folder + "/reduced/end", rom.solver, -v_max, v_max);
    full_shares.push_back(share_left(fom.history));
  }
  table.print();
  table.check_conservation(checks);

  examples::write("tests", test_amplitudes);
  examples::write("full_shares", full_shares);
  examples::write("scan", amplitudes);
  examples::write("shares", shares);
  return checks.status();
}
