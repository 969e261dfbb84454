// Each form of an initial condition in several axes, and the input that is refused.
#include <cmath>
#include <cstddef>
#include <functional>

#include "cases.hpp"

namespace kinrom::test::dims {
namespace {

double gaussian(double v, double drift, double speed) {
  return std::exp(-(v - drift) * (v - drift) / (2 * speed * speed)) / (std::sqrt(2 * pi) * speed);
}

LocalMaxwellian uneven() {
  return {[](const Point& x) { return 1 + 0.3 * std::cos(x[0] + x[1]); },
          [](const Point& x) { return Point(0.2 * std::sin(x[0]), -0.1, 0.1 * std::cos(x[1])); },
          [](const Point& x) { return Point(1, 0.9 + 0.1 * std::sin(x[1]), 0.5); }};
}

/// The same as an f(x, v) in so many velocities.
auto as_function(const LocalMaxwellian& given, Index axes) {
  return [=](const Point& x, const Point& v) {
    const Point drift = given.drift(x);
    const Point speed = given.thermal_speed(x);
    double f = given.density(x);
    for (Index a = 0; a < axes; ++a) f *= gaussian(v[a], drift[a], speed[a]);
    return f;
  };
}

template <class Stencil, class Basis>
void check_forms(const Grid& grid, const Basis& basis) {
  using Solver = Fom<1, Basis, Stencil>;
  const auto axes = to_index(Solver::velocity_axes);
  const LocalMaxwellian given = uneven();
  const Solver local({grid, {{{-1, 3, basis, 0, given}}}}, {0.1});
  const Solver sampled({grid, {{{-1, 3, basis, 0, as_function(given, axes)}}}}, {0.1});
  CHECK(gap(as_matrix(sampled.coefficients(0)), as_matrix(local.coefficients(0))) < 1e-8);

  const Index last = to_index(grid.size()) - 1;
  const Point x = grid.position(to_size(last));
  CHECK(gap(x[0], grid.length - grid.spacing()) < 1e-15);
  const double n = given.density(x);
  const Point u = given.drift(x);
  const Point speed = given.thermal_speed(x);
  double energy = 0;
  for (Index a = 0; a < axes; ++a) {
    energy += 1.5 * n * (u[a] * u[a] + speed[a] * speed[a]);
    CHECK(gap(local.momentum_density(0, to_size(a))[last], 3 * n * u[a]) < 1e-8);
    const double f = local.distribution(0, Vector::Constant(1, 0.4), to_size(a))(last, 0);
    CHECK(gap(f, n * gaussian(0.4, u[a], speed[a])) < 1e-3);
  }
  CHECK(gap(local.density(0)[last], n) < 1e-8);
  CHECK(gap(local.energy_density(0)[last], energy) < 1e-8);
}

TEST_CASE("a LocalMaxwellian has its moments, and is the same as its f(x, v)") {
  check_forms<Fourier>({2 * pi, 5}, Hermite{12, 1.5, 0.1});
  check_forms<Fourier>({2 * pi, 4, {2 * pi, 3}}, Mixed2{Legendre{30, -7, 7.5}, Hermite{90, 1.1}});
  check_forms<Fourier>({2 * pi, 3, {2 * pi, 3}},
                       Cube{Hermite{8, 1.5, -0.1}, Hermite{8, 1.2}, Hermite{8, 0.7}});
}

TEST_CASE("released ways to unpack a grid and the invariants still work") {
  const auto [length, points] = Grid{3, 7};
  CHECK(length == 3);
  CHECK(points == 7);
  auto [mass, momentum, energy] = Invariants{1, 2, 3};
  energy += mass;
  CHECK(energy == 2 * momentum);
}

TEST_CASE("a problem in several axes is refused by name") {
  using Plane = Problem<1, Mixed2>;
  const auto start = [](const std::function<void(Plane&)>& change) {
    Plane problem{{2 * pi, 6, {2 * pi, 5}}, {{{.basis = {Legendre{24, -6, 6}, Hermite{6}}}}}};
    change(problem);
    return Fom<1, Mixed2, Fourier>(problem, {0.1});
  };
  const auto with_grid = [&](const Grid& grid) { start([&](Plane& p) { p.grid = grid; }); };
  const auto with_fields = [&](const Fields& f) { start([&](Plane& p) { p.fields = f; }); };
  const auto with_axis = [&](const Hermite& axis) {
    start([&](Plane& p) { std::get<1>(p.species[0].basis.axes) = axis; });
  };
  const auto with_initial = [&](const InitialCondition& initial) {
    start([&](Plane& p) { p.species[0].initial = initial; });
  };

  CHECK_REFUSES(with_grid({1, 4, {1, 4}, {1, 4}}), "the grid has an axis z");
  CHECK_REFUSES(with_grid({1, 4, {0, 4}}), "grid.y.length = 0");
  CHECK_REFUSES(with_grid({1, 4, {1, 0}}), "grid.y.points = 0");
  CHECK_REFUSES(with_grid({1, 4, {1, minus_one}}), "grid.y.points");
  CHECK_REFUSES(with_grid({1, limits::points, {1, limits::points}}), "points on the grid");
  CHECK_REFUSES(with_axis({3}), "basis.modes_y = 3");
  CHECK_REFUSES(with_axis({6, -1}), "basis.alpha");
  CHECK_REFUSES(with_axis({6, 0.9}), "along v_y");
  CHECK_REFUSES(start([](Plane& p) {
                  p.grid = {1, 1024, {1, 1024}};
                  p.species[0].basis = {Legendre{limits::modes, -6, 6}, Hermite{limits::modes}};
                }),
                "basis.modes x grid.points");

  CHECK_REFUSES(with_fields({.light_speed = 0}), "fields.light_speed = 0");
  CHECK_REFUSES(with_fields({.background = {0, 0, infinity}}), "fields.background");
  CHECK_REFUSES(with_fields({.magnetic = {0, 0, 1}}), "needs fields.light_speed");
  CHECK_REFUSES(with_fields({.electric = {0, 1, 0}}), "needs fields.light_speed");
  CHECK_REFUSES(with_fields({.light_speed = 1, .magnetic = {0, 0, not_a_number}}),
                "fields.magnetic");
  const auto diverging = [](const Point& x) { return Point(0, std::cos(x[1]), 0); };
  CHECK_REFUSES(with_fields({.light_speed = 1, .electric = diverging}), "div E must be 0");
  auto space = magnetised();
  space.fields.magnetic = [](const Point& x) { return Point(std::cos(2 * pi * x[0] / 9), 0, 1); };
  CHECK_REFUSES(CubeFom<2>(space, {0.1}), "div B must be 0");

  CHECK_REFUSES(with_initial([](double, double) { return 1.0; }), "f(Vector x, Vector v)");
  CHECK_REFUSES(with_initial(LocalMaxwellian{.density = -1}), "negative density");
  CHECK_REFUSES(with_initial(LocalMaxwellian{.thermal_speed = {1, 0, 1}}), "thermal_speed = 0");
  CHECK_REFUSES(with_initial(as_function({.thermal_speed = {3, 1, 1}}, 2)), "is cut off");
  CHECK_REFUSES(with_initial(as_function({.thermal_speed = {1, 0.05, 1}}, 2)), "too narrow");
  CHECK_REFUSES(with_initial([](const Point&, const Point&) { return not_a_number; }), "finite");
  CHECK_REFUSES(with_initial(as_array(Matrix::Ones(30, 24))), "[144, 30]");
  CHECK_REFUSES(Profile<double>(std::function<double(const Point&)>()), "empty function");

  const auto fom = start([](Plane&) {});
  CHECK_REFUSES(fom.electric_field(3), "axis = 3");
  CHECK_REFUSES(fom.magnetic_field(3), "axis = 3");
  CHECK_REFUSES(fom.momentum_density(0, 3), "axis = 3");
  CHECK_REFUSES(fom.distribution(0, Vector::Zero(1), 2), "axis = 2");

  using Line = Fom<1, Hermite, Fourier>;
  const Species<> electrons{.basis = {8}};
  CHECK_REFUSES(Line({{1, 4, {1, 4}}, {electrons}}, {0.1}), "the grid has an axis y");
  CHECK_REFUSES(Line({{1, 4}, {electrons}, {.light_speed = 1}}, {0.1}), "2 velocity axes");
  using Local = Fom<1, Mixed3, Central<4>>;
  const Species<Mixed3> mixed{.basis = {Hermite{4}, Legendre{24, -6, 6}, Hermite{4}}};
  CHECK_REFUSES(Local({{1, 5, {1, 4}}, {mixed}}, {0.1}), "grid.y.points = 4");
}

}  // namespace
}  // namespace kinrom::test::dims
