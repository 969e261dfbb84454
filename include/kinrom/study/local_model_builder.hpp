// Makes local models from full-order runs, tries them, and fits the size of each to the target.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <initializer_list>
#include <memory>
#include <numeric>
#include <optional>
#include <utility>
#include <vector>

#include <kinrom/detail/denormals.hpp>
#include <kinrom/errors.hpp>
#include <kinrom/study/atlas_regions.hpp>
#include <kinrom/study/atlas_survey.hpp>
#include <kinrom/study/failure.hpp>
#include <kinrom/study/runner.hpp>

namespace kinrom::detail {

/// What all the problems of a scan have in common.
struct ScanOutline {
  RunSize size{};
  Coverage ranges{};  ///< that every model reports

  /// Refuses a problem that cannot share a model with the earlier ones.
  void admit(const Runner& runner, const Case& problem) {
    const RunSize other = runner.size_of(problem);
    if (ranges.empty()) size = other;
    require_same_points(other.grid, size.grid, "the other problems, which share a model");
    size.layout.require_fit(other.layout, "the other problems, which share a model");
    std::size_t& scattered = size.layout.channels.scattered;
    scattered = std::max(scattered, other.layout.channels.scattered);
    widen(ranges, runner.coverage(problem));
  }
};

/// Its functions may run for several regions at once: they change only the region that they are
/// given, and its sample points.
struct LocalModelBuilder {
  /// Reduced runs are made in lists of this length. Only so many histories are held at a time, and
  /// a model that will not do is dropped after one list.
  static constexpr std::size_t list_length = 16;
  /// Above this rank a reduced run is slow, and its region is better halved.
  static constexpr Index large_rank = 64;

  const Runner& runner;
  SnapshotPool& pool;
  ScanOutline outline;
  double target;
  std::size_t threads;
  /// The error of a reduced run at a point that has a full one.
  std::function<double(const Recorder&, const SamplePoint&)> measure =
      [](const Recorder& run, const SamplePoint& point) { return field_miss(run, *point.full); };
  /// Called before each long piece of work. It may throw.
  std::function<void()> poll = [] {};
  Index most_rank = to_index(limits::rank);

  /// On all cores, if there is more than one region.
  void each(std::vector<Region>& regions, const std::function<void(Region&)>& work) const {
    const auto call = [&](std::size_t r) { work(regions[r]); };
    for (const auto& outcome : sweep_indices(regions.size(), threads, call)) outcome.value();
  }

  LocalModel build(const AtlasSurvey& survey, const Indices& sources, const Recipe& recipe) const {
    poll();
    const Cut cut = cut_of(recipe);
    TrainingData all = *survey.points[sources.front()].full->training;
    Indices names;
    for (const std::size_t i : sources) {
      const FullRun& run = *survey.points[i].full;
      if (!names.empty()) all.field.merge(run.training->field);
      names.push_back(run.name);
    }
    all.field.options.tolerance = cut.field_tolerance;
    all.reach = {{outline.ranges}};
    all.layout =
        outline.size.layout;  // these runs may be free of collisions, though others are not
    const bool tall = to_index(all.grid.size()) * all.partition(0).modes() > Sketch::tall;
    const Thrift thrift = pool.has_spilt() ? Thrift::means_only
                          : tall           ? Thrift::in_turn
                                           : Thrift::none;
    NestedModel made = runner.project(all, thrift, [&](std::size_t w, std::size_t s) {
      PodBasis basis = pool.basis(names, w, s, cut.tolerance, all.partition(s).kinetic());
      basis.modes.resize(std::min(basis.modes.size(), to_size(most_rank)));
      basis.values.conservativeResize(std::ssize(basis.modes));
      return basis;
    });
    const auto nested = std::make_shared<const PooledModel>(
        PooledModel{std::move(made), names, cut.tolerance, thrift});
    return {nested, nested->cut({})};
  }

  /// A cut of `whole` as a user gets it: with the full-size modes that its windows use, and no
  /// more.
  ModelHandle with_own_modes(const PooledModel& whole, ModelHandle cut) const {
    ModelModes own(whole.windows.size());
    for (std::size_t s = 0; s < own.size(); ++s) {
      for (const Window& window : cut.data->species[s].windows)
        own[s].push_back(first_modes(whole, s, own[s].size(), window.rank()));
    }
    cut.modes = std::make_shared<const ModelModes>(std::move(own));
    return cut;
  }

  /// Gives a region the model of its nearest runs. False if it has that already.
  bool rebuild(Region& region, AtlasSurvey& survey) const {
    const Indices sources = region.nearest_runs(survey, region.recipe);
    if (sources == region.sources) return false;
    region.adopt(region.recipe, sources, build(survey, sources, region.recipe));
    region.retuned = false;
    for (const std::size_t i : region.points(survey)) survey.points[i].stale = true;
    return true;
  }

  /// None for a run that blew up.
  std::vector<std::optional<ReducedRun>> run(const AtlasSurvey& survey, const Indices& points,
                                             const ModelHandle& model) const {
    poll();
    std::vector<Case> problems;
    for (const std::size_t i : points) problems.push_back(survey.points[i].problem);
    auto outcomes = runner.run_reduced(problems, model, {threads});
    std::vector<std::optional<ReducedRun>> runs(points.size());
    for (std::size_t k = 0; k < points.size(); ++k) {
      try {
        runs[k] =
            at_place(survey.points[points[k]].name, [&] { return std::move(outcomes[k]).value(); });
      } catch (const ConvergenceError&) {
        continue;
      }
    }
    return runs;
  }

  /// Calls take(list) on the points in turn, a list at a time, for as long as it returns true.
  static bool in_lists(const Indices& points, const std::function<bool(const Indices&)>& take) {
    for (auto first = points.begin(); first != points.end();) {
      const auto last = first + std::min<Index>(list_length, points.end() - first);
      if (!take({std::exchange(first, last), last})) return false;
    }
    return true;
  }

  /// What these points show with this model.
  std::vector<TrialResult> read(const AtlasSurvey& survey, const Indices& points,
                                const ModelHandle& model) const {
    std::vector<TrialResult> readings;
    in_lists(points, [&](const Indices& list) {
      const auto runs = run(survey, list, model);
      for (std::size_t k = 0; k < list.size(); ++k) {
        const SamplePoint& point = survey.points[list[k]];
        TrialResult& reading = readings.emplace_back();
        if (runs[k] && is_finite(runs[k]->indicator)) reading.indicator = runs[k]->indicator;
        if (point.full)
          reading.measured = runs[k] ? measure(runs[k]->history, point) : positive_infinity();
      }
      return true;
    });
    return readings;
  }

  /// Notes what they show in the survey.
  void visit(AtlasSurvey& survey, const Indices& points, const ModelHandle& model) const {
    const std::vector<TrialResult> readings = read(survey, points, model);
    for (std::size_t k = 0; k < points.size(); ++k) {
      survey.points[points[k]].reading = readings[k];
      survey.points[points[k]].stale = false;
    }
  }

  /// A model that misses its own runs about as much as other points needs another truncation, not
  /// more runs. Mostly that is a finer one, but the weakest modes can also do harm.
  void retune(Region& region, AtlasSurvey& survey) const {
    Indices own = region.points(survey);
    const double anywhere = survey.worst(own);
    std::erase_if(
        own, [&](std::size_t i) { return !survey.points[i].full || !survey.points[i].learnable; });
    const double miss = survey.worst(own);
    if (miss <= std::max(target / 2, anywhere / 4)) return;
    // Each try costs a model, and more runs seldom change a floor that the target allows.
    if (miss <= std::min(1.2 * region.floor, 0.7 * target)) return;
    if (std::exchange(region.retuned, true)) return;
    const Recipe before = region.recipe;
    improve(region, survey, own, target / 2, {{.field = 1}, {.sharpness = 1}, {.sharpness = -1}});
    region.floor = region.recipe == before ? miss : 0;
  }

  /// For errors that no new run would mend, as between two candidates that have both been run.
  void enrich(Region& region, AtlasSurvey& survey) const {
    Indices poor = region.points(survey);
    std::erase_if(poor, [&](std::size_t i) { return survey.estimate(i) <= target; });
    if (poor.empty() || region.exhausted) return;
    const Recipe before = region.recipe;
    improve(region, survey, poor, target, {{.breadth = 1}, {.sharpness = 1}});
    region.exhausted = region.recipe == before;
  }

  /// The smallest block of a region's whole model that is good enough. The highest rank comes down
  /// first, since that spares late windows the rough modes that cost most. Then the kinetic
  /// tolerance and the field's go up. Each is found by bisection.
  ModelHandle smallest(const Region& region,
                       const std::function<bool(const ModelHandle&)>& good_enough) const {
    Cut best = cut_of(region.recipe);
    ModelHandle model = region.model;
    best.rank = region.rank;
    // Takes the most steps, of fewer than `bad`, that are good enough.
    const auto bisect = [&](int bad, const auto& take_steps) {
      const Cut start = best;
      for (int good = 0; bad - good > 1;) {
        const int steps = (good + bad) / 2;
        Cut trial = start;
        take_steps(trial, steps);
        ModelHandle smaller = region.nested->cut(trial);
        const bool passed = good_enough(smaller);
        (passed ? good : bad) = steps;
        if (!passed) continue;
        best = trial;
        model = std::move(smaller);
      }
    };
    // Ranks go in fours, as the kernels' vectors do. A tolerance stops short of the target.
    bisect(int(best.rank + 3) / 4,
           [](Cut& cut, int steps) { cut.rank = (cut.rank + 3) / 4 * 4 - 4 * steps; });
    bisect(8, [](Cut& cut, int steps) { cut.tolerance *= std::pow(2, steps); });
    bisect(4 + 4 * region.recipe.field,
           [](Cut& cut, int steps) { cut.field_tolerance *= std::pow(3, steps); });
    return model;
  }

 private:
  /// Modes that were dropped are made again as they were the first time, to the same bits.
  Columns first_modes(const PooledModel& model, std::size_t s, std::size_t w, Index count) const {
    const Columns& kept = (*model.modes)[s][w];
    if (model.thrift != Thrift::means_only) return {kept.begin(), kept.begin() + count};
    [[maybe_unused]] const FlushDenormals mode;
    Columns modes =
        pool.basis(model.runs, w, s, model.tolerance, model.common.partition(s).kinetic()).modes;
    modes.resize(kept.size());
    if (!model.weightings[s]->metric.is_identity()) model.weightings[s]->restore(modes);
    modes.resize(to_size(count));
    return modes;
  }

  /// A model of the two-stream instability errs by some 40 times its tolerance, and a fifth of the
  /// target is left for that. The field's is the same, unless the measured error asks for less.
  Cut cut_of(const Recipe& recipe) const {
    const double tolerance = std::min(target, 0.1) / 200 * std::pow(0.2, recipe.sharpness);
    return {tolerance, tolerance * std::pow(0.01, recipe.field)};
  }

  /// The worst estimate at these points with this model. None if it is above `limit`.
  std::optional<double> error_below(double limit, const AtlasSurvey& survey, const Indices& points,
                                    const ModelHandle& model) const {
    double error = 0;
    const bool below = in_lists(points, [&](const Indices& list) {
      const std::vector<TrialResult> readings = read(survey, list, model);
      for (std::size_t k = 0; k < list.size(); ++k)
        error = std::max(error, survey.estimate(list[k], readings[k]));
      return error <= limit && is_finite(error);
    });
    return below ? std::optional(error) : std::nullopt;
  }

  /// Takes each step for as long as it clearly lowers the worst error at these sample points.
  void improve(Region& region, AtlasSurvey& survey, Indices points, double enough,
               std::initializer_list<Recipe> steps) const {
    constexpr double clearly = 0.9;
    double worst = survey.worst(points);
    survey.sort_worst_first(points);
    for (const Recipe& step : steps) {
      for (Recipe recipe = region.recipe + step; recipe.allowed() && worst > enough;
           recipe = recipe + step) {
        const Indices sources = region.nearest_runs(survey, recipe);
        if (step.breadth != 0 && sources == region.sources) continue;
        if (step.field != 0 && !leaves_field_out(region, survey)) break;
        const bool smaller = step.sharpness < 0 && sources == region.sources;
        const LocalModel made = smaller
                                    ? LocalModel{region.nested, region.nested->cut(cut_of(recipe))}
                                    : build(survey, sources, recipe);
        const std::optional<double> error =
            error_below(std::max(enough, clearly * worst), survey, points, made.model);
        if (!error) break;
        worst = *error;
        region.adopt(recipe, sources, made);
        for (const std::size_t i : region.points(survey)) survey.points[i].stale = true;
      }
    }
  }

  /// Whether the field of one of a model's own runs lies outside its field modes by more than a
  /// small part of the target. The POD weighs each time alike, so late harmonics may be lost.
  bool leaves_field_out(const Region& region, const AtlasSurvey& survey) const {
    const Matrix& modes = region.model.data->field_modes;
    const Index points = to_index(outline.size.grid.size());
    for (const std::size_t i : region.sources) {
      const FullRun& run = *survey.points[i].full;
      for (const bool magnetic : {false, true}) {
        const std::vector<double> values = field_values(run.history, magnetic, run.light_speed);
        double whole = 0;
        double held = 0;
        for (auto row = values.begin(); row != values.end(); row += points) {
          whole += std::inner_product(row, row + points, row, 0.0);
          for (Index k = 0; k < modes.cols(); ++k)
            held += std::pow(std::inner_product(row, row + points, &modes(0, k), 0.0), 2);
        }
        const double noise = run.noise * run.noise * double(values.size());
        if (whole - held > std::max(std::pow(target / 30, 2), 1e-12) * whole + noise) return true;
      }
    }
    return false;
  }
};

}  // namespace kinrom::detail
