// How well a run of electrons and ions keeps its invariants and the constraints on its field.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <string>

#include "cases.hpp"
#include "support/report.hpp"

namespace kinrom::test::dims {

/// The worst of a run. Momentum counts against sqrt(2 mass energy), div E against the electrons'
/// charge, and div B against the first B's largest derivative.
struct Laws {
  double mass = 0, momentum = 0, energy = 0, gauss = 0, monopoles = 0;

  template <class Solver>
  Laws(Solver& solver, std::size_t steps) {
    const Calculus<Fourier> space{solver.grid()};
    const Invariants first = solver.invariants();
    const double slope = top(space.curl(fields_of(solver).rightCols(3)));
    const auto note = [](double& worst, double change, double scale) {
      if (change != 0) worst = std::max(worst, std::abs(change) / scale);
    };
    while (solver.steps() < steps) {
      solver.step();
      if (solver.steps() % 10 != 0) continue;
      const Invariants now = solver.invariants();
      const Matrix field = fields_of(solver);
      const Matrix charge = solver.density(1) - solver.density(0);
      note(mass, now.mass - first.mass, first.mass);
      note(energy, now.energy - first.energy, first.energy);
      note(momentum,
           std::hypot(now.momentum - first.momentum, now.momentum_y - first.momentum_y,
                      now.momentum_z - first.momentum_z),
           std::sqrt(2 * first.mass * first.energy));
      note(gauss, top(space.div(field.leftCols(3)) - charge), top(solver.density(0)));
      note(monopoles, top(space.div(field.rightCols(3))), slope);
    }
  }

  void report(const std::string& name, bool keeps_momentum = true) const {
    report_below(name + ", mass", mass, 1e-12);
    report_below(name + ", energy", energy, 1e-12);
    report_below(name + ", Gauss's law", gauss, 1e-12);
    report_below(name + ", div B", monopoles, 1e-12);
    if (keeps_momentum) report_below(name + ", momentum", momentum, 1e-12);
    if (!keeps_momentum) CHECK(momentum > 1e-4);
  }
};

}  // namespace kinrom::test::dims
