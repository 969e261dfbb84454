// The problems that the tests of several axes share.
#pragma once

#include <array>
#include <cmath>
#include <cstddef>
#include <utility>

#include <kinrom/dimensions.hpp>
#include <kinrom/integrator/gauss_legendre.hpp>
#include <kinrom/integrator/runge_kutta.hpp>

#include "plain_product.hpp"

namespace kinrom::test::dims {

/// The columns of c, [x, mode], from the order that users see to that of solvers, and back.
inline Matrix by_degree(const Matrix& c, const detail::ModeTable& table) {
  Matrix sorted = c;
  for (Index n = 0; n < c.cols(); ++n) sorted.col(n) = c.col(table[n].place);
  return sorted;
}

inline Matrix by_place(const Matrix& c, const detail::ModeTable& table) {
  Matrix sorted = c;
  for (Index n = 0; n < c.cols(); ++n) sorted.col(table[n].place) = c.col(n);
  return sorted;
}

using Point = kinrom::Vector;
using Cube = Product<Hermite, Hermite, Hermite>;
using Mixed3 = Product<Hermite, Legendre, Hermite>;
using Mixed2 = Product<Legendre, Hermite>;

template <std::size_t N, class Integrator = ImplicitMidpoint>
using CubeFom = Fom<N, Cube, Fourier, Integrator>;

/// Electrons and ions in 2D3V, neutral and with no symmetry. Every component of the field is at
/// work. Lengths are in units of `metre` and speeds of `speed`.
inline Problem<2, Cube> magnetised(double light_speed = 1, double metre = 1, double speed = 1) {
  const double rate = speed / metre;
  const auto wave = [=](const Point& x, int i, int j, double phase) {
    return std::cos(2 * pi * (i * x[0] / 9 + j * x[1] / 7) / metre + phase);
  };
  const auto species = [=](double charge, double mass, double heat, int j) {
    const double v = heat * speed;
    return Species<Cube>{
        charge,
        mass,
        {Hermite{5, 1.4 * v, 0.1 * v}, Hermite{4, 1.5 * v, -0.05 * v}, Hermite{4, 1.45 * v}},
        rate,
        LocalMaxwellian{
            [=](const Point& x) { return rate * rate * (1 + 0.03 * wave(x, 1, j, heat)); },
            [=](const Point& x) { return Point(0.1 * v, 0.05 * v * wave(x, 1, 0, 1), 0.03 * v); },
            {v, 1.05 * v, 1.02 * v}}};
  };
  const auto transverse = [=](double size) {
    return [=](const Point& x) {
      return Point(size * wave(x, 0, 1, 2), size * wave(x, 1, 0, 3), size * wave(x, 1, -1, 4));
    };
  };
  return {{9 * metre, 6, {7 * metre, 5}},
          {species(-1, 1, 0.2, 1), species(1, 4, 0.1, -1)},
          {.light_speed = light_speed * speed,
           .magnetic = transverse(0.01 * rate / light_speed),
           .electric = transverse(0.002 * rate * speed)}};
}

/// [x, E_x ... B_z]
template <class Solver>
Matrix fields_of(const Solver& solver) {
  Matrix all(to_index(solver.grid().size()), 6);
  for (std::size_t a = 0; a < 3; ++a) {
    all.col(to_index(a)) = solver.electric_field(a);
    all.col(to_index(3 + a)) = solver.magnetic_field(a);
  }
  return all;
}

template <class Solver>
Solver advanced(Solver solver, double time) {
  solver.advance_to(time);
  return solver;
}

}  // namespace kinrom::test::dims
