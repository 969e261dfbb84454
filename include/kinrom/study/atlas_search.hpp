// The making of an atlas. The candidates are parted into regions, each with a model of the runs in
// and around it. Runs are added where the error is worst, and a region whose model has grown too
// large is halved.
#pragma once

#include <algorithm>
#include <cstddef>
#include <exception>
#include <utility>
#include <vector>

#include <kinrom/study/atlas_regions.hpp>
#include <kinrom/study/atlas_survey.hpp>
#include <kinrom/study/failure.hpp>
#include <kinrom/study/local_model_builder.hpp>
#include <kinrom/study/midpoints.hpp>
#include <kinrom/study/sweep.hpp>

namespace kinrom::detail {

template <std::size_t N, class Basis, class Stencil, class Integrator>
class AtlasSearch {
 public:
  using Builder = LocalModelBuilder<N, Basis, Stencil, Integrator>;

  /// The builder's cases are distinct and lie at `sites`. `names` are the user's indices of them.
  AtlasSearch(Builder builder, std::vector<Vector> sites, Indices names, std::size_t threads)
      : builder_(std::move(builder)),
        sites_(std::move(sites)),
        names_(std::move(names)),
        survey_{.candidates = sites_.size()},
        regions_{{all_up_to(sites_.size())}},
        threads_(threads) {
    for (const Vector& site : sites_) survey_.points.push_back({site, survey_.points.size()});
  }

  const AtlasSurvey& survey() const { return survey_; }
  const std::vector<Region>& regions() const { return regions_; }
  const Indices& chosen() const { return chosen_; }
  double error() const { return std::ranges::max(survey_.estimates()); }

  /// Candidates to run next: up to `most`, less the midpoints that have been run. With none, no
  /// more can be done but to trim().
  Indices next(std::size_t most) {
    if (builder_.full.empty()) return ends(most);
    while (true) {
      const std::size_t share = error() > 10 * builder_.target ? 2 : 3;
      const std::size_t left = most - midpoints_run_;
      const std::size_t batch = std::min(left, std::max<std::size_t>(2, chosen_.size() / share));
      const auto within = [&](double reach) {
        const double enough = survey_.tested() ? builder_.target : 0;
        // A round costs more than a run, so it also mends what is close to the target.
        if (survey_.choose(1, enough, reach).empty()) return Indices{};
        return survey_.choose(batch, 0.7 * enough, reach);
      };
      if (Indices picks = within(3.2); !picks.empty()) return picks;
      rebuild();
      if (revisit(0)) continue;
      each_region([&](Region& region) { builder_.enrich(region, survey_); });
      if (revisit(0)) continue;
      if (Indices picks = within(6); !picks.empty()) return picks;
      if (Indices picks = tests(left); !picks.empty()) return picks;
      if (left == 0 || !measure_midpoint()) return {};
    }
  }

  /// Runs candidates at full order, tests the models so far on them, and then learns them.
  void learn(const Indices& picks) {
    const auto run = [&](std::size_t i) {
      return for_case("candidates", names_[i], [&] {
        return builder_.runner.run_full(builder_.cases[i], builder_.pool, i);
      });
    };
    auto outcomes = sweep(picks, run, {threads_});
    for (std::size_t k = 0; k < picks.size(); ++k) take(picks[k], std::move(outcomes[k]));
    if (builder_.full.empty()) return;
    // With no third candidate to test the first model on, the two test each other.
    if (sites_.size() == 2 && builder_.full.size() == 2)
      survey_.calibrate(builder_.visit(survey_, 1, builder_.build({0}, {}).model));

    for (std::size_t r = 0; r < regions_.size(); ++r) {
      while (regions_[r].too_large(survey_)) regions_.push_back(regions_[r].halve(survey_));
    }
    rebuild();
    revisit(builder_.target / 2);
    each_region([&](Region& region) { builder_.retune(region, survey_); });
    revisit(builder_.target / 2);
  }

  void trim() {
    each_region([&](Region& region) {
      builder_.trim(region, survey_);
      region.nested.reset();
      region.model = with_own_modes(std::move(region.model));
    });
  }

 private:
  /// On all cores, if there is more than one thing to do.
  void each(const Indices& list, const auto& work) const {
    for (const auto& outcome : sweep(list, work, {threads_})) outcome.value();
  }

  void each_region(const auto& work) {
    each(all_up_to(regions_.size()), [&](std::size_t r) { work(regions_[r]); });
  }

  /// The two ends of what is left of the scan. Should those blow up, its middle is tried next.
  Indices ends(std::size_t most) const {
    Indices open = all_up_to(sites_.size());
    std::erase_if(open, [&](std::size_t i) { return survey_.points[i].tried; });
    if (open.empty() || most == 0 || chosen_.size() >= 5) std::rethrow_exception(failure_);
    const std::size_t end = survey_.farthest(sites_[open.front()], open);
    const std::size_t other = survey_.farthest(sites_[end], open);
    if (most > 1 && other != end && chosen_.size() != 2) return {other, end};
    return survey_.nearest((sites_[end] + sites_[other]) / 2, open, 1);
  }

  /// A half of a region has another error per unit of indicator than the whole had. So each that is
  /// not well within the target is tested once, at its worst candidate.
  Indices tests(std::size_t most) const {
    Indices picks;
    for (const Region& region : regions_) {
      Indices open = region.members;
      std::erase_if(open, [&](std::size_t i) { return survey_.points[i].tried; });
      if (region.tested || survey_.worst(open) <= builder_.target / 3 || picks.size() == most)
        continue;
      picks.push_back(
          std::ranges::max(open, {}, [&](std::size_t i) { return survey_.estimate(i); }));
    }
    return picks;
  }

  /// If nothing is known to miss the target, but the estimate at a midpoint does, a full run there
  /// settles it. No model learns that run. False if there is no such midpoint.
  bool measure_midpoint() {
    const std::size_t i = std::ranges::max(all_up_to(survey_.points.size()), {},
                                           [&](std::size_t k) { return survey_.estimate(k); });
    SamplePoint& point = survey_.points[i];
    const auto known_miss = [&](const SamplePoint& any) {
      return any.failed || any.measured.value_or(0) > builder_.target;
    };
    if (i < survey_.candidates || std::ranges::any_of(survey_.points, known_miss)) return false;
    if (survey_.estimate(i) <= builder_.target || !is_finite(point.indicator)) return false;
    ++midpoints_run_;
    try {
      builder_.full.emplace(i, FullRun{builder_.runner.run_reference(builder_.cases[i]), {}});
    } catch (const ConvergenceError&) {
      point.failed = true;
      return true;
    }
    point = builder_.visit(survey_, i, region_of(i).model);
    survey_.calibrate(point);
    return true;
  }

  Region& region_of(std::size_t point) {
    const std::size_t candidate = survey_.points[point].candidate;
    return *std::ranges::find_if(regions_, [&](const Region& r) { return r.holds(candidate); });
  }

  void take(std::size_t i, Outcome<FullRun> outcome) {
    chosen_.push_back(i);
    survey_.points[i].tried = true;
    try {
      builder_.full.emplace(i, std::move(outcome).value());
    } catch (const ConvergenceError&) {
      failure_ = std::current_exception();
      survey_.points[i].failed = true;
      return;
    }
    if (Region& region = region_of(i); region.model.data) {
      survey_.points[i] = builder_.visit(survey_, i, region.model);
      survey_.calibrate(survey_.points[i]);
      region.tested = true;
    }
    for (const std::size_t other : survey_.runs()) {
      if (!adjacent(sites_, i, other)) continue;
      if (auto middle = midpoint(builder_.cases[i], builder_.cases[other])) {
        builder_.cases.push_back(*std::move(middle));
        survey_.points.push_back({(sites_[i] + sites_[other]) / 2, i});
      }
    }
  }

  /// A model that is good enough everywhere stays as it is, even if there are nearer runs by now.
  void rebuild() {
    each_region([&](Region& region) {
      const Indices points = region.points(survey_);
      const Indices sources = region.nearest_runs(survey_, region.recipe);
      if (sources == region.sources) return;
      if (!region.sources.empty() && survey_.worst(points) <= 0.7 * builder_.target) return;
      region.adopt(region.recipe, sources, builder_.build(sources, region.recipe));
      region.retuned = false;
      for (const std::size_t i : points) survey_.points[i].stale = true;
    });
  }

  /// Tries the new models at the points whose error was at least `least`. False if there is none.
  bool revisit(double least) {
    Indices due = all_up_to(survey_.points.size());
    std::erase_if(due, [&](std::size_t i) {
      const SamplePoint& point = survey_.points[i];
      return point.failed || !point.stale || survey_.estimate(i) < least;
    });
    each(due, [&](std::size_t i) {
      survey_.points[i] = builder_.visit(survey_, i, region_of(i).model);
    });
    return !due.empty();
  }

  Builder builder_;
  std::vector<Vector> sites_;
  Indices names_;
  AtlasSurvey survey_;
  std::vector<Region> regions_;
  std::size_t threads_;
  Indices chosen_;
  std::size_t midpoints_run_ = 0;
  std::exception_ptr failure_;  ///< of the last run that blew up
};

}  // namespace kinrom::detail
