// The checkpoint of a study's training. The file is written whole before and after it. In between,
// each run goes to a small file of its own, in a folder beside it, so writing does not grow with
// the square of the runs.
#pragma once

#include <algorithm>
#include <cstddef>
#include <filesystem>
#include <string_view>
#include <system_error>
#include <utility>
#include <vector>

#include <kinrom/io/detail/hdf5_read.hpp>
#include <kinrom/io/detail/hdf5_write.hpp>
#include <kinrom/storage/study_file.hpp>
#include <kinrom/study/range_search.hpp>

namespace kinrom::detail {

class StudyCheckpoint {
 public:
  static constexpr std::string_view kind = "study";

  /// `identity` has the policies, the integrator and what store_subject() writes.
  StudyCheckpoint(std::filesystem::path path, const Subject& subject, Archive identity)
      : path_(std::move(path)), subject_(subject), identity_(std::move(identity)) {}

  /// The study in `archive`, which is the file's, with the runs that have been made since.
  StudyData read(const Archive& archive, const StudyOptions& options = {}) const {
    require_same_study(archive, identity_);
    StudyData data = read_study_data(archive, subject_, options);
    std::error_code ignored;
    for (const auto& entry : std::filesystem::directory_iterator(folder(), ignored)) {
      if (entry.path().extension() == ".h5") adopt(read_hdf5(entry.path(), run_kind), data);
    }
    return data;
  }

  /// Goes on from the file if that has come at least as far as `data`. Of several ranks, only one
  /// is the `writer` of the whole file.
  void train(StudyData& data, const StudyOptions& options, TrainingHooks hooks = {},
             bool writer = true) const {
    const bool resumed = hooks.anywhere([&] {
      validate(options);
      std::error_code ignored;
      if (!std::filesystem::exists(path_, ignored)) return false;
      StudyData stored = read(read_hdf5(path_, kind), options);
      if (stored.plan.done().size() < data.plan.done().size()) return false;
      data = std::move(stored);
      return true;
    });
    const auto write = [&] {
      if (writer) write_whole(data);
      return true;
    };
    if (!resumed) hooks.anywhere(write);
    hooks.after_run = [&](std::size_t run) { write_run(data, run); };
    train_study(subject_, data, options, hooks);
    hooks.anywhere(write);
  }

 private:
  static constexpr std::string_view run_kind = "study_run";

  std::filesystem::path folder() const { return std::filesystem::path(path_) += ".kinrom-runs"; }

  void write_whole(const StudyData& data) const {
    Archive archive = identity_;
    store_study_data(archive, data);
    write_hdf5(archive, path_, kind);
    std::error_code ignored;
    std::filesystem::remove_all(folder(), ignored);
  }

  void write_run(const StudyData& data, std::size_t run) const {
    Archive archive = identity_;
    store_plan(archive, data.plan);
    store_study_run(archive, data, run);
    std::error_code ignored;  // writing the file will name the cause
    std::filesystem::create_directory(folder(), ignored);
    write_hdf5(archive, folder() / text(run, ".h5"), run_kind);
  }

  /// Takes a run, and its plan if that goes further. One of another study or plan is left over from
  /// a file that has been replaced.
  void adopt(const Archive& archive, StudyData& data) const {
    try {
      require_same_study(archive, identity_);
    } catch (const std::exception&) {
      return;
    }
    StudyPlan plan = read_plan(archive, subject_.box.size());
    const std::size_t shared = std::min(plan.runs.size(), data.plan.runs.size());
    for (std::size_t i = 0; i < shared; ++i) {
      const StudyRun& known = data.plan.runs[i];
      if (plan.runs[i].unit != known.unit || plan.runs[i].test != known.test) return;
      plan.runs[i] = known;
    }
    if (plan.runs.size() > shared) {
      data.plan = std::move(plan);
      data.goal.clear();
      data.outcome = "its training was interrupted";
    }
    read_study_runs(archive, data);
  }

  std::filesystem::path path_;
  const Subject& subject_;
  Archive identity_;
};

}  // namespace kinrom::detail
