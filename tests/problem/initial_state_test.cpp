// Each form of initial condition, and the refusal of one that the basis cannot hold.
#include <cmath>
#include <cstddef>
#include <functional>
#include <stdexcept>

#include "support/runs.hpp"

namespace kinrom::test {
namespace {

using PhaseFunction = std::function<double(double, double)>;

PhaseFunction written_out(const Maxwellian& m) {
  return [m](double x, double v) {
    const double z = (v - m.drift) / m.thermal_speed;
    return m.density * (1 + m.perturbation * std::cos(m.harmonic * x)) * std::exp(-z * z / 2) /
           (std::sqrt(2 * pi) * m.thermal_speed);
  };
}

template <class Basis>
Fom<1, Basis> started(const Basis& basis, const InitialCondition& initial) {
  return {{{2 * pi, 7}, {{{.basis = basis, .initial = initial}}}}, {0.01}};
}

template <class Basis>
double distance_from(const Fom<1, Basis>& fom, const PhaseFunction& f) {
  const Vector x = fom.grid().coordinates();
  const Vector v = Vector::LinSpaced(41, -6, 6);
  return gap(as_matrix(fom.distribution(0, v)),
             Matrix::NullaryExpr(41, 7, [&](Index i, Index j) { return f(x[j], v[i]); }));
}

TEST_CASE("a Maxwellian that does not match its basis is expanded in it") {
  for (const Maxwellian& m :
       {Maxwellian{0.7, 0.8, 0.5, 0.2, 2}, Maxwellian{2, 1.15, -0.4, -1, 3}}) {
    CHECK(distance_from(started(Hermite{120}, m), written_out(m)) < 1e-12);
    CHECK(distance_from(started(Legendre{120, -10, 11}, m), written_out(m)) < 1e-12);
  }
}

TEST_CASE("a Maxwellian that matches its basis but for round-off has no kinetic state") {
  for (const double alpha : {0.1, 0.3, 0.6, 0.7, 0.75, 0.9, 1.1}) {
    const Maxwellian m{1, alpha / sqrt2, 0.3, 0.1};
    CHECK(top(state_of(started(Hermite{50, alpha, 0.3}, m))[0].rightCols(49)) == 0);
    CHECK(top(state_of(started(Hermite{50, alpha, 0.3}, written_out(m)))[0].rightCols(49)) == 0);
  }
}

TEST_CASE_TEMPLATE("any f(x, v) is expanded, also in 1,000 modes", Basis, Hermite, Legendre) {
  const PhaseFunction f = [](double x, double v) {
    const double w = v - 0.3 * std::sin(x);
    return (0.2 + w * w) * std::exp(-w * w / 1.7) * (1 + 0.1 * std::cos(2 * x));
  };
  for (const std::size_t modes : {100, 1000}) {
    CAPTURE(modes);
    Basis basis{modes};
    if constexpr (std::same_as<Basis, Legendre>) basis = {modes, -9, 9};
    auto fom = started(basis, f);
    CHECK(distance_from(fom, f) < 1e-11);
    CHECK(Drift(record(fom, 0.02)).worst() < 1e-12);
  }
}

TEST_CASE("coefficients are taken as they are, from an array or an expression") {
  const Matrix c = Random().matrix(7, 6).array() + 2;
  const xt::xtensor<double, 2> array = as_array(c);
  CHECK(gap(state_of(started(Hermite{6}, array))[0], c) == 0);
  CHECK(gap(state_of(started(Hermite{6}, 2 * array))[0], 2 * c) == 0);
  CHECK_REFUSES(started(Hermite{6}, as_array(c.transpose())), "initial has shape [7, 6]");
}

TEST_CASE("an initial state that the Hermite basis cannot hold is refused with the remedy") {
  const auto beams = [](double, double v) { return std::exp(-8 * std::pow(std::abs(v) - 6, 2)); };
  const auto lorentzian = [](double, double v) { return 1 / (1 + v * v); };
  const Hermite basis{64};
  CHECK_REFUSES(started(basis, Maxwellian{.thermal_speed = 1.5}), "a larger alpha");
  CHECK_REFUSES(started(basis, written_out({.thermal_speed = 1.5})), "a larger alpha");
  CHECK_REFUSES(started(basis, Maxwellian{.thermal_speed = 0.02}), "more modes");
  CHECK_REFUSES(started(basis, Maxwellian{.drift = 9}), "basis.shift near the drift");
  CHECK_REFUSES(started(basis, Maxwellian{.drift = 1e200}), "basis.shift near the drift");
  CHECK_REFUSES(started(basis, written_out({.drift = 500})), "basis.shift near the drift");
  CHECK_REFUSES(started(basis, beams), "a species of its own");
  CHECK_REFUSES(started(basis, lorentzian), "Legendre");
}

TEST_CASE("an initial state that the Legendre basis cannot hold is refused with the remedy") {
  const Legendre basis{32, -5, 5};
  CHECK_REFUSES(started(basis, Maxwellian{.thermal_speed = 3}), "basis.v_min and basis.v_max");
  CHECK_REFUSES(started(basis, Maxwellian{.drift = 500}), "basis.v_min and basis.v_max");
  CHECK_REFUSES(started(basis, Maxwellian{.thermal_speed = 0.1}), "more modes");
}

TEST_CASE("a state too narrow for the quadrature is refused, however few the modes") {
  const Maxwellian narrow{.thermal_speed = 0.01};
  CHECK_REFUSES(started(Legendre{4, -5, 5}, narrow), "too narrow");
  CHECK_REFUSES(started(Legendre{4, -5, 5}, written_out(narrow)), "too narrow");
  CHECK_REFUSES(started(Hermite{4}, written_out(narrow)), "too narrow");
}

TEST_CASE("an initial state that is not finite is refused, and f's own exception passes") {
  for (const double bad : {not_a_number, infinity}) {
    Matrix c = Matrix::Ones(7, 6);
    c(2, 5) = bad;
    CHECK_REFUSES(started(Hermite{6}, as_array(c)), "species[0].initial(5, 2) = ");
    CHECK_REFUSES(started(Hermite{6}, PhaseFunction([bad](double, double) { return bad; })),
                  "must be finite");
  }
  CHECK_REFUSES(started(Hermite{6}, PhaseFunction()), "empty function");
  const PhaseFunction throws = [](double, double) -> double { throw std::invalid_argument("own"); };
  CHECK_THROWS_WITH(started(Hermite{6}, throws), "own");
}

}  // namespace
}  // namespace kinrom::test
