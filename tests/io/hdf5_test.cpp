// save and load as a user meets them: modes or none, wrong files, a full disk, and h5py.
#include <kinrom/io/hdf5.hpp>

#include <kinrom/io/npy.hpp>

#include "hdf5_tools.hpp"
#include "stored_cases.hpp"
#include "support.hpp"

namespace io_test {
namespace {

using kinrom::load;

TEST_CASE("a model comes back with its modes, its ranges and its windows") {
  const Scratch scratch;
  const auto& model = beam_model();
  save(model, scratch / "modèle 1.h5");
  const auto loaded = load<ReducedModel<2>>(scratch / "modèle 1.h5");
  CHECK(loaded.grid() == model.grid());
  CHECK(loaded.window_length() == 0.5);
  REQUIRE(loaded.ranges().size() == model.ranges().size());
  for (std::size_t i = 0; i < model.ranges().size(); ++i) {
    const auto& [species, name, min, max] = model.ranges()[i];
    const auto& range = loaded.ranges()[i];
    CHECK((range.species == species && range.name == name && range.min == min && range.max == max));
  }
  for (std::size_t s = 0; s < 2; ++s) {
    for (std::size_t w = 0; w < 3; ++w) {
      CHECK((loaded.modes(s, w) == model.modes(s, w)));
      CHECK((loaded.singular_values(s, w) == model.singular_values(s, w)));
    }
  }
}

TEST_CASE("the modes are left out on request, and a Rom says when it needs them") {
  const Scratch scratch;
  save(beam_model(), scratch / "whole.h5");
  save(beam_model(), scratch / "light.h5", {.modes = false});
  CHECK_FALSE(load<ReducedModel<2>>(scratch / "light.h5").has_modes());
  CHECK_FALSE(load<ReducedModel<2>>(scratch / "whole.h5", {.modes = false}).has_modes());
  check_file_error(scratch / "light.h5", "without the full-size modes",
                   [&] { load<ReducedModel<2>>(scratch / "light.h5", {.modes = true}); });
  CHECK_THROWS_WITH(save(beam_model().without_modes(), scratch / "no.h5", {.modes = true}),
                    doctest::Contains("full-size modes"));

  Rom<2> rom(beams(), small_step, beam_model());
  Rom<2> light(beams(), small_step, load<ReducedModel<2>>(scratch / "light.h5"));
  rom.advance_to(0.75);
  light.advance_to(0.75);
  check_same_run(light, rom);

  save(rom, scratch / "rom.h5");
  auto restarted = load<Rom<2>>(scratch / "rom.h5");
  CHECK_THROWS_WITH(restarted.distribution(0, Eigen::VectorXd::Zero(1)),
                    doctest::Contains("needs the model's full-size modes"));
  restarted.attach_modes(load<ReducedModel<2>>(scratch / "whole.h5"));
  CHECK((restarted.coefficients(0) == rom.coefficients(0)));
  save(rom, scratch / "rom.h5", {.modes = true});
  CHECK((load<Rom<2>>(scratch / "rom.h5").coefficients(1) == rom.coefficients(1)));
}

TEST_CASE("a file of another kind, or with other policies or species, is refused") {
  const Scratch scratch;
  const auto path = scratch / "a.h5";
  using kinrom::Hermite;
  save(beam_model(), path);
  check_file_error(path, "'model', but 'fom'", [&] { load<Fom<2>>(path); });
  check_file_error(path, "'model', but 'rom'", [&] { load<Rom<2>>(path); });
  check_file_error(path, "'model', but 'trainer'", [&] { load<Trainer<2>>(path); });
  check_file_error(path, "2 species, but N = 3", [&] { load<ReducedModel<3>>(path); });
  check_file_error(path, "basis is Hermite, but Legendre",
                   [&] { load<ReducedModel<2, Legendre>>(path); });
  check_file_error(path, "stencil is Central<2>, but Central<4>",
                   [&] { load<ReducedModel<2, Hermite, Central<4>>>(path); });
  save(Fom<2>(beams(), small_step), path);
  check_file_error(path, "2 species, but N = 1", [&] { load<WaveFom>(path); });
  check_file_error(path, "integrator is ImplicitMidpoint, but RungeKutta4",
                   [&] { load<Fom<2, Hermite, Central<2>, kinrom::RungeKutta4>>(path); });
  save(Trainer<2>(), path);
  check_file_error(path, "2 species, but N = 1", [&] { load<Trainer<1>>(path); });
  kinrom::write_npy(xt::xtensor<double, 1>{1.0}, path);
  check_file_error(path, "not a kinrom HDF5 file", [&] { load<Fom<2>>(path); });
  check_file_error(scratch / "none.h5", "cannot open", [&] { load<Fom<2>>(scratch / "none.h5"); });
}

template <class Object>
void check_damage(const Object& object) {
  const Scratch scratch;
  const auto path = scratch / "a.h5";
  save(object, path);
  const std::string whole = contents(path);
  // The object that loads must be the one that was saved. See hdf5_archive_test.cpp for the child.
  CHECK(0 == wait_for(start_child([&] {
          for (std::size_t at = 40; at < whole.size(); at += whole.size() / 50) {
            std::string flipped = whole;
            flipped[at] = char(flipped[at] ^ (1 << (at % 8)));
            put(path, flipped);
            try {
              save(load<Object>(path), path);
              if (contents(path) != whole) ::_exit(2);
            } catch (const kinrom::FileError& error) {
              if (std::string(error.what()).find("damaged") == std::string::npos) ::_exit(3);
            }
          }
        })));
  for (std::size_t at = 40; at < whole.size(); at += whole.size() / 50) {
    put(path, whole.substr(0, at));
    check_file_error(path, "truncated", [&] { load<Object>(path); });
  }

  put(path, whole);
  CHECK(fails_on_full_disk(whole.size() / 2, [&] { save(object, path); }));
  CHECK((contents(path) == whole));
  set_attribute(*open_hdf5(path), "format_version", std::uint64_t{3});
  check_file_error(path, "version 3 is newer", [&] { load<Object>(path); });
}

TEST_CASE("a cut, a flipped bit or a newer version is refused, and a full disk loses nothing") {
  Trainer<2> trainer;
  observe(Fom<2>(beams(), small_step), 0.25, trainer);
  check_damage(trainer);
  check_damage(beam_model());
  check_damage(Fom<2>(beams(), small_step));
  check_damage(Rom<2>(beams(), small_step, beam_model()));
}

#ifdef KINROM_TEST_PYTHON
TEST_CASE("h5py reads every kind of file, and the manual's recipe gives the modes") {
  const Scratch scratch;
  Trainer<2> trainer(beam_training);
  Fom<2> fom(beams(), small_step);
  Rom<2> rom(beams(), small_step, beam_model());
  {
    kinrom::FileRecorder recorder(scratch / "series.h5", fom,
                                  {.frame_stride = 4, .coefficients = true});
    fom.advance_to(0.75, [&](const Fom<2>& solver) {
      trainer(solver);
      recorder(solver);
    });
  }
  rom.advance_to(0.75);
  save(beam_model(), scratch / "model.h5");
  save(wave_model(), scratch / "odd_model.h5");
  save(fom, scratch / "fom.h5");
  save(rom, scratch / "rom.h5");
  save(trainer, scratch / "trainer.h5");
  kinrom::write_npy(beam_model().modes(1, 2), scratch / "modes.npy");
  kinrom::write_npy(wave_model().modes(0, 1), scratch / "odd_modes.npy");
  kinrom::write_npy(fom.coefficients(1), scratch / "fom.npy");
  kinrom::write_npy(rom.coefficients(1), scratch / "rom.npy");
  CHECK(python("read_objects", scratch / ""));
}
#endif

}  // namespace
}  // namespace io_test
