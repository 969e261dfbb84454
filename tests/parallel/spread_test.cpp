// One run over the ranks, against a plain Fom.
#include <cmath>
#include <cstddef>
#include <span>

#include "spread.hpp"

namespace kinrom::test::spread {
namespace {

/// Drivers, collisions and a kept background, all at once.
template <class Basis>
Problem<2, Basis> with_all_terms(Problem<2, Basis> problem) {
  problem.fields.drivers = travelling_drive(2 * pi / problem.grid.length, 1.3,
                                            [](double t) { return 0.02 * std::sin(t); });
  problem.species[0].collisions.rate = 0.02;
  problem.species[1].collision_rate = 2;
  problem.species[1].keep_background = true;
  return problem;
}

/// A field that reads the whole grid, back to front, and a source that reads all coefficients.
const auto attach_host = [](auto& solver) {
  solver.attach_field([](const Stage& stage, std::span<double> e) {
    const Vector n = stage.density(0);
    for (Index j = 0; j < n.size(); ++j) e[to_size(j)] = 0.05 * (n[n.size() - 1 - j] - n.mean());
  });
  solver.attach_source(0, [](const Stage& stage, xt::xtensor<double, 2>& rate) {
    const auto c = stage.coefficients(0);
    for (std::size_t i = 0; i < c.size(); ++i) rate.data()[i] = -0.01 * c.data()[i];
  });
};

}  // namespace

TEST_CASE("split steps over ranks agree with a plain Fom") {
  const Warnings quiet;
  for (const Grid& grid : plane_grids)
    check_agreement<PlaneFom>(plane(grid), ForceGradient{0.5}, 2.2);
  check_agreement<BoxFom>(box(), ForceGradient{0.5}, 2);
}

TEST_CASE("implicit steps over ranks agree with a plain Fom") {
  for (const std::size_t planes : {9, 5})
    check_agreement<MaxwellFom>(maxwell(planes), ImplicitMidpoint{0.1}, 1);
  for (const std::size_t points : {23, 5})
    check_agreement<LineFom>(line(points), ImplicitMidpoint{0.05}, 1);
}

TEST_CASE("steps so long that they need Newton-Krylov agree over ranks") {
  auto problem = line();
  problem.grid.length = 0.2;
  const ImplicitMidpoint long_steps{0.5};
  check_agreement<LineFom>(problem, long_steps, 1);
  LineFom solver(MPI_COMM_WORLD, problem, long_steps);
  solver.step();
  CHECK(solver.iterations().krylov > 0);
}

TEST_CASE("collisions, drivers and a host's terms agree over ranks") {
  const Warnings quiet;
  check_agreement<LineFom>(with_all_terms(line()), ImplicitMidpoint{0.05}, 0.3, attach_host);
  check_agreement<MaxwellFom>(with_all_terms(maxwell()), ImplicitMidpoint{0.1}, 0.3, attach_host);
  check_agreement<PlaneFom>(with_all_terms(plane()), ForceGradient{0.5}, 0.5, attach_host);
}

TEST_CASE("every form of initial condition starts alike over ranks") {
  auto problem = line();
  problem.species[0].initial = LineFom(line(), {0.05}).coefficients(0);
  problem.species[1].initial = [](double x, double v) {
    return (1 + 0.2 * std::sin(x)) * std::exp(-4 * std::pow(v - 1 - 0.1 * std::cos(x), 2));
  };
  check_agreement<LineFom>(problem, ImplicitMidpoint{0.05}, 0.1);

  auto in_plane = plane(plane_grids[1]);
  in_plane.species[0].initial = [](const Place& x, const Place& v) {
    return (1 + 0.2 * std::sin(2 * pi * (x[0] / 11 + x[1] / 9))) *
           std::exp(-(v - Place(0.2, 0, 0)).squaredNorm() / 2) / (2 * pi);
  };
  check_agreement<PlaneFom>(in_plane, ForceGradient{0.5}, 0.5);
}

TEST_CASE("readings and a Recorder are whole on every rank") {
  LineFom plain(line(), {0.05});
  LineFom solver(MPI_COMM_WORLD, line(), {0.05});
  Recorder expected;
  Recorder found;
  plain.advance_to(0.5, expected);
  solver.advance_to(0.5, found);
  CHECK(field_error(found, expected) < 1e-11);
  CHECK(gap(as_matrix(solver.coefficients(1)), as_matrix(plain.coefficients(1))) < 1e-11);
  const Vector v = Vector::LinSpaced(9, 0, 2);
  CHECK(gap(as_matrix(solver.distribution(1, v)), as_matrix(plain.distribution(1, v))) < 1e-11);
  CHECK(solver.local_residuals(0)->energy.size() == 23);
  CHECK(top(solver.local_residuals(0)->energy) < 1e-11);

  const auto other = LineFom(two_stream(1.1, 23, 24), {0.05}).coefficients(0);
  plain.set_coefficients(0, other);
  solver.set_coefficients(0, other);
  plain.step();
  solver.step();
  CHECK(difference(solver, plain) < 1e-11);
}

TEST_CASE("a Sinc interval that is too short is seen over ranks as in a plain Fom") {
  auto problem = plane();
  std::get<1>(problem.species[0].basis.axes) = {20, -2, 2};
  const Warnings warnings;
  const PlaneFom plain = dims::advanced(PlaneFom(problem, {0.5}), 1);
  const std::size_t count = warnings.size();
  const PlaneFom solver = dims::advanced(PlaneFom(MPI_COMM_WORLD, problem, {0.5}), 1);
  CHECK(count > 0);
  CHECK(warnings.size() == 2 * count);
  CHECK(gap(boundary_share(solver, 0), boundary_share(plain, 0)) < 1e-9);
}

}  // namespace kinrom::test::spread
