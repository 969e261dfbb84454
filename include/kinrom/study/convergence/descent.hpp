// The second half of refine(). With a reference in hand the error of any settings costs one run, so
// it walks to cheaper ones, a setting at a time.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <vector>

#include <kinrom/detail/ieee.hpp>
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
  Descent(const Trials& trials, const Attempt& start, const Attempt& reference, double limit,
          double longest_step)
      : trials_(trials),
        reference_(reference),
        limit_(limit),
        longest_step_(longest_step),
        tried_{judge(reference), judge(start)},
        now_(best_tried(1)) {}

  /// The cheapest settings that it finds.
  Settings walk(const std::function<bool()>& out_of_time) {
    // At first the error has a price, so that no one setting uses up all that is allowed. Where the
    // error goes as the cost to the power -p, a price of 1 / (2 p) puts the optimum at the limit.
    for (const Pass pass : {Pass{1.4, 0.25}, Pass{1.1, 0.25}, Pass{1.1, 0}}) {
      for (bool moved = true; moved;) {
        moved = false;
        for (std::size_t i = 0; i < moves(pass.stride).size(); ++i) {
          while (!out_of_time() && try_move(moves(pass.stride)[i], pass.price)) moved = true;
        }
      }
    }
    now_ = best_tried(0);
    return now_.settings;
  }

  /// Lowers the limit to this share of the error that the last walk ended with, and goes back
  /// within it. The cheapest way back is mostly one setting finer.
  void tighten(double share) {
    limit_ = share * now_.error;
    for (const Settings& next : moves(1.1)) {
      if (relative_cost(next) > 1) look_at(next);
    }
    now_ = best_tried(0);
  }

 private:
  struct Point {
    Settings settings;
    double cost = 0;
    double error = positive_infinity();
  };

  struct Pass {
    double stride;  ///< the factor by which a size changes
    double price;
  };

  double work(const Settings& settings) const {
    return work_of(trials_.model, settings, trials_.until);
  }

  /// Against the present settings, before a run has counted the evaluations.
  double relative_cost(const Settings& next) const {
    return double(1 + next.stages) / double(1 + now_.settings.stages) * work(next) /
           work(now_.settings);
  }

  /// The cost is counted and not timed, so that the result is always the same.
  Point judge(const Attempt& run) const {
    if (!run.ok() || run.warnings.size() > reference_.warnings.size()) return {run.settings};
    const double per_step =
        1 + double(run.evaluations) / std::ceil(trials_.until / run.settings.dt);
    return {run.settings, work(run.settings) * per_step, Change(run, reference_, run).size()};
  }

  const Point& look_at(const Settings& settings) {
    const auto known = std::ranges::find(tried_, settings, &Point::settings);
    return known != tried_.end() ? *known : tried_.emplace_back(judge(trials_.attempt(settings)));
  }

  /// What a walk lowers.
  double score(const Point& point, double price) const {
    if (point.error > limit_) return positive_infinity();
    return std::log(point.cost) + (point.error > 0 ? price * std::pow(point.error / limit_, 2) : 0);
  }

  Point best_tried(double price) const {
    return std::ranges::min(tried_, {}, [&](const Point& point) { return score(point, price); });
  }

  bool try_move(const Settings& next, double price) {
    constexpr double least_gain = 0.02;
    const double to_beat = score(now_, price) - least_gain;
    // Even with no error at all, it might not repay its cost.
    if (next.dt <= now_.settings.dt && std::log(relative_cost(next) * now_.cost) > to_beat)
      return false;
    const Point& point = look_at(next);
    if (score(point, price) > to_beat) return false;
    now_ = point;
    return true;
  }

  /// Always as many, and in the same order. One that cannot be made leaves the settings alone.
  std::vector<Settings> moves(double stride) const {
    const Settings& from = now_.settings;
    std::vector<Settings> all;
    for (const bool up : {false, true}) {
      const double factor = up ? stride : 1 / stride;
      add_step_moves(up, all);
      for (std::size_t a = 0; a < 3; ++a) {
        if (from.points[a] > 1)
          all.emplace_back(from).points[a] = next_size(from.points[a], factor);
      }
      for (std::size_t s = 0; s < from.species.size(); ++s) {
        for (std::size_t a = 0; a < from.velocity_axes(); ++a) add_axis_moves(s, a, factor, all);
        all.emplace_back(from).species[s].rate *= up ? 2 : 0.5;
      }
    }
    return all;
  }

  void add_step_moves(bool up, std::vector<Settings>& all) const {
    const Settings& from = now_.settings;
    const double dt = std::clamp(from.dt * (up ? 0.5 : 2), reference_.settings.dt,
                                 std::max(longest_step_, from.dt));
    all.emplace_back(from).dt = dt;
    if (from.stages == 0) return;
    all.emplace_back(from).dt = dt;
    if (dt != from.dt) all.back().stages = up ? 2 : 4;
    all.emplace_back(from).stages = std::clamp(from.stages + (up ? 1 : -1), 2, 4);
  }

  /// Of velocity axis a of species s: another interval at the same spacing, and another spacing.
  void add_axis_moves(std::size_t s, std::size_t a, double factor,
                      std::vector<Settings>& all) const {
    const Settings& from = now_.settings;
    const VelocityAxis& axis = from.species[s].axes[a];
    const std::size_t modes = next_size(axis.modes, factor);
    for (const double below : {0.5, 0.0, 1.0}) {
      if (axis.kind != AxisKind::unbounded)
        all.emplace_back(from).species[s].axes[a].extend(modes, below);
    }
    all.emplace_back(from).species[s].axes[a].modes = modes;
  }

  const Trials& trials_;
  const Attempt& reference_;
  double limit_, longest_step_;
  std::vector<Point> tried_;
  Point now_;
};

}  // namespace kinrom::detail
