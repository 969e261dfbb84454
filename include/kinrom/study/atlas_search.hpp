// The making of an atlas. The candidates are parted into regions, each with a model of the runs in
// and around it. Runs are added where the error is worst, and a region whose model has grown too
// large is halved.
#pragma once

#include <algorithm>
#include <cstddef>
#include <exception>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include <kinrom/study/atlas_regions.hpp>
#include <kinrom/study/atlas_survey.hpp>
#include <kinrom/study/local_model_builder.hpp>
#include <kinrom/study/search.hpp>

namespace kinrom::detail {

/// The problem halfway between two candidates.
struct Midpoint {
  Case problem{};        ///< none if there is no such problem
  bool mixture = false;  ///< it is only the mean of two unlike shapes, and so too easy
};

class AtlasSearch final : public Surrogate {
 public:
  using Halfway = std::function<Midpoint(std::size_t, std::size_t)>;

  /// The candidates are distinct, and each is its own anchor. Midpoints join them in the survey.
  AtlasSearch(LocalModelBuilder builder, std::vector<SamplePoint> candidates, Halfway halfway)
      : builder_(std::move(builder)),
        halfway_(std::move(halfway)),
        survey_{.points = std::move(candidates)},
        regions_{{all_up_to(survey_.points.size())}},
        sampling_(at_place(survey_.points[0].name, [&] {
          return builder_.runner.sampling_for(survey_.points[0].problem);
        })) {
    for (const SamplePoint& point : survey_.points) survey_.anchors.push_back(point.site);
  }

  const AtlasSurvey& survey() const { return survey_; }
  const std::vector<Region>& regions() const { return regions_; }
  const Indices& chosen() const { return chosen_; }
  double error() const { return std::ranges::max(estimates()); }

  /// At and around each candidate.
  std::vector<double> estimates() const {
    std::vector<double> all(survey_.anchors.size());
    for (std::size_t i = 0; i < survey_.points.size(); ++i) {
      double& error = all[survey_.points[i].anchor];
      error = std::max(error, survey_.estimate(i));
    }
    for (const auto& [candidate, least] : doubts_) all[candidate] = std::max(all[candidate], least);
    return all;
  }

  /// An estimate counts once a run has tested the indicator, or where nothing is left to estimate.
  bool tested() const {
    return !survey_.calibration.tests().empty() ||
           std::ranges::all_of(survey_.points, [](const SamplePoint& point) {
             return point.tried() || point.reading.indicator == 0;
           });
  }

  std::size_t runs() const override { return chosen_.size() + midpoints_run_; }

  /// Before it gives up, it tries all that needs no new candidate.
  Indices choose(std::size_t most) override {
    constexpr double near = 3.2;  // a candidate in the next cell of a lattice of three parameters
    constexpr double far = 6;
    if (survey_.runs().empty()) return ends(most);
    while (true) {
      if (Indices picks = worst_within(near, most); !picks.empty()) return picks;
      if (refresh()) continue;
      if (Indices picks = worst_within(far, most); !picks.empty()) return picks;
      if (Indices picks = tests(most); !picks.empty()) return picks;
      if (most == 0 || !measure_midpoint()) return {};
      --most;
    }
  }

  /// It tests the models so far on each run.
  void run(const Indices& picks) override {
    const auto run_one = [&](std::size_t i) {
      return run_at(i, Keeping{sampling_, builder_.target, &builder_.pool, i});
    };
    const auto outcomes = sweep(picks, run_one, {builder_.threads});
    for (std::size_t k = 0; k < picks.size(); ++k) {
      chosen_.push_back(picks[k]);
      try {
        survey_.points[picks[k]].full = outcomes[k].value();
      } catch (const ConvergenceError&) {
        failure_ = std::current_exception();
        survey_.points[picks[k]].failed = true;
      }
    }
    for (Region& region : regions_) test(region, picks);
    for (std::size_t k = chosen_.size() - picks.size(); k < chosen_.size(); ++k) add_midpoints(k);
  }

  void extend() override {
    if (survey_.runs().empty()) return;
    // With no third candidate to test the first model on, the two test each other.
    if (survey_.anchors.size() == 2 && survey_.runs().size() == 2) {
      const ModelHandle first = builder_.build(survey_, {0}, {}).model;
      const TrialResult reading = builder_.read(survey_, {1}, first).front();
      survey_.calibrate(1, reading);
      if (halfway_(0, 1).mixture) doubt(1, *reading.measured);
    }
    divide(regions_, survey_, LocalModelBuilder::large_rank);
    rebuild();
    revisit(builder_.target / 2);
    builder_.each(regions_, [&](Region& region) { builder_.retune(region, survey_); });
    revisit(builder_.target / 2);
  }

  void finish() override {
    builder_.each(regions_, [&](Region& region) {
      trim(region);
      region.model = builder_.with_own_modes(*region.nested, region.model);
      region.nested.reset();
    });
  }

 private:
  /// An error below this share of the target needs no mending.
  static constexpr double comfortable = 0.7;

  std::shared_ptr<const FullRun> run_at(std::size_t i, const std::optional<Keeping>& keep) const {
    return at_place(survey_.points[i].name, [&] {
      return std::make_shared<const FullRun>(
          builder_.runner.run_full(survey_.points[i].problem, keep));
    });
  }

  Indices open_of(Indices candidates) const {
    std::erase_if(candidates, [&](std::size_t i) { return survey_.points[i].tried(); });
    return candidates;
  }

  /// The two ends of what is left of the scan. Should those blow up, its middle is tried next.
  Indices ends(std::size_t most) const {
    constexpr std::size_t most_failures = 5;
    const Indices open = open_of(all_up_to(survey_.anchors.size()));
    if (open.empty() || most == 0 || chosen_.size() >= most_failures)
      std::rethrow_exception(failure_);
    const std::vector<Vector>& sites = survey_.anchors;
    const std::size_t end = survey_.anchors_from(sites[open.front()], open).back();
    const std::size_t other = survey_.anchors_from(sites[end], open).back();
    if (most > 1 && other != end && chosen_.size() != 2) return {other, end};
    return survey_.nearest((sites[end] + sites[other]) / 2, open, 1);
  }

  /// A batch grows with the runs so far, and faster while the error is far from the target.
  Indices worst_within(double reach, std::size_t most) const {
    const std::size_t share = error() > 10 * builder_.target ? 2 : 3;
    const std::size_t batch = std::min(most, std::max<std::size_t>(2, chosen_.size() / share));
    const double enough = tested() ? builder_.target : 0;
    // A round costs more than a run, so it also mends what is close to the target.
    if (survey_.choose(1, enough, reach).empty()) return {};
    return survey_.choose(batch, comfortable * enough, reach);
  }

  /// Brings every estimate up to date, and enriches models that miss. False if nothing changed.
  bool refresh() {
    rebuild();
    if (revisit(0)) return true;
    builder_.each(regions_, [&](Region& region) { builder_.enrich(region, survey_); });
    return revisit(0);
  }

  /// A half of a region has another error per unit of indicator than the whole had. So each that is
  /// not well within the target is tested once, at its worst candidate.
  Indices tests(std::size_t most) const {
    Indices picks;
    for (const Region& region : regions_) {
      Indices open = open_of(region.members);
      if (region.tested || survey_.worst(open) <= builder_.target / 3 || picks.size() == most)
        continue;
      survey_.sort_worst_first(open);
      picks.push_back(open.front());
    }
    return picks;
  }

  void test(Region& region, Indices picks) {
    std::erase_if(picks, [&](std::size_t i) {
      return !survey_.points[i].full || !region.holds(survey_.points[i]);
    });
    if (!region.model.data || picks.empty()) return;
    builder_.visit(survey_, picks, region.model);
    for (const std::size_t i : picks) survey_.calibrate(i, survey_.points[i].reading);
    region.tested = true;
  }

  /// Whether no third candidate is well inside the ball that has these two at its poles.
  bool adjacent(std::size_t a, std::size_t b) const {
    const Vector centre = (survey_.anchors[a] + survey_.anchors[b]) / 2;
    const double radius = distance_between(survey_.anchors[a], centre);
    return radius > 0 && std::ranges::none_of(survey_.anchors, [&](const Vector& site) {
             return distance_between(site, centre) < 0.9 * radius;
           });
  }

  /// Between the k-th run and its neighbours among the earlier ones.
  void add_midpoints(std::size_t k) {
    const std::size_t i = chosen_[k];
    for (std::size_t before = 0; before < k && survey_.points[i].full; ++before) {
      const std::size_t other = chosen_[before];
      if (!survey_.points[other].full || !adjacent(i, other)) continue;
      const Midpoint middle = halfway_(i, other);
      const std::optional<double> unseen = survey_.points[i].reading.measured;
      if (middle.mixture && unseen) doubt(i, *unseen);
      if (!middle.problem) continue;
      survey_.points.push_back(
          {(survey_.anchors[i] + survey_.anchors[other]) / 2, i, middle.problem,
           text("between ", survey_.points[i].name, " and ", survey_.points[other].name), false});
    }
  }

  /// No reduced run can try what lies between unlike shapes. The last word on it is then the error
  /// at this candidate before it was learnt. The gap has been halved since, which quarters that.
  void doubt(std::size_t candidate, double unseen_error) { doubts_[candidate] = unseen_error / 4; }

  /// If nothing is known to miss the target, but the estimate at a midpoint does, a full run there
  /// settles it. No model learns that run. False if there is no such midpoint.
  bool measure_midpoint() {
    Indices all = all_up_to(survey_.points.size());
    survey_.sort_worst_first(all);
    const std::size_t i = all.front();
    SamplePoint& point = survey_.points[i];
    const auto known_miss = [&](const SamplePoint& any) {
      return any.failed || any.reading.measured.value_or(0) > builder_.target;
    };
    if (point.learnable || std::ranges::any_of(survey_.points, known_miss)) return false;
    if (survey_.estimate(i) <= builder_.target || !is_finite(point.reading.indicator)) return false;
    ++midpoints_run_;
    try {
      point.full = run_at(i, std::nullopt);
    } catch (const ConvergenceError&) {
      point.failed = true;
      return true;
    }
    const auto serves = [&](const Region& region) { return region.holds(point); };
    builder_.visit(survey_, {i}, std::ranges::find_if(regions_, serves)->model);
    survey_.calibrate(i, point.reading);
    return true;
  }

  /// A model that is good enough everywhere stays as it is, even if there are nearer runs by now.
  void rebuild() {
    builder_.each(regions_, [&](Region& region) {
      const double worst = survey_.worst(region.points(survey_));
      if (region.sources.empty() || worst > comfortable * builder_.target)
        builder_.rebuild(region, survey_);
    });
  }

  /// Tries the new models at the points whose error was at least `least`. False if there is none.
  bool revisit(double least) {
    bool any = false;
    for (const Region& region : regions_) {
      Indices due = region.points(survey_);
      std::erase_if(due, [&](std::size_t i) {
        return !survey_.points[i].stale || survey_.estimate(i) < least;
      });
      builder_.visit(survey_, due, region.model);
      any = any || !due.empty();
    }
    return any;
  }

  /// The error at each point with a smaller model. Where no full run tells, what the cut adds to
  /// the error is measured against the region's whole model, whose runs are kept in `whole`.
  std::vector<double> errors_with(const ModelHandle& model, const Region& region,
                                  const Indices& points,
                                  std::map<std::size_t, FullRun>& whole) const {
    Indices fresh = points;
    std::erase_if(fresh,
                  [&](std::size_t i) { return survey_.points[i].full || whole.contains(i); });
    const FullRun& like = *survey_.points[region.sources.front()].full;
    auto runs = builder_.run(survey_, fresh, region.model);
    for (std::size_t k = 0; k < fresh.size(); ++k) {
      if (runs[k]) whole[fresh[k]] = {std::move(runs[k]->history), like.noise, like.light_speed};
    }
    runs = builder_.run(survey_, points, model);
    std::vector<double> errors(points.size(), positive_infinity());
    for (std::size_t k = 0; k < points.size(); ++k) {
      const std::size_t i = points[k];
      if (!runs[k]) continue;
      if (survey_.points[i].full) errors[k] = field_miss(runs[k]->history, *survey_.points[i].full);
      if (whole.contains(i))
        errors[k] = std::hypot(survey_.estimate(i), field_miss(runs[k]->history, whole[i]));
    }
    return errors;
  }

  /// Takes the smallest model that the target allows at a few hard points. If other points then
  /// miss, the worst of them join those.
  void trim(Region& region) {
    constexpr int most_tries = 3;
    constexpr double share = 0.8;       // of the target, that a cut may bring the error up to
    constexpr double worthwhile = 0.8;  // a smaller saving does not repay a run at every point
    Indices points = region.points(survey_);
    if (points.empty() || survey_.worst(points) > builder_.target) return;
    survey_.sort_worst_first(points);
    const auto allowed = [&](std::size_t i) {
      return std::max(share * builder_.target,
                      std::min(1.1 * survey_.estimate(i), builder_.target));
    };
    Indices hard{points.front()};
    std::map<std::size_t, FullRun> kept;
    for (int tries = 1; tries <= most_tries; ++tries) {
      const double aim = std::pow(0.85, tries);  // other points may be a little worse
      const ModelHandle model = builder_.smallest(region, [&](const ModelHandle& trial) {
        const std::vector<double> errors = errors_with(trial, region, hard, kept);
        for (std::size_t k = 0; k < hard.size(); ++k) {
          const double before = std::min(1.05 * survey_.estimate(hard[k]), builder_.target);
          if (errors[k] > std::max(aim * share * builder_.target, before)) return false;
        }
        return true;
      });
      if (tensor_size(*model.data) >= worthwhile * tensor_size(*region.model.data)) return;
      std::map<std::size_t, double> found;
      const bool holds = LocalModelBuilder::in_lists(points, [&](const Indices& list) {
        std::map<std::size_t, FullRun> whole;
        const std::vector<double> errors = errors_with(model, region, list, whole);
        for (std::size_t k = 0; k < list.size(); ++k) found[list[k]] = errors[k];
        const auto excess = [&](std::size_t i) { return found[i] / allowed(i); };
        const std::size_t worst = std::ranges::max(list, {}, excess);
        if (excess(worst) > 1) hard.push_back(worst);
        return excess(worst) <= 1;
      });
      if (!holds) continue;
      region.model = model;
      for (const auto& [i, error] : found) survey_.points[i].reading.measured = error;
      return;
    }
  }

  LocalModelBuilder builder_;
  Halfway halfway_;
  AtlasSurvey survey_;  ///< the candidates first
  std::vector<Region> regions_;
  Sampling sampling_;
  Indices chosen_;
  std::size_t midpoints_run_ = 0;
  std::map<std::size_t, double> doubts_;  ///< the least error around some candidates
  std::exception_ptr failure_;            ///< of the last run that blew up
};

}  // namespace kinrom::detail
