// A KEEN wave. A drive at k = 0.26 and omega = 0.37 meets no linear mode, yet the electrons that it
// traps keep a wave alive after it has ended. It scans the amplitude of the drive, after
// checking that the strongest is converged: trapping needs filaments that damping would remove.
#include <cmath>
#include <cstddef>
#include <cstdio>
#include <kinrom/kinrom.hpp>
#include <numbers>
#include <numeric>
#include <vector>

#include "support/checks.hpp"
#include "support/output.hpp"
#include "support/size.hpp"

namespace {

using kinrom::Fourier, kinrom::Sinc;

constexpr double k = 0.26;
constexpr double omega = 0.37;
constexpr double drive_ends = examples::sized(50, 20);
constexpr double until = examples::sized(100, 30);
constexpr std::size_t count = examples::sized(37, 7);
constexpr kinrom::ForceGradient integrator{.dt = 0.5};

kinrom::Problem<1, Sinc> driven(double amplitude) {
  const kinrom::Species<Sinc> electrons{.basis = {examples::sized(256UL, 96UL), -6, 6},
                                        .collision_rate = 2};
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
  return {{2 * std::numbers::pi / k, examples::sized(64UL, 16UL)}, {electrons}, fields};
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
  std::vector<kinrom::Problem<1, Sinc>> problems;
  std::vector<double> drives;
  for (std::size_t i = 0; i < count; ++i)
    problems.push_back(driven(drives.emplace_back(drive(double(i)))));

  examples::Checks checks;
  const auto found = kinrom::check_convergence<Fourier>(problems.back(), integrator, until);
  checks.at_most("the estimated error of the strongest drive", found.error, 1e-2);

  const auto runs = kinrom::simulate<Fourier>(problems, integrator, until);
  std::vector<double> waves(count);
  for (std::size_t i = 0; i < count; ++i) waves[i] = remaining(runs[i].value());
  std::printf("The field at the end goes from %.2e to %.2e.\n", waves.front(), waves.back());

  kinrom::Fom<1, Sinc, Fourier, kinrom::ForceGradient> solver(problems.back(), integrator);
  const double first = solver.invariants().energy;
  solver.advance_to(until);
  const double last = solver.invariants().energy - solver.supplied().energy;
  checks.at_most("the imbalance of energy", std::abs(last / first - 1), 1e-12);

  examples::write("drives", drives);
  examples::write("waves", waves);
  examples::write_history("weakest", runs.front().value());
  examples::write_history("strongest", runs.back().value());
  examples::write_frame("strongest/end", solver, -1, 4);
  return checks.status();
}
