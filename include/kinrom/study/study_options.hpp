// What a Study is told, and what it tells.
#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include <kinrom/detail/eigen.hpp>
#include <kinrom/diagnostics/recorder.hpp>
#include <kinrom/study/outcome.hpp>

namespace kinrom {

struct StudyOptions {
  double target_error = 1e-2;
  std::size_t expected_queries = 1000;  ///< what training has to pay for
  std::size_t max_runs = 100;           ///< counts those of earlier calls too
  std::optional<double> max_seconds{};  ///< then training stops, and keeps what it has
  Quantity quantity{};      ///< if given, errors are its relative errors, in place of field_error
  std::size_t threads = 0;  ///< 0: one for each core
  /// Called after each round of runs. The cost is that of a reduced run beside a full one.
  std::function<void(std::size_t runs, double estimated_error, double relative_cost)> progress{};
  std::size_t snapshot_memory = std::size_t{1} << 31U;  ///< bytes; further snapshots go to disk
  std::filesystem::path scratch_folder{};  ///< for those; empty: the system's temporary folder
};

struct Estimate {
  double value;
  double standard_error;
};

/// How a query was answered. All but the first are full runs.
enum class Route : std::uint8_t {
  reduced,
  outside_ranges,
  misses_target,  ///< by its estimated error, or because its reduced run blew up
  near_failure,   ///< the nearest full run of the training blew up
  does_not_pay,   ///< there is no model, or it would save no time
};

struct Answers {
  std::vector<Outcome<Recorder>> outcomes;
  std::vector<Route> routes;
};

struct StudyReport {
  /// A full run that no model has learnt.
  struct Test {
    Eigen::VectorXd point;
    double predicted;  ///< what estimated_errors() would give, had this run not been made
    double measured;
  };

  struct FailedRun {
    Eigen::VectorXd point;
    std::string message;
  };

  std::string outcome = "it has not been trained";  ///< why training stopped
  bool pays = false;                                ///< whether simulate() makes reduced runs
  double relative_cost = 1;  ///< of a reduced run beside a full one, by operation counts
  double full_share = 1;     ///< of the ranges, where a reduced run would miss the target
  /// How much each parameter changes the shape of the field, from 0 to 1. Empty without a model.
  Eigen::VectorXd importance{};
  std::vector<Test> tests{};
  std::vector<FailedRun> failures{};
};

}  // namespace kinrom
