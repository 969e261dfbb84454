// All that a Study holds, as plain data.
#pragma once

#include <algorithm>
#include <atomic>
#include <cstddef>
#include <exception>
#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include <kinrom/study/atlas_regions.hpp>
#include <kinrom/study/failure.hpp>
#include <kinrom/study/parameter_box.hpp>
#include <kinrom/study/study_options.hpp>

namespace kinrom::detail {

/// Throws the exception that is being handled, with the place in its message. One of a type that
/// kinrom does not throw is nested in the nearest base that it does.
[[noreturn]] inline void rethrow_at(const std::string& place) {
  Failure::of(std::current_exception()).at(place).throw_nested();
}

/// What a study is of.
struct Subject {
  ParameterBox box;
  std::function<Case(const Vector& values)> make;  ///< it is called on one thread at a time
  std::shared_ptr<const Runner> runner;
  std::function<void(const std::string& place)> rethrow = rethrow_at;  ///< a binding has its own

  /// Returns work(), a call of the user's. Its exception arrives with the point.
  template <class Work>
  auto calling(const Vector& values, const Work& work) const {
    try {
      return work();
    } catch (const std::exception&) {
      rethrow(box.place(values));
      throw;
    }
  }

  Case problem_at(const Vector& values) const {
    return calling(values, [&] { return make(values); });
  }

  double quantity_at(const Vector& values, const Quantity& quantity, const Recorder& run) const {
    return calling(values, [&] { return quantity(run); });
  }
};

/// A name in a SnapshotPool, which copies of a study share. Later ones are larger.
inline std::size_t new_run_name() {
  static std::atomic<std::size_t> next = 0;
  return next++;
}

/// A full run that has been made, or is still to be.
struct StudyRun {
  Vector unit;  ///< its point in the unit cube
  bool test;    ///< whether it is kept from the models, to test them
  std::shared_ptr<const FullRun> full{};
  std::string failure{};  ///< the message, if it blew up

  bool done() const { return full || !failure.empty(); }
};

/// The choices so far. With the runs they fix all later ones, so a resumed training ends where an
/// unbroken one does.
struct StudyPlan {
  static constexpr std::size_t anchor_count = 256;

  std::vector<StudyRun> runs{};
  std::vector<Region> regions{{all_up_to(anchor_count)}};  ///< a file has members and recipes only
  Vector weights{};                                        ///< of each axis; none before a model
  double spent = 0;                                        ///< operations
  std::vector<double> errors{};                            ///< after each round

  Vector site_of(Vector unit) const {
    for (Index k = 0; k < weights.size(); ++k) unit[k] *= weights[k];
    return unit;
  }

  std::vector<Vector> anchors(std::size_t axes) const {
    std::vector<Vector> sites = latin_hypercube(anchor_count, axes, 0);
    for (Vector& site : sites) site = site_of(site);
    return sites;
  }

  Indices where(const auto& condition) const {
    Indices found = all_up_to(runs.size());
    std::erase_if(found, [&](std::size_t i) { return !condition(runs[i]); });
    return found;
  }

  Indices done() const {
    return where([](const StudyRun& run) { return run.done(); });
  }

  /// Whether the nearest full run to a site blew up.
  bool near_failure(const Vector& site) const {
    if (std::ranges::all_of(runs, [](const StudyRun& run) { return run.failure.empty(); }))
      return false;
    const auto site_at = [&](std::size_t i) { return site_of(runs[i].unit); };
    return !runs[nearest_of(site, done(), 1, site_at).front()].full;
  }
};

inline std::size_t nearest_anchor(const std::vector<Vector>& anchors, const Vector& site) {
  const auto gap = [&](const Vector& anchor) { return distance_between(anchor, site); };
  return to_size(std::ranges::min_element(anchors, {}, gap) - anchors.begin());
}

/// The models that answer queries, and what is known of them.
struct StudyModels {
  /// The counts can be off by a third, so a smaller saving than this is not to be relied on.
  static constexpr double dearest = 0.7;

  std::vector<ModelHandle> models{};
  Indices model_of{};  ///< for each anchor
  Calibration calibration{};
  double target = 0;
  double error = positive_infinity();  ///< the 95th percentile
  double relative_cost = 1;
  double full_share = 1;
  std::vector<StudyReport::Test> tests{};

  bool pays() const { return !models.empty() && relative_cost + full_share < dearest; }
  bool converged() const { return error <= target; }
};

struct StudyData {
  StudyPlan plan{};
  StudyModels served{};
  std::string outcome = StudyReport{}.outcome;
  /// What the last training was asked for, if it ran to its end. Asking again changes nothing.
  std::vector<double> goal{};
  std::shared_ptr<SnapshotPool> pool{};
  std::pair<std::size_t, std::filesystem::path> pool_settings{};

  /// Moves the snapshots, if the budget or the folder is new.
  void use_pool(const StudyOptions& options) {
    const std::pair settings(options.snapshot_memory, options.scratch_folder);
    if (pool && settings == pool_settings) return;
    auto fresh = std::make_shared<SnapshotPool>(settings.first, settings.second);
    for (const StudyRun& run : plan.runs) {
      if (run.full && run.full->training) fresh->restore(run.full->name, pool->of(run.full->name));
    }
    pool = std::move(fresh);
    pool_settings = settings;
  }
};

inline StudyReport report_of(const ParameterBox& box, const StudyData& data) {
  const StudyModels& served = data.served;
  StudyReport report{data.outcome,      served.pays(),     served.relative_cost,
                     served.full_share, data.plan.weights, served.tests};
  for (const StudyRun& run : data.plan.runs) {
    if (!run.failure.empty()) report.failures.push_back({box.values_at(run.unit), run.failure});
  }
  return report;
}

}  // namespace kinrom::detail
