// Runs in two and three velocities against roots of the kinetic dispersion relations, and against a
// nonlinear run of another method.
#include <algorithm>
#include <cmath>
#include <complex>
#include <cstddef>
#include <string>
#include <vector>

#include <kinrom/dimensions.hpp>
#include <kinrom/stencil/fourier.hpp>

#include "support/report.hpp"

namespace kinrom::test::roots {
namespace {

using Point = kinrom::Vector;
using Plane = Product<Hermite, Hermite>;
using Space = Product<Hermite, Hermite, Hermite>;

template <std::size_t N, class Basis>
Fom<N, Basis, Fourier> solver_for(const Problem<N, Basis>& problem, double dt) {
  return {problem, {dt}};
}

Hermite fitted(std::size_t modes, double speed, double drift = 0) {
  return {modes, sqrt2 * speed, drift};
}

Profile<double> ripple(double mean, double size, const Point& k) {
  return [=](const Point& x) { return mean * (1 + size * std::cos(k.dot(x))); };
}

/// A Maxwellian in the basis that matches it.
Species<Plane> population(double density, double speed_x, double speed_y, double drift_y) {
  return {.basis = {fitted(48, speed_x), fitted(4, speed_y, drift_y)},
          .initial = LocalMaxwellian{density, {0, drift_y, 0}, {speed_x, speed_y, 0}}};
}

Fields seeded(double k, double size) {
  return {.light_speed = 1,
          .magnetic = [=](const Point& x) { return Point(0, 0, size * std::cos(k * x[0])); }};
}

/// gamma - i omega over one unit of time, once the growing root stands alone.
template <class Solver, class Mode>
std::complex<double> exponent(Solver solver, double time, const Mode& mode) {
  solver.advance_to(time);
  const std::complex<double> before = mode(solver);
  solver.advance_to(time + 1);
  return std::log(mode(solver) / before);
}

template <std::size_t N, class Basis>
std::complex<double> magnetic_exponent(const Problem<N, Basis>& problem, double time) {
  return exponent(solver_for(problem, 0.25), time,
                  [](const auto& solver) { return fourier_mode(solver.magnetic_field(2), 1); });
}

template <class Basis>
void report_landau(const std::string& name, const Grid& grid, const Basis& basis, const Point& k) {
  Recorder run;
  const LocalMaxwellian initial{ripple(1, 1e-5, k)};
  solver_for(Problem<1, Basis>{grid, {{{.basis = basis, .initial = initial}}}}, 0.04)
      .advance_to(13, run);
  xt::xtensor<double, 1> norm = run.field_energy();
  for (double& value : norm) value = std::sqrt(value);
  const RateFit fit = fit_rate(run.time(), norm, {.from = 5});
  report_near(name + ", omega", fit.omega, 1.682893, 0.01);
  report_near(name + ", gamma", fit.gamma, -0.402081, 0.01);
}

TEST_CASE("oblique Landau damping") {
  const Axis side{4 * pi, 3};
  report_landau("Landau, 2D2V", {4 * pi, 3, side}, Plane{Hermite{24}, Hermite{24}}, {0.5, 0.5, 0});
  report_landau("Landau, 3D3V", {1, 3, side, side}, Space{Hermite{4}, Hermite{24}, Hermite{24}},
                {0, 0.5, 0.5});
}

TEST_CASE("the two-stream instability along the diagonal of a cube") {
  const double k = 0.2 / std::sqrt(3);
  const auto beam = [k](double speed) {
    const double u = speed / std::sqrt(3);
    const Hermite axis = fitted(8, 1, u);
    return Species<Space>{.basis = {axis, axis, axis},
                          .collision_rate = 0.1,
                          .initial = LocalMaxwellian{ripple(0.5, 1e-9, {k, k, k}), {u, u, u}}};
  };
  const Axis side{2 * pi / k, 3};
  const Problem<2, Space> problem{{side.length, 3, side, side}, {beam(2.5), beam(-2.5)}};
  const auto mode = [](const auto& solver) {
    return fourier_mode(solver.electric_field(2), solver.grid(), {1, 1, 1});
  };
  report_near("two-stream, 3D3V", exponent(solver_for(problem, 0.25), 55, mode).real(), 0.238465,
              0.01);
}

TEST_CASE("Weibel instabilities") {
  const auto single = [](double k, double speed_x, double speed_y, double time) {
    const Problem<1, Plane> problem{
        {2 * pi / k, 3}, {population(1, speed_x, speed_y, 0)}, seeded(k, 1e-12)};
    return magnetic_exponent(problem, time).real();
  };
  const double cold = 0.02 / sqrt2;
  report_near("Weibel, k = 1.25", single(1.25, cold, std::sqrt(12) * cold, 450), 0.027837, 0.01);
  report_near("Weibel, k = 1", single(1, 0.1, 0.3, 80), 0.150869, 0.01);

  const auto streams = [](double share, double first, double second, double time) {
    const double speed = 0.1 / sqrt2;
    const Problem<2, Plane> problem{
        {10 * pi, 3},
        {population(share, speed, speed, first), population(1 - share, speed, speed, second)},
        seeded(0.2, 1e-12)};
    return magnetic_exponent(problem, time).real();
  };
  report_near("streaming Weibel, equal beams", streams(0.5, 0.3, -0.3, 220), 0.055663, 0.01);
  report_near("streaming Weibel, 1/6 and 5/6", streams(1.0 / 6, 0.5, -0.1, 300), 0.039988, 0.01);
}

TEST_CASE("the whistler instability") {
  const Problem<1, Space> problem{
      {2 * pi, 3},
      {{{.basis = {fitted(48, 0.1), fitted(4, 0.2), fitted(4, 0.2)},
         .collision_rate = 0.5,
         .initial = LocalMaxwellian{.thermal_speed = {0.1, 0.2, 0.2}}}}},
      {.light_speed = 1, .background = {0.5, 0, 0}, .magnetic = [](const Point& x) {
         return Point(0, 1e-12 * std::cos(x[0]), 1e-12 * std::sin(x[0]));
       }}};
  const std::complex<double> found = magnetic_exponent(problem, 300);
  report_near("whistler, omega", std::abs(found.imag()), 0.286596, 0.01);
  report_near("whistler, gamma", found.real(), 0.034137, 0.01);
}

TEST_CASE("Bernstein waves") {
  constexpr double dt = 0.08;
  constexpr double until = 120;
  const auto report = [](double b, double k, std::size_t modes, const std::vector<double>& roots) {
    const Problem<1, Plane> problem{{2 * pi / k, 3},
                                    {{{.basis = {Hermite{modes}, Hermite{modes}},
                                       .initial = Maxwellian{.perturbation = 1e-6}}}},
                                    {.background = {0, 0, b}}};
    std::vector<double> signal;
    solver_for(problem, dt).advance_to(until, [&](const auto& solver) {
      const double window = std::pow(std::sin(pi * solver.time() / until), 2);
      signal.push_back(window * solver.electric_field()[1]);
    });
    const auto power = [&](double omega) {
      const std::complex<double> turn = std::polar(1.0, omega * dt);
      std::complex<double> sum = 0;
      for (const double value : signal) sum = sum * turn + value;
      return std::norm(sum);
    };
    // There is one root between two harmonics of the cyclotron frequency.
    for (const double root : roots) {
      const double harmonic = std::floor(root / b);
      const Vector omega = Vector::LinSpaced(2001, harmonic * b, (harmonic + 1) * b);
      Index peak = 0;
      Vector(omega.unaryExpr(power)).maxCoeff(&peak);
      report_near(text("Bernstein, B = ", b, ", band ", harmonic), omega[peak], root, 0.01);
    }
  };
  report(0.5, 1, 36, {0.554187, 1.088815, 1.589992});
  report(0.8, 0.5, 12, {1.100520, 1.713185});
}

// The expected values are those of a solver with a grid in velocity.
TEST_CASE("the Weibel instability saturates") {
  const Problem<1, Plane> problem{{2 * pi, 24},
                                  {{{.basis = {Hermite{64, 0.3}, fitted(40, 0.3)},
                                     .collision_rate = 1,
                                     .initial = LocalMaxwellian{.thermal_speed = {0.1, 0.3, 0}}}}},
                                  seeded(1, 1e-3)};
  Recorder run;
  solver_for(problem, 0.1).advance_to(50, run);
  const xt::xtensor<double, 1> energy = run.magnetic_energy();
  const double* peak = std::max_element(energy.data(), energy.data() + energy.size());
  report_near("nonlinear Weibel, peak of the magnetic energy", *peak, 0.0301, 0.02);
  report_near("nonlinear Weibel, its time", 0.1 * double(peak - energy.data()), 46.8, 0.02);
  report_below("nonlinear Weibel, energy", gap(run.energy()[500], run.energy()[0]), 1e-12);
}

}  // namespace
}  // namespace kinrom::test::roots
