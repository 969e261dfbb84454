// The runs in several axes that the tests of stored objects share. The fixtures in
// tests/data/format_2 were made from them, so they must not change.
#pragma once

#include <cmath>

#include "stored_cases.hpp"

namespace io_test::product {

using kinrom::Hermite;
using kinrom::Vector;
using Basis = kinrom::Product<Hermite, Legendre, Hermite>;
using Solver = Fom<1, Basis>;

/// The grid lacks y, so that nothing can rely on its axes being the first ones.
inline kinrom::Problem<1, Basis> sheet(double ripple = 0.01) {
  const kinrom::LocalMaxwellian initial{
      .density = [](const Vector& x) { return 1 + 0.1 * std::cos(x[0] + x[2]); },
      .drift = {0.1, 0.2, 0.3}};
  return {
      {two_pi, 5, {}, {two_pi, 3}},
      {{{-1, 2, {Hermite{4, 1.5, 0.1}, Legendre{16, -5, 5.5}, Hermite{5, 1.4, 0.2}}, 1, initial}}},
      {.light_speed = 3, .background = {0.01, 0.2, 0.03}, .magnetic = [=](const Vector& x) {
         return Vector(0, ripple * std::sin(x[0]), 0);
       }}};
}

/// With all else that a checkpoint can hold.
inline kinrom::Problem<1, Basis> driven_sheet() {
  auto problem = sheet();
  problem.species[0].collisions.rate = 0.2;
  problem.species[0].keep_background = true;
  problem.fields.drivers = {{[](const Vector& x) { return Vector(std::cos(x[2]), 0.5, 0); },
                             [](double t) { return 0.1 * std::cos(t); }}};
  return problem;
}

}  // namespace io_test::product
