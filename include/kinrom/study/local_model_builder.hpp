// Makes an atlas' local models from its full-order runs, and fits the size of each to the target.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <initializer_list>
#include <map>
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
  double target;
  Coverage ranges{};  ///< that every model reports
  std::map<std::size_t, FullRun> full{};

  ModelHandle build(const Indices& sources, const Recipe& recipe) const {
    return truncate(merged(sources), {{}, tolerance(recipe)});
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

  /// Takes the smallest model that the target allows. What it adds to the error is measured against
  /// the larger one.
  void trim(Region& region, AtlasSurvey& survey) const {
    Indices points = region.points(survey);
    if (points.empty() || survey.worst(points) > 0.6 * target) return;
    // The worst first, so that a model that will not do is soon found out.
    std::ranges::sort(points, {}, [&](std::size_t i) { return -survey.estimate(i); });
    const TrainingData training = merged(region.sources);
    std::map<std::size_t, FieldTrace> larger;
    // A low cap on the rank comes first: it spares late windows the rough modes that cost most.
    const double fine = tolerance(region.recipe);
    for (const PodOptions& truncation : std::initializer_list<PodOptions>{
             {12, 20 * fine}, {16, 20 * fine}, {{}, 40 * fine}, {{}, 12 * fine}, {{}, 4 * fine}}) {
      if (truncation.rank && to_index(*truncation.rank) >= region.rank()) continue;
      const ModelHandle model = truncate(training, truncation);
      std::map<std::size_t, double> errors;
      const auto good_enough = [&](std::size_t i) {
        const FieldTrace trace = runner.run_reduced(cases[i], model);
        if (full.contains(i)) {
          errors[i] = trace.error_against(full.at(i).field);
        } else {
          if (!larger.contains(i)) larger[i] = runner.run_reduced(cases[i], region.model);
          errors[i] = std::hypot(survey.estimate(i), trace.error_against(larger[i]));
        }
        return errors[i] <= 0.8 * target;
      };
      if (!std::ranges::all_of(points, good_enough)) continue;
      region.model = model;
      for (const auto& [i, error] : errors) survey.points[i].measured = error;
      return;
    }
  }

 private:
  double tolerance(const Recipe& recipe) const {
    return std::min(target, 0.1) / 200 * std::pow(0.2, recipe.sharpness);
  }

  TrainingData merged(const Indices& sources) const {
    TrainingData all = full.at(sources.front()).training;
    for (std::size_t k = 1; k < sources.size(); ++k) all.merge(full.at(sources[k]).training);
    all.reach = {{ranges}};
    // These runs may all be free of collisions, though other candidates are not.
    for (const Problem<N, Basis>& problem : cases) {
      for (const Species<Basis>& species : problem.species) {
        if (species.collisions.rate > 0) all.layout.channels.scattered = axis_count<Basis>;
      }
    }
    return all;
  }

  /// The tolerance also holds for the field.
  static ModelHandle truncate(TrainingData training, const PodOptions& truncation) {
    training.field.options.tolerance = truncation.tolerance;
    return reduce<Basis, Stencil>(training, truncation);
  }

  /// Takes each step for as long as it clearly lowers the worst error at these sample points.
  void improve(Region& region, AtlasSurvey& survey, const Indices& points, double enough,
               std::initializer_list<Recipe> steps) const {
    double worst = survey.worst(points);
    for (const Recipe& step : steps) {
      for (Recipe recipe = region.recipe + step; recipe.allowed() && worst > enough;
           recipe = recipe + step) {
        const Indices sources = region.nearest_runs(survey, recipe);
        if (step.sharpness == 0 && sources == region.sources) continue;
        const ModelHandle model = build(sources, recipe);
        double error = 0;
        for (const std::size_t i : points)
          error = std::max(error, survey.estimate(visit(survey, i, model)));
        if (error > enough && error >= 0.9 * worst) break;
        worst = error;
        region.adopt(recipe, sources, model);
        for (const std::size_t i : region.points(survey)) survey.points[i].stale = true;
      }
    }
  }
};

}  // namespace kinrom::detail
