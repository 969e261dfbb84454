// ForceGradient: its order against Runge-Kutta, its accounts, and as a user handles it.
#include <array>
#include <cmath>
#include <cstddef>

#ifdef _OPENMP
#include <omp.h>
#endif

#include "support.hpp"

namespace kinrom::test::sinc {
namespace {

/// The least over 2, 3 and 4 stages, from the steps dt and dt / 2.
template <std::size_t N, class Basis>
double least_order(const Problem<N, Basis>& problem, double until, double dt, double exact_dt) {
  const State exact = final_state(Full<N, Basis, RungeKutta4>(problem, {exact_dt}), until);
  double least = 10;
  for (const int stages : {2, 3, 4}) {
    const auto error = [&](double h) {
      return gap(final_state(Full<N, Basis>(problem, {h, stages}), until), exact);
    };
    least = std::min(least, std::log2(error(dt) / error(dt / 2)));
  }
  return least;
}

Driver travelling(const Place& direction) {
  return {[=](const Place& x) { return Place(direction * (0.3 + std::cos(x[0] / 2))); },
          [](double t) { return 0.1 * std::sin(1.3 * t + 0.4); }};
}

TEST_CASE("ForceGradient is of fourth order in 1D, with one species, two, and a driver") {
  CHECK(least_order(ripple(0.1, 24), 1.6, 0.4, 0.002) > 3.8);
  auto problem = ripple<2>(0.1, 24);
  CHECK(least_order(problem, 1.6, 0.4, 0.002) > 3.8);
  problem.fields.drivers = {travelling({1, 0, 0})};
  CHECK(least_order(problem, 1.6, 0.4, 0.002) > 3.8);
}

TEST_CASE("ForceGradient is of fourth order in 2D, and with a driver that has a curl") {
  CHECK(least_order(plane<1>({11, 12, {9, 12}}), 0.8, 0.8, 0.01) > 3.8);
  CHECK(least_order(plane<2>({11, 12, {9, 12}}), 0.8, 0.8, 0.01) > 3.8);
  auto across = plane<1>({4 * pi, 20}, 0);
  across.fields.drivers = {travelling({2, 3, 0})};
  CHECK(least_order(across, 1.2, 0.4, 0.005) > 3.8);
}

TEST_CASE("ForceGradient is of fourth order in a modal basis") {
  auto problem = wave<Hermite>(0.1, 24, 40);
  problem.species[0].collision_rate = 0;
  CHECK(least_order(problem, 1.6, 0.4, 0.002) > 3.8);
}

TEST_CASE("collisions, a background and a Central stencil leave ForceGradient of second order") {
  auto problem = ripple(0.2, 12, 40);
  problem.species[0].collisions = {0.1};
  CHECK(least_order(problem, 0.8, 0.1, 0.002) > 1.9);
  auto modal = wave<Hermite>(0.1, 12, 12);
  modal.species[0].keep_background = true;
  modal.species[0].basis.alpha = 1.5;
  CHECK(least_order(modal, 0.8, 0.2, 0.002) > 1.9);
  auto space = mixed({11, 4, {9, 3}, {10, 3}}, 0);
  space.species[0].basis = {{28, -6.5, 7}, {12, sqrt2, -0.1}, {27, -6.5, 7}};
  CHECK(least_order(space, 0.8, 0.8, 0.02) > 1.9);
}

TEST_CASE("what drivers supply closes the balance, and is right to fourth order") {
  auto problem = ripple<2>(0.1, 24);
  problem.fields.drivers = {travelling({1, 0, 0})};
  Full<2, Sinc, RungeKutta4> exact(problem, {0.002});
  exact.advance_to(2.4);
  std::array<double, 2> work{};
  for (const int i : {0, 1}) {
    Full<2> fom(problem, {0.4 / (1 + i), 2});
    const Invariants first = fom.invariants();
    fom.advance_to(2.4);
    CHECK(gap(fom.invariants().energy - fom.supplied().energy, first.energy) < 1e-14);
    CHECK(gap(fom.invariants().momentum - fom.supplied().momentum, first.momentum) < 1e-13);
    CHECK(std::abs(fom.supplied().momentum - exact.supplied().momentum) < 1e-5);
    work[i] = gap(fom.supplied().energy, exact.supplied().energy);
  }
  CHECK(std::log2(work[0] / work[1]) > 3.8);

  // Once the driver is off, nothing more is supplied.
  problem.fields.drivers[0].amplitude = [](double t) { return t < 0.9 ? 0.1 : 0; };
  Full<2> fom(problem, {1});
  fom.step();
  const double given = fom.supplied().energy;
  fom.advance_to(5);
  CHECK(fom.supplied().energy == given);
}

TEST_CASE("a copy, a restart and a shortened step of ForceGradient") {
  auto problem = ripple<2>(0.3);
  problem.species[0].collision_rate = 4;
  Full<2> fom(problem, {1, 4});
  fom.advance_to(0.6);
  CHECK(gap(state_of(fom), final_state(Full<2>(problem, {0.6, 4}), 0.6)) < 1e-13);
  const State expected = final_state(Full<2>(fom), 4);
  CHECK(restarted(fom).integrator().stages == 4);
  CHECK(gap(final_state(restarted(fom), 4), expected) == 0);
  CHECK(gap(final_state(fom, 4), expected) == 0);
}

#ifdef _OPENMP
TEST_CASE("two threads take a grid of velocities as one does") {
  const int before = omp_get_max_threads();
  std::array<State, 2> states;
  for (const int threads : {1, 2}) {
    omp_set_num_threads(threads);
    states[to_size(threads - 1)] = final_state(Full<1, Plane>(plane<1>({11, 7, {9, 10}}), {1}), 2);
  }
  omp_set_num_threads(before);
  CHECK(gap(states[1], states[0]) == 0);
}
#endif

TEST_CASE("ForceGradient is stable up to its stated limit, and says what it cannot do") {
  for (const int stages : {2, 3, 4}) {
    auto cold = ripple(1e-6, 4, 32, 6);
    cold.grid.length = 1e4;  // a bare plasma oscillation
    Full<1> fom(cold, {3.09, stages});
    const double first = top(fom.electric_field());
    fom.advance_to(600);
    CHECK(top(fom.electric_field()) < 1.01 * first);
  }
  CHECK_REFUSES(Full<1>(ripple(0.1), {3.2}), "stability limit of ForceGradient");
  CHECK_REFUSES(Full<1>(ripple(0.1), {1, 5}), "stages = 5, but it must be 2, 3 or 4");
  auto problem = plane<1>({11, 4});
  problem.fields.background = {0, 0, 1};
  CHECK_REFUSES((Full<1, Plane>(problem, {1})), "but ForceGradient serves only");
}

}  // namespace
}  // namespace kinrom::test::sinc
