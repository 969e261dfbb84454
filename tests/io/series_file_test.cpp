// Series files: a restarted run has every record once, whenever the first run was stopped.
#include <kinrom/io/detail/series_file.hpp>

#include <array>
#include <random>

#include "hdf5_tools.hpp"
#include "sample_archive.hpp"
#include "support.hpp"

namespace io_test {
namespace {

using kinrom::detail::SeriesFile;
using Resumption = SeriesFile::Resumption;

kinrom::detail::SeriesLayout series_layout(std::size_t points = 1000) {
  kinrom::detail::SeriesLayout layout(sample_archive());
  layout.add_column("series", "time");
  layout.add_column("frames", "ions/field", {2, points}, {"mode", "x"});
  return layout;
}

/// The time at every step and a frame at every third, for the steps in [begin, end).
void record_steps(SeriesFile& file, std::uint64_t begin, std::uint64_t end) {
  for (auto step = begin; step < end; ++step) {
    const auto value = static_cast<double>(step);
    Archive point;
    point.set_array("time", {}, {}, {value / 2});
    file.append("series", step, point);
    if (step % 3 != 0) continue;
    Archive frame;
    frame.set_array("ions/field", {2, 1000}, {"mode", "x"}, std::vector(2000, value));
    file.append("frames", step, frame);
  }
}

void check_steps(const fs::path& path, std::size_t end) {
  const Archive stored = kinrom::detail::read_hdf5(path, "series");
  const std::size_t frames = (end + 2) / 3;
  const auto follows = [&](const char* name, const Archive::Shape& shape, std::size_t repeat,
                           double slope) {
    std::vector<double> expected;
    for (std::size_t i = 0; i < shape.front(); ++i) {
      expected.insert(expected.end(), repeat, slope * static_cast<double>(i));
    }
    const auto values = stored.array(name, shape).values();
    return std::equal(values.begin(), values.end(), expected.begin(), expected.end());
  };
  CHECK(follows("series/step", {end}, 1, 1));
  CHECK(follows("series/time", {end}, 1, 0.5));
  CHECK(follows("frames/step", {frames}, 1, 3));
  CHECK(follows("frames/ions/field", {frames, 2, 1000}, 2000, 3));
}

TEST_CASE("a series is cut back to a step, and goes on from there") {
  const Scratch scratch;
  const auto path = scratch / "run.h5";
  {
    SeriesFile file(path, "series", series_layout());
    record_steps(file, 0, 700);
    file.flush();
    check_steps(path, 700);
    check_file_error(path, "another writer", [&] { SeriesFile(path, "series", series_layout()); });
  }
  {
    SeriesFile file(path, "series", series_layout(), Resumption{4});
    check_steps(path, 5);
    CHECK(file.last_step("frames") == 3);
    CHECK_THROWS_AS(record_steps(file, 4, 5), std::invalid_argument);
    CHECK_THROWS_AS(file.append("frames", 6, {}), std::invalid_argument);
    record_steps(file, 5, 10);
  }
  check_file_error(path, "'frames/ions/field' differs",
                   [&] { SeriesFile(path, "series", series_layout(999), Resumption{4}); });
  check_steps(path, 10);
  CHECK(scratch.files() == 1);
#ifdef KINROM_TEST_PYTHON
  CHECK(python("read_series", path));
#endif
}

TEST_CASE("a series whose writer is killed keeps every record that was appended") {
  const Scratch scratch;
  const auto path = scratch / "run.h5";
  {
    SeriesFile file(path, "series", series_layout());
    record_steps(file, 0, 1);
  }
  std::mt19937 random(1);
  std::uint64_t checkpoint = 0;
  for (int round = 0; round < 30; ++round) {
    std::array<int, 2> pipe{};
    REQUIRE(::pipe(pipe.data()) == 0);
    const pid_t child = start_child([&] {
      SeriesFile file(path, "series", series_layout(), Resumption{checkpoint});
      for (auto step = checkpoint + 1; step < checkpoint + 100; ++step) {
        record_steps(file, step, step + 1);
        if (step % 7 == 0 && ::write(pipe[1], &step, sizeof step) < 0) return;
        if (step % 25 == 0) file.flush();
      }
      ::pause();
    });
    ::close(pipe[1]);
    // Every other round is killed only after it has made progress, however slow the machine.
    if (round % 2 == 0) CHECK(::read(pipe[0], &checkpoint, sizeof checkpoint) > 0);
    ::usleep(random() % 20'000);
    ::kill(child, SIGKILL);
    CHECK(was_killed(wait_for(child)));
    while (::read(pipe[0], &checkpoint, sizeof checkpoint) > 0) continue;
    ::close(pipe[0]);
    CHECK_NOTHROW(kinrom::detail::read_hdf5(path, "series"));
  }
  const SeriesFile file(path, "series", series_layout(), Resumption{checkpoint});
  check_steps(path, checkpoint + 1);
}

TEST_CASE("a journal that is torn, stale or damaged adds no wrong record") {
  const Scratch scratch;
  const auto path = scratch / "run.h5";
  const auto journal_path = scratch / "run.h5.journal";
  std::string journal;
  {
    SeriesFile file(path, "series", series_layout());
    record_steps(file, 0, 3);
    journal = contents(journal_path);
  }
  const auto resume_with = [&](const std::string& bytes) {
    put(journal_path, bytes);
    const SeriesFile file(path, "series", series_layout(), Resumption{100});
  };
  resume_with(journal);  // as after a kill between replacing the file and clearing the journal
  check_steps(path, 3);

  SeriesFile(path, "series", series_layout()).flush();
  for (const std::size_t at : {0, 100, 5000}) {
    std::string damaged = journal;
    damaged[at] ^= 1;
    check_file_error(journal_path, "damaged", [&] { resume_with(damaged); });
  }
  resume_with(journal.substr(0, journal.size() - 1));
  check_steps(path, 2);
}

TEST_CASE("the journal of a killed run still counts after the file is edited") {
  const Scratch scratch;
  const auto path = scratch / "run.h5";
  CHECK(was_killed(wait_for(start_child([&] {
    SeriesFile file(path, "series", series_layout());
    record_steps(file, 0, 4);
    file.flush();
    record_steps(file, 4, 10);
    std::raise(SIGKILL);
  }))));
  set_attribute(*open_hdf5(path), "comment", "killed");
  SeriesFile(path, "series", series_layout(), Resumption{8}).flush();
  check_steps(path, 9);
  CHECK(has_attribute(path, "comment"));
}

TEST_CASE("a series goes on while another has it open to write, and keeps what that adds") {
  const Scratch scratch;
  const auto path = scratch / "run.h5";
  std::optional<SeriesFile> file(std::in_place, path, "series", series_layout());
  {
    const H5Handle other = open_hdf5(path);
    set_attribute(*other, "early", 1.0);
    record_steps(*file, 0, 300);  // more than the journal would otherwise hold
    file->flush();
    check_steps(path, 300);
    record_steps(*file, 300, 310);
    file->flush();
    check_steps(path, 310);
    set_attribute(*other, "late", 1.0);
  }
  record_steps(*file, 310, 320);
  file.reset();
  check_steps(path, 320);
  {
    const H5Handle other = open_hdf5(path);
    file.emplace(path, "series", series_layout(), Resumption{10});
    record_steps(*file, 11, 20);
    set_attribute(*other, "resumed", 1.0);
  }
  file->flush();
  check_steps(path, 20);
  {
    const H5Handle other = open_hdf5(path);
    record_steps(*file, 20, 30);
    file->flush();
  }
  set_attribute(*open_hdf5(path), "second", 1.0);
  const H5Handle to_the_end = open_hdf5(path);
  record_steps(*file, 30, 40);
  file.reset();
  check_steps(path, 40);
  for (const char* name : {"early", "late", "resumed", "second"}) CHECK(has_attribute(path, name));
  CHECK(scratch.files() == 1);
}

TEST_CASE("a record that is changed during a run is refused, and the journal is kept") {
  const Scratch scratch;
  const auto path = scratch / "run.h5";
  {
    SeriesFile file(path, "series", series_layout());
    record_steps(file, 0, 4);
    file.flush();
    copy_of(path, scratch / "backup.h5");
    record_steps(file, 4, 10);
    change_value(path, "series/time");
    check_file_error(path, "'series/time' does not match", [&] { file.flush(); });
  }
  copy_of(scratch / "backup.h5", path);
  SeriesFile(path, "series", series_layout(), Resumption{100}).flush();
  check_steps(path, 10);
}

TEST_CASE("a series goes on after a full disk") {
  const Scratch scratch;
  const auto path = scratch / "run.h5";
  SeriesFile file(path, "series", series_layout());
  record_steps(file, 0, 10);
  const auto size = fs::file_size(scratch / "run.h5.journal");
  CHECK(fails_on_full_disk(size + 40, [&] { record_steps(file, 10, 11); }));
  CHECK(fails_on_full_disk(size, [&] { file.flush(); }));
  record_steps(file, 10, 20);
  file.flush();
  check_steps(path, 20);
}

}  // namespace
}  // namespace io_test
