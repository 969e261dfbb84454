// A KEEN wave. A drive at k = 0.26 and omega = 0.37 meets no linear mode, yet the electrons that it
// traps keep a wave alive after it has ended. An atlas scans the amplitude of the drive.
#include <cmath>
#include <cstddef>
#include <cstdio>
#include <kinrom/kinrom.hpp>
#include <numbers>
#include <numeric>
#include <string>
#include <vector>

#include "support/checks.hpp"
#include "support/output.hpp"
#include "support/run.hpp"
#include "support/size.hpp"

namespace {

constexpr double k = 0.26;
constexpr double omega = 0.37;
constexpr double drive_ends = examples::sized(50, 20);
constexpr double until = examples::sized(100, 30);
constexpr std::size_t count = examples::sized(37, 7);
constexpr kinrom::Splitting4 integrator{.dt = 0.5};

kinrom::Problem<1> driven(double amplitude) {
  const kinrom::Species<> electrons{.basis = {.modes = examples::sized(256UL, 64UL)},
                                    .collision_rate = 2};
  // [wave]
  // cos(k x - omega t) = cos(k x) cos(omega t) + sin(k x) sin(omega t)
  const auto part = [amplitude](double phase) {
    return kinrom::Driver{.shape =
                              [=](const kinrom::Vector& x) {
                                return kinrom::Vector(std::cos(k * x[0] - phase), 0, 0);
                              },
                          .amplitude =
                              [=](double t) {
                                const double envelope =
                                    (std::tanh((t - 12) / 4) - std::tanh((t - drive_ends) / 4)) / 2;
                                return amplitude * envelope * std::cos(omega * t - phase);
                              }};
  };
  const kinrom::Fields fields{.drivers = {part(0), part(std::numbers::pi / 2)}};
  // [/wave]
  return {{2 * std::numbers::pi / k, examples::sized(32UL, 12UL)}, {electrons}, fields};
}

double drive(double index) { return 0.02 + 0.18 * index / (count - 1); }

/// The mean amplitude of the field over the last fifth of a run.
double remaining(const kinrom::Recorder& history) {
  const auto amplitude = history.field_amplitude();
  const auto last = std::ssize(amplitude) / 5;
  return 2 * std::reduce(amplitude.end() - last, amplitude.end()) / double(last);
}

}  // namespace

int main() {
  using Fom = kinrom::Fom<1, kinrom::Hermite, kinrom::Fourier, kinrom::Splitting4>;
  using Rom = kinrom::Rom<1, kinrom::Hermite, kinrom::Fourier, kinrom::Splitting4>;
  std::vector<kinrom::Problem<1>> candidates;
  std::vector<double> drives;
  for (std::size_t i = 0; i < count; ++i)
    candidates.push_back(driven(drives.emplace_back(drive(double(i)))));
  const auto atlas = kinrom::train_atlas<kinrom::Fourier>(candidates, integrator, until);
  std::printf("%zu of %zu drives were run at full order; the estimated error is %.1e.\n\n",
              atlas.chosen().size(), count, atlas.estimated_error());

  std::vector<double> waves;
  for (const auto& problem : candidates) {
    examples::Run rom(Rom(problem, integrator, atlas.model_for(problem)), 1);
    rom.advance_to(until);
    waves.push_back(remaining(rom.history));
  }
  examples::write("drives", drives);
  examples::write("waves", waves);

  examples::Checks checks;
  std::vector<double> tests{drive(0.5), drive(count / 2.0), drive(count - 1.5)};
  std::vector<double> full_waves;
  std::printf("%8s %12s %12s\n", "drive", "wave left", "field error");
  for (const double amplitude : tests) {
    const kinrom::Problem<1> problem = driven(amplitude);
    examples::Run rom(Rom(problem, integrator, atlas.model_for(problem)), 1);
    examples::Run fom(Fom(problem, integrator), 1);
    rom.advance_to(until);
    fom.advance_to(until);
    const double error = kinrom::field_error(rom.history, fom.history);
    const double energy = rom.solver.invariants().energy - rom.solver.supplied().energy;
    std::printf("%8.4f %12.2e %12.1e\n", amplitude, remaining(fom.history), error);
    checks.at_most("the field error", error, 1e-2);
    checks.at_most("the imbalance of energy", std::abs(energy / rom.history.energy()[0] - 1),
                   1e-12);

    const std::string folder = examples::label("test_", full_waves.size());
    full_waves.push_back(remaining(fom.history));
    examples::write_history(folder + "/full", fom.history);
    examples::write_history(folder + "/reduced", rom.history);
    examples::write_frame(folder + "/end", fom.solver, -1, 4);
  }
  examples::write("tests", tests);
  examples::write("full_waves", full_waves);
  return checks.status();
}
