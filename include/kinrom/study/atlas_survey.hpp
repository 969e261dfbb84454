// What is known of an atlas' error at each point of a scan, and where the next runs should be.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <optional>
#include <utility>
#include <vector>

#include <kinrom/detail/eigen.hpp>
#include <kinrom/detail/ieee.hpp>

namespace kinrom::detail {

using Indices = std::vector<std::size_t>;

inline Indices all_up_to(std::size_t count) {
  Indices all(count);
  std::iota(all.begin(), all.end(), std::size_t{0});
  return all;
}

/// A candidate, or the midpoint of two that have been run.
struct SamplePoint {
  Vector site;
  std::size_t candidate;                   ///< itself, or the one whose model serves it
  bool tried = false;                      ///< at full order
  bool failed = false;                     ///< that run blew up
  bool stale = true;                       ///< what follows is not of its present model
  double indicator = positive_infinity();  ///< of its reduced run; infinite if that blew up
  std::optional<double> measured{};
};

/// The error and the indicator of a reduced run, in a model that had not yet learnt that problem.
struct Calibration {
  Vector site;
  double error;
  double indicator;
};

struct AtlasSurvey {
  std::vector<SamplePoint> points{};  ///< the candidates first
  std::size_t candidates = points.size();
  std::vector<Calibration> calibrations{};

  const Vector& site(std::size_t i) const { return points[i].site; }

  /// The candidates that have a full-order run.
  Indices runs() const {
    Indices found = all_up_to(candidates);
    std::erase_if(found, [&](std::size_t i) { return !points[i].tried || points[i].failed; });
    return found;
  }

  /// An estimate counts once a run has tested the indicator, or where nothing is left to estimate.
  bool tested() const {
    return !calibrations.empty() || std::ranges::all_of(points, [](const SamplePoint& point) {
      return point.tried || point.indicator == 0;
    });
  }

  /// The `count` of `among` that are nearest to a site. Round-off does not decide between equals.
  Indices nearest(const Vector& site, const Indices& among, std::size_t count) const {
    std::vector<std::pair<double, std::size_t>> order;
    for (const std::size_t i : among) order.emplace_back(distance(points[i].site, site), i);
    std::ranges::sort(order);
    Indices found;
    for (std::size_t k = 0; k < std::min(count, order.size()); ++k)
      found.push_back(order[k].second);
    return found;
  }

  std::size_t farthest(const Vector& site, const Indices& among) const {
    return nearest(site, among, among.size()).back();
  }

  void calibrate(const SamplePoint& point) {
    const double error = point.measured.value_or(positive_infinity());
    if (is_finite(error) && point.indicator > 0)
      calibrations.push_back({point.site, error, point.indicator});
  }

  /// The indicator, times the error per unit of it in the tests nearby. That ratio is how much the
  /// plasma there magnifies a small loss, so a test with a large error counts for less.
  double estimate(const SamplePoint& point) const {
    constexpr double margin = 1.3;  // the ratio scatters
    if (point.failed) return positive_infinity();
    if (point.measured) return *point.measured;
    if (calibrations.empty() || !is_finite(point.indicator)) return point.indicator;
    double sum = 0;
    double weights = 0;
    for (const Calibration& test : calibrations) {
      const double weight =
          std::pow(distance(test.site, point.site) + 1e-6, -3) / std::pow(1 + 10 * test.error, 2);
      sum += weight * test.error / test.indicator;
      weights += weight;
    }
    return margin * point.indicator * sum / weights;
  }

  double estimate(std::size_t i) const { return estimate(points[i]); }

  double worst(const Indices& among) const {
    double most = 0;
    for (const std::size_t i : among) most = std::max(most, estimate(i));
    return most;
  }

  /// So that a model that will not do is soon found out.
  void sort_worst_first(Indices& among) const {
    std::ranges::stable_sort(among, {}, [&](std::size_t i) { return -estimate(i); });
  }

  /// At and around each candidate.
  std::vector<double> estimates() const {
    std::vector<double> all(candidates);
    for (std::size_t i = 0; i < points.size(); ++i)
      all[points[i].candidate] = std::max(all[points[i].candidate], estimate(i));
    return all;
  }

  /// Up to `count` new candidates whose error is above `enough`, the worst first. Each is taken to
  /// mend those around it. A midpoint is mended by the nearest candidate that is still to be run,
  /// if that is at most `reach` times as far as the nearest run.
  Indices choose(std::size_t count, double enough, double reach) const {
    Indices done;
    Indices open;
    for (std::size_t i = 0; i < candidates; ++i) (points[i].tried ? done : open).push_back(i);
    std::vector<double> need(points.size());
    std::vector<double> gap(points.size());
    for (std::size_t i = 0; i < points.size(); ++i) {
      gap[i] = distance(points[i].site, points[nearest(points[i].site, done, 1)[0]].site);
      need[i] = points[i].tried ? 0 : std::min(estimate(i), 1e3 * (1 + gap[i]));
    }
    Indices picks;
    while (picks.size() < count && !open.empty()) {
      const auto worst = to_size(std::ranges::max_element(need) - need.begin());
      if (need[worst] <= enough) break;
      need[worst] = 0;
      const std::size_t pick = nearest(points[worst].site, open, 1)[0];
      if (distance(points[pick].site, points[worst].site) > reach * gap[worst]) continue;
      picks.push_back(pick);
      std::erase(open, pick);
      for (std::size_t i = 0; i < points.size(); ++i) {
        const double now = distance(points[i].site, points[pick].site);
        if (now < 2 * gap[i]) need[i] *= std::pow(now / (2 * gap[i]), 2);
      }
    }
    return picks;
  }

  static double distance(const Vector& a, const Vector& b) {
    return std::round(1e9 * (a - b).norm()) / 1e9;
  }
};

}  // namespace kinrom::detail
