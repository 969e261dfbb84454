// One round of a study: the models of its runs so far, cut to size, and their error over the whole
// box. Test runs measure that error, and reduced runs at fresh random points spread it over the
// box.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <iterator>
#include <numeric>
#include <utility>
#include <vector>

#include <kinrom/study/local_model_builder.hpp>
#include <kinrom/study/study_data.hpp>

namespace kinrom::detail {

class RangeAssessment {
 public:
  /// What stands in the way of the target, other than too few runs.
  enum class Obstacle { none, cost, own_runs };

  /// It works on its own copy of the plan, whose runs must all be done.
  RangeAssessment(const Subject& subject, const LocalModelBuilder& builder, StudyPlan plan,
                  std::size_t probes)
      : subject_(subject),
        builder_(builder),
        counts_(builder.outline.size),
        plan_(std::move(plan)) {
    for (const StudyRun& run : plan_.runs) {
      SamplePoint& point = add_point(run.unit);
      point.learnable = !run.test;
      point.full = run.full;
      point.failed = !run.full;
    }
    place_points();
    if (!survey_.runs().empty()) build();

    // Far from the target, a few probes do to show where the next runs should be.
    const bool near = survey_.worst(tests()) <= 3 * builder_.target;
    add_probes(near ? probes : std::max<std::size_t>(probes / 3, plan_.runs.size()));
    if (survey_.runs().empty()) return;
    served_ = cheapest_cuts();
    for (std::size_t r = 0; r < plan_.regions.size() && obstacle_ == Obstacle::none; ++r)
      obstacle_ = obstacle_in(plan_.regions[r], served_.models[r]);
  }

  const StudyPlan& plan() const { return plan_; }
  const StudyModels& served() const { return served_; }
  Obstacle obstacle() const { return obstacle_; }

  /// Where the next runs would mend most, in the unit cube.
  std::vector<Vector> worst_points(std::size_t count) const {
    return picked(units_, survey_.choose(count, 0, positive_infinity()));
  }

 private:
  SamplePoint& add_point(const Vector& unit) {
    const Vector values = subject_.box.values_at(unit);
    units_.push_back(unit);
    survey_.points.push_back({unit, 0, subject_.problem_at(values), subject_.box.place(values)});
    return survey_.points.back();
  }

  void place_points() {
    survey_.anchors = plan_.anchors(subject_.box.size());
    for (std::size_t i = 0; i < units_.size(); ++i) {
      survey_.points[i].site = plan_.site_of(units_[i]);
      survey_.points[i].anchor = nearest_anchor(survey_.anchors, survey_.points[i].site);
    }
  }

  /// They are new in each round, since runs have mended the worst of the last ones.
  void add_probes(std::size_t count) {
    for (const Vector& unit : latin_hypercube(count, subject_.box.size(), 2 * plan_.runs.size())) {
      if (survey_.runs().empty() || !plan_.near_failure(plan_.site_of(unit))) add_point(unit);
    }
    place_points();
  }

  Indices tests() const {
    return survey_.where([](const SamplePoint& point) { return point.full && !point.learnable; });
  }

  /// The points of a region that have a full run, of one kind or the other.
  Indices runs_in(const Region& region, bool learnt) const {
    return survey_.where([&](const SamplePoint& point) {
      return point.full && point.learnable == learnt && region.holds(point);
    });
  }

  void build() {
    divide(plan_.regions, survey_, std::min(LocalModelBuilder::large_rank, builder_.most_rank - 1));
    builder_.each(plan_.regions, [&](Region& region) {
      builder_.rebuild(region, survey_);
      region.retuned = false;
      region.floor = 0;  // a checkpoint has neither
      Indices known = runs_in(region, true);
      std::ranges::copy(runs_in(region, false), std::back_inserter(known));
      builder_.visit(survey_, known, region.model);
      const Recipe before = region.recipe;
      builder_.retune(region, survey_);
      if (region.recipe != before) builder_.visit(survey_, known, region.model);
    });
    if (plan_.weights.size() > 0) return;
    plan_.weights = importance(plan_.regions.front().model);
    place_points();
  }

  /// How far the shape of the field moves as each parameter alone goes over the middle half of its
  /// range, beside the largest such move. Its size does not count, since a basis serves any.
  Vector importance(const ModelHandle& model) {
    const auto axes = to_index(subject_.box.size());
    Indices pairs;
    for (Index k = 0; k < 2 * axes; ++k) {
      Vector unit = Vector::Constant(axes, 0.5);
      unit[k / 2] = k % 2 == 0 ? 0.25 : 0.75;
      pairs.push_back(units_.size());
      add_point(unit);
    }
    const auto runs = builder_.run(survey_, pairs, model);
    units_.resize(pairs.front());
    survey_.points.erase(survey_.points.begin() + to_index(pairs.front()), survey_.points.end());

    const double light_speed = survey_.points[survey_.runs().front()].full->light_speed;
    const auto shape = [&](const ReducedRun& run) {
      std::vector<double> all = field_values(run.history, false, light_speed);
      std::ranges::copy(field_values(run.history, true, light_speed), std::back_inserter(all));
      const double norm = std::sqrt(std::inner_product(all.begin(), all.end(), all.begin(), 0.0));
      Vector scaled(std::ssize(all));
      for (Index i = 0; i < scaled.size(); ++i) scaled[i] = norm > 0 ? all[to_size(i)] / norm : 0;
      return scaled;
    };
    Vector moves = Vector::Ones(axes);
    for (std::size_t k = 0; k < runs.size(); k += 2) {
      if (!runs[k] || !runs[k + 1]) continue;
      const double move = distance_between(shape(*runs[k]), shape(*runs[k + 1]));
      if (is_finite(move)) moves[to_index(k / 2)] = move;
    }
    const double largest = std::ranges::max(moves);
    for (double& move : moves) move = largest > 0 ? move / largest : 1;
    return moves;
  }

  /// The smallest cut of a region's model that has an error of `aim` at these runs, or hardly more
  /// than the whole model has.
  ModelHandle cut_for(const Region& region, Indices runs, double aim) const {
    constexpr std::size_t most_runs = 8;
    constexpr double hardly = 1.15;
    if (runs.empty()) return region.model;
    survey_.sort_worst_first(runs);
    runs.resize(std::min(runs.size(), most_runs));
    return builder_.smallest(region, [&](const ModelHandle& trial) {
      const std::vector<TrialResult> readings = builder_.read(survey_, runs, trial);
      for (std::size_t k = 0; k < runs.size(); ++k) {
        if (*readings[k].measured > std::max(aim, hardly * survey_.estimate(runs[k]))) return false;
      }
      return true;
    });
  }

  /// A smaller model is quicker, but sends more queries to a full run. This takes the cut for which
  /// the sum is least, and leaves its readings in the survey.
  StudyModels cheapest_cuts() {
    const auto cost = [](const StudyModels& one) {
      return std::pair(!one.converged(), one.relative_cost + one.full_share);
    };
    const std::vector<SamplePoint> uncut = survey_.points;
    StudyModels best;
    AtlasSurvey best_survey;
    for (const double share : {0.5, 0.2}) {  // of the target, at the few runs that decide a cut
      survey_.points = uncut;
      const double worst = survey_.worst(tests());
      if (!best.models.empty() && worst > builder_.target / 2) break;
      std::vector<ModelHandle> models(plan_.regions.size());
      builder_.each(plan_.regions, [&](Region& region) {
        Indices known = runs_in(region, false);
        std::ranges::copy(runs_in(region, true), std::back_inserter(known));
        const bool close = survey_.worst(known) <= 1.5 * builder_.target;
        models[to_size(&region - plan_.regions.data())] =
            close ? cut_for(region, known, share * builder_.target) : region.model;
      });
      StudyModels tried = try_out(std::move(models));
      if (best.models.empty() || cost(tried) < cost(best)) {
        best = std::move(tried);
        best_survey = survey_;
      }
      if (best.converged() && best.full_share <= best.relative_cost / 4) break;
    }
    survey_ = std::move(best_survey);
    return best;
  }

  StudyModels try_out(std::vector<ModelHandle> models) {
    constexpr std::size_t least_tests = 3;
    StudyModels made{std::move(models), regions_of(plan_.regions, survey_.anchors.size())};
    made.target = builder_.target;
    made.relative_cost = 0;
    for (std::size_t r = 0; r < plan_.regions.size(); ++r) {
      const Region& region = plan_.regions[r];
      Indices unseen = region.points(survey_);
      std::erase_if(unseen,
                    [&](std::size_t i) { return i < plan_.runs.size() && !plan_.runs[i].test; });
      builder_.visit(survey_, unseen, made.models[r]);
      made.relative_cost += relative_cost(made.models[r]) * double(region.members.size()) /
                            double(survey_.anchors.size());
    }
    survey_.calibration = {};
    for (const std::size_t i : tests()) survey_.calibrate(i, survey_.points[i].reading);
    survey_.calibration.cross_validate();
    made.calibration = survey_.calibration;
    for (const std::size_t i : tests()) {
      const SamplePoint& point = survey_.points[i];
      made.tests.push_back({subject_.box.values_at(units_[i]),
                            made.calibration.blind_estimate(point.site, point.reading.indicator),
                            *point.reading.measured});
    }

    std::vector<double> expected;
    double misses = 0;
    for (std::size_t i = plan_.runs.size(); i < survey_.points.size(); ++i) {
      const SamplePoint& point = survey_.points[i];
      expected.push_back(made.calibration.expected(point.site, point.reading.indicator));
      misses += survey_.estimate(i) > builder_.target ? 1 : 0;
    }
    if (made.tests.size() < least_tests || expected.empty()) return made;
    made.error = made.calibration.quantile(expected, 0.95);
    made.full_share = misses / double(expected.size());
    return made;
  }

  double relative_cost(const ModelHandle& model) const {
    return counts_.reduced_run(*model.data) / counts_.full_run();
  }

  /// A model needs at least the modes that replay its own runs, however many more runs it gets.
  Obstacle obstacle_in(const Region& region, const ModelHandle& model) const {
    const Indices own = runs_in(region, true);
    const auto misses = [&](std::size_t i) { return survey_.estimate(i) > builder_.target; };
    const bool dear = relative_cost(model) > StudyModels::dearest;
    const bool large = region.rank >= builder_.most_rank;
    if (2 * to_size(std::ranges::count_if(own, misses)) > own.size()) {
      if (large && region.halves(survey_)) return Obstacle::none;
      return dear || large ? Obstacle::cost : Obstacle::own_runs;
    }
    if (dear && relative_cost(cut_for(region, own, builder_.target)) > StudyModels::dearest)
      return Obstacle::cost;
    return Obstacle::none;
  }

  const Subject& subject_;
  const LocalModelBuilder& builder_;
  OperationCounts counts_;
  StudyPlan plan_;
  AtlasSurvey survey_;         ///< the plan's runs, and then the probes
  std::vector<Vector> units_;  ///< of each point
  StudyModels served_;
  Obstacle obstacle_ = Obstacle::none;
};

}  // namespace kinrom::detail
