// Files of both formats after other programs have had them: the same content loads, and no other.
#include <kinrom/io/hdf5.hpp>

#include "hdf5_tools.hpp"
#include "stored_cases.hpp"

namespace io_test {
namespace {

using kinrom::detail::read_hdf5;

/// Calls `change(path, kind, format)` on a file of each kind and format.
template <class Change>
void check_content_survives(Change change) {
  const Scratch scratch;
  const auto path = scratch / "a.h5";
  for (const std::string kind : {"fom", "rom", "model", "trainer", "series"}) {
    const auto released = fs::path(KINROM_TEST_DATA) / "format_1" / (kind + ".h5");
    const auto content = read_hdf5(released, kind);
    for (const int format : {1, 2}) {
      INFO(kind, ", format ", format);
      copy_of(released, path);
      if (format == 2) write_hdf5(content, path, kind);
      change(path, kind, format);
      CHECK((read_hdf5(path, kind).entries() == content.entries()));
    }
  }
}

TEST_CASE("an attribute that is added changes nothing, even if the file keeps its size") {
  check_content_survives([](const fs::path& path, const std::string& /*kind*/, int /*format*/) {
    set_attribute(*open_hdf5(path), "shot", std::uint64_t{7});
  });
}

#ifdef KINROM_TEST_PYTHON
TEST_CASE("what h5py adds anywhere changes nothing") {
  check_content_survives([](const fs::path& path, const std::string& /*kind*/, int /*format*/) {
    REQUIRE(python("annotate", path));
  });
}
#endif

#ifdef KINROM_TEST_H5REPACK
TEST_CASE("h5repack and h5copy change nothing") {
  for (const ToolOptions& options : std::vector<ToolOptions>{{},
                                                             {"-f", "GZIP=6"},
                                                             {"-L", "-f", "SHUF", "-f", "FLET"},
                                                             {"-f", "NONE"},
                                                             {"-l", "CONTI"},
                                                             {"-l", "CHUNK=2x2"}}) {
    check_content_survives([&](const fs::path& path, const std::string& kind, int format) {
      ToolOptions all = options;
      // h5repack needs this for the empty datasets of format 1.
      if (format == 1 && (kind == "model" || kind == "rom")) all.insert(all.end(), {"-m", "1"});
      repack(path, all);
    });
  }
  check_content_survives([](const fs::path& path, const std::string& /*kind*/, int format) {
    move_to_group(path, format == 1);
  });
}
#endif

TEST_CASE("a changed value, a changed attribute or a missing entry is refused, in either format") {
  const Scratch scratch;
  const auto path = scratch / "a.h5";
  const auto released = fs::path(KINROM_TEST_DATA) / "format_1/rom.h5";
  save(kinrom::load<Rom<2>>(released), scratch / "new.h5");
  std::vector<fs::path> files = {released, scratch / "new.h5"};
#ifdef KINROM_TEST_H5REPACK
  for (std::size_t i = 0; i < 2; ++i) {
    files.push_back(copy_of(files[i], scratch / ("packed" + std::to_string(i))));
    repack(files.back(), {"-m", "1", "-f", "GZIP=6"});
  }
#endif
  for (const fs::path& file : files) {
    INFO(file);
    const auto refused = [&](const char* cause, auto edit) {
      edit(copy_of(file, path));
      check_file_error(path, cause, [&] { kinrom::load<Rom<2>>(path); });
    };
    refused("checksum", [](auto at) { change_value(at, "state/1/coordinates"); });
    refused("checksum", [](auto at) { set_attribute(*open_hdf5(at), "plasma/0/mass", 1.5); });
    refused("checksum", [](auto at) { set_attribute(*open_hdf5(at), "ranges/1/name", "mast"); });
    refused("", [](auto at) { H5Ldelete(*open_hdf5(at), "species/1/entry", H5P_DEFAULT); });
  }

  H5Ldelete(*open_hdf5(copy_of(files[1], path)), "plasma/0/maxwellian", H5P_DEFAULT);
  check_file_error(path, "maxwellian/density' is missing", [&] { kinrom::load<Rom<2>>(path); });
  H5Ldelete(*open_hdf5(copy_of(files[1], path)), "kinrom_checksums", H5P_DEFAULT);
  check_file_error(path, "'kinrom_checksums' is missing", [&] { kinrom::load<Rom<2>>(path); });
  set_attribute(*open_hdf5(copy_of(files[1], path)), "format_version", std::uint64_t{1});
  check_file_error(path, "'format_version' does not match", [&] { kinrom::load<Rom<2>>(path); });
}

TEST_CASE("format 1 without its seal still gives the parameters of a user's own basis") {
  const Scratch scratch;
  const auto path = scratch / "a.h5";
  put(path, contents(fs::path(KINROM_TEST_DATA) / "format_1/fom.h5").replace(0, 512, 512, '\0'));
  set_attribute(*open_hdf5(path), "plasma/1/basis/width", 2.5);
  CHECK_FALSE(read_hdf5(path, "fom").contains("plasma/1/basis/width"));
  set_attribute(*open_hdf5(path), "basis", "Laguerre");
  CHECK(read_hdf5(path, "fom").number("plasma/1/basis/width") == 2.5);
}

TEST_CASE("a flipped bit in a value of format 1 is refused") {
  const Scratch scratch;
  const auto path = scratch / "a.h5";
  const auto released = fs::path(KINROM_TEST_DATA) / "format_1/fom.h5";
  const H5Handle file = open_hdf5(released, H5F_ACC_RDONLY);
  std::string bytes = contents(released);
  bytes.at(H5Dget_offset(*H5Handle(H5Dopen2(*file, "state/0/coefficients", H5P_DEFAULT)))) ^= 1;
  put(path, bytes);
  check_file_error(path, "checksum", [&] { kinrom::load<Fom<2>>(path); });
}

TEST_CASE("a file loads while it is open through HDF5, here or in another process") {
  const Scratch scratch;
  const auto path = scratch / "a.h5";
  Fom<2> solver(beams(), small_step);
  solver.step();
  for (const unsigned mode : {H5F_ACC_RDONLY, H5F_ACC_RDWR}) {
    save(solver, path);
    const H5Handle access(H5Pcreate(H5P_FILE_ACCESS));
    H5Pset_fclose_degree(*access, H5F_CLOSE_STRONG);
    const H5Handle file(H5Fopen(path.c_str(), mode, *access));
    const H5Handle group(H5Gopen2(*file, "state", H5P_DEFAULT));
    check_same_run(kinrom::load<Fom<2>>(path), solver);
    CHECK(H5Lexists(*group, "0", H5P_DEFAULT) > 0);
  }

  const pid_t child = start_child([&] {
    const H5Handle file = open_hdf5(path);
    std::raise(SIGSTOP);
  });
  int status = 0;
  ::waitpid(child, &status, WUNTRACED);
  REQUIRE(WIFSTOPPED(status));
  CHECK_NOTHROW(kinrom::load<Fom<2>>(path));
  ::kill(child, SIGKILL);
  CHECK(was_killed(wait_for(child)));
  check_same_run(kinrom::load<Fom<2>>(path), solver);
}

TEST_CASE("a folder of modes is skipped at any depth") {
  const Scratch scratch;
  const auto path = scratch / "a.h5";
  kinrom::detail::Archive archive;
  kinrom::detail::Stored<ReducedModel<2>>::store(archive, beam_model(), true);
  archive.set_array("models/3/pod_modes/0/0", {1}, {"x"}, {1});
  archive.set_array("models/3/field_modes", {1}, {"x"}, {1});
  write_hdf5(archive, path, "model");
  CHECK(kinrom::load<ReducedModel<2>>(path, {.modes = true}).has_modes());
  change_value(path, "models/3/pod_modes/0/0");
  CHECK_FALSE(kinrom::load<ReducedModel<2>>(path, {.modes = false}).has_modes());
  check_file_error(path, "pod_modes/0/0", [&] { kinrom::load<ReducedModel<2>>(path); });
}

}  // namespace
}  // namespace io_test
