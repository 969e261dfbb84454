// The harmonics that are cut between the fluid rows and the coordinates.
#include <cmath>

#include <kinrom/model/coupling_cut.hpp>

#include "support/checks.hpp"

namespace kinrom::test {
namespace {

TEST_CASE("cut_coupling drops the harmonics that the training states hardly have") {
  constexpr Index points = 37;
  const auto harmonic = [](double h) {
    return pad(Vector::NullaryExpr(
        points, [h](Index j) { return std::cos(2 * pi * h * double(j) / points + 1); }));
  };
  detail::Window whole;
  whole.singular_values = graded(2, 0.1);
  whole.outlet.resize(detail::padded(points), 2);
  whole.outlet << harmonic(1), harmonic(10);  // as a field, the second is 0.01 of the first
  whole.galerkin.inlets = whole.outlet + harmonic(14).replicate(1, 2);

  detail::Window cut = whole;
  detail::cut_coupling(cut, points, 0);
  CHECK(cut.galerkin.inlets == whole.galerkin.inlets);
  detail::cut_coupling(cut, points, 0.009);
  CHECK(gap(cut.outlet, whole.outlet) < 1e-14);
  CHECK(gap(cut.galerkin.inlets, whole.outlet) < 1e-14);
  detail::cut_coupling(cut, points, 0.011);
  CHECK(gap(cut.outlet.col(0), harmonic(1)) < 1e-14);
  CHECK(top(cut.outlet.col(1)) < 1e-14);
}

}  // namespace
}  // namespace kinrom::test
