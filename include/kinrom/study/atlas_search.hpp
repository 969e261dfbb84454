// The making of an atlas. The candidates are parted into regions, each with a model of the runs in
// and around it. Runs are added where the error is worst, and a region whose model has grown too
// large is halved.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <exception>
#include <map>
#include <memory>
#include <numeric>
#include <utility>
#include <vector>

#include <kinrom/model/atlas.hpp>
#include <kinrom/study/atlas_runs.hpp>
#include <kinrom/study/atlas_survey.hpp>
#include <kinrom/study/failure.hpp>
#include <kinrom/study/midpoints.hpp>
#include <kinrom/study/sweep.hpp>
#include <kinrom/training/reduce.hpp>

namespace kinrom::detail {

template <std::size_t N, class Basis, class Stencil, class Integrator>
class AtlasSearch {
 public:
  using Case = Problem<N, Basis>;

  AtlasSearch(const std::vector<Case>& candidates, Gazetteer gazetteer,
              const Integrator& integrator, double until, double target, std::size_t threads)
      : cases_(candidates),
        atlas_{std::move(gazetteer)},
        survey_{stations_at(atlas_.gazetteer.sites())},
        regions_{{all_up_to(candidates.size())}},
        runner_(for_case("candidates", 0,
                         [&] { return Runner(candidates[0], integrator, until, target); })),
        target_(target),
        threads_(threads) {
    for (const Case& problem : candidates) {
      for (const double time : {0.0, until})
        widen(ranges_, coverage_of(make_plasma(problem), time));
    }
  }

  std::size_t runs() const { return atlas_.chosen.size(); }
  double error() const { return std::ranges::max(survey_.estimates()); }

  /// An estimate counts once a run has tested the indicator, or where nothing is left to estimate.
  bool tested() const {
    return !survey_.calibrations.empty() ||
           std::ranges::all_of(all_up_to(cases_.size()), [&](std::size_t i) {
             return survey_.stations[i].tried || survey_.stations[i].indicator == 0;
           });
  }

  /// Up to `most` candidates to run next: at first the two ends of the scan.
  Indices next(std::size_t most) const {
    if (!full_.empty()) {
      const std::size_t batch = std::max<std::size_t>(2, runs() / 3);
      return survey_.choose(std::min(most, batch), tested() ? target_ : 0);
    }
    Indices open = all_up_to(cases_.size());
    std::erase_if(open, [&](std::size_t i) { return survey_.stations[i].tried; });
    if (open.empty() || most == 0 || runs() >= 4) std::rethrow_exception(failure_);
    const std::size_t end = survey_.farthest(site(open.front()), open);
    const std::size_t other = survey_.farthest(site(end), open);
    return most == 1 || other == end ? Indices{end} : Indices{other, end};
  }

  /// Runs candidates at full order, tests the models so far on them, and then learns them.
  void learn(const Indices& picks) {
    const bool first = full_.empty();
    auto outcomes =
        sweep(picks,
              [&](std::size_t i) {
                return for_case("candidates", i, [&] { return runner_.run_full(cases_[i]); });
              },
              {threads_});
    for (std::size_t k = 0; k < picks.size(); ++k) take(picks[k], std::move(outcomes[k]));
    if (full_.empty()) return;
    // The first runs have no model to test, so they test each other.
    if (first && full_.size() == 2 && cases_.size() <= 3) cross_check(picks[0], picks[1]);
    do {
      rebuild();
    } while (halve());
    survey();
    each(all_up_to(regions_.size()), [&](std::size_t r) { retune(regions_[r]); });
    survey();
  }

  /// Gives each region the smallest model that the target allows.
  AtlasData finish() && {
    each(all_up_to(regions_.size()), [&](std::size_t r) { trim(regions_[r]); });
    atlas_.errors = survey_.estimates();
    atlas_.converged = tested() && error() <= target_;
    atlas_.model_of.resize(survey_.candidates);
    for (const Region& region : regions_) {
      for (const std::size_t i : region.members) atlas_.model_of[i] = atlas_.models.size();
      atlas_.models.push_back(region.model);
    }
    return std::move(atlas_);
  }

 private:
  using Runner = AtlasRunner<N, Basis, Stencil, Integrator>;

  static constexpr std::size_t neighbours =
      6;                                    ///< runs that a model has for each of its candidates
  static constexpr Index most_rank = 64;    ///< above which a region is halved,
  static constexpr Index least_inside = 8;  ///< if it holds so many runs

  struct Region {
    Indices members;    ///< candidates
    int sharpness = 0;  ///< how often its truncation has been made finer
    Indices sources{};  ///< the runs in its model
    ModelHandle model{};
    bool surveyed = false;
    bool tuned = false;
  };

  static Indices all_up_to(std::size_t count) {
    Indices all(count);
    std::iota(all.begin(), all.end(), std::size_t{0});
    return all;
  }

  static std::vector<Station> stations_at(const std::vector<Vector>& sites) {
    std::vector<Station> stations;
    for (const Vector& site : sites) stations.push_back({site, stations.size()});
    return stations;
  }

  const Vector& site(std::size_t i) const { return survey_.stations[i].site; }

  /// On all cores, if there is more than one thing to do.
  void each(const Indices& list, const auto& work) const {
    for (const auto& outcome : sweep(list, work, {threads_})) outcome.value();
  }

  Indices stations_of(const Region& region) const {
    Indices found = all_up_to(survey_.stations.size());
    std::erase_if(found, [&](std::size_t i) {
      return !std::ranges::binary_search(region.members, survey_.stations[i].candidate);
    });
    return found;
  }

  void take(std::size_t i, Outcome<FullRun> outcome) {
    atlas_.chosen.push_back(i);
    survey_.stations[i].tried = true;
    try {
      full_.emplace(i, std::move(outcome).value());
    } catch (const ConvergenceError&) {
      failure_ = std::current_exception();
      atlas_.failed.push_back(i);
      survey_.stations[i].measured = infinity();
      return;
    }
    for (const Region& region : regions_) {
      if (!region.model.data || !std::ranges::binary_search(region.members, i)) continue;
      survey_.calibrate(
          i, runner_.run_reduced(cases_[i], region.model).error_against(full_.at(i).field));
    }
    for (const auto& [other, run] : full_) {
      if (!adjacent(atlas_.gazetteer.sites(), i, other)) continue;
      if (auto middle = midpoint(cases_[i], cases_[other])) {
        cases_.push_back(*std::move(middle));
        survey_.stations.push_back({(site(i) + site(other)) / 2, i});
      }
    }
  }

  void cross_check(std::size_t learnt, std::size_t unseen) {
    const FieldTrace trace =
        runner_.run_reduced(cases_[unseen], build(merged({learnt}), tolerance(0)));
    survey_.stations[unseen].indicator = trace.indicator;
    survey_.calibrate(unseen, trace.error_against(full_.at(unseen).field));
  }

  double tolerance(int sharpness) const {
    return std::min(target_, 0.1) / 200 * std::pow(0.2, sharpness);
  }

  Study merged(const Indices& sources) const {
    Study all = full_.at(sources.front()).study;
    for (std::size_t k = 1; k < sources.size(); ++k) all.merge(full_.at(sources[k]).study);
    all.reach = {{ranges_}};
    return all;
  }

  static ModelHandle build(Study study, double tolerance) {
    study.field.options.tolerance = tolerance;
    return reduce<Basis, Stencil>(study, {{}, tolerance});
  }

  /// The runs that are among the nearest to any of its candidates.
  Indices sources_for(const Region& region) const {
    Indices runs;
    for (const auto& [i, run] : full_) runs.push_back(i);
    Indices sources;
    for (const std::size_t member : region.members) {
      for (const std::size_t i : survey_.nearest(site(member), runs, neighbours))
        sources.push_back(i);
    }
    std::ranges::sort(sources);
    sources.erase(std::unique(sources.begin(), sources.end()), sources.end());
    return sources;
  }

  void rebuild() {
    Indices stale;
    for (std::size_t r = 0; r < regions_.size(); ++r) {
      const Indices sources = sources_for(regions_[r]);
      if (sources == regions_[r].sources) continue;
      regions_[r] = {regions_[r].members, regions_[r].sharpness, sources};
      stale.push_back(r);
    }
    each(stale, [&](std::size_t r) {
      Region& region = regions_[r];
      region.model = build(merged(region.sources), tolerance(region.sharpness));
    });
  }

  /// Tries each new model at all its stations.
  void survey() {
    Indices due;
    std::vector<const ModelHandle*> models(cases_.size());
    for (Region& region : regions_) {
      if (std::exchange(region.surveyed, true)) continue;
      for (const std::size_t i : stations_of(region)) {
        due.push_back(i);
        models[i] = &region.model;
      }
    }
    each(due, [&](std::size_t i) {
      const FieldTrace trace = runner_.run_reduced(cases_[i], *models[i]);
      survey_.stations[i].indicator = trace.indicator;
      if (full_.contains(i)) survey_.stations[i].measured = trace.error_against(full_.at(i).field);
    });
  }

  static Index top_rank(const ModelHandle& model) {
    Index most = 0;
    for (const SpeciesModel& species : model.data->species) {
      for (const Window& window : species.windows) most = std::max(most, window.rank());
    }
    return most;
  }

  bool halve() {
    const std::size_t before = regions_.size();
    for (std::size_t r = 0; r < before; ++r) {
      Indices members = regions_[r].members;
      const auto inside =
          std::ranges::count_if(members, [&](std::size_t i) { return full_.contains(i); });
      if (top_rank(regions_[r].model) <= most_rank || inside < least_inside) continue;
      const Vector& end = site(survey_.farthest(site(members.front()), members));
      members = survey_.nearest(end, members, members.size());
      const auto cut = members.begin() + std::ssize(members) / 2;
      std::sort(members.begin(), cut);
      std::sort(cut, members.end());
      regions_.push_back({{cut, members.end()}, regions_[r].sharpness});
      regions_[r] = {{members.begin(), cut}, regions_[r].sharpness};
    }
    return regions_.size() > before;
  }

  /// A model that misses its own runs about as much as other points needs another truncation, not
  /// more runs. Mostly that is a finer one, but the weakest modes can also do harm.
  void retune(Region& region) const {
    Indices own;
    double missed = 0;
    double elsewhere = 0;
    for (const std::size_t i : stations_of(region)) {
      if (full_.contains(i)) own.push_back(i);
      double& worst = full_.contains(i) ? missed : elsewhere;
      if (full_.contains(i) || !survey_.stations[i].tried)
        worst = std::max(worst, survey_.estimate(i));
    }
    if (missed <= target_ / 2 || missed < elsewhere / 4 || std::exchange(region.tuned, true))
      return;
    const Study study = merged(region.sources);
    for (const int direction : {1, -1}) {
      for (int level = region.sharpness + direction; std::abs(level) <= 2 && missed > target_ / 2;
           level += direction) {
        const ModelHandle model = build(study, tolerance(level));
        double error = 0;
        for (const std::size_t i : own)
          error = std::max(error,
                           runner_.run_reduced(cases_[i], model).error_against(full_.at(i).field));
        if (error >= 0.8 * missed) break;
        missed = error;
        region = {region.members, level, region.sources, model, false, true};
      }
      if (!region.surveyed) return;
    }
  }

  /// What a smaller model adds to the error is measured against the larger.
  void trim(Region& region) {
    const Indices stations = stations_of(region);
    std::map<std::size_t, FieldTrace> larger;
    for (const std::size_t i : stations) {
      if (survey_.estimate(i) > 0.6 * target_) return;
    }
    const Study study = merged(region.sources);
    for (const double looser : {40, 12, 4}) {
      const ModelHandle model = build(study, looser * tolerance(region.sharpness));
      std::vector<double> errors;
      for (const std::size_t i : stations) {
        const FieldTrace trace = runner_.run_reduced(cases_[i], model);
        if (full_.contains(i)) {
          errors.push_back(trace.error_against(full_.at(i).field));
        } else {
          if (!larger.contains(i)) larger[i] = runner_.run_reduced(cases_[i], region.model);
          errors.push_back(std::hypot(survey_.estimate(i), trace.error_against(larger[i])));
        }
        if (errors.back() > 0.8 * target_) break;
      }
      if (errors.back() > 0.8 * target_) continue;
      region.model = model;
      for (std::size_t k = 0; k < stations.size(); ++k)
        survey_.stations[stations[k]].measured = errors[k];
      return;
    }
  }

  std::vector<Case> cases_;  ///< of each station
  AtlasData atlas_;
  AtlasSurvey survey_;
  std::vector<Region> regions_;
  Runner runner_;
  double target_;
  std::size_t threads_;
  Coverage ranges_;
  std::map<std::size_t, FullRun> full_;
  std::exception_ptr failure_;  ///< of the last run that blew up
};

}  // namespace kinrom::detail
