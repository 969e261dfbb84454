// How a solver keeps time, what a copy does, and states whose future is known.
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>

#include "support/reference.hpp"
#include "support/runs.hpp"

namespace kinrom::test {
namespace {

TEST_CASE("the full model gives the reference fields") {
  const auto ignore = [](const auto&) {};
  Fom<1> slow(landau(0.5), {0.01});
  Fom<1> fast(landau(0.75), {0.01});
  Fom<2> beams(two_stream_small(1.065), {0.01});
  CHECK(reference_error("landau_0.5", slow, ignore) < 1e-9);
  CHECK(reference_error("landau_0.75", fast, ignore) < 1e-9);
  CHECK(reference_error("two_stream_small_1.065", beams, ignore) < 1e-9);
}

TEST_CASE("advance_to lands on its time, and shortens the last step only if it must") {
  Fom<1> fom(wave(), {0.1});
  for (int i = 1; i <= 300; ++i) {
    fom.advance_to(i / 10.0);
    REQUIRE(fom.time() == i / 10.0);
  }
  CHECK(fom.steps() == 300);
  fom.advance_to(30.25);
  CHECK(fom.time() == 30.25);
  CHECK(fom.steps() == 303);
  fom.advance_to(30.25);
  fom.step();
  CHECK(fom.steps() == 304);
  CHECK(gap(fom.time(), 30.35) < 1e-15);

  Fom<1> shortened(wave(), {0.1});
  Fom<1> whole(wave(), {0.03});
  shortened.advance_to(0.03);
  whole.step();
  CHECK(gap(state_of(shortened), state_of(whole)) < 1e-12);

  Fom<1> one_step(wave(), {1e12});
  one_step.advance_to(0.03);
  CHECK(one_step.time() == 0.03);
  CHECK(gap(state_of(one_step), state_of(whole)) < 1e-12);
}

TEST_CASE("a caller who adds up his time gets whole steps, and the state of an unbroken run") {
  const Problem<1> problem{{4 * pi, 3}, {electrons(4, {.perturbation = 1e-4})}};
  Fom<1> paused(problem, {0.01});
  for (int i = 0; i < 6000; ++i) paused.advance_to(paused.time() + 0.1);
  CHECK(paused.steps() == 60000);
  REQUIRE(paused.time() != 600);
  paused.advance_to(600);
  CHECK(paused.time() == 600);
  CHECK(paused.steps() == 60000);

  Fom<1> unbroken(problem, {0.01});
  paused.advance_to(600.015);
  unbroken.advance_to(600.015);
  CHECK(gap(state_of(paused), state_of(unbroken)) == 0);
}

TEST_CASE("the clock makes no sliver of a step, for any units, period and length of run") {
  for (const double dt : {0.01, 1.0 / 3, 7e-13, 1.1e9}) {
    for (const std::size_t stride : {1U, 3U, 10U}) {
      for (const std::size_t first : {0ULL, 3'000'000ULL, 50'000'000'000ULL}) {
        CAPTURE(dt);
        CAPTURE(stride);
        CAPTURE(first);
        detail::Clock clock{.steps = first};
        double target = clock.counted(dt);
        double shortest = dt;
        for (int call = 0; call < 20000; ++call) {
          target += double(stride) * dt;
          while (!clock.is_at(target, dt)) {
            const double h = clock.next_step(target, dt);
            shortest = std::min(shortest, h);
            clock.tick(h, dt);
          }
        }
        CHECK(clock.steps - first == 20000 * stride);
        CHECK(shortest > 0.999 * dt);
      }
    }
  }
}

TEST_CASE("advances that are each within round-off still add up") {
  Fom<1> fom(wave(), {0.1});
  fom.advance_to(1);
  for (int i = 0; i < 100; ++i) fom.advance_to(fom.time() + 3e-11);
  CHECK(fom.steps() == 10 + 100 / 4);  // the slack is 1e-10
  CHECK(gap(fom.time(), 1 + 3e-9) < 100 * 2e-16);
}

template <class Solver>
void check_copies_go_on_alike(const Solver& first) {
  Solver unbroken = first;
  unbroken.advance_to(3);

  Solver assigned = first;
  {
    Solver original = first;
    original.advance_to(1.5);
    const Solver copy = original;
    original.advance_to(3);
    CHECK(gap(state_of(original), state_of(unbroken)) == 0);
    assigned = copy;
  }
  Solver moved = std::move(assigned);
  CHECK(moved.time() == 1.5);
  moved.advance_to(3);
  CHECK(moved.steps() == unbroken.steps());
  CHECK(gap(state_of(moved), state_of(unbroken)) == 0);
}

TEST_CASE("a pause changes nothing, and a copy goes on by itself, bit for bit") {
  for (const double dt : {0.05, 1.5}) {
    CAPTURE(dt);
    check_copies_go_on_alike(Fom<3>(mixture(), {dt}));
    check_copies_go_on_alike(Fom<3, Legendre, Fourier>(mixture<Legendre>(), {dt}));
    check_copies_go_on_alike(
        Rom<3>(mixture(), {dt}, model_of(mixture(), 3, {.rank = 8, .window = 0.5})));
  }
}

TEST_CASE("an exact equilibrium steps, and stays put") {
  for (const double dt : {0.1, 50.0}) {
    CAPTURE(dt);
    Fom<1> fom(wave(0), {dt});
    Fom<1, Hermite, Central<6>, GaussLegendre4> gauss(wave(0), {dt});
    Rom<1> rom(wave(0), {dt}, model_of(wave(), 1));
    const State first = state_of(fom);
    fom.advance_to(12 * dt);
    gauss.advance_to(12 * dt);
    rom.advance_to(12 * dt);
    CHECK(gap(state_of(fom), first) < 1e-15);
    CHECK(gap(state_of(gauss), first) < 1e-15);
    CHECK(gap(state_of(rom), first) < 1e-15);
    CHECK(top(fom.electric_field()) < 1e-15);
  }
}

TEST_CASE("with the fewest modes, the top one is damped at the collision rate") {
  Matrix c = Matrix::Zero(3, 4);
  c.col(0).setOnes();
  c.col(3).setOnes();
  Fom<1> fom({{1, 3}, {{{.basis = {4}, .collision_rate = 2, .initial = as_array(c)}}}}, {0.001});
  fom.advance_to(1);
  c.col(3) *= std::pow(0.999 / 1.001, 1000);  // exp(-2), as the midpoint rule has it
  CHECK(gap(state_of(fom)[0], c) < 1000 * 1e-12);
}

TEST_CASE("neutral particles stream freely, and an empty species stays empty") {
  Problem<2> problem{{2 * pi, 15}, {electrons(60, {1, 0.8, 0.5, 0.1}), electrons(6, {})}};
  problem.species[0].charge = 0;
  problem.species[1].initial = as_array(Matrix::Zero(15, 6));
  Fom<2> fom(problem, {0.002});
  fom.advance_to(2);
  const double kt = 2 * modified_wavenumber<Central<2>>(1, problem.grid.spacing());
  const Eigen::ArrayXd phase = problem.grid.coordinates().array() - 0.5 * kt;
  CHECK(gap(fom.density(0), 1 + 0.1 * std::exp(-0.32 * kt * kt) * phase.cos()) < 1e-6);
  CHECK(top(state_of(fom)[1]) == 0);
}

TEST_CASE("an even grid is as accurate as an odd one, and its sawtooth has no field") {
  const auto amplitude = [](std::size_t points) {
    Fom<1, Hermite, Central<6>, GaussLegendre4> fom(wave(0.01, points), {0.1});
    return record(fom, 5).field_amplitude().back();
  };
  CHECK(gap(amplitude(64), amplitude(63)) < 1e-7);  // each is within (k dx)^6 t / 140 of the limit

  Fom<1> fom({{4, 16}, {electrons(8, {.perturbation = 0.1, .harmonic = 8})}}, {0.1});
  const State first = state_of(fom);
  fom.advance_to(1);
  CHECK(gap(state_of(fom), first) < 1e-15);
}

}  // namespace
}  // namespace kinrom::test
