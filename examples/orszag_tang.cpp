// A small Orszag-Tang vortex in 2D3V, with kinetic electrons and ions. A flow winds up a magnetic
// field, current sheets form, and the energy of both goes into heat.
#include <array>
#include <cmath>
#include <cstddef>
#include <kinrom/dimensions.hpp>
#include <kinrom/integrator/gauss_legendre.hpp>
#include <kinrom/stencil/fourier.hpp>
#include <numbers>
#include <vector>

#include "support/checks.hpp"
#include "support/fields.hpp"
#include "support/output.hpp"
#include "support/run.hpp"
#include "support/size.hpp"

namespace {

using kinrom::Vector;
using Basis = kinrom::Product<kinrom::Hermite, kinrom::Hermite, kinrom::Hermite>;

constexpr std::size_t points = examples::sized(24, 8);
constexpr std::size_t modes = examples::sized(6, 4);
constexpr double until = examples::sized(450, 30);
constexpr double length = 50;
constexpr double k = 2 * std::numbers::pi / length;
constexpr double ion_mass = 25;
constexpr double ripple = 0.1;  // of B, across a background of 0.5
constexpr double flow = 0.02;   // the Alfven speed of the ripple

Vector magnetic(const Vector& x) {
  return {-ripple * std::sin(k * x[1]), ripple * std::sin(2 * k * x[0]), 0};
}

/// curl B, which has only a z component.
double first_current(const Vector& x) {
  return ripple * k * (2 * std::cos(2 * k * x[0]) + std::cos(k * x[1]));
}

/// The electrons carry the current.
kinrom::Species<Basis> species(double charge, double mass) {
  const kinrom::Hermite axis{.modes = modes, .alpha = 0.25 / std::sqrt(mass)};
  const auto drift = [charge](const Vector& x) {
    return Vector(-flow * std::sin(k * x[1]), flow * std::sin(k * x[0]),
                  charge < 0 ? -first_current(x) : 0);
  };
  const Vector speed = Vector::Constant(axis.alpha / std::numbers::sqrt2);
  return {.charge = charge,
          .mass = mass,
          .basis = {axis, axis, axis},
          .collision_rate = 1,
          .initial = kinrom::LocalMaxwellian{.drift = drift, .thermal_speed = speed}};
}

template <class Solver>
Eigen::VectorXd current(const Solver& solver) {
  return solver.momentum_density(1, 2) / ion_mass - solver.momentum_density(0, 2);
}

/// The integral of m n u^2 / 2.
template <class Solver>
double flow_energy(const Solver& solver) {
  double sum = 0;
  for (std::size_t s = 0; s < 2; ++s) {
    const Eigen::ArrayXd mass = (s == 0 ? 1 : ion_mass) * solver.density(s);
    for (std::size_t a = 0; a < 3; ++a)
      sum += (solver.momentum_density(s, a).array().square() / mass).sum();
  }
  return sum * solver.grid().cell() / 2;
}

/// How far values are from even under (x, y) -> (-x, -y). The vortex is, to the solver's tolerance.
double asymmetry(const Eigen::VectorXd& values) {
  const Eigen::Index n = points;
  Eigen::VectorXd turned(values.size());
  for (Eigen::Index j = 0; j < n * n; ++j)
    turned[j] = values[(n - j / n) % n * n + (n - j % n) % n];
  return (turned - values).norm() / values.norm();
}

}  // namespace

int main() {
  const kinrom::Problem<2, Basis> problem{
      .grid = {.length = length, .points = points, .y = {.length = length, .points = points}},
      .species = {species(-1, 1), species(1, ion_mass)},
      .fields = {.light_speed = 1, .background = Vector(0, 0, 0.5), .magnetic = magnetic}};
  // At this step the midpoint rule would lose the phase of the fast waves that make up most of E.
  const kinrom::GaussLegendre4 integrator{.dt = 0.25, .tolerance = 1e-10};
  kinrom::Fom<2, Basis, kinrom::Fourier, kinrom::GaussLegendre4> solver(problem, integrator);

  kinrom::Recorder history;
  kinrom::Progress progress(until);
  std::vector<double> flow_energies;
  const std::array times{0.0, until / 3, 2 * until / 3, until};
  for (std::size_t i = 0; i < times.size(); ++i) {
    solver.advance_to(times[i], kinrom::every(8, [&](const auto& state) {
                        history(state);
                        progress(state);
                        flow_energies.push_back(flow_energy(state));
                      }));
    examples::write_plane(examples::label("current_", i), problem.grid, current(solver));
  }

  examples::Checks checks;
  const double area = length * length;
  checks.near("first magnetic energy", history.magnetic_energy()[0], area * ripple * ripple / 2,
              1e-12);
  checks.near("first energy of the flow", flow_energies[0],
              area * ((1 + ion_mass) * flow * flow + 2.5 * std::pow(ripple * k, 2)) / 2, 1e-12);
  checks.at_most("the asymmetry of the current", asymmetry(current(solver)), 1e-8);
  checks.at_most("the drift of mass", examples::drift(history).mass, 1e-12);
  checks.at_most("the drift of energy", examples::drift(history).energy, 1e-12);

  examples::write_energies("run", history);
  examples::write("flow_energy", flow_energies);
  examples::write("times", times);
  examples::write("length", std::array{length});
  return checks.status();
}
