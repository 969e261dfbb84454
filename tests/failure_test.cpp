// What a solver refuses, and what it still holds after a failure.
#include <cstddef>
#include <stdexcept>
#include <string>

#include "support/runs.hpp"

namespace kinrom::test {
namespace {

TEST_CASE("bad steps, tolerances and times are refused") {
  for (const double bad : {0.0, -1.0, not_a_number, infinity}) {
    CAPTURE(bad);
    CHECK_REFUSES(Fom<3>(mixture(), {bad}), "dt = ");
    CHECK_REFUSES(Fom<3>(mixture(), {0.1, bad}), "tolerance = ");
    CHECK_REFUSES((Fom<3, Hermite, Central<2>, RungeKutta4>(mixture(), {bad})), "dt = ");
    CHECK_REFUSES((Fom<3, Hermite, Central<6>, GaussLegendre4>(mixture(), {0.1, bad})), "toler");
  }
  Fom<3> fom(mixture(), {0.1});
  fom.advance_to(1);
  Recorder run;
  for (const double bad : {0.9, -1.0, not_a_number, infinity}) {
    CHECK_REFUSES(fom.advance_to(bad), "time = ");
    CHECK_REFUSES(fom.advance_to(bad, run), "time = ");
  }
  CHECK(fom.steps() == 10);
  CHECK(run.size() == 0);
}

TEST_CASE("a species or a window out of range is refused") {
  const auto model = model_of(mixture(), 1, {.rank = 2});
  const Rom<3> rom(mixture(), {0.1}, model);
  for (const std::size_t bad : {std::size_t{3}, minus_one}) {
    CHECK_REFUSES(rom.density(bad), "but it must be < 3");
    CHECK_REFUSES(rom.momentum_density(bad), "species = ");
    CHECK_REFUSES(rom.energy_density(bad), "species = ");
    CHECK_REFUSES(rom.coefficients(bad), "species = ");
    CHECK_REFUSES(rom.distribution(bad, Vector::Zero(1)), "species = ");
    CHECK_REFUSES(rom.local_residuals(bad), "species = ");
    CHECK_REFUSES(rom.basis(bad), "species = ");
    CHECK_REFUSES(model.rank(bad), "species = ");
    CHECK_REFUSES(model.singular_values(bad), "species = ");
    CHECK_REFUSES(model.modes(bad), "species = ");
    CHECK_REFUSES(model.rank(0, bad), "window = ");
    CHECK_REFUSES(model.singular_values(0, bad), "window = ");
    CHECK_REFUSES(model.modes(0, bad), "window = ");
  }
}

TEST_CASE("a model from another number of points or modes is refused") {
  const auto model = model_of(wave(), 1);
  CHECK_REFUSES(Rom<1>(wave(0.1, 200), {0.1}, model), "grid.points = 200, but it must be 15");
  CHECK_REFUSES(Rom<1>(wave(0.1, 15, 4), {0.1}, model), "basis.modes = 4, but it must be 16");
}

TEST_CASE("a time past the last window is refused before any step") {
  Rom<1> rom(wave(), {0.1}, model_of(wave(), 2, {.window = 1.0}));
  CHECK_THROWS_WITH_AS(rom.advance_to(2.01), doctest::Contains("<= 2"), std::out_of_range);
  CHECK(rom.steps() == 0);
  rom.advance_to(2);
  CHECK_THROWS_AS(rom.step(), std::out_of_range);
  CHECK(rom.time() == 2);
}

TEST_CASE("an exception from an observer leaves solver and trainer usable") {
  Fom<1> fom(wave(), {0.05});
  Trainer<1> trainer;
  const auto observer = [&](const Fom<1>& now) {
    trainer(now);
    if (now.steps() == 7) throw std::runtime_error("stop");
  };
  CHECK_THROWS_WITH(fom.advance_to(1, observer), "stop");
  CHECK(fom.steps() == 7);
  fom.advance_to(1, observer);

  Fom<1> unbroken(wave(), {0.05});
  unbroken.advance_to(1);
  CHECK(gap(state_of(fom), state_of(unbroken)) == 0);
  CHECK(gap(trainer.model().singular_values(0), model_of(wave(), 1).singular_values(0)) == 0);
}

/// Runs until a step fails, checks that the last good state is left, and returns the message.
template <class Solver>
std::string failure_of(Solver solver, double until) {
  State last;
  double time = 0;
  try {
    solver.advance_to(until, [&](const Solver& now) {
      last = state_of(now);
      time = now.time();
    });
  } catch (const ConvergenceError& error) {
    CHECK(solver.time() == time);
    CHECK(gap(state_of(solver), last) == 0);
    CHECK(std::string(error.what()).find(detail::text("t = ", time)) != std::string::npos);
    return error.what();
  }
  return "no failure";
}

TEST_CASE("a reduced run that blows up throws, with the time and a remedy") {
  Problem<2> problem = two_stream(1.065, 21, 40);
  const auto model = model_of(problem, 6, {.rank = 20});
  problem = two_stream(0.6, 21, 40);
  for (Species<>& beam : problem.species) beam.collision_rate = 0;
  const std::string message = failure_of(Rom<2>(problem, {0.05}, model), 500);
  CAPTURE(message);
  CHECK(message.find("higher rank") != std::string::npos);
}

TEST_CASE("a full run that blows up throws, with the time and a remedy") {
  Problem<1> problem = wave(0.9, 15, 40);
  problem.species[0].collision_rate = 0;
  const std::string message = failure_of(Fom<1>(problem, {0.05}), 500);
  CAPTURE(message);
  CHECK(message.find("higher collision rate") != std::string::npos);
}

TEST_CASE("a Hermite series that the plasma has outgrown asks for a bounded basis") {
  // Buneman's instability stops and heats the electrons.
  Problem<2> problem{{2 * pi / 0.2, 32},
                     {electrons(64, {.drift = 5, .perturbation = 0.01}, 2),
                      electrons(32, {.thermal_speed = 0.2}, 0.4)}};
  problem.species[1].charge = 1;
  problem.species[1].mass = 25;
  const std::string message = failure_of(Fom<2>(problem, {0.05}), 200);
  CAPTURE(message);
  CHECK(message.find("bounded basis: Sinc or Legendre") != std::string::npos);
}

TEST_CASE("a step that fails as it enters a window leaves the state in the one before") {
  Problem<1> drifting = wave();
  drifting.species[0].initial = Maxwellian{1, 1, 0.3, 0.1};
  const auto other = model_of(drifting, 2, {.rank = 4, .window = 0.5});
  CHECK(failure_of(Rom<1>(drifting, {1.5, 1e-30}, other), 1.5).find("Newton") != std::string::npos);
}

}  // namespace
}  // namespace kinrom::test
