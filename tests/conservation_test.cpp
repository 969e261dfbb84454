// Mass, momentum and energy, in all and at each point, for full and reduced runs.
#include <algorithm>
#include <array>
#include <cmath>
#include <concepts>
#include <cstddef>

#include "support/runs.hpp"

namespace kinrom::test {
namespace {

template <class Basis, class Stencil, class Integrator>
struct Policies {
  using Full = Fom<3, Basis, Stencil, Integrator>;
  using Reduced = Rom<3, Basis, Stencil, Integrator>;
  static auto problem(std::size_t points) { return mixture<Basis>(points); }
  static auto model(std::size_t points, const TrainingOptions& options) {
    return model_of<Stencil>(mixture<Basis>(points, -1.3), 3, options);
  }
};

template <class Solver>
void check_conserves(Solver solver) {
  const Drift drift(record(solver, 3));
  CHECK(drift.mass < 1e-12);
  CHECK(drift.momentum < 1e-12);
  if constexpr (std::same_as<decltype(solver.integrator()), RungeKutta4>) {
    CHECK(drift.energy < 3 * std::pow(solver.integrator().dt, 4));  // to its order, with omega = 1
  } else {
    CHECK(drift.energy < 1e-12);
  }
}

// Each stencil and each integrator is met with both projectors, and each integrator in both bases.
TEST_CASE_TEMPLATE("every policy conserves, at any rank and across windows", P,
                   Policies<Hermite, Central<2>, ImplicitMidpoint>,
                   Policies<Hermite, Central<2>, RungeKutta4>,
                   Policies<Hermite, Central<6>, GaussLegendre4>,
                   Policies<Legendre, Central<4>, GaussLegendre4>,
                   Policies<Legendre, Central<4>, RungeKutta4>,
                   Policies<Legendre, Fourier, ImplicitMidpoint>) {
  for (const std::size_t points : {15, 16}) {
    CAPTURE(points);
    check_conserves(typename P::Full(P::problem(points), {0.02}));
    for (const TrainingOptions& options :
         {TrainingOptions{.rank = 0}, TrainingOptions{.rank = 1}, TrainingOptions{.rank = 25},
          TrainingOptions{.rank = 4, .window = 0.37, .field_tolerance = 0.1},
          TrainingOptions{.rank = 4, .window = 1.0, .fluid_moments = 6}}) {
      INFO("rank ", *options.rank, ", fluid_moments ", options.fluid_moments);
      check_conserves(typename P::Reduced(P::problem(points), {0.02}, P::model(points, options)));
    }
  }
}

TEST_CASE_TEMPLATE("long implicit steps conserve too", P,
                   Policies<Hermite, Central<2>, ImplicitMidpoint>,
                   Policies<Hermite, Central<6>, GaussLegendre4>,
                   Policies<Legendre, Central<4>, GaussLegendre4>,
                   Policies<Legendre, Fourier, ImplicitMidpoint>) {
  typename P::Full fom(P::problem(16), {1.5});
  typename P::Reduced rom(P::problem(16), {1.5}, P::model(16, {.rank = 20}));
  CHECK(Drift(record(fom, 9)).worst() < 1e-11);
  CHECK(Drift(record(rom, 9)).worst() < 1e-11);
  CHECK(fom.iterations().newton_steps > 0);
  CHECK(rom.iterations().newton_steps > 0);
}

TEST_CASE("an ion-acoustic wave at mass ratio 1836 conserves at dt = 2") {
  Fom<2> fom(ion_acoustic(1836, 0.01, 31, 40), {2});
  CHECK(Drift(record(fom, 500)).worst() < 1e-11);
  CHECK(fom.steps() == 250);
}

template <class Solver>
double largest_local_residual(Solver solver) {
  CHECK_FALSE(solver.local_residuals(0).has_value());
  double worst = 0;
  solver.advance_to(2.02, [&](const Solver& now) {
    for (std::size_t s = 0; s < 3 && now.steps() > 0; ++s) {
      const LocalResiduals left = now.local_residuals(s).value();
      worst = std::max({worst, top(left.mass), top(left.momentum), top(left.energy)});
    }
  });
  return worst;
}

// The laws divide by dt, so a step that is solved to 1e-12 leaves some 1e-12 / dt.
TEST_CASE_TEMPLATE("the local laws hold at each point", P,
                   Policies<Hermite, Central<2>, ImplicitMidpoint>,
                   Policies<Legendre, Fourier, ImplicitMidpoint>) {
  CHECK(largest_local_residual(typename P::Full(P::problem(15), {0.05})) < 1e-10);
  const auto model = P::model(15, {.rank = 3, .window = 0.5});
  CHECK(largest_local_residual(typename P::Reduced(P::problem(15), {0.05}, model)) < 1e-10);
}

/// The integrals of v^k f dv for k < 4, [x, k], by the trapezoidal rule.
template <class Solver>
Matrix ion_moments(const Solver& solver) {
  const Vector v = Vector::LinSpaced(201, -5, 5);
  const Matrix weights = Matrix::NullaryExpr(
      201, 4, [&](Index i, Index k) { return 0.05 * std::pow(v[i], double(k)); });
  return inner(as_matrix(solver.distribution(2, v)), weights);
}

/// Steps, and returns the three residuals of the ions, [x, law], from f(x, v) alone.
template <class Solver>
Matrix plain_local_residuals(Solver& solver) {
  const Matrix before = ion_moments(solver);
  Vector force = solver.electric_field();
  solver.step();
  force += solver.electric_field();  // charge 2 times the mean field
  const Matrix middle = (before + ion_moments(solver)) / 2;
  const Matrix slope = (ion_moments(solver) - before) / solver.integrator().dt;
  const Matrix flux = times(plain_derivative(solver.grid()), middle);
  Matrix laws = 7 * (slope.leftCols(3) + flux.rightCols(3));
  laws.col(1) -= force.cwiseProduct(middle.col(0));
  laws.col(2) = laws.col(2) / 2 - force.cwiseProduct(middle.col(1));
  return laws;
}

TEST_CASE("the local laws hold for integrals of f, and local_residuals() measures them") {
  Rom<3> rom(mixture(), {0.05}, model_of(mixture(), 2, {.rank = 4}));
  rom.advance_to(1);
  CHECK(top(plain_local_residuals(rom)) < 1e-10);

  Fom<3, Hermite, Central<2>, RungeKutta4> fom(mixture(), {0.1});  // which leaves O(dt^2)
  fom.advance_to(1);
  const Matrix laws = plain_local_residuals(fom);
  const LocalResiduals reported = fom.local_residuals(2).value();
  CHECK(gap(reported.mass, laws.col(0)) < 1e-6);
  CHECK(gap(reported.momentum, laws.col(1)) < 1e-6);
  CHECK(gap(reported.energy, laws.col(2)) < 1e-6);
}

}  // namespace
}  // namespace kinrom::test
