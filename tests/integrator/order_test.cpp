// Each integrator's order, and the stability limit of the explicit one.
#include <cmath>
#include <stdexcept>
#include <string>

#include "support/runs.hpp"

namespace kinrom::test {
namespace {

template <class Integrator>
State state_after_steps_of(double dt) {
  Fom<3, Hermite, Central<2>, Integrator> fom(mixture(), {dt});
  fom.advance_to(1);
  return state_of(fom);
}

TEST_CASE_TEMPLATE("an integrator has the order that it states", Integrator, ImplicitMidpoint,
                   GaussLegendre4, RungeKutta4) {
  const State exact = state_after_steps_of<RungeKutta4>(0.001);
  const double coarse = gap(state_after_steps_of<Integrator>(0.04), exact);
  const double fine = gap(state_after_steps_of<Integrator>(0.02), exact);
  CHECK(std::abs(std::log2(coarse / fine) - Integrator::order) < 0.1);
}

TEST_CASE("a long step of GaussLegendre4 damps as its stability function says") {
  Matrix c = Matrix::Zero(8, 6);
  c.col(0).setOnes();
  c.col(5).setOnes();
  const Problem<1> problem{{1, 8}, {{{.basis = {6}, .collision_rate = 5, .initial = as_array(c)}}}};
  Fom<1, Hermite, Central<2>, GaussLegendre4> fom(problem, {2});
  fom.step();
  const double z = -5 * 2;
  CHECK(gap(fom.coefficients(0)(5, 3), (1 + z / 2 + z * z / 12) / (1 - z / 2 + z * z / 12)) <
        1e-11);
  CHECK(fom.iterations().newton_steps == 1);
}

TEST_CASE_TEMPLATE("RungeKutta4 refuses an unstable step, and the step it advises works", Basis,
                   Hermite, Legendre) {
  using Explicit = Fom<3, Basis, Central<2>, RungeKutta4>;
  const auto problem = mixture<Basis>(32);
  std::string message;
  try {
    const Explicit refused(problem, {1});
  } catch (const std::invalid_argument& error) {
    message = error.what();
  }
  const std::string lead = "use dt <= ";
  REQUIRE(message.find(lead) != std::string::npos);
  const double dt = std::stod(message.substr(message.find(lead) + lead.size()));
  CHECK_REFUSES(Explicit(problem, {1.5 * dt}), "stability limit");

  Explicit advised(problem, {dt});
  Fom<3, Basis> implicit(problem, {0.01});
  advised.advance_to(8);
  implicit.advance_to(8);
  CHECK(gap(advised.electric_field(), implicit.electric_field()) < 1e-2);
}

TEST_CASE("RungeKutta4 stops when a growing field has made its step unstable") {
  Problem<2, Legendre> problem{{2 * pi / 0.2, 9},
                               {electrons<Legendre>(80, {0.5, 1, -2.4, 1e-3}),
                                electrons<Legendre>(80, {0.5, 1, 2.4, 1e-3})}};
  Fom<2, Legendre, Central<2>, RungeKutta4> fom(problem, {0.1});
  CHECK_THROWS_WITH_AS(fom.advance_to(60), doctest::Contains("use dt <= "), ConvergenceError);
  CHECK(fom.time() > 1);
  CHECK(top(fom.electric_field()) < 1);
}

}  // namespace
}  // namespace kinrom::test
