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

/// Runs a solver, and returns the largest relative change of its invariants less what drivers gave.
template <class Solver>
double imbalance(Solver& solver, double until) {
  const Invariants first = solver.invariants();
  const double momentum = std::sqrt(2 * first.mass * first.energy);
  double worst = 0;
  solver.advance_to(until, [&](const Solver& state) {
    const Invariants now = state.invariants();
    const Invariants given = state.supplied();
    worst =
        std::max({worst, gap(now.mass, first.mass), gap(now.energy - given.energy, first.energy),
                  std::abs(now.momentum - given.momentum - first.momentum) / momentum,
                  std::abs(now.momentum_y - given.momentum_y - first.momentum_y) / momentum});
  });
  return worst;
}

}  // namespace kinrom::test
