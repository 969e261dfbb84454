// A change of units changes nothing, and a thin beam is solved as well as a dense one.
#include <array>
#include <cmath>
#include <cstddef>
#include <variant>

#include "support/runs.hpp"

namespace kinrom::test {
namespace {

/// The size of the old unit in the new ones.
struct Units {
  double density = 1;
  double mass = 1;
  double length = 1;
  double time = 1;
};

Problem<2> plasma_in(const Units& unit) {
  const double speed = unit.length / unit.time;
  const double charge = std::sqrt(unit.mass / unit.density) / unit.time;  // keeps q^2 n / m
  Problem<2> problem{{11 * unit.length, 15},
                     {electrons(16, {unit.density, speed, 0.3 * speed, 0.1}, 2 / unit.time),
                      electrons(10, {unit.density, 0.4 * speed, 0, -0.05, 2}, 0.5 / unit.time)}};
  problem.species[0].charge = -charge;
  problem.species[0].mass = unit.mass;
  problem.species[1].charge = charge;
  problem.species[1].mass = 5 * unit.mass;
  return problem;
}

struct Outcome {
  State state;
  double work;
  double indicator = 1;
};

template <class Solver>
Outcome in_old_units(Solver solver, const Units& unit) {
  CHECK(Drift(record(solver, 6 * unit.time)).worst() < 1e-12);
  State state = state_of(solver);
  for (Matrix& c : state) c *= unit.length / (unit.time * unit.density);
  Outcome outcome{state, double(solver.iterations().evaluations)};
  if constexpr (requires { solver.error_indicator(); })
    outcome.indicator = solver.error_indicator();
  return outcome;
}

Outcome full_run_in(const Units& unit, double dt) {
  return in_old_units(Fom<2>(plasma_in(unit), {dt * unit.time}), unit);
}

template <Norm TheNorm>
Outcome reduced_run_in(const Units& unit, double dt) {
  const auto model =
      model_of(plasma_in(unit), 6 * unit.time,
               {.rank = 8, .window = 1.5 * unit.time, .norm = TheNorm}, 0.05 * unit.time);
  return in_old_units(Rom<2>(plasma_in(unit), {dt * unit.time}, model), unit);
}

TEST_CASE("units change nothing in a split run, full or reduced") {
  const auto runs_in = [](const Units& unit) {
    const Splitting4 splitting{0.5 * unit.time};
    const auto model = model_of(plasma_in(unit), 6 * unit.time, {.rank = 8}, 0.05 * unit.time);
    return std::array{
        in_old_units(Fom<2, Hermite, Central<2>, Splitting4>(plasma_in(unit), splitting), unit),
        in_old_units(Rom<2, Hermite, Central<2>, Splitting4>(plasma_in(unit), splitting, model),
                     unit)};
  };
  const auto expected = runs_in({});
  for (const Units& unit : {Units{1e19, 9.1e-31, 2.4e-5, 5.6e-12}, Units{1e-9, 1e12, 1e7, 1e5}}) {
    const auto found = runs_in(unit);
    CHECK(gap(found[0].state, expected[0].state) < 1e-12);
    CHECK(gap(found[1].state, expected[1].state) < 1e-9);
  }
}

TEST_CASE("units that differ by 1e10 give the same run for the same work") {
  for (const auto run_in :
       {full_run_in, reduced_run_in<Norm::coefficients>, reduced_run_in<Norm::distribution>}) {
    for (const double dt : {0.05, 1.5}) {
      const Outcome expected = run_in({}, dt);
      for (const double factor : {1e-10, 1e10}) {
        for (const Units& unit : {Units{.density = factor}, Units{.mass = factor},
                                  Units{.length = factor}, Units{.time = factor}}) {
          INFO("dt ", dt, ", density ", unit.density, ", mass ", unit.mass, ", length ",
               unit.length, ", time ", unit.time, ", full: ", run_in == full_run_in);
          const Outcome found = run_in(unit, dt);
          CHECK(gap(found.state, expected.state) < 1e-9);
          CHECK(gap(found.work, expected.work) < 0.2);
          CHECK(gap(found.indicator, expected.indicator) < 1e-4);
        }
      }
    }
  }
}

TEST_CASE("a thin beam moves alike however thin it is") {
  const auto beam_of = [](double density, double dt) -> Matrix {
    Fom<2> fom({{4 * pi, 15}, {wave(0.01).species[0], electrons(30, {density, 1, 6, 0.2}, 2)}},
               {dt});
    fom.advance_to(6);
    return state_of(fom)[1] / density;
  };
  for (const double dt : {0.1, 1.5}) CHECK(gap(beam_of(1e-30, dt), beam_of(1e-12, dt)) < 1e-9);
}

}  // namespace
}  // namespace kinrom::test
