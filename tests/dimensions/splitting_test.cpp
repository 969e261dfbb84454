// Splitting4 with a Product: against Runge-Kutta, theory and the runs of one axis.
#include <array>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <type_traits>
#include <utility>
#include <vector>

#ifdef _OPENMP
#include <omp.h>
#endif

#include "lopsided.hpp"
#include "support/split_runs.hpp"

namespace kinrom::test::split_axes {
namespace {

using Pair = Product<Hermite, Hermite>;
using Triple = Product<Legendre, Hermite, Legendre>;

template <class Basis>
using StencilOf = std::conditional_t<std::same_as<Basis, Pair>, Fourier, Central<2>>;
template <class Basis, class Integrator = Splitting4>
using Full = Fom<2, Basis, StencilOf<Basis>, Integrator>;

template <class Basis>
std::vector<Grid> grids_for() {
  if constexpr (std::same_as<Basis, Pair>) return {{11, 6, {9, 5}}, {11, 9}};
  return {{11, 3, {9, 4}, {10, 5}}, {11, 4, {9, 9}}, {11, 5, {}, {10, 3}}, {11, 6}};
}

TEST_CASE_TEMPLATE("Splitting4 is of fourth order for a Product on any grid", Basis, Pair, Triple) {
  double rate = 1;  // and 0 on every other grid
  for (const Grid& grid : grids_for<Basis>()) {
    CAPTURE(grid.size());
    const auto problem = lopsided<Basis>(grid, std::exchange(rate, 1 - rate));
    const State exact = final_state(Full<Basis, RungeKutta4>(problem, {0.002}), 0.2);
    const auto error = [&](double dt) {
      return gap(final_state(Full<Basis>(problem, {dt}), 0.2), exact);
    };
    CHECK(std::abs(std::log2(error(0.1) / error(0.05)) - Splitting4::order) < 0.2);
  }
}

TEST_CASE_TEMPLATE("long split steps of a Product keep every invariant", Basis, Pair, Triple) {
  for (const Grid& grid : grids_for<Basis>())
    CHECK(invariants_lost(Full<Basis>(lopsided<Basis>(grid), {0.7}), 10) < 1e-14);
}

TEST_CASE("a neutral gas streams exactly along a diagonal, in one step of any length") {
  auto problem = lopsided<Pair>({11, 5, {9, 7}}, 0);
  for (auto& species : problem.species) {
    species.charge = 0;
    species.basis = {Hermite{41, sqrt2, 0.7}, Hermite{40, sqrt2, -0.3}};
  }
  const Place k(2 * pi / 11, -2 * pi / 9, 0);
  const Place drift(0.7, -0.3, 0);
  problem.species[0].initial =
      LocalMaxwellian{[&](const Place& x) { return 1 + 0.3 * std::cos(k.dot(x)); }, drift};
  Full<Pair> fom(problem, {2});
  fom.step();
  Vector expected(35);
  for (Index j = 0; j < 35; ++j) {
    const double phase = k.dot(problem.grid.position(to_size(j)) - 2 * drift);
    expected[j] = 1 + 0.3 * std::exp(-2 * k.squaredNorm()) * std::cos(phase);
  }
  CHECK(gap(fom.density(0), expected) < 1e-13);
}

TEST_CASE("a split run is the same along x and along y") {
  const auto field_along = [](Index axis, const Grid& grid) {
    const auto species = [&](double charge, double mass, double ripple) {
      const auto density = [=](const Place& x) { return 1 + ripple * std::cos(x[axis] / 2); };
      return Species<Pair>{charge,
                           mass,
                           {Hermite{axis == 0 ? 16U : 4U}, Hermite{axis == 0 ? 4U : 16U}},
                           2,
                           LocalMaxwellian{density}};
    };
    Full<Pair> fom({grid, {species(-1, 1, 0.3), species(1, 9, 0)}}, {1});
    fom.advance_to(7.5);
    return Vector(fom.electric_field(to_size(axis)).head(10));
  };
  CHECK(gap(field_along(1, {1, 3, {4 * pi, 10}}), field_along(0, {4 * pi, 10})) < 1e-12);
}

TEST_CASE_TEMPLATE("a uniform plasma stays uniform in a split Product", Basis, Pair, Triple) {
  Full<Basis> fom(lopsided<Basis>(grids_for<Basis>()[0], 1, 0), {1});
  fom.advance_to(3);
  CHECK(top(fom.electric_field(0)) + top(fom.electric_field(1)) == 0);
}

TEST_CASE("a shortened step and a copy of a split Product") {
  const auto problem = lopsided<Triple>(grids_for<Triple>()[0]);
  Full<Triple> fom(problem, {1});
  fom.advance_to(0.6);
  CHECK(gap(state_of(fom), final_state(Full<Triple>(problem, {0.6}), 0.6)) < 1e-12);
  const State expected = final_state(Full<Triple>(fom), 3);
  CHECK(gap(final_state(fom, 3), expected) == 0);
}

#ifdef _OPENMP
TEST_CASE("two threads split a Product as one does") {
  const auto problem = lopsided<Triple>({11, 5, {9, 6}, {10, 7}});
  const int before = omp_get_max_threads();
  std::array<State, 2> states;
  for (const int threads : {1, 2}) {
    omp_set_num_threads(threads);
    CHECK(detail::threads_for(Index{210} * 360) == threads);
    states[to_size(threads - 1)] = final_state(Full<Triple>(problem, {1}), 2);
  }
  omp_set_num_threads(before);
  CHECK(gap(states[1], states[0]) == 0);
}
#endif

TEST_CASE("Splitting4 refuses a magnetic field, and too many modes along an axis") {
  auto problem = lopsided<Pair>({11, 4});
  problem.fields.background = {0, 0, 0.5};
  CHECK_REFUSES(Full<Pair>(problem, {1}), "fields.background is not 0, but Splitting4");
  problem.fields = {.light_speed = 1};
  CHECK_REFUSES(Full<Pair>(problem, {1}), "fields.light_speed is set, but Splitting4");
  problem.fields = {};
  problem.species[1].basis = {Hermite{4}, Hermite{5000}};
  problem.species[1].initial = LocalMaxwellian{};
  CHECK_REFUSES(Full<Pair>(problem, {1}), "species[1].basis.modes_y = 5000");
}

}  // namespace
}  // namespace kinrom::test::split_axes
