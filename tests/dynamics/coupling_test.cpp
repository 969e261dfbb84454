// Which terms of the fluid rows a reduced streaming joins to the coordinates.
#include <array>
#include <cmath>
#include <vector>

#include <kinrom/dynamics/split/fluid_kinetic_coupling.hpp>

#include "support/checks.hpp"

namespace kinrom::test {
namespace {

TEST_CASE("a coupling ranks its terms by size, and spares those below a tolerance") {
  constexpr Index points = 24;
  const auto wave = [](double h) {
    return Vector(Vector::NullaryExpr(
        points, [h](Index j) { return std::cos(2 * pi * h * double(j) / points); }));
  };
  detail::Window window;
  window.singular_values = Vector::Ones(1);
  window.outlet = 1e-6 * wave(2) + wave(5) + 1e-13 * wave(9);
  window.galerkin.inlets = wave(5) + 1e-3 * wave(1);
  const std::array links{detail::Link{3, 2, 0, 0.5}};

  // The derivative of a cosine is an Im z_h, in the second block of the third row.
  const detail::FluidKineticCoupling coupling(window, {points, 1, 1}, 3, links, false);
  const Index sines = 5 * coupling.width();
  CHECK(coupling.terms() == std::vector{sines + 5, sines + 1, sines + 2});
  CHECK(gap(coupling.outlet(0)(0, 0), -0.5 * std::sqrt(points / 2.0)) < 1e-14);
  CHECK(gap(coupling.inlet(0)(0, 0), 0.5 * std::sqrt(points / 2.0)) < 1e-14);
  CHECK(coupling.count(1e-7) == 3);
  CHECK(coupling.count(1e-5) == 2);
  CHECK(coupling.count(1e-2) == 1);

  const detail::FluidKineticCoupling line(window, {points, 1, 1}, 3, links, true);
  CHECK(line.width() == detail::whole_packs(6));
  CHECK(line.count(1e-2) == 2 * line.width());
}

}  // namespace
}  // namespace kinrom::test
