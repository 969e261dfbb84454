// FileRecorder: what it writes, and that no restart or kill loses a record or doubles one.
#include <kinrom/io/hdf5.hpp>

#include "hdf5_tools.hpp"
#include "stored_cases.hpp"
#include "support.hpp"

namespace io_test {
namespace {

using kinrom::FileRecorder;
using kinrom::load;

kinrom::FileRecorderOptions strides(bool resume = false) {
  return {.series_stride = 2, .frame_stride = 3, .resume = resume};
}

auto records(const fs::path& path) { return kinrom::detail::read_hdf5(path, "series"); }

std::vector<double> column(const fs::path& path, const std::string& name) {
  const auto stored = records(path);
  const auto values = stored.array(name, {kinrom::detail::Archive::any}).values();
  return {values.begin(), values.end()};
}

template <class Solver>
auto unbroken_records(Solver solver, double until) {
  const Scratch scratch;
  solver.advance_to(until, FileRecorder(scratch / "a.h5", solver, strides()));
  return records(scratch / "a.h5").entries();
}

TEST_CASE("a recorder writes the solver's values at its strides") {
  const Scratch scratch;
  const auto path = scratch / "séries 1.h5";
  Rom<2> rom(beams(), small_step, beam_model());
  rom.step();
  FileRecorder recorder(path, rom, strides());
  rom.advance_to(0.375, recorder);
  recorder.flush();
  CHECK(column(path, "series/step") == std::vector<double>{2, 4, 6});
  CHECK(column(path, "frames/time") == std::vector<double>{0.1875, 0.375});
  CHECK(column(path, "series/energy").back() == rom.invariants().energy);
  CHECK(column(path, "series/momentum").back() == rom.invariants().momentum);
  CHECK(column(path, "series/error_indicator").back() == rom.error_indicator());
  const auto stored = records(path);
  const auto last = [&](const char* name, std::size_t count) {
    return kinrom::detail::as_vector(stored.array(name, {count, 10}).values().last(10));
  };
  CHECK((last("series/field", 3) == rom.electric_field()));
  CHECK((last("frames/1/density", 2) == rom.density(1)));
  CHECK((last("frames/0/momentum_density", 2) == rom.momentum_density(0)));
  CHECK((last("frames/1/energy_density", 2) == rom.energy_density(1)));
}

/// Saves a checkpoint at `step`, after it is `recorded` or before, and throws `more` steps later.
template <class Solver>
void run_and_stop(Solver solver, const Scratch& scratch, std::size_t step, bool recorded,
                  std::size_t more) {
  FileRecorder recorder(scratch / "run.h5", solver, strides());
  solver.advance_to(1, [&](const Solver& now) {
    if (recorded) recorder(now);
    if (now.steps() == step) save(now, scratch / "checkpoint.h5");
    if (now.steps() == step + more) throw std::runtime_error("stop");
    if (!recorded) recorder(now);
  });
}

template <class Solver>
void check_resumed_records(const Solver& start) {
  const Scratch scratch;
  const auto expected = unbroken_records(start, 1);
  for (const std::size_t step : {0, 5, 6, 8}) {
    for (const bool recorded : {false, true}) {
      // The first run ends with its checkpoint, or goes on past it.
      for (const std::size_t more : {0, 4}) {
        INFO("step ", step, ", recorded ", recorded, ", then ", more, " more");
        CHECK_THROWS_WITH(run_and_stop(start, scratch, step, recorded, more), "stop");
        auto solver = load<Solver>(scratch / "checkpoint.h5");
        solver.advance_to(1, FileRecorder(scratch / "run.h5", solver, strides(true)));
        CHECK((records(scratch / "run.h5").entries() == expected));
      }
    }
  }
}

TEST_CASE("a resumed series equals the unbroken one, wherever the checkpoint was taken") {
  check_resumed_records(Fom<2>(beams(), small_step));
  check_resumed_records(Rom<2>(beams(), small_step, beam_model()));
}

TEST_CASE("a run that is killed while it writes, again and again, ends as the unbroken one") {
  const Scratch scratch;
  const auto checkpoint = scratch / "checkpoint.h5";
  Fom<2> unbroken(beams(), small_step);
  save(unbroken, checkpoint);
  FileRecorder(scratch / "run.h5", unbroken, strides()).flush();

  for (int round = 0; round < 12; ++round) {
    const std::size_t before = load<Fom<2>>(checkpoint).steps();
    // Nearly all of the child's time goes into writing, so that is where the kill finds it.
    const pid_t child = start_child([&] {
      auto solver = load<Fom<2>>(checkpoint);
      FileRecorder recorder(scratch / "run.h5", solver, strides(true));
      solver.advance_to(solver.time() + 0.25, [&](const Fom<2>& now) {
        save(now, checkpoint);
        recorder(now);
        if (now.steps() % 4 == 0) recorder.flush();
      });
      for (;;) save(solver, checkpoint);
    });
    int status = 0;
    while (load<Fom<2>>(checkpoint).steps() == before) {
      REQUIRE(::waitpid(child, &status, WNOHANG) == 0);
    }
    ::usleep(700 * round);
    ::kill(child, SIGKILL);
    REQUIRE(was_killed(wait_for(child)));
  }

  auto solver = load<Fom<2>>(checkpoint);
  solver.advance_to(3.5, FileRecorder(scratch / "run.h5", solver, strides(true)));
  CHECK((records(scratch / "run.h5").entries() == unbroken_records(unbroken, 3.5)));
  unbroken.advance_to(3.5);
  check_same_run(solver, unbroken);
}

/// `change(path)` is done to a series of either format at step 12, and again during the next run.
template <class Change, class Check>
void check_resumes_after(Change change, Check check) {
  const Scratch scratch;
  const auto released = fs::path(KINROM_TEST_DATA) / "format_1";
  const auto path = scratch / "a.h5";
  const auto resume = [&](double until, const auto& meanwhile) {
    auto solver = load<Fom<2>>(released / "fom.h5");
    FileRecorder recorder(path, solver, {2, 4, true, true});
    solver.advance_to(until, recorder);
    meanwhile(path);
  };
  const auto nothing = [](const fs::path& /*path*/) {};
  copy_of(released / "series.h5", path);
  resume(1, nothing);
  const auto expected = records(path);
  REQUIRE(column(path, "series/step").size() == 9);
  for (const int when : {0, 1, 2}) {
    INFO("in format 1, in format 2, or during the run: ", when);
    copy_of(released / "series.h5", path);
    if (when == 1) resume(0.875, nothing);
    if (when < 2) change(path);
    when < 2 ? resume(1, nothing) : resume(1, change);
    CHECK((records(path).entries() == expected.entries()));
    check(path);
  }
}

#ifdef KINROM_TEST_H5REPACK
TEST_CASE("a series goes on after h5repack and h5copy, and keeps an added attribute") {
  for (const ToolOptions& options : std::vector<ToolOptions>{
           {"-f", "GZIP=6"}, {"-l", "CONTI"}, {"-l", "CHUNK=1x1"}, {"-f", "NBIT"}}) {
    check_resumes_after(
        [&](const fs::path& path) {
          set_attribute(*open_hdf5(path), "comment", "packed");
          repack(path, options);
        },
        [](const fs::path& path) { CHECK(has_attribute(path, "comment")); });
  }
  check_resumes_after(
      [](const fs::path& path) { move_to_group(path, true); },
      [](const fs::path& path) { CHECK_FALSE(has_attribute(path, "format_version")); });
}

#ifdef KINROM_TEST_PYTHON
TEST_CASE("a series keeps what h5py added, also to a dataset that must be made anew") {
  check_resumes_after(
      [](const fs::path& path) {
        repack(path, {"-l", "series/time:CONTI"});
        REQUIRE(python("annotate", path));
      },
      [](const fs::path& path) { CHECK(python("read_annotations", path)); });
}
#endif
#endif

TEST_CASE("the journal of a series of format 1 counts after the file is edited") {
  const Scratch scratch;
  const auto released = fs::path(KINROM_TEST_DATA) / "format_1";
  const auto path = copy_of(released / "series.h5", scratch / "a.h5");
  auto solver = load<Fom<2>>(released / "fom.h5");
  solver.advance_to(0.875);
  kinrom::detail::Archive item;
  item.set_text("table", "series");
  item.set_count("step", 14);
  const auto record = kinrom::detail::series_record(kinrom::detail::view_of(solver));
  for (const auto& [name, entry] : record.entries()) {
    const auto values = std::get<kinrom::detail::Archive::Array>(entry).values();
    item.borrow_array("values/" + name, {values.size()}, {""}, values);
  }
  kinrom::detail::Journal(scratch / "a.h5.journal")
      .append(kinrom::detail::File(path).checksum_from(512), item);
  set_attribute(*open_hdf5(path), "comment", "killed");
  solver.step();
  FileRecorder(path, solver, {2, 4, true, true}).flush();
  CHECK(column(path, "series/step") == std::vector<double>{0, 2, 4, 6, 8, 10, 12, 14});
}

TEST_CASE("a recorder knows its model, with or without the modes") {
  const Scratch scratch;
  const auto path = scratch / "a.h5";
  Trainer<2> trainer(beam_training);
  observe(Fom<2>(beams(1.1001), small_step), 1.5, trainer);
  const Rom<2> other(beams(), small_step, trainer.model());
  Rom<2> rom(beams(), small_step, beam_model());
  {
    FileRecorder recorder(path, rom, strides());
    Rom<2> later = other;
    later.advance_to(0.125);
    CHECK_THROWS_WITH(recorder(later), doctest::Contains("the model differs"));
    rom.advance_to(0.125, recorder);
    save(rom, scratch / "rom.h5");
    load<Rom<2>>(scratch / "rom.h5").advance_to(0.25, recorder);
  }
  check_file_error(path, "'model_checksum' differs",
                   [&] { FileRecorder(path, other, strides(true)).flush(); });
  CHECK(column(path, "series/step") == std::vector<double>{0, 2, 4});
  CHECK_NOTHROW(FileRecorder(path, load<Rom<2>>(scratch / "rom.h5"), strides(true)).flush());
}

TEST_CASE("a recorder knows its initial state from another, but not from its round-off") {
  const Scratch scratch;
  const auto path = scratch / "a.h5";
  const auto after = [](double ripple, std::size_t steps) {
    auto problem = beams();
    problem.species[0].initial = [ripple](double x, double v) {
      return (1 + ripple * std::cos(x)) * std::exp(-4 * (v + 1.1) * (v + 1.1));
    };
    Fom<2> solver(problem, small_step);
    while (solver.steps() < steps) solver.step();
    return solver;
  };
  auto solver = after(0.01, 0);
  solver.advance_to(0.5, FileRecorder(path, solver, strides()));
  const std::string before = contents(path);
  for (const std::size_t step : {0, 2, 3}) {
    check_file_error(path, "another run",
                     [&] { FileRecorder(path, after(-0.01, step), strides(true)).flush(); });
  }
  CHECK((contents(path) == before));
  CHECK_NOTHROW(FileRecorder(path, after(0.01 + 1e-14, 6), strides(true)).flush());
}

TEST_CASE("to resume with an older copy of the file is refused, and leaves the journal") {
  const Scratch scratch;
  const auto path = scratch / "a.h5";
  Fom<2> solver(beams(), small_step);
  CHECK(was_killed(wait_for(start_child([&] {
    FileRecorder recorder(path, solver, strides());
    copy_of(path, scratch / "old.h5");
    solver.advance_to(0.25, recorder);
    recorder.flush();
    solver.advance_to(0.5, recorder);
    std::raise(SIGKILL);
  }))));
  solver.advance_to(0.5);
  fs::rename(path, scratch / "new.h5");
  fs::rename(scratch / "old.h5", path);
  check_file_error(path, "is missing", [&] { FileRecorder(path, solver, strides(true)).flush(); });
  fs::rename(scratch / "new.h5", path);
  FileRecorder(path, solver, strides(true)).flush();
  CHECK(column(path, "series/step") == std::vector<double>{0, 2, 4, 6, 8});
}

TEST_CASE("a recorder goes on after a full disk, and loses no record") {
  const Scratch scratch;
  const auto path = scratch / "a.h5";
  Fom<2> solver(beams(), small_step);
  const auto unbroken = unbroken_records(solver, 1);
  FileRecorder recorder(path, solver, strides());
  for (const double until : {0.5, 0.75}) {
    CHECK(fails_on_full_disk(1, [&] { solver.advance_to(until, recorder); }));
    CHECK(solver.time() < until);
    if (until == 0.75) recorder.flush();
    solver.advance_to(until, recorder);
  }
  solver.advance_to(1, recorder);
  recorder.flush();
  CHECK((records(path).entries() == unbroken));
}

TEST_CASE("every() thins out a recorder's own strides") {
  const Scratch scratch;
  const auto path = scratch / "a.h5";
  Fom<2> solver(beams(), small_step);
  FileRecorder recorder(path, solver, {.frame_stride = 4});
  solver.advance_to(0.5, kinrom::every(2, recorder));
  solver.advance_to(1.5, kinrom::every(3, kinrom::every(2, recorder)));
  recorder.flush();
  CHECK(column(path, "series/step") == std::vector<double>{0, 2, 4, 6, 8, 12, 18, 24});
  CHECK(column(path, "frames/step") == std::vector<double>{0, 4, 8, 12, 24});
  solver.advance_to(2);
  check_file_error(path, "step 26 is missing", [&] { kinrom::every(2, recorder)(solver); });
}

TEST_CASE("a file error has the path, and the system's reason if there is one") {
  const Scratch scratch;
  const auto reason = [](const fs::path& path) {
    try {
      records(path);
    } catch (const kinrom::FileError& error) {
      CHECK(error.path == path.string());
      return error.error_number;
    }
    return -1;
  };
  CHECK(reason(scratch / "none.h5") == ENOENT);
  CHECK(reason(scratch / ".") == EISDIR);
  kinrom::save(beam_model(), scratch / "model.h5");
  CHECK(reason(scratch / "model.h5") == 0);
}

TEST_CASE("a recorder refuses a gap, another run and bad options, and loses nothing by it") {
  const Scratch scratch;
  const auto path = scratch / "a.h5";
  const Fom<2> start(beams(), small_step);
  Fom<2> solver = start;
  solver.step();
  {
    FileRecorder recorder(path, solver, strides());
    solver.advance_to(0.25, recorder);
    CHECK_THROWS_WITH_AS(recorder(start), doctest::Contains("has reached step 4"),
                         std::invalid_argument);
    Fom<2> other(beams(1.3), small_step);
    other.advance_to(0.375);
    CHECK_THROWS_WITH_AS(recorder(other), doctest::Contains("another run"), std::invalid_argument);
    solver.advance_to(0.4375);
    check_file_error(path, "step 6 is missing", [&] { recorder(solver); });
  }
  const auto resume = [&](const Fom<2>& from, const kinrom::FileRecorderOptions& options) {
    return [&, options] { FileRecorder(path, from, options).flush(); };
  };
  check_file_error(path, "step 6 is missing", resume(solver, strides(true)));
  check_file_error(path, "begins at step 1", resume(start, strides(true)));
  check_file_error(path, "'frame_stride' differs", resume(solver, {2, 4, false, true}));
  Fom<2> finer(beams(), {.dt = 0.01});
  finer.step();
  check_file_error(path, "'dt' differs", resume(finer, strides(true)));
  CHECK_THROWS_WITH(resume(solver, {.series_stride = 0})(), doctest::Contains("series_stride = 0"));
  CHECK_THROWS_WITH(resume(solver, {.frame_stride = std::size_t(-1)})(),
                    doctest::Contains("frame_stride = "));
  const Rom<2> light(beams(), small_step, beam_model().without_modes());
  CHECK_THROWS_WITH(FileRecorder(path, light, {.coefficients = true}),
                    doctest::Contains("full-size modes"));
  CHECK(column(path, "series/step") == std::vector<double>{2, 4});
  check_file_error(scratch / "none.h5", "cannot open",
                   [&] { FileRecorder(scratch / "none.h5", solver, strides(true)).flush(); });
}

}  // namespace
}  // namespace io_test
