// Checkpoints and series of a run in several axes.
#include <cmath>
#include <kinrom/io/hdf5.hpp>

#include "product_cases.hpp"
#include "support.hpp"

namespace io_test::product {
namespace {

TEST_CASE("a restarted Product equals the unbroken run, with either kind of field") {
  auto electrostatic = sheet();
  electrostatic.fields = {.background = {0, 0.2, 0}};
  for (const auto& problem : {sheet(), electrostatic}) {
    const Scratch scratch;
    Solver solver(problem, small_step);
    for (const double time : {0.0, 0.125, 0.9}) {
      solver.advance_to(time);
      save(solver, scratch / "a.h5");
      auto restarted = kinrom::load<Solver>(scratch / "a.h5");
      Solver unbroken = solver;
      for (Solver* each : {&restarted, &unbroken}) each->advance_to(time + 0.2);
      CHECK(restarted.grid() == problem.grid);
      CHECK((restarted.coefficients(0) == unbroken.coefficients(0)));
      CHECK((restarted.magnetic_field(1) == unbroken.magnetic_field(1)));
      save(unbroken, scratch / "a.h5");
      save(restarted, scratch / "b.h5");
      CHECK((contents(scratch / "a.h5") == contents(scratch / "b.h5")));
    }
    check_file_error(scratch / "a.h5", "its basis is Hermite x Legendre x Hermite",
                     [&] { kinrom::load<Fom<1>>(scratch / "a.h5"); });
  }
}

TEST_CASE("a Product's trainer, model and reduced run go on from their files") {
  using Reduced = Rom<1, Basis>;
  const Scratch scratch;
  Trainer<1, Basis> trainer({.rank = 5, .window = 0.25, .norm = kinrom::Norm::distribution});
  observe(Solver(sheet(), small_step), 0.5, trainer);
  save(trainer, scratch / "trainer.h5");
  auto loaded = kinrom::load<Trainer<1, Basis>>(scratch / "trainer.h5");
  for (auto* each : {&trainer, &loaded}) observe(Solver(sheet(0.02), small_step), 0.5, *each);
  save(loaded.model(), scratch / "model.h5");

  Reduced unbroken(sheet(0.015), small_step, trainer.model());
  Reduced first(sheet(0.015), small_step,
                kinrom::load<ReducedModel<1, Basis>>(scratch / "model.h5"));
  first.advance_to(0.1875);
  save(first, scratch / "rom.h5", {.modes = true});
  auto restarted = kinrom::load<Reduced>(scratch / "rom.h5");
  for (Reduced* each : {&unbroken, &restarted}) each->advance_to(0.5);
  CHECK((restarted.coefficients(0) == unbroken.coefficients(0)));
  CHECK((restarted.magnetic_field(2) == unbroken.magnetic_field(2)));
  CHECK(restarted.error_indicator() == unbroken.error_indicator());
}

TEST_CASE("a checkpoint has its modes by degree, and its field as E and then B") {
  const Scratch scratch;
  const Solver solver(sheet(), small_step);
  save(solver, scratch / "a.h5");
  const auto stored = kinrom::detail::read_hdf5(scratch / "a.h5", "fom");
  const auto c = stored.array("state/0/coefficients", {320, 15}).values();
  CHECK(c[2 * 15 + 1] == solver.coefficients(0)(5, 1));  // the first mode along y
  CHECK(stored.array("state/field", {6, 15}).values()[4 * 15 + 3] == solver.magnetic_field(1)[3]);
  CHECK(stored.number("plasma/0/basis/v_max_y") == 5.5);
}

TEST_CASE("a series has every component in the grid's shape, and resumes only its own run") {
  const Scratch scratch;
  const auto path = scratch / "run.h5";
  kinrom::FileRecorderOptions options{.frame_stride = 2, .coefficients = true};
  Solver solver(sheet(), small_step);
  solver.advance_to(0.125, kinrom::FileRecorder(path, solver, options));
  options.resume = true;
  check_file_error(path, "'series/energy' differs",
                   [&] { kinrom::FileRecorder(path, Solver(sheet(0.1), small_step), options); });
  check_file_error(path, "'series/magnetic_field_y' differs",
                   [&] { kinrom::FileRecorder(path, Solver(sheet(-0.01), small_step), options); });
  kinrom::FileRecorder recorder(path, solver, options);
  solver.advance_to(0.25, recorder);
  recorder.flush();

  const auto stored = kinrom::detail::read_hdf5(path, "series");
  const auto last = [&](const char* name, std::size_t records) {
    return kinrom::detail::as_vector(stored.array(name, {records, 5, 3}).values().last(15));
  };
  const auto last_number = [&](const char* name) { return stored.array(name, {5}).values()[4]; };
  CHECK((last("series/field", 5) == solver.electric_field()));
  CHECK((last("series/field_y", 5) == solver.electric_field(1)));
  CHECK((last("series/magnetic_field_x", 5) == solver.magnetic_field(0)));
  CHECK((last("frames/0/momentum_density_z", 3) == solver.momentum_density(0, 2)));
  CHECK(last_number("series/momentum_y") == solver.invariants().momentum_y);
  const double kinetic = two_pi * two_pi / 15 * last("frames/0/energy_density", 3).sum();
  CHECK(std::abs(kinetic + last_number("series/field_energy") +
                 last_number("series/magnetic_energy") - last_number("series/energy")) < 1e-12);
  CHECK(stored.array("grid/z", {3}).values()[1] == two_pi / 3);
  const auto c = stored.array("frames/0/coefficients", {3, 4, 16, 5, 5, 3}).values();
  CHECK(c[(2 * 320 + 5) * 15 + 1] == solver.coefficients(0)(5, 1));
}

TEST_CASE("format 2: driven runs in several axes, full and reduced") {
  Solver unbroken(driven_sheet(), small_step);
  unbroken.advance_to(0.25);
  const auto check = [&](auto solver, double limit) {
    CHECK(solver.time() == 0.125);
    solver.attach_drivers(driven_sheet().fields.drivers);
    solver.advance_to(0.25);
    CHECK((solver.electric_field(2) - unbroken.electric_field(2)).norm() < limit);
    CHECK((solver.magnetic_field(1) - unbroken.magnetic_field(1)).norm() < limit);
    CHECK(std::abs(solver.supplied().energy - unbroken.supplied().energy) < limit);
  };
  const fs::path folder = fs::path(KINROM_TEST_DATA) / "format_2";
  check(kinrom::load<Solver>(folder / "product_fom.h5"), 1e-10);
  check(kinrom::load<Rom<1, Basis>>(folder / "product_rom.h5"), 1e-5);  // it has every snapshot
}

}  // namespace
}  // namespace io_test::product
