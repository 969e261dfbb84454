// Sinc as a basis: its coefficients, its operators against plain formulas, and its invariants.
#include <cmath>
#include <complex>
#include <cstddef>

#include "support.hpp"
#include "support/inside.hpp"

namespace kinrom::test::sinc {
namespace {

double gaussian(double v) { return std::exp(-v * v / 2) / std::sqrt(2 * pi); }

/// The matrix that multiplies harmonic h of so many values by factor(h), a complex number.
template <class Factor>
Matrix on_harmonics(Index n, const Factor& factor) {
  Matrix m = Matrix::Zero(n, n);
  for (Index i = 0; i < n * n; ++i) {
    const Index offset = i % n - i / n;
    for (Index h = 1; 2 * h <= n; ++h) {
      const auto wave = std::polar(2 * h == n ? 1.0 : 2.0, 2 * pi * double(h * offset) / double(n));
      m(i) += (factor(h) * wave).real() / double(n);
    }
  }
  return m;
}

TEST_CASE("the coefficients of Sinc are the values of f, and its moments their sums") {
  const Warnings quiet;
  Random random;
  for (const std::size_t modes : {4, 5, 6, 7, 17, 48}) {
    CAPTURE(modes);
    const Sinc basis{modes, -2, 5};
    const Matrix f = random.matrix(6, to_index(modes)).array() + 1.5;
    const Full<1> fom({{3, 6}, {{{.mass = 40, .basis = basis, .initial = as_array(f)}}}}, {0.1});
    const Vector v = Vector::LinSpaced(f.cols(), -2, 5 - 7.0 / double(modes));
    const Matrix weighted = f * (7.0 / double(modes));
    CHECK(gap(basis.nodes(), v) < 1e-15);
    CHECK(gap(as_matrix(fom.coefficients(0)), f) < 1e-14);
    CHECK(gap(as_matrix(fom.distribution(0, v)).transpose(), f) < 1e-13);
    CHECK(gap(fom.density(0), weighted.rowwise().sum()) < 1e-14);
    CHECK(gap(fom.momentum_density(0), 40 * times(weighted, v)) < 1e-14);
    CHECK(gap(fom.energy_density(0), 20 * times(weighted, v.cwiseAbs2())) < 1e-14);
  }
}

TEST_CASE("between its nodes Sinc gives a Maxwellian to round-off, and outside them 0") {
  const Vector v = Vector::LinSpaced(41, -9.3, 9.3);
  for (const std::size_t modes : {64, 65}) {
    const Full<1> fom(ripple(0, 4, modes, 9), {1});
    const Vector f = as_matrix(fom.distribution(0, v)).col(0);
    CHECK(gap(f, v.unaryExpr(&gaussian)) < 1e-14);
    CHECK(f[0] == 0);
  }
}

TEST_CASE("each form of initial state gives the same values in a Product") {
  const auto problem = mixed({11, 4, {9, 3}});
  const Full<1, Mixed> local(problem, {1});
  auto other = problem;
  other.species[0].initial = local.coefficients(0);
  CHECK(gap(state_of(Full<1, Mixed>(other, {1})), state_of(local)) < 1e-14);

  auto flat = plane<1>({11, 4, {9, 3}});
  const Full<1, Plane> given(flat, {1});
  flat.species[0].initial = [](const Place& x, const Place& v) {
    return (1 + 0.2 * std::cos(2 * pi * x[0] / 11 + 1) * std::cos(2 * pi * x[1] / 9 + 1)) *
           gaussian(v[0] - 0.2) * gaussian(v[1] + 0.1);
  };
  CHECK(gap(state_of(Full<1, Plane>(flat, {1})), state_of(given)) < 1e-14);
  const Vector v = Vector::LinSpaced(7, -3, 3);
  CHECK(gap(as_matrix(given.distribution(0, v, 1)),
            times((v.array() + 0.1).unaryExpr(&gaussian), given.density(0).transpose())) < 1e-11);
}

TEST_CASE("the rate on a grid of velocities is the Vlasov equation's, with the filter") {
  const Warnings quiet;
  Random random;
  for (const std::size_t modes : {4, 5, 24, 45}) {
    CAPTURE(modes);
    const Sinc basis{modes, -8, 9};
    const Grid grid{7, 10};
    const Index n = to_index(modes);
    const Vector v = basis.nodes();
    const Matrix f = 0.01 * (random.matrix(10, n).array() + 1);
    Full<1, Sinc, RungeKutta4> fom({grid, {{{-2, 3, basis, 5, as_array(f)}}}}, {1e-3});
    const Matrix rate = rate_of(dynamics_of(fom), {detail::to_modes(basis, f.data(), 10)})[0];

    const Matrix slope = on_harmonics(
        n, [&](Index h) { return std::complex(0.0, 2 * h == n ? 0 : 2 * pi * double(h) / 17); });
    const Matrix filter =
        on_harmonics(n, [&](Index h) { return std::pow(2 * double(h) / double(n), 12); });
    const Matrix streaming = -times(plain_derivative<Fourier>(grid), f) * v.asDiagonal();
    const Matrix pushed = -2.0 / 3 * fom.electric_field().asDiagonal() * f;
    const Matrix plain = streaming - times(pushed, slope.transpose()) - 5 * times(f, filter);
    CHECK(gap(rate.rightCols(n - 3), detail::to_modes(basis, plain.data(), 10).rightCols(n - 3)) <
          1e-12);

    // The first three moments obey the fluid equations, whatever wraps round.
    Matrix found(10, n);
    detail::to_coefficients(basis, rate, found.data());
    for (const int power : {0, 1, 2}) {
      const Vector lower = v.array().pow(std::max(power - 1, 0));
      const Vector weight = v.array().pow(power);
      CHECK(gap(times(found, weight), times(streaming, weight) + power * times(pushed, lower)) <
            1e-12);
    }
  }
}

TEST_CASE_TEMPLATE("Sinc keeps the invariants, even where f wraps round", Integrator, ForceGradient,
                   Splitting4, ImplicitMidpoint) {
  const Warnings quiet;
  for (const std::size_t modes : {5, 6, 17, 24}) {
    CAPTURE(modes);
    auto problem = ripple<2>(0.2, 9, modes, 3.5);
    problem.species[0].collision_rate = 3;
    CHECK(Drift(record(Full<2, Sinc, Integrator>(problem, {0.25}), 10)).worst() < 1e-13);
  }
  for (const Grid& grid : {Grid{11, 3, {9, 4}, {10, 5}}, Grid{11, 5, {}, {10, 3}}, Grid{11, 6}})
    CHECK(invariants_lost(Full<1, Mixed, Integrator>(mixed(grid), {0.25}), 3) < 1e-13);
}

TEST_CASE_TEMPLATE("collision_rate damps the wave number eta at its twelfth power", Integrator,
                   ForceGradient, Splitting4, ImplicitMidpoint) {
  // A packet in the middle of the interval, of one sign at each x, so that nothing else happens.
  const auto packet = [](double v) {
    return gaussian(v) + 1e-3 * gaussian(v / 1.5) * std::cos(9 * v);
  };
  auto problem = ripple(0, 4, 96, 12);
  problem.species[0].initial = [&](double /*x*/, double v) { return packet(v); };
  problem.species[0].collision_rate = 20;
  const Vector before = problem.species[0].basis.nodes().unaryExpr(packet);
  const Matrix decay =
      on_harmonics(96, [](Index h) { return std::expm1(-20 * std::pow(double(h) / 48, 12)); });
  const Vector change =
      final_state(Full<1, Sinc, Integrator>(problem, {0.01}), 1)[0].row(2).transpose() - before;
  CHECK(gap(change, times(decay, before)) < 1e-3);

  problem.species[0].keep_background = true;
  CHECK(gap(final_state(Full<1, Sinc, Integrator>(problem, {0.1}), 1)[0].row(2).transpose(),
            before) < 1e-13);
}

TEST_CASE("a uniform plasma on a grid of velocities stays exactly uniform") {
  for (const std::size_t points : {7, 12, 22, 40}) {
    Full<2> fom(ripple<2>(0, points), {1});
    fom.advance_to(5);
    CHECK(top(fom.electric_field()) == 0);
  }
}

TEST_CASE("a state beyond the cache, in tiles, runs as a small one does") {
  // The wave has so few harmonics that both grids hold it.
  const auto field = [](std::size_t points) {
    Full<1> fom(ripple(0.01, points, 256), {0.5});
    fom.advance_to(3);
    return Vector(fom.electric_field()(Eigen::seq(0, Eigen::last, to_index(points / 20))));
  };
  CHECK(gap(field(180), field(20)) < 1e-11);
}

TEST_CASE("resolution takes the tail of a grid of velocities from its harmonics") {
  auto problem = ripple(0, 4, 40);
  CHECK(resolution(Full<1>(problem, {1}), 0).velocity_tail < 1e-9);
  Matrix f = Matrix::Ones(4, 40);
  for (Index j = 0; j < 40; ++j) f.col(j).array() += j % 2 == 0 ? 0.75 : -0.75;
  problem.species[0].initial = as_array(f / 16);
  const Warnings quiet;
  CHECK(gap(resolution(Full<1>(problem, {1}), 0).velocity_tail, 0.6) < 1e-13);
}

TEST_CASE("Sinc refuses bad input by name") {
  auto problem = ripple(0.1);
  problem.species[0].basis = {3, -5, 5};
  CHECK_REFUSES(Full<1>(problem, {1}), "species[0].basis.modes = 3");
  problem.species[0].basis = {32, 5, 5};
  CHECK_REFUSES(Full<1>(problem, {1}), "species[0].basis.v_max = 5");
  problem.species[0].basis = {32, 100, 110};
  CHECK_REFUSES(Full<1>(problem, {1}), "no mass where the basis can see it");
  CHECK_REFUSES((Trainer<1, Sinc, Fourier>({.fluid_moments = 4})), "must be 3 for the basis Sinc");
}

}  // namespace
}  // namespace kinrom::test::sinc
