// Files of what format 2 added: atlases, and training in Norm::distribution. Every version must
// open those in tests/data/format_2, which hold the cases of atlas_cases.hpp and are never written
// again.
#include <kinrom/io/hdf5.hpp>

#include <kinrom/diagnostics/model_error.hpp>

#include "atlas_cases.hpp"
#include "support.hpp"

namespace io_test {
namespace {

using kinrom::Atlas;
using kinrom::load;
using kinrom::save;

fs::path second_format(const char* name) { return fs::path(KINROM_TEST_DATA) / "format_2" / name; }

Rom<2> finished(const kinrom::Problem<2>& problem, const ReducedModel<2>& model) {
  Rom<2> rom(problem, small_step, model);
  rom.advance_to(1);
  return rom;
}

/// Against the full model, from the reduced one's present time to t = 1.
double miss_from_here(Rom<2> rom, const kinrom::Problem<2>& problem) {
  Fom<2> fom(problem, small_step);
  fom.advance_to(rom.time());
  kinrom::Recorder reduced;
  kinrom::Recorder full;
  while (rom.time() < 1) {
    rom.step();
    fom.step();
    reduced(rom);
    full(fom);
  }
  return field_error(reduced, full);
}

TEST_CASE("an atlas comes back from a file as it was") {
  const Scratch scratch;
  const Atlas<2>& atlas = beam_atlas();
  save(atlas, scratch / "atlas.h5");
  const auto loaded = load<Atlas<2>>(scratch / "atlas.h5");
  CHECK(loaded.models() == 2);
  CHECK(loaded.chosen() == atlas.chosen());
  CHECK(loaded.failed() == atlas.failed());
  CHECK(loaded.estimated_errors() == atlas.estimated_errors());
  CHECK(loaded.converged() == atlas.converged());
  for (const auto& problem : {scanned_beams(1.04), scanned_beams(1.19), scanned_beams(1, -0.3)}) {
    check_same_run(finished(problem, loaded.model_for(problem)),
                   finished(problem, atlas.model_for(problem)));
  }

  save(atlas, scratch / "light.h5", {.modes = false});
  const auto has_modes = [&](const char* name, std::optional<bool> modes) {
    return load<Atlas<2>>(scratch / name, {modes}).model_for(scanned_beams(1.2)).has_modes();
  };
  CHECK(has_modes("atlas.h5", true));
  CHECK_FALSE(has_modes("atlas.h5", false));
  CHECK_FALSE(has_modes("light.h5", {}));
  check_file_error("light.h5", "without the full-size modes", [&] { has_modes("light.h5", true); });
  check_file_error("atlas.h5", "atlas", [&] { load<ReducedModel<2>>(scratch / "atlas.h5"); });
  check_file_error("atlas.h5", "2 species", [&] { load<Atlas<1>>(scratch / "atlas.h5"); });
}

TEST_CASE("a checkpoint keeps what its atlas found to be beyond the candidates") {
  const Scratch scratch;
  const auto problem = scanned_beams(1.1, 0.3);
  const Rom<2> rom = finished(problem, beam_atlas().model_for(problem));
  save(rom, scratch / "rom.h5");
  const auto found = load<Rom<2>>(scratch / "rom.h5").extrapolations();
  REQUIRE(found.size() == 1);
  CHECK(found[0].trained == rom.extrapolations().at(0).trained);
  CHECK(found[0].trained.name == "perturbation");
  CHECK(found[0].value == doctest::Approx(0.3));
}

TEST_CASE("a trainer, a model and a ROM in Norm::distribution go on as they would have") {
  const Scratch scratch;
  Fom<2> run(faint_beams(), small_step);
  Trainer<2> trainer = faint_trainer(run);
  save(trainer, scratch / "trainer.h5");
  const auto archive = kinrom::detail::read_hdf5(scratch / "trainer.h5", "trainer");
  REQUIRE(archive.contains("species/0/backgrounds"));
  REQUIRE(archive.contains("longer_runs"));
  auto resumed = load<Trainer<2>>(scratch / "trainer.h5");
  observe(run, 1, resumed);
  observe(run, 1, trainer);
  const auto model = trainer.model();
  check_same_run(finished(faint_beams(), resumed.model()), finished(faint_beams(), model));

  save(model, scratch / "model.h5");
  Rom<2> rom(faint_beams(6), small_step, load<ReducedModel<2>>(scratch / "model.h5"));
  CHECK(rom.model().ranges() == model.ranges());
  rom.advance_to(0.375);
  CHECK(rom.extrapolations().empty());
  save(rom, scratch / "rom.h5");
  auto restarted = load<Rom<2>>(scratch / "rom.h5");
  restarted.advance_to(1);
  check_same_run(restarted, finished(faint_beams(6), model));
  CHECK(restarted.extrapolations().at(0).trained.name == "length");
}

TEST_CASE("format 2: an atlas") {
  const auto atlas = load<Atlas<2>>(second_format("atlas.h5"));
  CHECK(atlas.converged());
  CHECK(atlas.models() == 2);
  for (const auto& problem : {scanned_beams(1.04), scanned_beams(1.19)}) {
    const Rom<2> rom(problem, small_step, atlas.model_for(problem));
    CHECK(rom.extrapolations().empty());
    CHECK(miss_from_here(rom, problem) < 1e-2);
  }
}

TEST_CASE("format 2: a trainer and checkpoints in mid-run, a model and a series") {
  auto trainer = load<Trainer<2>>(second_format("trainer.h5"));
  auto fom = load<Fom<2>>(second_format("fom.h5"));
  CHECK(fom.time() == 0.75);
  observe(fom, 1, trainer);
  for (const auto& model : {trainer.model(), load<ReducedModel<2>>(second_format("model.h5"))}) {
    CHECK(model.norm() == kinrom::Norm::distribution);
    CHECK(miss_from_here({faint_beams(), small_step, model}, faint_beams()) < 1e-3);
    CHECK(finished(faint_beams(6), model).extrapolations().size() == 1);
  }
  const auto rom = load<Rom<2>>(second_format("rom.h5"));
  CHECK(rom.steps() == 12);
  CHECK(rom.extrapolations().at(0).trained.name == "perturbation");
  CHECK(miss_from_here(rom, scanned_beams(1.1, 0.11)) < 1e-2);

  const Scratch scratch;
  fs::copy_file(second_format("series.h5"), scratch / "series.h5");
  fom.advance_to(1, kinrom::FileRecorder(scratch / "series.h5", fom, {2, 4, true, true}));
  const auto series = kinrom::detail::read_hdf5(scratch / "series.h5", "series");
  const auto times = series.array("series/time", {9}).values();
  for (std::size_t i = 0; i < 9; ++i) CHECK(times[i] == 0.125 * double(i));
}

}  // namespace
}  // namespace io_test
