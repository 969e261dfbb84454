// The whistler instability in 1D3V. Electrons that are hotter across a magnetic field than along it
// drive a circularly polarised wave, which turns some of that heat along the field as it saturates.
#include <array>
#include <cmath>
#include <complex>
#include <cstddef>
#include <kinrom/dimensions.hpp>
#include <kinrom/stencil/fourier.hpp>
#include <numbers>
#include <vector>

#include "support/checks.hpp"
#include "support/fields.hpp"
#include "support/output.hpp"
#include "support/run.hpp"
#include "support/size.hpp"

namespace {

constexpr std::size_t points = examples::sized(8, 3);
constexpr std::size_t modes_across = examples::sized(8, 4);
constexpr double until = examples::sized(400, 200);
constexpr kinrom::FitOptions linear_phase{.from = 120, .until = 200, .peaks = false};
constexpr std::complex<double> root{0.286596, 0.034137};  // of the kinetic dispersion relation

/// The mean over x of the integral of v^2 f dv, along one axis.
template <class Solver>
double temperature(const Solver& solver, std::size_t axis) {
  const Eigen::VectorXd v = Eigen::VectorXd::LinSpaced(201, -2, 2);
  const auto f = solver.distribution(0, v, axis);
  double sum = 0;
  for (std::size_t j = 0; j < points; ++j) {
    for (Eigen::Index i = 0; i < v.size(); ++i) sum += v[i] * v[i] * f(j, i);
  }
  return sum * (v[1] - v[0]) / points;
}

}  // namespace

int main() {
  // [problem]
  using kinrom::Hermite, kinrom::Vector;
  using Basis = kinrom::Product<Hermite, Hermite, Hermite>;
  const Hermite along{.modes = 48, .alpha = 0.1 * std::numbers::sqrt2};
  const Hermite across{.modes = modes_across, .alpha = 0.2 * std::numbers::sqrt2};
  const kinrom::Species<Basis> electrons{
      .basis = {along, across, across},
      .collision_rate = 0.5,
      .initial = kinrom::LocalMaxwellian{.thermal_speed = Vector(0.1, 0.2, 0.2)}};
  const auto helix = [](const Vector& x) {
    return Vector(0, 2e-6 * std::cos(x[0]), 2e-6 * std::sin(x[0]));
  };
  const kinrom::Problem<1, Basis> problem{
      .grid = {.length = 2 * std::numbers::pi, .points = points},
      .species = {electrons},
      .fields = {.light_speed = 1, .background = Vector(0.5, 0, 0), .magnetic = helix}};
  kinrom::Fom<1, Basis, kinrom::Fourier> solver(problem, {.dt = 0.25});
  // [/problem]

  kinrom::Recorder history;
  kinrom::Progress progress(until);
  std::vector<double> parallel;
  std::vector<double> perpendicular;
  std::complex<double> before;
  double turned = 0;
  solver.advance_to(until, kinrom::every(8, [&](const auto& state) {
                      history(state);
                      progress(state);
                      parallel.push_back(temperature(state, 0));
                      perpendicular.push_back(temperature(state, 1));
                      const auto mode = kinrom::fourier_mode(state.magnetic_field(2), 1);
                      if (state.time() > linear_phase.from && state.time() <= linear_phase.until)
                        turned += std::arg(mode / before);
                      before = mode;
                    }));

  examples::Checks checks;
  const auto fit = kinrom::fit_rate(history.time(), history.magnetic_energy(), linear_phase);
  checks.near("growth rate", fit.gamma / 2, root.imag(), 0.01);
  checks.near("frequency", std::abs(turned) / (linear_phase.until - linear_phase.from), root.real(),
              0.01);
  checks.at_most("the drift of energy", examples::drift(history).energy, 1e-12);

  examples::write_energies("run", history);
  examples::write("parallel", parallel);
  examples::write("perpendicular", perpendicular);
  examples::write("theory", std::array{root.imag(), linear_phase.from, linear_phase.until});
  examples::write("b_y", history.magnetic_field(1));
  examples::write("x", problem.grid.coordinates());
  return checks.status();
}
