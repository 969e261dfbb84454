// Roots of the kinetic dispersion relations, values from other methods, and how a run is held
// against each. The tests of each basis supply the runs.
#pragma once

#include <algorithm>
#include <cmath>
#include <complex>
#include <cstddef>
#include <string>
#include <vector>

#include "support/report.hpp"
#include "support/runs.hpp"

namespace kinrom::test::roots {

using Point = kinrom::Vector;

struct Root {
  double omega;
  double gamma;
};

inline void report_root(const std::string& name, const Root& found, const Root& theory) {
  report_near(name + ", gamma", found.gamma, theory.gamma, 0.01);
  if (theory.omega != 0) {
    report_near(name + ", omega", found.omega, theory.omega, 0.001);
  } else {
    CHECK_MESSAGE(std::abs(found.omega) < 1e-3 * found.gamma, name);
  }
}

/// The fit begins once the more strongly damped roots have died away.
template <class Solver>
Root standing_wave(Solver solver, double from, double until) {
  const Recorder run = record(solver, until);
  const RateFit fit = fit_rate(run.time(), run.field_amplitude(), {.from = from});
  return {fit.omega, fit.gamma};
}

/// Of the amplitude mode(solver) over one unit of time, once the growing root stands alone.
template <class Solver, class Mode>
Root growing_wave(Solver solver, double time, const Mode& mode) {
  solver.advance_to(time);
  const std::complex<double> before = mode(solver);
  solver.advance_to(time + 1);
  const std::complex<double> rate = std::log(mode(solver) / before);
  return {-rate.imag(), rate.real()};
}

inline constexpr auto electric_mode = [](const auto& solver) {
  return fourier_mode(solver.electric_field(), 1);
};
inline constexpr auto magnetic_mode = [](const auto& solver) {
  return fourier_mode(solver.magnetic_field(2), 1);
};
inline constexpr auto diagonal_mode = [](const auto& solver) {
  return fourier_mode(solver.electric_field(2), solver.grid(), {1, 1, 1});
};

inline Profile<double> ripple(double mean, double size, const Point& k) {
  return [=](const Point& x) { return mean * (1 + size * std::cos(k.dot(x))); };
}

inline Fields seeded(double k, double size) {
  return {.light_speed = 1,
          .magnetic = [=](const Point& x) { return Point(0, 0, size * std::cos(k * x[0])); }};
}

/// start(grid, initial) gives the solver.
template <class Start>
void report_landau(const std::string& basis, const Start& start) {
  struct Row {
    double k;
    double alpha;
    Root root;
  };
  for (const auto& [k, alpha, root] :
       {Row{0.3, sqrt2, {1.159846, -0.012620}}, Row{0.5, sqrt2, {1.415662, -0.153359}},
        Row{1, 0.5, {1.225442, -0.036266}}, Row{1, 0.75, {1.455262, -0.184802}}}) {
    const Maxwellian initial{.thermal_speed = alpha / sqrt2, .perturbation = 1e-5};
    report_root(text("Landau, k = ", k, ", alpha = ", std::round(alpha * 1e3) / 1e3, ", ", basis),
                standing_wave(start(Grid{2 * pi / k, 5}, initial), 12, 40), root);
  }
}

/// start(grid, first, second) gives the solver of two Maxwellians.
template <class Start>
void report_beams(const Start& start) {
  const auto beams = [&](double k, Maxwellian first, Maxwellian second, double time) {
    first.perturbation = second.perturbation = 1e-9;
    return growing_wave(start(Grid{2 * pi / k, 3}, first, second), time, electric_mode);
  };
  const double speed = 0.5 / sqrt2;
  report_root("the paper's beams, u = 1.065",
              beams(1, {0.5, speed, -1.065}, {0.5, speed, 1.065}, 85), {0, 0.161806});
  report_root("two-stream, k = 0.2", beams(0.2, {0.5, 1, -2.4}, {0.5, 1, 2.4}, 60), {0, 0.225844});
  report_root("bump-on-tail", beams(0.3, {0.9, 1, 0}, {0.1, 0.5, 4.5}, 60), {1.001218, 0.198098});
}

/// start(mass_ratio, dt) gives the solver, with Te / Ti = 10 at k = 0.5.
template <class Start>
void report_ion_acoustic(const Start& start) {
  report_root("ion-acoustic, mass ratio 25", standing_wave(start(25, 0.5), 150, 500),
              {0.110478, -0.0108349});
  report_root("ion-acoustic, mass ratio 1836", standing_wave(start(1836, 1), 1200, 4000),
              {0.0128076, -4.8317e-4});
}

/// A ripple of 0.5 at k = 0.5, against a Fourier split-step run on 64 x 1024 points.
template <class Solver>
void report_strong_landau(Solver solver) {
  const double dt = solver.integrator().dt;
  const Recorder run = record(solver, 44);
  xt::xtensor<double, 1> norm = run.field_energy();
  for (double& value : norm) value = std::sqrt(2 * value);
  const auto peak_near = [&](double time) {
    return *std::max_element(norm.data() + std::lround((time - 0.5) / dt),
                             norm.data() + std::lround((time + 0.5) / dt));
  };
  report_near("strong Landau, peak at t = 2.45", peak_near(2.45), 1.114, 0.005);
  report_near("strong Landau, peak at t = 4.55", peak_near(4.55), 0.603, 0.005);
  report_near("strong Landau, peak at t = 41.3", peak_near(41.3), 0.4425, 0.05);
  report_near("strong Landau, growth in 20 < t < 40", fit_rate(run.time(), norm, {20, 40}).gamma,
              0.0815, 0.05);
  report_below("strong Landau, drift", Drift(run).worst(), 1e-12);
}

/// A faint ripple with a wave number of 0.5 along each of two axes.
template <class Solver>
void report_oblique_landau(const std::string& name, Solver solver) {
  const Recorder run = record(solver, 13);
  xt::xtensor<double, 1> norm = run.field_energy();
  for (double& value : norm) value = std::sqrt(value);
  const RateFit fit = fit_rate(run.time(), norm, {.from = 5});
  report_near(name + ", omega", fit.omega, 1.682893, 0.01);
  report_near(name + ", gamma", fit.gamma, -0.402081, 0.01);
}

/// Beams at +-2.5 along the diagonal of a cube, with a wave number of 0.2 along it.
template <class Solver>
void report_diagonal_beams(const Solver& solver) {
  report_near("two-stream, 3D3V", growing_wave(solver, 55, diagonal_mode).gamma, 0.238465, 0.01);
}

/// single(k, speed_x, speed_y) gives the solver of one Maxwellian, and streams(share, first,
/// second) that of two with these drifts along y, at k = 0.2 and a thermal speed of 0.1 / sqrt(2).
template <class Single, class Streams>
void report_weibel(const Single& single, const Streams& streams) {
  const auto report = [](const std::string& name, const auto& solver, double time, double gamma) {
    report_near(name, growing_wave(solver, time, magnetic_mode).gamma, gamma, 0.01);
  };
  const double cold = 0.02 / sqrt2;
  report("Weibel, k = 1.25", single(1.25, cold, std::sqrt(12) * cold), 450, 0.027837);
  report("Weibel, k = 1", single(1, 0.1, 0.3), 80, 0.150869);
  report("streaming Weibel, equal beams", streams(0.5, 0.3, -0.3), 220, 0.055663);
  report("streaming Weibel, 1/6 and 5/6", streams(1.0 / 6, 0.5, -0.1), 300, 0.039988);
}

template <class Basis>
void report_whistler(const Basis& basis, double collision_rate, double dt) {
  const Problem<1, Basis> problem{
      {2 * pi, 3},
      {{{.basis = basis,
         .collision_rate = collision_rate,
         .initial = LocalMaxwellian{.thermal_speed = {0.1, 0.2, 0.2}}}}},
      {.light_speed = 1, .background = {0.5, 0, 0}, .magnetic = [](const Point& x) {
         return Point(0, 1e-12 * std::cos(x[0]), 1e-12 * std::sin(x[0]));
       }}};
  const Root found = growing_wave(Fom<1, Basis, Fourier>(problem, {dt}), 300, magnetic_mode);
  report_near("whistler, omega", std::abs(found.omega), 0.286596, 0.01);
  report_near("whistler, gamma", found.gamma, 0.034137, 0.01);
}

/// With no damping. The weaker field has the wider orbits, and needs the finer basis.
template <class Basis>
void report_bernstein(const Basis& fine, const Basis& coarse) {
  constexpr double dt = 0.08;
  constexpr double until = 120;
  const auto report = [](double b, double k, const Basis& basis, const std::vector<double>& roots) {
    const Problem<1, Basis> problem{
        {2 * pi / k, 3},
        {{{.basis = basis, .initial = Maxwellian{.perturbation = 1e-6}}}},
        {.background = {0, 0, b}}};
    std::vector<double> signal;
    Fom<1, Basis, Fourier>(problem, {dt}).advance_to(until, [&](const auto& solver) {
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
  report(0.5, 1, fine, {0.554187, 1.088815, 1.589992});
  report(0.8, 0.5, coarse, {1.100520, 1.713185});
}

/// The expected values are those of a solver with a grid in velocity.
template <class Basis>
void report_weibel_saturation(const Basis& basis, std::size_t points, double dt) {
  const Problem<1, Basis> problem{{2 * pi, points},
                                  {{{.basis = basis,
                                     .collision_rate = 1,
                                     .initial = LocalMaxwellian{.thermal_speed = {0.1, 0.3, 0}}}}},
                                  seeded(1, 1e-3)};
  const Recorder run = record(Fom<1, Basis, Fourier>(problem, {dt}), 50);
  const xt::xtensor<double, 1> energy = run.magnetic_energy();
  const double* peak = std::max_element(energy.data(), energy.data() + energy.size());
  report_near("nonlinear Weibel, peak of the magnetic energy", *peak, 0.0301, 0.02);
  report_near("nonlinear Weibel, its time", dt * double(peak - energy.data()), 46.8, 0.02);
  report_below("nonlinear Weibel, energy", gap(run.energy()[run.size() - 1], run.energy()[0]),
               1e-12);
}

}  // namespace kinrom::test::roots
