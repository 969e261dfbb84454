// What reaches the ends of a grid of velocities, and the warnings about it.
#include <cmath>
#include <stdexcept>

#include "support.hpp"

namespace kinrom::test::sinc {
namespace {

TEST_CASE("boundary_share is the share of the particles in the outer 32nd at either end") {
  const Warnings quiet;
  for (const double v_max : {2.0, 3.0, 4.0}) {
    const double all = std::erf(v_max / sqrt2);
    const double expected = 1 - std::erf(15.0 / 16 * v_max / sqrt2) / all;
    CHECK(gap(boundary_share(Full<1>(ripple(0.1, 6, 320, v_max), {1}), 0), expected) < 2e-3);
  }
  CHECK(boundary_share(Full<1, Hermite>(wave(), {1}), 0) == 0);
  CHECK_REFUSES(boundary_share(Full<1>(ripple(0.1), {1}), 1), "species = 1");
}

TEST_CASE("a start that does not fit warns once, and names the species, the axis and a remedy") {
  const Warnings warnings;
  auto problem = plane<2>({11, 4});
  std::get<1>(problem.species[1].basis.axes) = {20, -1, 1};
  Full<2, Plane> fom(problem, {0.5});
  fom.advance_to(3);
  REQUIRE(warnings.size() == 1);
  for (const char* words : {"species[1]", "v_y", "at t = 0", "try [-1.5, 1.5] with 30 modes"})
    CHECK(warnings[0].find(words) != std::string::npos);

  const Full<1> coarse(ripple(0.1, 6, 16, 30), {1});
  REQUIRE(warnings.size() == 2);
  CHECK(warnings[1].find("covers only 1 of its 16 velocities") != std::string::npos);
}

TEST_CASE_TEMPLATE("a plasma that is pushed to the end warns when it gets there", Integrator,
                   ForceGradient, ImplicitMidpoint) {
  const Warnings warnings;
  auto problem = ripple(0.01, 6, 48, 6);
  problem.fields.drivers = {{{1, 0, 0}, [](double /*t*/) { return 0.5; }}};
  Full<1, Sinc, Integrator> fom(problem, {0.1});
  fom.advance_to(4);  // the drift is 2 by now
  CHECK(warnings.empty());
  fom.advance_to(10);
  CHECK(warnings.size() == 1);
}

TEST_CASE("tight intervals that give a good field do not warn") {
  const Warnings warnings;
  auto landau = ripple(0.5, 12, 40, 4.6);
  landau.species[0].collision_rate = 5;
  Full<1>(landau, {1}).advance_to(30);
  const auto beams = [](double x, double v) {
    const auto beam = [&](double u) { return std::exp(-4 * (v - u) * (v - u)); };
    return (1 + 0.1 * std::cos(x)) * (beam(1.065) + beam(-1.065)) / std::sqrt(pi);
  };
  Full<1>({{2 * pi, 24}, {{{.basis = {48, -2.6, 2.6}, .collision_rate = 5, .initial = beams}}}},
          {1, 2})
      .advance_to(30);
  CHECK(warnings.empty());
}

TEST_CASE("a handler that throws finds the step finished") {
  auto problem = ripple(0.01, 6, 48, 6);
  problem.fields.drivers = {{{1, 0, 0}, [](double /*t*/) { return 0.5; }}};
  const Warnings restore;
  const State expected = final_state(Full<1>(problem, {0.5}), 10);
  set_warning_handler(
      [](std::string_view message) { throw std::runtime_error(std::string(message)); });
  Full<1> fom(problem, {0.5});
  CHECK_THROWS_AS(fom.advance_to(10), std::runtime_error);
  CHECK(gap(final_state(fom, 10), expected) == 0);
}

}  // namespace
}  // namespace kinrom::test::sinc
