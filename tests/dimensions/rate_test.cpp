// The right-hand side of a Product against the equations written out.
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdio>

#include "cases.hpp"
#include "support/inside.hpp"

namespace kinrom::test::dims {
namespace {

template <class Stencil, class Basis>
void check_rate(const Grid& grid, const std::array<Basis, 2>& bases, const Fields& fields) {
  CAPTURE(grid.size());
  CAPTURE(fields.light_speed.has_value());
  Random random;
  const Index points = to_index(grid.size());
  Problem<2, Basis> problem{grid, {{{-1, 1, bases[0], 0.7}, {1.5, 3, bases[1], 0.2}}}, fields};
  State state;
  for (Species<Basis>& species : problem.species) {
    state.push_back(random.matrix(points, Velocities(species.basis).modes()));
    state.back().col(0).array() += 1;
    species.initial = as_array(state.back());
  }
  Fom<2, Basis, Stencil> fom(problem, {0.1});
  auto& dynamics = dynamics_of(fom);
  Vector y = detail::Access::inside(fom).state;
  const auto field_in = [&](Vector& all) {
    return Eigen::Map<Matrix>(dynamics.field_in(all.data()), detail::padded(points), 6);
  };
  Matrix field = fields_of(fom);
  if (fields.light_speed) field_in(y) = pad(field = random.matrix(points, 6));
  Vector rate = Vector::Constant(y.size(), not_a_number);
  dynamics.rate(y, rate);

  const Calculus<Stencil> space{grid};
  const Matrix b = field.rightCols(3).rowwise() + fields.background.transpose();
  Matrix field_rate = space.vacuum_rate(field, fields.light_speed.value_or(0));
  for (std::size_t s = 0; s < 2; ++s) {
    const Velocities plain(bases[s]);
    const auto& part = dynamics.parts()[s];
    const Matrix expected = plain.rate(space, problem.species[s], state[s], field.leftCols(3), b);
    CHECK(gap(by_place(part.rows(rate.data()),
                       *detail::mode_table(detail::mode_counts(fom.basis(s)))),
              pad(expected)) < 1e-13);
    CHECK(gap(as_matrix(fom.coefficients(s)), state[s]) == 0);
    for (std::size_t a = 0; a < 3; ++a) {
      const Matrix flux = plain.flux(a, state[s]);
      CHECK(gap(fom.momentum_density(s, a), problem.species[s].mass * flux) < 1e-14);
      field_rate.col(to_index(a)) -= problem.species[s].charge * flux;
    }
  }
  if (fields.light_speed) CHECK(gap(field_in(rate), pad(field_rate)) < 1e-13);
}

template <class Stencil, class Basis>
void check_rates(const Grid& grid, const std::array<Basis, 2>& bases) {
  const Point background(0.3, -0.7, 0.5);
  check_rate<Stencil>(grid, bases, {});
  check_rate<Stencil>(grid, bases, {.background = background});
  check_rate<Stencil>(grid, bases, {.light_speed = 2.5, .background = background});
}

TEST_CASE("the rate in three velocities is that of the plain equations") {
  const std::array<Mixed3, 2> bases{
      Mixed3{Hermite{5, 1.2, 0.3}, Legendre{6, -2, 3}, Hermite{4, 0.7, -0.4}},
      Mixed3{Hermite{4, 0.5, -0.1}, Legendre{4, -1.5, 1}, Hermite{5, 0.9, 0.2}}};
  for (const Grid& grid : {Grid{3, 7}, Grid{3, 8, {2, 5}}, Grid{3, 5, {2, 6}, {4, 8}},
                           Grid{3, 6, {}, {9, 33}}, Grid{9, 34, {2, 5}}})
    check_rates<Central<4>>(grid, bases);
}

TEST_CASE("the rate in two velocities is that of the plain equations") {
  const std::array<Mixed2, 2> bases{Mixed2{Legendre{7, -2, 3}, Hermite{4, 0.7, -0.4}},
                                    Mixed2{Legendre{4, -1.5, 1}, Hermite{6, 0.9, 0.2}}};
  for (const Grid& grid :
       {Grid{3, 4}, Grid{3, 7, {2, 8}}, Grid{30, 97, {2, 4}}, Grid{3, 3, {30, 100}}})
    check_rates<Fourier>(grid, bases);
}

/// The rate at which a uniform plasma's fastest mode grows in a B of 1 along z.
template <class Basis>
double growth_in_unit_field(const Basis& basis, double collision_rate) {
  const Velocities plain(basis);
  const Species<Basis> species{-1, 1, basis, collision_rate};
  const Index modes = plain.modes();
  Matrix b = Matrix::Zero(modes, 3);
  b.col(2).setOnes();
  const Matrix gyration =
      plain.rate(Calculus<Fourier>{{1, 1}}, species, Matrix::Identity(modes, modes), 0 * b, b);
  constexpr double dt = 0.04;
  Matrix c = Random().matrix(modes);
  double logarithm = 0;
  for (int step = 0; step < 500; ++step) {
    Matrix term = c /= c.norm();
    for (int order = 1; order <= 4; ++order) {
      term = dt / order * times(gyration, term);
      c += term;
    }
    if (step >= 250) logarithm += std::log(c.norm());
  }
  return logarithm / (250 * dt);
}

// A limit of the method, which the manual states.
TEST_CASE("gyration is stable between Hermite axes, and needs damping between others") {
  const Legendre wide{12, -5.5, 5.5};
  const auto printed = [](const char* name, double growth) {
    std::printf("growth / cyclotron frequency, %-34s %13.3f\n", name, growth);
    return growth;
  };
  CHECK(printed("Hermite", growth_in_unit_field(Product{Hermite{12}, Hermite{12}}, 0)) < 0.01);
  CHECK(printed("Legendre", growth_in_unit_field(Product{wide, wide}, 0)) > 0.5);
  CHECK(printed("Legendre, damped", growth_in_unit_field(Product{wide, wide}, 10)) < 0.01);
  CHECK(printed("mixed, damped", growth_in_unit_field(Mixed2{wide, Hermite{12}}, 10)) > 1);
}

}  // namespace
}  // namespace kinrom::test::dims
