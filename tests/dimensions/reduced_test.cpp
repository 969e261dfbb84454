// Reduced models of a Product: their equations against the projection of the plain ones, and runs.
#include <cmath>
#include <cstddef>

#include <kinrom/rom.hpp>
#include <kinrom/training/trainer.hpp>

#include "cases.hpp"
#include "laws.hpp"
#include "support/inside.hpp"

namespace kinrom::test::dims {
namespace {

/// The integrals of phi_m phi_n over that of phi_0^2, and the diagonal that the model's metric
/// adds.
Matrix plain_overlaps(const Hermite& axis) {
  Matrix gram = Matrix::Zero(to_index(axis.modes), to_index(axis.modes));
  for (int i = -100; i <= 100; ++i) {
    const Matrix phi = axis.functions(axis.shift + 0.1 * i * axis.alpha);
    gram += times(phi, phi.transpose());
  }
  gram /= double{gram(0, 0)};
  for (int n = 0; n < gram.rows(); ++n) gram(n, n) += 1e-6 + 10 / std::pow(std::max(n, 3), 3);
  return gram;
}

Matrix plain_overlaps(const Legendre& axis) {
  return Matrix::Identity(to_index(axis.modes), to_index(axis.modes));
}

template <class Basis>
Problem<1, Basis> random_problem(Problem<1, Basis> problem, Random& random) {
  Matrix c =
      random.matrix(to_index(problem.grid.size()), Velocities(problem.species[0].basis).modes());
  c.col(0).array() += 1;
  problem.species[0].initial = as_array(c);
  return problem;
}

/// What the reduced rate lacks of the plain one is 0 in the fluid modes, and at right angles to
/// each mode of the model. The run has other parameters than the training.
template <class Stencil, class Basis>
void check_reduced_rate(const Problem<1, Basis>& trained, const Problem<1, Basis>& queried,
                        const TrainingOptions& options) {
  INFO("norm ", int(options.norm), ", ", options.fluid_moments, " moments, ", Basis::name);
  Random random;
  Trainer<1, Basis, Stencil> trainer(options);
  for (int i = 0; i < 6; ++i)
    trainer(Fom<1, Basis, Stencil>(random_problem(trained, random), {0.1}));
  const auto model = trainer.model();
  Rom<1, Basis, Stencil> rom(random_problem(queried, random), {0.1}, model);

  const Basis basis = rom.basis(0);
  const Index points = to_index(queried.grid.size());
  auto& dynamics = dynamics_of(rom);
  Vector y = detail::Access::inside(rom).state;
  Matrix field = fields_of(rom);
  if (queried.fields.light_speed) {
    field = random.matrix(points, 6);
    Eigen::Map<Matrix>(dynamics.field_in(y.data()), detail::padded(points), 6) = pad(field);
  }
  Vector rate = Vector::Constant(y.size(), not_a_number);
  dynamics.rate(y, rate);

  const Matrix b = field.rightCols(3).rowwise() + queried.fields.background.transpose();
  const Matrix plain = Velocities(basis).rate(Calculus<Stencil>{queried.grid}, queried.species[0],
                                              as_matrix(rom.coefficients(0)), field.leftCols(3), b);
  const detail::ModeTable table(detail::mode_counts(basis));
  Matrix found(points, plain.cols());
  dynamics.parts()[0].lift(rate.data(), found);
  Matrix miss = by_place(found, table) - plain;
  const Index fluid = dynamics.parts()[0].closure().rows();
  CHECK(top(by_degree(miss, table).leftCols(fluid)) < 1e-12 * top(plain));
  for (Index n = 0; n < fluid; ++n) miss.col(table[n].place).setZero();
  CHECK(top(miss) > 0.1 * top(plain));

  detail::for_each_axis(basis, [&](std::size_t a, const auto& axis) {
    if (options.norm == Norm::distribution)
      miss = along(plain_overlaps(axis), table.counts, a, miss.transpose()).transpose();
  });
  const Matrix kinetic = by_degree(miss, table).rightCols(plain.cols() - fluid);
  const xt::xtensor<double, 3> modes = model.modes(0);
  REQUIRE(modes.shape(0) == 5);
  const Matrix u = Eigen::Map<const Matrix>(modes.data(), kinetic.size(), 5);
  CHECK(top(inner(u, kinetic.reshaped())) < 1e-11 * u.norm() * kinetic.norm());
}

template <class Stencil, class Basis>
void check_reduced_rates(const Grid& grid, const Basis& first, const Basis& second) {
  const Grid stretched{1.3 * grid.length,
                       grid.points,
                       {0.8 * grid.y.length, grid.y.points},
                       {1.1 * grid.z.length, grid.z.points}};
  const Point b(0.3, -0.7, 0.5);
  for (const Fields& fields : {Fields{}, Fields{.background = b}, Fields{2.5, b}}) {
    for (const Norm norm : {Norm::coefficients, Norm::distribution}) {
      for (std::size_t moments = 3; moments <= (detail::is_banded<Basis> ? 4 : 3); ++moments) {
        check_reduced_rate<Stencil, Basis>(
            {grid, {{{-1, 1, first, 0.7}}}, fields}, {stretched, {{{1.5, 3, second, 0.2}}}, fields},
            {.rank = 5, .field_tolerance = 0, .fluid_moments = moments, .norm = norm});
      }
    }
  }
}

TEST_CASE("the reduced rate of a Product is the projection of the plain one") {
  const Cube cube{Hermite{5, 1.2, 0.3}, Hermite{4, 0.8, 0.1}, Hermite{6, 0.7, -0.4}};
  const Cube other_cube{Hermite{5, 0.5, -0.1}, Hermite{4, 1.1, 0.3}, Hermite{6, 0.9, 0.2}};
  for (const Grid& grid : {Grid{3, 5}, Grid{3, 4, {2, 3}, {4, 4}}})
    check_reduced_rates<Fourier>(grid, cube, other_cube);
  check_reduced_rates<Central<4>>(
      {3, 5, {2, 6}}, Mixed3{Hermite{5, 1.2, 0.3}, Legendre{6, -2, 3}, Hermite{4, 0.7, -0.4}},
      Mixed3{Hermite{5, 0.5, -0.1}, Legendre{6, -1.5, 1}, Hermite{4, 0.9, 0.2}});
}

ReducedModel<2, Cube, Fourier> magnetised_model(const Problem<2, Cube>& problem, std::size_t rank) {
  Trainer<2, Cube, Fourier> trainer({.rank = rank, .window = 4.0, .norm = Norm::distribution});
  CubeFom<2>(problem, {0.2}).advance_to(12, trainer);
  return trainer.model();
}

TEST_CASE("a reduced Product keeps every invariant and constraint, even at a poor rank") {
  auto problem = magnetised();
  for (const Fields& fields : {problem.fields, Fields{}}) {
    problem.fields = fields;
    const auto model = magnetised_model(problem, 2);
    const char* kind = fields.light_speed ? ", Maxwell" : ", Poisson";
    Rom<2, Cube, Fourier> midpoint(problem, {0.2}, model);
    Laws(midpoint, 60).report(text("reduced, ImplicitMidpoint", kind));
    Rom<2, Cube, Fourier, GaussLegendre4> gauss(problem, {0.2}, model);
    Laws(gauss, 60).report(text("reduced, GaussLegendre4", kind));
  }
}

// Its passes leave a small part of the nonlinear term out, and the rate outside a step does not.
TEST_CASE("a reduced Product's step solves the midpoint equation with the exact rate") {
  const auto problem = magnetised();
  const auto model = magnetised_model(problem, 11);
  for (const double dt : {0.01, 0.2, 1.0}) {
    INFO("dt = ", dt);
    Rom<2, Cube, Fourier> rom(problem, {dt}, model);
    const auto& run = detail::Access::inside(rom);
    for (int step = 0; step < 6; ++step) {
      rom.step();
      const Vector middle = (run.before + run.state) / 2;
      Vector rate(middle.size());
      dynamics_of(rom).rate(middle, rate);
      CHECK(gap(Vector(run.before + dt * rate), run.state) < 1e-11);
    }
    CHECK(rom.iterations().newton_steps == 0);
  }
}

TEST_CASE("a reduced Product follows its training run, and hands its field over") {
  const auto problem = magnetised();
  Rom<2, Cube, Fourier> rom(problem, {0.2}, magnetised_model(problem, 16));
  rom.advance_to(6);
  CubeFom<2> taken(rom);
  CHECK(gap(fields_of(taken), fields_of(rom)) == 0);
  CHECK(gap(as_matrix(taken.coefficients(1)), as_matrix(rom.coefficients(1))) == 0);
  const Matrix expected = fields_of(advanced(CubeFom<2>(problem, {0.2}), 12));
  CHECK(gap(fields_of(advanced(taken, 12)), expected) < 1e-5);
  CHECK(gap(fields_of(advanced(rom, 12)), expected) < 1e-5);
}

}  // namespace
}  // namespace kinrom::test::dims
