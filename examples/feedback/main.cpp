// A host code that owns the loop, and works in SI units. Its controller watches two electron beams,
// and holds their instability down by applying a field against the plasma's own.
#include <algorithm>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <kinrom/basis/sinc.hpp>
#include <kinrom/dynamics/splitting.hpp>
#include <kinrom/fom.hpp>
#include <kinrom/io/npy.hpp>
#include <kinrom/stencil/fourier.hpp>
#include <numbers>
#include <span>
#include <vector>

namespace {

using Solver = kinrom::Fom<1, kinrom::Sinc, kinrom::Fourier, kinrom::ForceGradient>;

constexpr double epsilon_0 = 8.8541878188e-12;         // F/m
constexpr double elementary_charge = 1.602176634e-19;  // C
constexpr double electron_mass = 9.1093837139e-31;     // kg
const double root_epsilon_0 = std::sqrt(epsilon_0);  // kinrom's E and B carry it, and q its inverse

constexpr double density = 1e16;       // 1/m^3, of both beams
constexpr double drift = 3e6;          // m/s
constexpr double thermal_speed = 1e6;  // m/s
constexpr double wavelength = 6e-3;    // m
constexpr double ripple = 1e-5;
constexpr double until = 10e-9;  // s; the plasma frequency is 5.6e9 / s
constexpr double dt = 40e-12;    // s

kinrom::Problem<1, kinrom::Sinc> beams() {
  const auto f = [](double x, double v) {
    const auto beam = [](double w) { return std::exp(-std::pow(w / thermal_speed, 2) / 2); };
    return density * (1 + ripple * std::cos(2 * std::numbers::pi * x / wavelength)) *
           (beam(v - drift) + beam(v + drift)) / (std::sqrt(8 * std::numbers::pi) * thermal_speed);
  };
  const kinrom::Species<kinrom::Sinc> electrons{
      .charge = -elementary_charge / root_epsilon_0,
      .mass = electron_mass,
      .basis = {.modes = 128, .v_min = -12e6, .v_max = 12e6},
      .collision_rate = 2e10,
      .initial = f};
  return {.grid = {.length = wavelength, .points = 32}, .species = {electrons}};
}

/// The host's own model. Its gain rises, the faster the nearer the field is to `alarm`, and stays.
struct Controller {
  double most_gain = 0;
  double alarm = 300;        // V/m
  double response = 50e-12;  // s
  double gain = 0;

  void advance(double volts_per_metre, double h) {
    gain -= (most_gain - gain) * std::expm1(-std::pow(volts_per_metre / alarm, 2) * h / response);
  }
};

struct Outcome {
  double highest, last;  ///< of the field, in V/m
  double imbalance;      ///< of the energy, as a share of it
};

/// Writes rows of the time, the field and the gain.
Outcome run(Controller controller, const char* file) {
  std::vector<Eigen::RowVector3d> log;
  // [loop]
  Solver solver(beams(), {.dt = dt});
  const double energy = solver.invariants().energy;
  solver.attach_field([&](const kinrom::Stage& stage, std::span<double> e) {
    stage.electric_field(e);
    for (double& value : e) value *= -controller.gain;
  });

  std::vector<double> field(solver.grid().size());
  while (solver.time() < until) {
    solver.electric_field(field);
    const double peak = std::ranges::max(field) / root_epsilon_0;  // V/m
    log.emplace_back(solver.time(), peak, controller.gain);
    const double h = peak > controller.alarm / 10 ? dt / 2 : dt;
    solver.step(h);
    controller.advance(peak, h);
  }
  const double imbalance = solver.invariants().energy - solver.supplied().energy - energy;
  // [/loop]

  Eigen::MatrixXd table(log.size(), 3);
  std::copy(log.begin(), log.end(), table.rowwise().begin());
  kinrom::write_npy(table, file);
  return {table.col(1).maxCoeff(), log.back()[1], std::abs(imbalance) / energy};
}

}  // namespace

int main() {
  const Outcome free = run({.most_gain = 0}, "free.npy");
  const Outcome held = run({.most_gain = 0.9}, "controlled.npy");
  std::printf("Left free, the field rises to %.0f V/m.\n", free.highest);
  std::printf("With feedback it rises to %.0f V/m, and ends at %.0f V/m.\n", held.highest,
              held.last);
  std::printf("The energy, less the work of the feedback, changes by %.0e of it.\n",
              held.imbalance);
  const bool holds = held.highest < free.highest / 50 && held.last < held.highest / 10;
  return holds && held.imbalance < 1e-12 ? EXIT_SUCCESS : EXIT_FAILURE;
}
