// The full and reduced runs that a search needs, behind virtual functions. So the search is
// compiled once, whatever the basis, the stencil and the integrator.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <memory>
#include <optional>
#include <vector>

#include <kinrom/diagnostics/recorder.hpp>
#include <kinrom/model/problem_features.hpp>
#include <kinrom/study/operation_counts.hpp>
#include <kinrom/study/snapshot_pool.hpp>
#include <kinrom/study/sweep.hpp>
#include <kinrom/training/nested_model.hpp>
#include <kinrom/training/reduce.hpp>
#include <kinrom/training/training_data.hpp>

namespace kinrom::detail {

/// A Problem, of the type that its Runner knows.
using Case = std::shared_ptr<const void>;

/// When a run's snapshots are taken.
struct Sampling {
  double window = 0;
  std::size_t stride = 1;  ///< steps between them
  int parts = 1;           ///< snapshots in each step
};

/// How a run is kept for models to learn.
struct Keeping {
  Sampling sampling;
  double target;
  SnapshotPool* pool;
  std::size_t name;  ///< in the pool
};

struct FullRun {
  Recorder history{};
  double noise = 0;        ///< a field below this may be round-off
  double light_speed = 0;  ///< 0 without Maxwell's equations
  double passes = 0;       ///< as in a RunSize
  /// None if the run is only a test. The kinetic snapshots are in a SnapshotPool, under `name`.
  std::optional<TrainingData> training{};
  std::size_t name = 0;
};

struct ReducedRun {
  Recorder history;
  double indicator;
};

/// E, or c B, at all points and times.
inline std::vector<double> field_values(const Recorder& run, bool magnetic, double light_speed) {
  std::vector<double> all;
  for (std::size_t a = 0; a < 3 && (!magnetic || light_speed > 0); ++a) {
    const RowMajorArray<2> values = magnetic ? run.magnetic_field(a) : run.field(a);
    all.insert(all.end(), values.data(), values.data() + values.size());
  }
  for (double& value : all) value *= magnetic ? light_speed : 1;
  return all;
}

/// As field_error(), but a field that is all round-off counts as none.
inline double field_miss(const Recorder& run, const FullRun& reference) {
  std::array<double, 2> miss{};
  std::array<double, 2> size{};
  for (std::size_t kind = 0; kind < 2; ++kind) {
    const auto found = field_values(run, kind == 1, reference.light_speed);
    const auto exact = field_values(reference.history, kind == 1, reference.light_speed);
    require_count("the size of a run's history", found.size(), exact.size(), exact.size());
    for (std::size_t i = 0; i < exact.size(); ++i) {
      miss[kind] += (found[i] - exact[i]) * (found[i] - exact[i]);
      size[kind] += exact[i] * exact[i];
    }
  }
  const double noise = std::pow(reference.noise, 2) * double(run.size() * run.grid().size());
  double error = 0;
  for (std::size_t kind = 0; kind < 2; ++kind) {
    if (!is_finite(miss[kind])) return positive_infinity();
    const double scale = std::max({size[kind], noise, 1e-20 * size[1 - kind]});
    if (miss[kind] > 0) error = std::max(error, std::sqrt(miss[kind] / scale));
  }
  return error;
}

/// Threads may share it. Every run goes to until(), and is recorded at each step.
class Runner {
 public:
  Runner() = default;
  Runner(const Runner&) = delete;
  Runner& operator=(const Runner&) = delete;
  virtual ~Runner() = default;

  virtual double until() const = 0;
  virtual RunSize size_of(const Case& problem) const = 0;
  /// Its parameters, from t = 0 to until().
  virtual Coverage coverage(const Case& problem) const = 0;
  /// For each species, and then for the fields, whether its parameters leave its shape open.
  virtual std::vector<bool> shaped(const Case& problem) const = 0;
  /// It projects the initial state, and so refuses a bad one.
  virtual ProblemFeatures features(const Case& problem, const std::vector<bool>& shaped) const = 0;
  virtual Sampling sampling_for(const Case& typical) const = 0;

  /// Throws what the solver throws.
  virtual FullRun run_full(const Case& problem, const std::optional<Keeping>& keeping) const = 0;
  virtual std::vector<Outcome<ReducedRun>> run_reduced(const std::vector<Case>& problems,
                                                       const ModelHandle& model,
                                                       const SweepOptions& options) const = 0;
  virtual NestedModel project(const TrainingData& training, Thrift thrift,
                              const BasisOf& basis_of) const = 0;
};

}  // namespace kinrom::detail
