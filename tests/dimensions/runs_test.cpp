// Runs in several axes: what they keep, and what must not matter to them.
#include <algorithm>
#include <cmath>
#include <cstddef>

#ifdef _OPENMP
#include <omp.h>
#endif

#include "cases.hpp"
#include "laws.hpp"
#include "support/allocations.hpp"
#include "support/report.hpp"

namespace kinrom::test::dims {
namespace {

TEST_CASE_TEMPLATE("implicit runs keep every invariant and constraint", Integrator,
                   ImplicitMidpoint, GaussLegendre4) {
  const auto check = [](const char* name, const Problem<2, Cube>& problem, std::size_t steps) {
    CubeFom<2, Integrator> fom(problem, {0.2});
    Laws(fom, steps).report(text(Integrator::name, name), problem.fields.background.isZero());
  };
  auto problem = magnetised();
  check(", Maxwell", problem, 500);
  problem.fields.background = {0.2, -0.1, 0.3};
  check(", Maxwell with a background", problem, 100);
  problem.fields = {.background = problem.fields.background};
  check(", Poisson with a background", problem, 100);
  problem.fields = {};
  check(", Poisson", problem, 100);
}

TEST_CASE_TEMPLATE("neither light nor the plasma frequency bounds an implicit step", Integrator,
                   ImplicitMidpoint, GaussLegendre4) {
  CubeFom<2, Integrator> slow(magnetised(1), {0.5});
  CubeFom<2, Integrator> fast(magnetised(1000), {0.5});
  CubeFom<2, Integrator> coarse(magnetised(1), {5});
  slow.advance_to(10);
  Laws(fast, 20).report(text(Integrator::name, ", c k dt = 1000"));
  Laws(coarse, 10).report(text(Integrator::name, ", plasma frequency x dt = 5"));
  CHECK(fast.iterations().evaluations < 5 * slow.iterations().evaluations);
}

TEST_CASE("the midpoint rule keeps energy to round-off, not to its tolerance") {
  auto problem = magnetised();
  for (const Fields& fields : {problem.fields, Fields{}}) {
    problem.fields = fields;
    for (const double tolerance : {1e-9, 1e-3}) {
      CubeFom<2> fom(problem, {.dt = 1, .tolerance = tolerance});
      CHECK(Laws(fom, 20).energy < 1e-14);
    }
  }
}

TEST_CASE("each integrator converges at its order to the same fields") {
  const auto problem = magnetised();
  const Matrix exact = fields_of(advanced(CubeFom<2, GaussLegendre4>(problem, {0.02}), 2));
  const auto order = [&]<class Integrator>(Integrator coarse) {
    const auto error = [&](double dt) {
      return gap(fields_of(advanced(CubeFom<2, Integrator>(problem, {dt}), 2)), exact);
    };
    return std::log2(error(coarse.dt) / error(coarse.dt / 2));
  };
  CHECK(std::abs(order(ImplicitMidpoint{0.2}) - 2) < 0.2);
  CHECK(std::abs(order(GaussLegendre4{0.2}) - 4) < 0.2);
  CHECK(std::abs(order(RungeKutta4{0.2}) - 4) < 0.2);
}

TEST_CASE("RungeKutta4 keeps the linear laws, and is bound by light") {
  using Explicit = CubeFom<2, RungeKutta4>;
  Explicit fom(magnetised(), {0.2});
  const Laws laws(fom, 50);
  CHECK(std::max({laws.mass, laws.gauss, laws.monopoles}) < 1e-12);
  CHECK_REFUSES(Explicit(magnetised(10), {0.2}), "stability limit");
}

TEST_CASE("RungeKutta4 is stable in a magnetic field at the longest steps that it takes") {
  // On 6 x 6 Hermite modes gyration has frequencies up to 6.3589 Omega, by a dense eigensolver.
  constexpr double limit = 2.61 / (6.3589 * 5);
  const Hermite across{6};
  const Problem<2, Cube> problem{
      {1e3, 4},
      {{{.basis = {across, across, Hermite{4}},
         .initial =
             LocalMaxwellian{.drift = Point(0.3, 0, 0), .thermal_speed = Point(1.1, 0.9, 1)}},
        {1, 100, {across, across, Hermite{4}}}}},
      {.background = Point(0, 0, 5)}};
  using Explicit = CubeFom<2, RungeKutta4>;
  CHECK_REFUSES(Explicit(problem, {1.01 * limit}), "stability limit");
  Explicit fom(problem, {0.97 * limit});
  const double first = as_matrix(fom.coefficients(0)).norm();
  fom.advance_to(50);
  CHECK(as_matrix(fom.coefficients(0)).norm() <= first);
}

TEST_CASE("a problem of one axis is the same inside a Product") {
  const Hermite line{24, 1.5, 0.2};
  const Maxwellian initial{.drift = 0.3, .perturbation = 0.2};
  const auto alone =
      advanced(Fom<1, Hermite, Fourier>({{12, 10}, {{{-1, 1, line, 2, initial}}}}, {0.1}), 3);
  const Cube cube{line, Hermite{4}, Hermite{4}};
  for (const Grid& grid : {Grid{12, 10}, Grid{12, 10, {1, 3}}}) {
    const auto inside = advanced(CubeFom<1>({grid, {{{-1, 1, cube, 2, initial}}}}, {0.1}), 3);
    const Vector field = inside.electric_field();
    CHECK(gap(field(Eigen::seqN(0, 10, to_index(grid.y.points))), alone.electric_field()) < 1e-10);
    CHECK(gap(inside.invariants().energy, alone.invariants().energy + 12) < 1e-13);
    if (grid.y.points > 1) continue;
    const Vector v = Vector::LinSpaced(9, -3, 3);
    CHECK(gap(as_matrix(inside.distribution(0, v)), as_matrix(alone.distribution(0, v))) < 1e-10);
  }
}

TEST_CASE("a run is the same along x, y and z") {
  const auto run = [](Index axis, const Grid& grid) {
    const auto turned = [axis](double along, double next, double last) {
      Point u;
      u[axis] = along;
      u[(axis + 1) % 3] = next;
      u[(axis + 2) % 3] = last;
      return u;
    };
    const Point speed = turned(0.1, 0.2, 0.15);
    const Point modes = turned(8, 5, 4);
    const auto hermite = [&](Index a) { return Hermite{std::size_t(modes[a]), 1.45 * speed[a]}; };
    const LocalMaxwellian initial{[=](const Point& x) { return 1 + 0.02 * std::sin(x[axis]); },
                                  turned(0.01, 0.02, 0), speed};
    const Fields fields{1, turned(0.5, 0.1, 0.2), [=](const Point& x) {
                          return turned(0, 0.01 * std::cos(x[axis]), 0.02 * std::sin(x[axis]));
                        }};
    const Species<Cube> electrons{-1, 1, {hermite(0), hermite(1), hermite(2)}, 1, initial};
    const Matrix all = fields_of(advanced(CubeFom<1>({grid, {electrons}, fields}, {0.2}), 6));
    Matrix line(6, 6);
    for (Index i = 0; i < 6; ++i) line.col(i) = all.col(i / 3 * 3 + (axis + i) % 3).head(6);
    return line;
  };
  const Matrix along_x = run(0, {2 * pi, 6});
  report_below("along y against x", gap(run(1, {1, 3, {2 * pi, 6}}), along_x), 1e-10);
  report_below("along z against x", gap(run(2, {1, 3, {2, 3}, {2 * pi, 6}}), along_x), 1e-10);
}

TEST_CASE("units do not matter to a Product") {
  const auto plain = advanced(CubeFom<2>(magnetised(), {0.2}), 2);
  for (const auto& [metre, speed] : {std::pair{1e-6, 3e8}, std::pair{1e9, 1e-7}}) {
    const double rate = speed / metre;
    const auto scaled = advanced(CubeFom<2>(magnetised(1, metre, speed), {0.2 / rate}), 2 / rate);
    Matrix field = fields_of(scaled) / rate;
    field.leftCols(3) /= speed;
    CHECK(gap(field, fields_of(plain)) < 1e-10);
    CHECK(gap(double(scaled.iterations().evaluations), double(plain.iterations().evaluations)) <
          0.05);
  }
}

TEST_CASE("a Product allocates only in its first step" * doctest::skip(!allocations_are_counted)) {
  const auto later_allocations = [](auto solver) {
    solver.step();
    const std::size_t before = allocations;
    solver.advance_to(3.5 * solver.integrator().dt);
    return allocations - before;
  };
  auto problem = magnetised();
  CHECK(later_allocations(CubeFom<2>(problem, {0.2})) == 0);
  CHECK(later_allocations(CubeFom<2, RungeKutta4>(problem, {0.2})) == 0);
  CHECK(later_allocations(CubeFom<2, GaussLegendre4>(problem, {0.2})) == 0);
  CHECK(later_allocations(CubeFom<2, GaussLegendre4>(problem, {3})) == 0);
  const Species<Mixed2> mixed{.basis = {Legendre{20, -5, 5}, Hermite{4}}};
  for (const Grid& grid : {Grid{9, 5, {7, 4}}, Grid{9, 3, {700, 389}}})
    CHECK(later_allocations(Fom<1, Mixed2, Fourier>({grid, {mixed}}, {0.1})) == 0);
}

#ifdef _OPENMP
TEST_CASE("two threads give a Product's run of one") {
  const Mixed3 basis{Hermite{6, 1.2, 0.3}, Legendre{7, -2, 3}, Hermite{5, 0.7, -0.4}};
  Matrix c = 0.01 * Random().matrix(35 * 5, 6 * 7 * 5);
  c.col(0).array() += 0.2;
  const Problem<1, Mixed3> problem{{30, 35, {7, 5}},
                                   {{{-1, 1, basis, 1, as_array(c)}}},
                                   {.light_speed = 2, .background = {0.1, 0.2, 0.3}}};
  const int before = omp_get_max_threads();
  const auto run = [&](int threads) {
    omp_set_num_threads(threads);
    CHECK(detail::threads_for(c.size()) == threads);
    return as_matrix(advanced(Fom<1, Mixed3, Central<4>>(problem, {0.02}), 0.06).coefficients(0));
  };
  CHECK(gap(run(2), run(1)) == 0);
  omp_set_num_threads(before);
}
#endif

}  // namespace
}  // namespace kinrom::test::dims
