// The Weibel instability in 1D2V: electrons that are hotter along y than along x make a magnetic
// field out of noise. A model is trained on four anisotropies, and scans those between them.
#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdio>
#include <kinrom/rom.hpp>
#include <kinrom/stencil/fourier.hpp>
#include <kinrom/training/trainer.hpp>
#include <numbers>
#include <vector>

#include "support/fields.hpp"
#include "support/size.hpp"
#include "support/table.hpp"

namespace {

using kinrom::Fourier, kinrom::Hermite, kinrom::Vector;
using Basis = kinrom::Product<Hermite, Hermite>;

constexpr std::size_t points = examples::sized(24, 8);
constexpr std::size_t modes_x = examples::sized(48, 32);
constexpr std::size_t modes_y = examples::sized(32, 8);
constexpr double until = examples::sized(60, 25);
constexpr kinrom::ImplicitMidpoint integrator{.dt = 0.1};
constexpr std::array training_speeds{0.27, 0.29, 0.31, 0.33};
constexpr std::array test_speeds{0.28, 0.30, 0.32};

// [problem]
kinrom::Problem<1, Basis> weibel(double speed_y) {
  const kinrom::Species<Basis> electrons{
      .basis = {Hermite{modes_x, 0.3}, Hermite{modes_y, 0.3 * std::numbers::sqrt2}},
      .collision_rate = 1,
      .initial = kinrom::LocalMaxwellian{.thermal_speed = Vector(0.1, speed_y, 0)}};
  const auto seed = [](const Vector& x) { return Vector(0, 0, 1e-3 * std::cos(x[0])); };
  return {.grid = {.length = 2 * std::numbers::pi, .points = points},
          .species = {electrons},
          .fields = {.light_speed = 1, .magnetic = seed}};
}
// [/problem]

double peak(const kinrom::Recorder& history) {
  const auto energy = history.magnetic_energy();
  return *std::max_element(energy.begin(), energy.end());
}

/// |B - B_full| / |B_full| over x and t.
double magnetic_error(const kinrom::Recorder& reduced, const kinrom::Recorder& full) {
  const auto found = reduced.magnetic_field(2);
  const auto expected = full.magnetic_field(2);
  const auto flat = [](const auto& b) {
    return Eigen::Map<const Eigen::VectorXd>(b.data(), std::ssize(b));
  };
  return (flat(found) - flat(expected)).norm() / flat(expected).norm();
}

}  // namespace

int main() {
  using Fom = kinrom::Fom<1, Basis, Fourier>;
  using Rom = kinrom::Rom<1, Basis, Fourier>;
  kinrom::Trainer<1, Basis, Fourier> trainer(
      {.rank = 24, .window = 5.0, .norm = kinrom::Norm::distribution});
  for (const double speed : training_speeds) {
    kinrom::Progress progress(until, examples::label("training, speed = ", speed));
    Fom(weibel(speed), integrator).advance_to(until, kinrom::every(2, [&](const Fom& state) {
                                                trainer(state);
                                                progress(state);
                                              }));
  }
  const auto model = trainer.model();

  examples::Checks checks;
  examples::Table table;
  for (std::size_t i = 0; i < test_speeds.size(); ++i) {
    examples::Run rom(Rom(weibel(test_speeds[i]), integrator, model), 2);
    examples::Run fom(Fom(weibel(test_speeds[i]), integrator), 2);
    rom.advance_to(until);
    fom.advance_to(until);
    const auto folder = examples::label("test_", i);
    table.add_full(examples::label("speed = ", test_speeds[i]), fom);
    table.add_reduced("rank 24", rom, fom);
    const double error = magnetic_error(rom.history, fom.history);
    std::printf("speed = %.2f: the error in B is %.1e\n", test_speeds[i], error);
    checks.at_most("the error in B", error, 5e-3);
    examples::write_energies(folder + "/full", fom.history);
    examples::write_energies(folder + "/reduced", rom.history);
    if (i != 1) continue;
    // A solver with a grid in velocity gives this peak.
    if (!examples::is_small) checks.near("peak magnetic energy", peak(rom.history), 0.0301, 0.02);
    examples::write_frame(folder + "/reduced/end", rom.solver, -0.7, 0.7);
  }
  table.print();
  table.check_conservation(checks);

  const Eigen::VectorXd speeds = Eigen::VectorXd::LinSpaced(examples::sized(25, 3), 0.27, 0.33);
  std::vector<double> peaks;
  for (const double speed : speeds) {
    kinrom::Recorder history;
    Rom(weibel(speed), integrator, model).advance_to(until, kinrom::every(2, history));
    peaks.push_back(peak(history));
  }
  examples::write("tests", test_speeds);
  examples::write("scan", speeds);
  examples::write("peaks", peaks);
  return checks.status();
}
