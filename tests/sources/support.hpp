// Problems and checks for the tests of collisions, drivers and kept backgrounds.
#pragma once

#include <cmath>
#include <cstddef>
#include <vector>

#include "support/runs.hpp"

namespace kinrom::test {

using TwoHermites = Product<Hermite, Hermite>;

template <class Basis, class Integrator = ImplicitMidpoint>
using SpectralFom = Fom<1, Basis, Fourier, Integrator>;
template <class Basis, class Integrator = ImplicitMidpoint>
using SpectralRom = Rom<1, Basis, Fourier, Integrator>;

/// A Langmuir wave at k = 0.5.
template <class Basis>
Problem<1, Basis> colliding_wave(const Basis& basis, double rate, double perturbation) {
  return {{4 * pi, 8},
          {{{.basis = basis,
             .initial = Maxwellian{.perturbation = perturbation},
             .collisions = {rate}}}}};
}

/// amplitude(t) cos(k x - omega t), along x.
inline std::vector<Driver> travelling_drive(double k, double omega, const auto& amplitude) {
  return {{[k](const kinrom::Vector& x) { return kinrom::Vector(std::cos(k * x[0]), 0, 0); },
           [=](double t) { return amplitude(t) * std::cos(omega * t); }},
          {[k](const kinrom::Vector& x) { return kinrom::Vector(std::sin(k * x[0]), 0, 0); },
           [=](double t) { return amplitude(t) * std::sin(omega * t); }}};
}

/// A ripple of wave number 1 in a plasma too thin to have a field, and a later kick of wave
/// number 2.
struct Echo {
  static constexpr double kick = 0.2;
  static constexpr double delay = 5;
  static constexpr double width = 0.02;

  Maxwellian initial{.density = 1e-9, .perturbation = 0.01};
  Driver pulse{[](const kinrom::Vector& x) { return kinrom::Vector(std::cos(2 * x[0]), 0, 0); },
               [](double t) {
                 return kick * std::exp(-std::pow((t - delay) / width, 2)) /
                        (width * std::sqrt(pi));
               }};

  double expected(double t) const {
    return initial.perturbation * std::cyl_bessel_j(1, kick * (t - delay)) *
           std::exp(-std::pow(t - 2 * delay, 2) / 2);
  }

  /// The solver's ripple at a time after the pulse, through which it is led in short steps.
  template <class Solver>
  double found(Solver solver, double t) const {
    for (int i = -20; i <= 20; ++i) solver.advance_to(delay + i * width / 4);
    solver.advance_to(t);
    return 2 * std::abs(fourier_mode(solver.density(0), 1)) / initial.density;
  }
};

/// Runs a solver, and returns the largest relative change of its invariants less what was supplied.
template <class Solver>
double imbalance(Solver& solver, double until) {
  const Invariants first = solver.invariants();
  const double momentum = std::sqrt(2 * first.mass * first.energy);
  double worst = 0;
  solver.advance_to(until, [&](const Solver& state) {
    const Invariants now = state.invariants();
    const Invariants given = state.supplied();
    worst = std::max({worst, gap(now.mass - given.mass, first.mass),
                      gap(now.energy - given.energy, first.energy),
                      std::abs(now.momentum - given.momentum - first.momentum) / momentum,
                      std::abs(now.momentum_y - given.momentum_y - first.momentum_y) / momentum});
  });
  return worst;
}

}  // namespace kinrom::test
