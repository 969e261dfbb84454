// A solver or a trainer that is saved and loaded goes on as if it had never stopped.
#include <kinrom/io/hdf5.hpp>

#include <random>

#include "stored_cases.hpp"
#include "support.hpp"

namespace io_test {
namespace {

using kinrom::load;

/// Restarts `solver` from a file, runs both to `until`, and returns the restarted one.
template <class Solver>
Solver check_restart(Solver solver, double until) {
  const Scratch scratch;
  save(solver, scratch / "départ.h5");
  auto restarted = load<Solver>(scratch / "départ.h5");
  check_same_run(restarted, solver);
  solver.advance_to(until);
  restarted.advance_to(until);
  check_same_run(restarted, solver);
  save(solver, scratch / "a.h5");
  save(restarted, scratch / "b.h5");
  CHECK((contents(scratch / "a.h5") == contents(scratch / "b.h5")));
  return restarted;
}

/// At the start, with a short and a full history, just before, on and just after the edge of a
/// window, and after a short step.
template <class Solver>
void check_restarts(Solver solver, double until) {
  for (const double time : {0.0, 0.125, 0.4375, 0.5, 0.5625, 0.6, 0.975}) {
    CAPTURE(time);
    solver.advance_to(time);
    check_restart(solver, until);
  }
}

TEST_CASE("a restarted FOM equals the unbroken run") {
  check_restarts(Fom<2>(beams(), small_step), 1.5);
  check_restarts(WaveFom(wave(), gauss_step), 1);

  Fom<2> solver(beams(), small_step);
  for (int step = 0; step < 20; ++step) {  // every position of the ring of past increments
    solver.step();
    check_restart(solver, solver.time() + 0.25);
  }
}

TEST_CASE("a restarted ROM equals the unbroken run, on and across the edges of windows") {
  REQUIRE(beam_model().windows() == 3);
  check_restarts(Rom<2>(beams(1.12), small_step, beam_model()), 1.5);
  check_restarts(WaveRom(wave(), gauss_step, wave_model()), 1);
}

TEST_CASE("a restart in Newton-Krylov mode equals the unbroken run") {
  const auto check = [](auto solver, double until) {
    solver.step();
    REQUIRE(solver.iterations().newton_steps == 1);
    CHECK(check_restart(solver, until).iterations().newton_steps > 1);
  };
  check(Fom<2>(beams(), {.dt = 1.25}), 5);
  auto dense = beams();  // so that the plasma frequency is too high for the cheap iteration
  for (auto& species : dense.species) species.charge *= 6;
  check(Rom<2>(dense, {.dt = 0.25}, beam_model()), 1.5);
}

TEST_CASE("a run that has outgrown its explicit step can still be loaded") {
  using Explicit = Fom<2, kinrom::Hermite, Central<2>, kinrom::RungeKutta4>;
  auto problem = beams();
  for (auto& species : problem.species) species.collision_rate = 0;
  std::optional<Explicit> solver;
  for (double dt = 1; !solver; dt *= 0.99) {
    try {
      solver.emplace(problem, kinrom::RungeKutta4{dt});
    } catch (const std::invalid_argument&) {
      continue;
    }
  }
  CHECK_THROWS_WITH_AS(solver->advance_to(100), doctest::Contains("stability limit"),
                       kinrom::ConvergenceError);
  REQUIRE(solver->steps() > 0);
  auto restarted = check_restart(*solver, solver->time());
  CHECK_THROWS_AS(restarted.step(), kinrom::ConvergenceError);
  check_restart(Explicit(beams(), {0.01}), 0.1);
}

TEST_CASE("an observer sees each state once across a restart") {
  const Scratch scratch;
  std::vector<std::size_t> seen;
  const auto note = [&](const Fom<2>& solver) { seen.push_back(solver.steps()); };
  save(Fom<2>(beams(), small_step), scratch / "a.h5");
  for (const double until : {0.125, 0.25}) {
    auto solver = load<Fom<2>>(scratch / "a.h5");
    solver.advance_to(until, note);
    save(solver, scratch / "a.h5");
  }
  CHECK(seen == std::vector<std::size_t>{0, 1, 2, 3, 4});
}

TEST_CASE("a trainer that is restarted, also in mid-run, gives the unbroken study's model") {
  const Scratch scratch;
  for (const kinrom::TrainingOptions& options :
       {beam_training, {.rank = 3}, {.rank = 3, .window = 0.25, .field_tolerance = 0}}) {
    // The sketches are compressed many times. With a stride of 7 no snapshot is on an edge.
    for (const std::size_t stride : {1, 7}) {
      const auto study = [&](bool restart, const std::string& name) {
        Trainer<2> trainer(options);
        for (const double drift : {1.0, 1.2}) {
          Fom<2> solver(beams(drift), {.dt = 1.0 / 128});
          for (const double until : {0.49, 0.5, 0.9}) {
            if (restart) {
              save(trainer, scratch / "trainer.h5");
              save(solver, scratch / "solver.h5");
              trainer = load<Trainer<2>>(scratch / "trainer.h5");
              solver = load<Fom<2>>(scratch / "solver.h5");
            }
            solver.advance_to(until, kinrom::every(stride, trainer));
          }
        }
        CHECK(trainer.options() == options);
        save(trainer.model(), scratch / name);
        return contents(scratch / name);
      };
      CHECK((study(true, "a.h5") == study(false, "b.h5")));
    }
  }
}

TEST_CASE("random models and runs come back from their files unchanged") {
  std::mt19937 random(6);
  const auto between = [&](double low, double high) {
    return low + (high - low) * double(random()) / double(std::mt19937::max());
  };
  const Scratch scratch;
  for (int trial = 0; trial < 12; ++trial) {
    CAPTURE(trial);
    kinrom::Problem<2> problem{.grid = {between(4, 12), 3 + random() % 20}};
    for (auto& species : problem.species) {
      const kinrom::Hermite basis{6 + random() % 10, between(0.5, 1.5), between(-1, 1)};
      // One trial is an equilibrium, and so has rank 0.
      const kinrom::Maxwellian initial{between(0.3, 1), basis.alpha / std::numbers::sqrt2,
                                       basis.shift, trial == 0 ? 0 : between(0, 0.2)};
      species = {between(-1, 1), between(1, 5), basis, between(0, 5), initial};
    }
    kinrom::TrainingOptions options{.fluid_moments = 3 + random() % 3};
    if (trial % 2 == 1) options.rank = random() % 12;
    if (trial % 3 != 1) options.window = between(0.1, 0.6);
    if (trial % 4 == 2) options.field_tolerance = 0;
    const kinrom::ImplicitMidpoint step{between(0.02, 0.08), 1e-11};

    Trainer<2> trainer(options);
    Fom<2> fom(problem, step);
    fom.advance_to(between(0, 1), trainer);
    check_restart(fom, 1);
    save(trainer, scratch / "trainer.h5");
    trainer = load<Trainer<2>>(scratch / "trainer.h5");
    fom.advance_to(1, trainer);

    const auto model = trainer.model();
    save(model, scratch / "model.h5");
    Rom<2> rom(problem, step, model);
    Rom<2> twin(problem, step, load<ReducedModel<2>>(scratch / "model.h5"));
    const double pause = between(0, 1);
    rom.advance_to(pause);
    twin.advance_to(pause);
    check_same_run(twin, rom);
    CHECK((twin.coefficients(1) == rom.coefficients(1)));
    check_restart(rom, 1);
  }
}

}  // namespace
}  // namespace io_test
