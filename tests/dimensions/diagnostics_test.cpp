// Diagnostics in several axes, on states whose answers are known.
#include <cmath>
#include <complex>

#include <kinrom/diagnostics/resolution.hpp>

#include "cases.hpp"

namespace kinrom::test::dims {
namespace {

TEST_CASE("fourier_mode finds a plane wave on a grid") {
  const Grid grid{2 * pi, 5, {4 * pi, 6}, {pi, 4}};
  Vector values(to_index(grid.size()));
  for (Index j = 0; j < values.size(); ++j) {
    const Point x = grid.position(to_size(j));
    values[j] = 7 + 3 * std::cos(2 * x[0] - x[1] + 2 * x[2] + 0.4);
  }
  CHECK(std::abs(fourier_mode(values, grid, {2, -2, 1}) - std::polar(1.5, 0.4)) < 1e-14);
  CHECK(std::abs(fourier_mode(values, grid, {-2, 2, -1}) - std::polar(1.5, -0.4)) < 1e-14);
  CHECK(std::abs(fourier_mode(values, grid, {2, 2, 1})) < 1e-14);
  CHECK(std::abs(fourier_mode(values, grid, {0}) - 7.0) < 1e-14);
  CHECK_REFUSES(fourier_mode(values, grid, {0, -4}), "harmonic along y");
  CHECK_REFUSES(fourier_mode(values, {1, 5}, {1}), "points of the field");
}

TEST_CASE("resolution sees the tail along any axis") {
  const Grid grid{2 * pi, 4, {2 * pi, 16}};
  Matrix c = Matrix::Zero(64, 6 * 5 * 4);
  c.col(0).setOnes();
  c.col(3 * 4).setConstant(0.3);  // of degree 3 along y
  for (Index j = 0; j < 64; ++j) c(j, 1) = 0.2 * sqrt2 * std::cos(7 * grid.position(to_size(j))[1]);
  const Species<Cube> electrons{.basis = {Hermite{6, 1}, Hermite{5, 1}, Hermite{4, 1}},
                                .initial = as_array(c)};
  const Resolution found = resolution(CubeFom<1>({grid, {electrons}}, {0.1}), 0);
  CHECK(gap(found.velocity_tail, 0.3 / std::sqrt(1.13)) < 1e-14);
  CHECK(gap(found.spatial_tail, 0.2 / std::sqrt(1.13)) < 1e-13);
  CHECK(found.min_f < -1e-3);
  CHECK(found.max_f > 1 / std::sqrt(pi));
}

TEST_CASE("a recorder keeps every component, and the energies add up") {
  CubeFom<2> fom(magnetised(3), {0.2});
  Recorder run;
  fom.advance_to(0.4, run);
  for (std::size_t a = 0; a < 3; ++a) {
    CHECK(gap(as_matrix(run.field(a)).col(2), fom.electric_field(a)) == 0);
    CHECK(gap(as_matrix(run.magnetic_field(a)).col(2), fom.magnetic_field(a)) == 0);
  }
  CHECK(run.momentum(2)[2] == fom.invariants().momentum_z);
  const double kinetic = 9.0 * 7 / 30 * (fom.energy_density(0) + fom.energy_density(1)).sum();
  CHECK(gap(kinetic + run.field_energy()[2] + run.magnetic_energy()[2], run.energy()[0]) < 1e-13);
}

}  // namespace
}  // namespace kinrom::test::dims
