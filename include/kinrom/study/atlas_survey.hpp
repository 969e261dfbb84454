// What is known of local models' error at points of a scan, and where the next runs should be.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include <kinrom/study/calibration.hpp>
#include <kinrom/study/runner.hpp>
#include <kinrom/study/search.hpp>

namespace kinrom::detail {

/// What a reduced run showed.
struct TrialResult {
  double indicator = positive_infinity();  ///< infinite if it blew up
  std::optional<double> measured{};
};

struct SamplePoint {
  Vector site;
  std::size_t anchor;  ///< the one whose model serves it
  Case problem;
  std::string name;                       ///< for messages
  bool learnable = true;                  ///< whether models may learn a run here
  std::shared_ptr<const FullRun> full{};  ///< none if it has not been run, or failed
  bool failed = false;                    ///< its full run blew up
  bool stale = true;                      ///< its reading is not of its present model
  TrialResult reading{};

  bool tried() const { return full || failed; }
};

/// The `count` of `among` whose site_of() is nearest to a site, the nearest first.
Indices nearest_of(const Vector& site, const Indices& among, std::size_t count,
                   const auto& site_of) {
  std::vector<std::pair<double, std::size_t>> order;
  for (const std::size_t i : among) order.emplace_back(distance_between(site_of(i), site), i);
  const auto end = order.begin() + to_index(std::min(count, order.size()));
  std::partial_sort(order.begin(), end, order.end());
  Indices found;
  for (auto next = order.begin(); next != end; ++next) found.push_back(next->second);
  return found;
}

struct AtlasSurvey {
  /// Any problem is served by the model of the nearest of these sites.
  std::vector<Vector> anchors{};
  std::vector<SamplePoint> points{};
  Calibration calibration{};

  Indices where(const auto& condition) const {
    Indices found = all_up_to(points.size());
    std::erase_if(found, [&](std::size_t i) { return !condition(points[i]); });
    return found;
  }

  /// The points whose runs a model can learn.
  Indices runs() const {
    return where([](const SamplePoint& point) { return point.learnable && point.full; });
  }

  Indices nearest(const Vector& site, const Indices& among, std::size_t count) const {
    return nearest_of(site, among, count, [&](std::size_t i) -> auto& { return points[i].site; });
  }

  /// The nearest first.
  Indices anchors_from(const Vector& site, const Indices& among) const {
    return nearest_of(site, among, among.size(),
                      [&](std::size_t i) -> auto& { return anchors[i]; });
  }

  /// Point i must have a reading of a model that has not learnt it.
  void calibrate(std::size_t i, const TrialResult& reading) {
    calibration.add(
        {points[i].site, reading.measured.value_or(positive_infinity()), reading.indicator});
  }

  double estimate(std::size_t i, const TrialResult& reading) const {
    if (points[i].failed) return positive_infinity();
    if (reading.measured) return *reading.measured;
    return calibration.estimate(points[i].site, reading.indicator);
  }

  double estimate(std::size_t i) const { return estimate(i, points[i].reading); }

  double worst(const Indices& among) const {
    double most = 0;
    for (const std::size_t i : among) most = std::max(most, estimate(i));
    return most;
  }

  /// So that a model that will not do is soon found out.
  void sort_worst_first(Indices& among) const {
    std::vector<double> errors(points.size());
    for (const std::size_t i : among) errors[i] = estimate(i);
    std::ranges::stable_sort(among, {}, [&](std::size_t i) { return -errors[i]; });
  }

  /// Up to `count` new runs for the errors above `enough`, the worst first. Each is taken to mend
  /// those around it. A point that cannot be learnt is mended by the nearest that can, if that is
  /// at most `reach` times as far as the nearest run.
  Indices choose(std::size_t count, double enough, double reach) const {
    constexpr double hopeless = 1e3;  // of such errors, the farthest from a run is taken first
    const Indices done = where([](const auto& point) { return point.learnable && point.tried(); });
    Indices open = where([](const auto& point) { return point.learnable && !point.tried(); });
    std::vector<double> need(points.size());
    std::vector<double> gap(points.size());
    for (std::size_t i = 0; i < points.size(); ++i) {
      const SamplePoint& point = points[i];
      gap[i] = distance_between(point.site, points[nearest(point.site, done, 1)[0]].site);
      if (point.failed || (point.learnable && point.full)) continue;
      need[i] = std::min(estimate(i), hopeless * (1 + gap[i]));
    }
    Indices picks;
    while (picks.size() < count && !open.empty()) {
      const auto worst = to_size(std::ranges::max_element(need) - need.begin());
      if (need[worst] <= enough) break;
      need[worst] = 0;
      const bool is_open = std::ranges::binary_search(open, worst);
      const std::size_t pick = is_open ? worst : nearest(points[worst].site, open, 1)[0];
      if (distance_between(points[pick].site, points[worst].site) > reach * gap[worst]) continue;
      picks.push_back(pick);
      std::erase(open, pick);
      for (std::size_t i = 0; i < points.size(); ++i) {
        const double now = distance_between(points[i].site, points[pick].site);
        if (now < 2 * gap[i]) need[i] *= std::pow(now / (2 * gap[i]), 2);
      }
    }
    return picks;
  }
};

}  // namespace kinrom::detail
