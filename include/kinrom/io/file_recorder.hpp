// An observer that writes a run to an HDF5 file as it goes, and goes on with it after a restart.
#pragma once

#include <cstddef>
#include <cstdint>
#include <exception>
#include <filesystem>
#include <list>
#include <memory>
#include <numeric>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <variant>

#include <kinrom/detail/access.hpp>
#include <kinrom/detail/archive.hpp>
#include <kinrom/detail/check.hpp>
#include <kinrom/io/detail/series_file.hpp>
#include <kinrom/storage/records.hpp>

namespace kinrom {

struct FileRecorderOptions {
  std::size_t series_stride = 1;   ///< steps between records of the invariants and the fields
  std::size_t frame_stride = 100;  ///< steps between frames, which hold each species' moments
  bool coefficients = false;       ///< whether frames also hold every coefficient, [mode, x]
  /// Go on with the file, and drop its records past the solver's step. Otherwise it is replaced.
  bool resume = false;
};

/// Records the states whose steps() are multiples of a stride, each exactly once. A record is safe
/// from a kill as soon as it is made. Other programs see it after flush() or the destructor.
class FileRecorder {
 public:
  /// Records the solver's present state too, if that is due and not yet in the file. So it does not
  /// matter whether a checkpoint was saved before or after the recorder saw its state.
  template <class Solver>
  FileRecorder(const std::filesystem::path& path, const Solver& solver,
               const FileRecorderOptions& options = {})
      : FileRecorder(detail::view_of(solver), path, options) {}

  FileRecorder(const FileRecorder&) = delete;
  FileRecorder& operator=(const FileRecorder&) = delete;
  ~FileRecorder() {
    try {
      write_waiting();
    } catch (const std::exception&) {  // NOLINT(bugprone-empty-catch): flush() reports it
    }
  }

  /// Throws FileError if a record was missed, or cannot be written. In the second case it is kept,
  /// and the next call or flush() writes it.
  template <class Solver>
  void operator()(const Solver& solver) {
    record(detail::view_of(solver), 1);
  }

  /// The same for every(), which shows it only the steps that are multiples of `thinning`.
  template <class Solver>
  void observe_thinned(detail::Access /*key*/, const Solver& solver, std::size_t thinning) {
    record(detail::view_of(solver), thinning);
  }

  /// Puts every record into the HDF5 file itself. It takes as long as copying that file.
  void flush() {
    write_waiting();
    file_.flush();
  }

 private:
  static constexpr std::string_view kind = "series";

  struct Record {
    std::string table;
    std::uint64_t step;
    detail::Archive values;
  };

  FileRecorder(const detail::RunView& solver, const std::filesystem::path& path,
               const FileRecorderOptions& options)
      : path_(path),
        options_(checked(options)),
        run_(solver.description()),
        model_(solver.model_data()),
        first_step_(first_step(solver.steps())),
        file_(path, kind, layout(solver), resumption(solver)) {
    record(solver, 1);
  }

  void record(const detail::RunView& solver, std::size_t thinning) {
    const std::size_t step = solver.steps();
    const bool series = is_due("series", last_step("series"), step, thinning);
    const bool frame = is_due("frames", last_step("frames"), step, thinning);
    if (series || frame) require_same_run(solver);
    if (series) waiting_.push_back({"series", step, detail::series_record(solver)});
    if (frame)
      waiting_.push_back({"frames", step, detail::frame_record(solver, options_.coefficients)});
    write_waiting();
  }

  void write_waiting() {
    for (; !waiting_.empty(); waiting_.pop_front())
      file_.append(waiting_.front().table, waiting_.front().step, waiting_.front().values);
  }

  std::optional<std::uint64_t> last_step(const std::string& table) const {
    std::optional<std::uint64_t> last = file_.last_step(table);
    for (const Record& one : waiting_) {
      if (one.table == table) last = one.step;
    }
    return last;
  }

  static const FileRecorderOptions& checked(const FileRecorderOptions& options) {
    detail::require_count("series_stride", options.series_stride, 1, detail::largest_stored_count);
    detail::require_count("frame_stride", options.frame_stride, 1, detail::largest_stored_count);
    return options;
  }

  /// The step at which the file was begun. To resume before it would drop every record.
  std::size_t first_step(std::size_t step) const {
    if (!options_.resume) return step;
    const auto head =
        detail::read_hdf5(path_, kind, {.skip = [](const std::string&) { return true; }});
    const std::size_t first = head.count("first_step");
    if (step < first) head.fail("cannot resume at step ", step, ": it begins at step ", first);
    return first;
  }

  std::optional<detail::SeriesFile::Resumption> resumption(const detail::RunView& solver) const {
    if (!options_.resume) return std::nullopt;
    const auto check = [this, &solver](const std::string& table, std::optional<std::uint64_t> last,
                                       const detail::Archive& stored) {
      if (is_due(table, last, solver.steps(), 1) || last != solver.steps()) return;
      const auto present = table == "series" ? detail::series_record(solver)
                                             : detail::frame_record(solver, options_.coefficients);
      if (const auto column = detail::differing_column(stored, present, solver.grid(),
                                                       solver.light_speed().value_or(1))) {
        detail::file_error(path_, "cannot resume: it records another run. At step ", solver.steps(),
                           " '", table, '/', *column, "' differs from the solver's");
      }
    };
    return detail::SeriesFile::Resumption{solver.steps(), check};
  }

  void require_same_run(const detail::RunView& solver) {
    if (solver.description().entries() != run_.entries()) {
      detail::refuse(path_.string(), " records another run: the policies or parameters differ");
    }
    const auto model = solver.model_data();
    if (model != model_ && model_checksum(*model) != model_checksum(*model_)) {
      detail::refuse(path_.string(), " records another run: the model differs");
    }
    model_ = model;
  }

  detail::SeriesLayout layout(const detail::RunView& solver) const {
    detail::Archive fixed = run_;
    if (model_) fixed.set_count(detail::model_checksum_name, model_checksum(*model_));
    fixed.set_count("first_step", first_step_);
    fixed.set_count("series_stride", options_.series_stride);
    fixed.set_count("frame_stride", options_.frame_stride);
    detail::store_coordinates(fixed, solver.grid());
    detail::SeriesLayout layout(std::move(fixed));
    const auto add_table = [&](const std::string& table, const detail::Archive& record) {
      for (const auto& [name, entry] : record.entries()) {
        const auto& array = std::get<detail::Archive::Array>(entry);
        layout.add_column(table, name, array.shape, array.axes);
      }
    };
    add_table("series", detail::series_record(solver));
    add_table("frames", detail::frame_record(solver, options_.coefficients));
    return layout;
  }

  /// `last` is the step of the table's last record. Throws if `step` would leave a gap after it.
  bool is_due(const std::string& table, std::optional<std::uint64_t> last, std::size_t step,
              std::size_t thinning) const {
    const std::size_t stride =
        std::lcm(thinning, table == "series" ? options_.series_stride : options_.frame_stride);
    if (step < last.value_or(first_step_)) {
      detail::refuse("the solver is at step ", step, ", but ", path_.string(), " has reached step ",
                     last.value_or(first_step_), ". Use a new recorder for each run or restart");
    }
    const std::size_t next = ((last ? *last + 1 : first_step_) + stride - 1) / stride * stride;
    if (step > next) {
      detail::file_error(
          path_, "step ", next, " is missing from '", table,
          "', and the solver is past it, at step ", step,
          ". Restart from an earlier checkpoint, or begin a new file. To record fewer ",
          "steps, set series_stride and frame_stride");
    }
    return step == next;
  }

  std::filesystem::path path_;
  FileRecorderOptions options_;
  detail::Archive run_;
  std::shared_ptr<const detail::ModelData> model_;
  std::size_t first_step_;
  detail::SeriesFile file_;
  std::list<Record> waiting_;  ///< those that could not be written yet
};

}  // namespace kinrom
