// Makes an atlas' local models from its full-order runs, and fits the size of each to the target.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <initializer_list>
#include <map>
#include <memory>
#include <utility>
#include <vector>

#include <kinrom/study/atlas_regions.hpp>
#include <kinrom/study/atlas_runs.hpp>
#include <kinrom/study/atlas_survey.hpp>
#include <kinrom/training/reduce.hpp>

namespace kinrom::detail {

/// Its functions may run for several regions at once: they change only the region that they are
/// given, and its sample points.
template <std::size_t N, class Basis, class Stencil, class Integrator>
struct LocalModelBuilder {
  std::vector<Problem<N, Basis>> cases;  ///< of each sample point
  AtlasRunner<N, Basis, Stencil, Integrator> runner;
  SnapshotPool& pool;
  double target;
  Coverage ranges{};  ///< that every model reports
  std::map<std::size_t, FullRun> full{};

  LocalModel build(const Indices& sources, const Recipe& recipe) const {
    const Cut cut = cut_of(recipe);
    TrainingData all = merged(sources);
    all.field.options.tolerance = cut.field_tolerance;
    const bool large = to_index(all.grid.size()) * all.partition(0).modes() > Sketch::tall;
    const auto nested = std::make_shared<const NestedModel>(
        project_model<Basis, Stencil>(all, large, [&](std::size_t w, std::size_t s) {
          return pool.basis(sources, w, s, cut.tolerance, all.partition(s).kinetic());
        }));
    return {nested, nested->cut({})};
  }

  /// What sample point i would be with this model.
  SamplePoint visit(const AtlasSurvey& survey, std::size_t i, const ModelHandle& model) const {
    SamplePoint point = survey.points[i];
    const FieldTrace trace = runner.run_reduced(cases[i], model);
    point.indicator = trace.indicator;
    point.stale = false;
    if (full.contains(i)) point.measured = trace.error_against(full.at(i).field);
    return point;
  }

  /// A model that misses its own runs about as much as other points needs another truncation, not
  /// more runs. Mostly that is a finer one, but the weakest modes can also do harm.
  void retune(Region& region, AtlasSurvey& survey) const {
    Indices own = region.points(survey);
    const double anywhere = survey.worst(own);
    std::erase_if(own, [&](std::size_t i) { return !full.contains(i); });
    if (survey.worst(own) <= std::max(target / 2, anywhere / 4)) return;
    if (std::exchange(region.retuned, true)) return;
    improve(region, survey, own, target / 2, {{.sharpness = 1}, {.sharpness = -1}});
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

  /// Takes the smallest model that the target allows. The highest rank comes down first, since that
  /// spares late windows the rough modes that cost most, then the kinetic tolerance and the
  /// field's go up. Each is found by bisection at a few hard points. If another point then misses,
  /// it joins them.
  void trim(Region& region, AtlasSurvey& survey) const {
    const double allowed = 0.8 * target;
    Indices points = region.points(survey);
    if (points.empty() || survey.worst(points) > 0.6 * target) return;
    survey.sort_worst_first(points);
    // Where no full run tells, what the cut adds to the error is measured against the whole model.
    std::map<std::size_t, FieldTrace> whole;
    const auto error_at = [&](std::size_t i, const ModelHandle& model) {
      const FieldTrace trace = runner.run_reduced(cases[i], model);
      if (full.contains(i)) return trace.error_against(full.at(i).field);
      if (!whole.contains(i)) whole[i] = runner.run_reduced(cases[i], region.model);
      return std::hypot(survey.estimate(i), trace.error_against(whole[i]));
    };

    Indices hard{points.front()};
    constexpr int most_tries = 3;
    constexpr double worthwhile = 0.7;  // a smaller saving does not repay a run at every point
    for (int tries = 1; tries <= most_tries; ++tries) {
      const double aim = allowed * std::pow(0.85, tries);  // other points may be a little worse
      const auto cut = smallest_cut(region, [&](const Cut& trial) {
        const ModelHandle model = region.nested->cut(trial);
        return std::ranges::all_of(hard, [&](std::size_t i) {
          return error_at(i, model) <= std::max(aim, 1.1 * survey.estimate(i));
        });
      });
      const ModelHandle model = region.nested->cut(cut);
      if (cost(*model.data) >= worthwhile * cost(*region.model.data)) return;
      std::map<std::size_t, double> errors;
      const auto miss = std::ranges::find_if(
          points, [&](std::size_t i) { return (errors[i] = error_at(i, model)) > allowed; });
      if (miss == points.end()) {
        region.model = model;
        for (const auto& [i, error] : errors) survey.points[i].measured = error;
        return;
      }
      hard.insert(hard.begin(), *miss);
    }
  }

 private:
  /// A model of the two-stream instability errs by some 40 times its tolerance, and a fifth of the
  /// target is left for that. The tolerance also holds for the field.
  Cut cut_of(const Recipe& recipe) const {
    const double tolerance = std::min(target, 0.1) / 200 * std::pow(0.2, recipe.sharpness);
    return {tolerance, tolerance};
  }

  /// In proportion to the work of a reduced run's nonlinear term.
  static double cost(const ModelData& model) {
    double sum = 0;
    for (const SpeciesModel& species : model.species) {
      for (const Window& window : species.windows)
        sum += double(window.galerkin.acceleration.size());
    }
    return sum;
  }

  Cut smallest_cut(const Region& region, const auto& good_enough) const {
    Cut best = cut_of(region.recipe);
    best.rank = region.rank();
    // Takes the most steps, of fewer than `bad`, that are good enough.
    const auto bisect = [&](int bad, const auto& take_steps) {
      const Cut start = best;
      for (int good = 0; bad - good > 1;) {
        const int steps = (good + bad) / 2;
        Cut trial = start;
        take_steps(trial, steps);
        const bool passed = good_enough(trial);
        (passed ? good : bad) = steps;
        if (passed) best = trial;
      }
    };
    // Ranks go in fours, as the kernels' vectors do. A tolerance stops short of the target.
    bisect(int(best.rank + 3) / 4,
           [](Cut& cut, int steps) { cut.rank = (cut.rank + 3) / 4 * 4 - 4 * steps; });
    bisect(8, [](Cut& cut, int steps) { cut.tolerance *= std::pow(2, steps); });
    bisect(4, [](Cut& cut, int steps) { cut.field_tolerance *= std::pow(3, steps); });
    return best;
  }

  /// All but the kinetic snapshots.
  TrainingData merged(const Indices& sources) const {
    TrainingData all = full.at(sources.front()).training;
    for (std::size_t k = 1; k < sources.size(); ++k)
      all.field.merge(full.at(sources[k]).training.field);
    all.reach = {{ranges}};
    // These runs may all be free of collisions, though other candidates are not.
    for (const Problem<N, Basis>& problem : cases) {
      for (const Species<Basis>& species : problem.species) {
        if (species.collisions.rate > 0) all.layout.channels.scattered = axis_count<Basis>;
      }
    }
    return all;
  }

  /// Takes each step for as long as it clearly lowers the worst error at these sample points.
  void improve(Region& region, AtlasSurvey& survey, Indices points, double enough,
               std::initializer_list<Recipe> steps) const {
    double worst = survey.worst(points);
    survey.sort_worst_first(points);
    for (const Recipe& step : steps) {
      for (Recipe recipe = region.recipe + step; recipe.allowed() && worst > enough;
           recipe = recipe + step) {
        const Indices sources = region.nearest_runs(survey, recipe);
        if (step.sharpness == 0 && sources == region.sources) continue;
        const bool smaller = step.sharpness < 0 && sources == region.sources;
        const LocalModel made = smaller
                                    ? LocalModel{region.nested, region.nested->cut(cut_of(recipe))}
                                    : build(sources, recipe);
        double error = 0;
        const auto no_better = [&](std::size_t i) {
          error = std::max(error, survey.estimate(visit(survey, i, made.model)));
          return error > enough && error >= 0.9 * worst;
        };
        if (std::ranges::any_of(points, no_better)) break;
        worst = error;
        region.adopt(recipe, sources, made);
        for (const std::size_t i : region.points(survey)) survey.points[i].stale = true;
      }
    }
  }
};

}  // namespace kinrom::detail
