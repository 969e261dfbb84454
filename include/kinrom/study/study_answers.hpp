// How a study answers queries: by a reduced run where that will do, and else by a full one.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <iterator>
#include <numeric>
#include <optional>
#include <stdexcept>
#include <utility>
#include <vector>

#include <kinrom/model/atlas.hpp>
#include <kinrom/study/atlas_candidates.hpp>
#include <kinrom/study/study_data.hpp>

namespace kinrom::detail {

/// The queries of one call. Their problems are made a part at a time, so memory grows only with
/// the results.
class Queries {
 public:
  Queries(const Subject& subject, const StudyData& data, std::vector<Vector> points,
          SweepOptions options = {})
      : subject_(subject),
        data_(data),
        points_(std::move(points)),
        options_(std::move(options)),
        problems_(points_.size()),
        outcomes_(points_.size()),
        routes_(points_.size(), Route::does_not_pay),
        errors_(Vector::Constant(std::ssize(points_), positive_infinity())) {
    require_count("threads", options_.threads, 0, most_threads);
  }

  Answers answer(bool all_in_full = false) && {
    in_parts([&](const Indices& part) {
      if (!all_in_full) choose_routes(part);
      if (!all_in_full && data_.served.pays()) run_reduced(part);
      run_full(part);
    });
    return {filled_slots(std::move(outcomes_)), std::move(routes_)};
  }

  /// Infinite where nothing can be said.
  Vector estimate() && {
    in_parts([&](const Indices& part) {
      for (const std::size_t i : part) {
        if (outcomes_[i]) outcomes_[i]->value();  // `make` has thrown
      }
      choose_routes(part);
      if (!data_.served.models.empty()) run_reduced(part);
      for (const std::size_t i : part) outcomes_[i].reset();
    });
    return std::move(errors_);
  }

 private:
  static constexpr std::size_t part_length = 512;

  void in_parts(const std::function<void(const Indices&)>& work) {
    for (std::size_t first = 0; first < points_.size(); first += part_length) {
      Indices part = all_up_to(std::min(part_length, points_.size() - first));
      for (std::size_t& i : part) {
        i += first;
        try {
          problems_[i] = subject_.problem_at(points_[i]);
        } catch (const std::exception&) {
          settle(i, {Access{}, []() -> Recorder { throw; }});
        }
      }
      work(part);
      for (const std::size_t i : part) problems_[i].reset();
    }
  }

  void settle(std::size_t i, Outcome<Recorder> outcome) {
    outcomes_[i].emplace(std::move(outcome));
    if (options_.progress) options_.progress(++done_, points_.size());
  }

  Vector site_of(std::size_t i) const {
    return data_.plan.site_of(subject_.box.unit_of(points_[i]));
  }

  void choose_routes(const Indices& part) {
    for (const std::size_t i : part) {
      if (!subject_.box.holds(points_[i])) {
        routes_[i] = Route::outside_ranges;
      } else if (data_.plan.near_failure(site_of(i))) {
        routes_[i] = Route::near_failure;
      }
    }
  }

  void run_reduced(const Indices& part) {
    const StudyModels& served = data_.served;
    std::vector<Vector> anchors;
    if (served.models.size() > 1) anchors = data_.plan.anchors(subject_.box.size());
    std::vector<Indices> lists(served.models.size());
    for (const std::size_t i : part) {
      if (outcomes_[i] || routes_[i] != Route::does_not_pay) continue;
      lists[served.model_of[anchors.empty() ? 0 : nearest_anchor(anchors, site_of(i))]].push_back(
          i);
      routes_[i] = Route::misses_target;
    }
    for (std::size_t r = 0; r < lists.size(); ++r) {
      auto runs = subject_.runner->run_reduced(picked(problems_, lists[r]), served.models[r],
                                               {options_.threads});
      for (std::size_t k = 0; k < runs.size(); ++k) {
        if (!runs[k].ok()) continue;  // the full run will tell whose fault that is
        const std::size_t i = lists[r][k];
        ReducedRun run = std::move(runs[k]).value();
        if (is_finite(run.indicator))
          errors_[to_index(i)] = served.calibration.estimate(site_of(i), run.indicator);
        if (errors_[to_index(i)] > served.target) continue;
        routes_[i] = Route::reduced;
        settle(i, {Access{}, [&] { return std::move(run.history); }});
      }
    }
  }

  void run_full(Indices part) {
    std::erase_if(part, [&](std::size_t i) { return outcomes_[i].has_value(); });
    const auto run = [&](std::size_t i) {
      return at_place(subject_.box.place(points_[i]), [&] {
        return subject_.runner->run_full(problems_[i], std::nullopt).history;
      });
    };
    SweepOptions options{options_.threads};
    if (options_.progress)
      options.progress = [&](auto... /*of_part*/) { options_.progress(++done_, points_.size()); };
    auto runs = sweep(part, run, options);
    for (std::size_t k = 0; k < part.size(); ++k) outcomes_[part[k]].emplace(std::move(runs[k]));
  }

  const Subject& subject_;
  const StudyData& data_;
  std::vector<Vector> points_;
  SweepOptions options_;
  std::vector<Case> problems_;
  std::vector<std::optional<Outcome<Recorder>>> outcomes_;
  std::vector<Route> routes_;
  Vector errors_;
  std::size_t done_ = 0;
};

/// The mean of `answers` over all N points, plus that of `exact` - `answers` over the first n. With
/// d for that difference, its variance is  var(exact) / N + var(d) (1 / n - 1 / N).
inline Estimate corrected_mean(const std::vector<double>& answers,
                               const std::vector<double>& exact) {
  const auto mean_of = [](const std::vector<double>& values) {
    return std::accumulate(values.begin(), values.end(), 0.0) / double(values.size());
  };
  const auto variance_of = [&](const std::vector<double>& values) {
    const double mean = mean_of(values);
    double sum = 0;
    for (const double value : values) sum += (value - mean) * (value - mean);
    return sum / double(values.size() - 1);
  };
  std::vector<double> gaps = exact;
  std::vector<double> best = answers;
  for (std::size_t i = 0; i < exact.size(); ++i) gaps[i] -= answers[i];
  const double bias = mean_of(gaps);
  for (std::size_t i = 0; i < best.size(); ++i) best[i] += i < gaps.size() ? gaps[i] : bias;
  const auto n = double(exact.size());
  const auto all = double(answers.size());
  const double student = 1 + 1.5 / (n - 1);  // t / z at 95%, since few runs know var(d) poorly
  const double variance =
      variance_of(best) / all + student * student * variance_of(gaps) * (1 / n - 1 / all);
  return {mean_of(best), std::sqrt(variance)};
}

inline Estimate study_mean(const Subject& subject, const StudyData& data, const Quantity& quantity,
                           const std::vector<Vector>& points, std::size_t full_runs,
                           std::size_t threads = 0) {
  if (!quantity) refuse("quantity is empty, but it must be callable");
  require_count("the number of points", points.size(), 2, largest_count);
  require_count("full_runs", full_runs, 2, points.size());
  std::vector<double> values(points.size());
  Indices reduced;  // of the first full_runs
  const auto evaluate = [&](const Indices& all, bool full) {
    constexpr Index held = 2048;  // histories at a time
    for (auto first = all.begin(); first != all.end();) {
      const auto last = first + std::min(held, all.end() - first);
      const Indices part(std::exchange(first, last), last);
      const Answers found = Queries(subject, data, picked(points, part), {threads}).answer(full);
      for (std::size_t k = 0; k < part.size(); ++k) {
        const std::size_t i = part[k];
        values[i] = subject.quantity_at(points[i], quantity, found.outcomes[k].value());
        require_finite(text(subject.box.place(points[i]), ": quantity"), values[i]);
        if (found.routes[k] == Route::reduced && i < full_runs) reduced.push_back(i);
      }
    }
  };
  evaluate(all_up_to(points.size()), false);
  const std::vector<double> answers = values;
  evaluate(Indices(reduced), true);
  values.resize(full_runs);
  return corrected_mean(answers, values);
}

/// Its candidates are the study's runs, the corners of the box, and the anchors if there is more
/// than one model to choose from.
inline AtlasData atlas_of(const Subject& subject, const StudyData& data) {
  const StudyModels& served = data.served;
  if (served.models.empty())
    throw std::logic_error(text("kinrom: the study has no reduced model, since ", data.outcome));
  const std::size_t axes = subject.box.size();
  const std::vector<StudyRun> runs = picked(data.plan.runs, data.plan.done());
  std::vector<Vector> units;
  std::ranges::transform(runs, std::back_inserter(units), &StudyRun::unit);
  std::ranges::copy(centre_and_corners(axes), std::back_inserter(units));
  if (served.models.size() > 1)
    std::ranges::copy(latin_hypercube(StudyPlan::anchor_count, axes, 0), std::back_inserter(units));
  std::vector<Case> problems;
  problems.reserve(units.size());
  for (const Vector& unit : units)
    problems.push_back(subject.problem_at(subject.box.values_at(unit)));

  const auto name_of = [&](std::size_t i) {
    return subject.box.place(subject.box.values_at(units[i]));
  };
  AtlasData atlas{parameter_space_of(*subject.runner, problems, name_of), served.models};
  const std::vector<Vector> anchors = data.plan.anchors(axes);
  for (const Vector& unit : units)
    atlas.model_of.push_back(served.model_of[nearest_anchor(anchors, data.plan.site_of(unit))]);
  atlas.errors.assign(units.size(), served.error);
  atlas.chosen = all_up_to(runs.size());
  for (const std::size_t i : atlas.chosen) {
    if (!runs[i].full) atlas.failed.push_back(i);
  }
  atlas.converged = served.converged();
  return atlas;
}

}  // namespace kinrom::detail
