// Nonlinear Landau damping in 2D2V, from a density 1 + a cos(kx) cos(ky). A model is trained on
// three amplitudes, and scans those between them.
#include <array>
#include <cmath>
#include <cstddef>
#include <kinrom/rom.hpp>
#include <kinrom/stencil/fourier.hpp>
#include <kinrom/training/trainer.hpp>
#include <numbers>
#include <vector>

#include "support/scan.hpp"
#include "support/size.hpp"

namespace {

using kinrom::Fourier, kinrom::Hermite, kinrom::Vector;
using Basis = kinrom::Product<Hermite, Hermite>;

constexpr double k = 0.3;
constexpr std::size_t points = examples::sized(12, 6);
constexpr std::size_t modes = examples::sized(32, 12);
constexpr double until = examples::sized(30, 8);
constexpr kinrom::ImplicitMidpoint integrator{.dt = 0.1};
constexpr std::array training_amplitudes{0.2, 0.25, 0.3};
constexpr std::array test_amplitudes{0.215, 0.285};

// [problem]
kinrom::Problem<1, Basis> landau(double amplitude) {
  const auto density = [amplitude](const Vector& x) {
    return 1 + amplitude * std::cos(k * x[0]) * std::cos(k * x[1]);
  };
  const kinrom::Species<Basis> electrons{.basis = {Hermite{modes}, Hermite{modes}},
                                         .collision_rate = 2,
                                         .initial = kinrom::LocalMaxwellian{.density = density}};
  const double length = 2 * std::numbers::pi / k;
  return {.grid = {.length = length, .points = points, .y = {.length = length, .points = points}},
          .species = {electrons}};
}
// [/problem]

/// The share of the field's first energy that it has on average over the last 20% of the run.
double share_left(const kinrom::Recorder& history) {
  const auto energy = history.field_energy();
  const std::size_t count = history.size() / 5;
  double sum = 0;
  for (std::size_t i = history.size() - count; i < history.size(); ++i) sum += energy[i];
  return sum / double(count) / energy[0];
}

}  // namespace

int main() {
  using Fom = kinrom::Fom<1, Basis, Fourier>;
  using Rom = kinrom::Rom<1, Basis, Fourier>;
  kinrom::Trainer<1, Basis, Fourier> trainer(
      {.rank = 20, .window = 2.0, .field_tolerance = 1e-4, .norm = kinrom::Norm::distribution});
  for (const double amplitude : training_amplitudes) {
    kinrom::Progress progress(until, examples::label("training, a = ", amplitude));
    Fom(landau(amplitude), integrator).advance_to(until, kinrom::every(2, [&](const Fom& state) {
                                                    trainer(state);
                                                    progress(state);
                                                  }));
  }
  const auto model = trainer.model();

  examples::Checks checks;
  std::vector<double> full_shares;
  for (std::size_t i = 0; i < test_amplitudes.size(); ++i) {
    const double a = test_amplitudes[i];
    examples::Run rom(Rom(landau(a), integrator, model), 1);
    examples::Run fom(Fom(landau(a), integrator), 1);
    rom.advance_to(until);
    fom.advance_to(until);
    const auto folder = examples::label("test_", i);
    examples::compare(examples::label("a = ", a), rom, fom, 5e-3, checks, folder);
    checks.near("first field energy", rom.history.field_energy()[0],
                std::pow(std::numbers::pi * a / (2 * k * k), 2), 1e-12);
    examples::write_frame(folder + "/reduced/end", rom.solver, -6, 6);
    full_shares.push_back(share_left(fom.history));
  }

  const Eigen::VectorXd amplitudes = Eigen::VectorXd::LinSpaced(examples::sized(21, 3), 0.2, 0.3);
  std::vector<double> shares;
  for (const double amplitude : amplitudes) {
    kinrom::Recorder history;
    Rom(landau(amplitude), integrator, model).advance_to(until, history);
    shares.push_back(share_left(history));
  }
  examples::write("tests", test_amplitudes);
  examples::write("full_shares", full_shares);
  examples::write("scan", amplitudes);
  examples::write("shares", shares);
  return checks.status();
}
