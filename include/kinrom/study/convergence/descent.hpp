// The second half of refine(). With a reference in hand the error of any settings costs one run, so
// it walks to cheaper ones, a setting at a time.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <vector>

#include <kinrom/study/convergence/full_model.hpp>
#include <kinrom/study/convergence/settings.hpp>

namespace kinrom::detail {

/// Unknowns x steps. A modal split step costs the square of the modes, from a few dozen on.
inline double work_of(const FullModel& model, const Settings& settings, double until) {
  double modes = 0;
  for (const SpeciesSettings& own : settings.species) {
    double count = 1;
    double dense = 0;
    for (const VelocityAxis& axis : own.axes) {
      count *= double(axis.modes);
      if (model.splits && axis.kind != AxisKind::grid) dense += double(axis.modes) / 32;
    }
    modes += count * std::max(dense, 1.0);
  }
  const auto [x, y, z] = settings.points;
  return double(x * y * z) * modes * std::ceil(until / settings.dt);
}

class Descent {
 public:
  /// No settings are taken that are further than `limit` from the reference, or that warn more.
  Descent(const Trials& trials, const Attempt& reference, double limit, double longest_step)
      : trials_(trials), reference_(reference), limit_(limit), longest_step_(longest_step) {}

  /// The settings that it passes, from the cheapest to the dearest. It starts from `start` if that
  /// is within the limit, and otherwise from the reference.
  std::vector<Settings> walk(const Attempt& start, const std::function<bool()>& out_of_time) {
    path_ = {judge(start)};
    if (!path_[0].allowed) path_ = {judge(reference_)};
    // At first the error has a price, so that no one setting uses up all that is allowed. Where the
    // error goes as the cost to the power -p, a price of 1 / (2 p) puts the optimum at the limit.
    for (const double price : {1.0, 0.25, 0.0}) {
      for (bool moved = true; moved;) {
        moved = false;
        for (std::size_t i = 0; i < moves(path_.back().settings).size(); ++i) {
          while (!out_of_time() && try_move(moves(path_.back().settings)[i], price)) moved = true;
        }
      }
    }
    std::ranges::stable_sort(path_, {}, &Point::cost);
    std::vector<Settings> all;
    for (const Point& point : path_) all.push_back(point.settings);
    return all;
  }

 private:
  struct Point {
    Settings settings;
    double cost = 0;
    double error = 0;  ///< over the limit
    bool allowed = false;
  };

  double work(const Settings& settings) const {
    return work_of(trials_.model, settings, trials_.until);
  }

  /// The cost is counted and not timed, so that the result is always the same.
  Point judge(const Attempt& run) const {
    if (!run.ok()) return {run.settings};
    const double error = Change(run, reference_, run).size() / limit_;
    const double per_step =
        1 + double(run.evaluations) / std::ceil(trials_.until / run.settings.dt);
    return {run.settings, work(run.settings) * per_step, error,
            error <= 1 && run.warnings.size() <= reference_.warnings.size()};
  }

  bool try_move(const Settings& next, double price) {
    constexpr double least_gain = 0.02;
    const Point& now = path_.back();
    const double before = price * now.error * now.error;
    // Even with no error at all, it might not repay its cost.
    const double stages = double(1 + next.stages) / double(1 + now.settings.stages);
    if (next.dt <= now.settings.dt &&
        std::log(stages * work(next) / work(now.settings)) > before - least_gain)
      return false;
    auto known = std::ranges::find(tried_, next, &Point::settings);
    if (known == tried_.end()) known = tried_.insert(known, judge(trials_.attempt(next)));
    if (!known->allowed) return false;
    const double after = std::log(known->cost / now.cost) + price * known->error * known->error;
    if (after > before - least_gain) return false;
    path_.push_back(*known);
    return true;
  }

  /// Always as many, and in the same order. One that cannot be made leaves the settings alone.
  std::vector<Settings> moves(const Settings& from) const {
    std::vector<Settings> all;
    const auto add = [&]() -> Settings& { return all.emplace_back(from); };
    for (const bool up : {false, true}) {
      const double dt = std::clamp(from.dt * (up ? 0.5 : 2), reference_.settings.dt,
                                   std::max(longest_step_, from.dt));
      add().dt = dt;
      if (from.stages > 0) {
        add().dt = dt;
        if (dt != from.dt) all.back().stages = up ? 2 : 4;
        add().stages = std::clamp(from.stages + (up ? 1 : -1), 2, 4);
      }
      for (std::size_t a = 0; a < 3; ++a) {
        if (from.points[a] > 1) add().points[a] = next_size(from.points[a], up);
      }
      for (std::size_t s = 0; s < from.species.size(); ++s) {
        for (std::size_t a = 0; a < from.velocity_axes(); ++a) {
          const VelocityAxis& axis = from.species[s].axes[a];
          const std::size_t modes = next_size(axis.modes, up);
          for (const double below : {0.5, 0.0, 1.0}) {
            if (axis.kind != AxisKind::unbounded) add().species[s].axes[a].extend(modes, below);
          }
          add().species[s].axes[a].modes = modes;
        }
        add().species[s].rate *= up ? 2 : 0.5;
      }
    }
    return all;
  }

  const Trials& trials_;
  const Attempt& reference_;
  double limit_, longest_step_;
  std::vector<Point> path_, tried_;
};

}  // namespace kinrom::detail
