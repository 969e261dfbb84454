// The training of a study: rounds of full runs anywhere in its box, for as long as they pay.
#pragma once

#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstddef>
#include <functional>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include <kinrom/study/range_assessment.hpp>
#include <kinrom/study/search.hpp>
#include <kinrom/study/training_runs.hpp>
#include <kinrom/warnings.hpp>

namespace kinrom::detail {

/// Where checkpoints and MPI join a training. As it is made, there are neither.
struct TrainingHooks {
  using Run = std::function<void(const Indices&)>;

  /// Called after each full run, by one thread at a time.
  std::function<void(std::size_t run)> after_run = [](std::size_t /*run*/) {};
  /// Sees to it that the plan has these runs, of which run() makes any.
  std::function<void(const Indices&, const Run&)> share = [](const Indices& picks, const Run& run) {
    run(picks);
  };
  /// Whether work() is true on any rank. If it throws on one, this does on all.
  std::function<bool(const std::function<bool()>&)> anywhere = [](const auto& work) {
    return work();
  };
};

/// Refuses a `make` whose problems cannot share a model, as far as the box's corners show.
inline ScanOutline outline_of(const Subject& subject) {
  ScanOutline outline;
  for (const Vector& unit : centre_and_corners(subject.box.size())) {
    const Vector values = subject.box.values_at(unit);
    const Case problem = subject.problem_at(values);
    at_place(subject.box.place(values), [&] { outline.admit(*subject.runner, problem); });
  }
  return outline;
}

class RangeSearch final : public Surrogate {
 public:
  RangeSearch(const Subject& subject, StudyData& data, const StudyOptions& options,
              const TrainingHooks& hooks)
      : subject_(subject),
        data_(data),
        options_(options),
        hooks_(hooks),
        builder_{*subject.runner, *data.pool, outline_of(subject), options.target_error,
                 options.threads},
        sampling_(subject.runner->sampling_for(problem_at(centre_and_corners(axes()).front()))) {
    builder_.poll = [this] {
      if (out_of_time()) throw OutOfTime{};
    };
    if (!options.quantity) return;
    builder_.measure = [this](const Recorder& run, const SamplePoint& point) {
      return quantity_miss(run, *point.full);
    };
  }

  std::size_t runs() const override { return data_.plan.done().size(); }

  Indices choose(std::size_t most) override {
    if (data_.plan.runs.empty()) plan_first_round(most);
    if (!data_.plan.runs.empty() && pending().empty() && !assessment_) extend();
    if (assessment_ && pending().empty()) plan_next_round(most);
    Indices picks = pending();
    if (picks.empty() && !late_) return {};
    if (late_ || hooks_.anywhere([&] { return out_of_time(); })) {
      late_ = true;
      data_.outcome = "max_seconds has passed";
      return {};
    }
    if (picks.size() <= most) return picks;
    // An earlier call planned them, with a higher max_runs.
    for (; picks.size() > most; picks.pop_back())
      data_.plan.runs.erase(data_.plan.runs.begin() + to_index(picks.back()));
    return picks.empty() ? choose(0) : picks;
  }

  void run(const Indices& picks) override {
    std::vector<Case> problems(data_.plan.runs.size());
    hooks_.anywhere([&] {
      ScanOutline outline = builder_.outline;
      for (const std::size_t i : picks) {
        problems[i] = problem_at(data_.plan.runs[i].unit);
        at_place(place_of(i), [&] { outline.admit(builder_.runner, problems[i]); });
      }
      return true;
    });
    hooks_.share(picks, [&](const Indices& own) {
      const auto one = [&](std::size_t i) { run_one(i, problems[i]); };
      for (const auto& outcome : sweep(own, one, {options_.threads})) outcome.value();
    });
  }

  void extend() override {
    assessment_.reset();
    if (!pending().empty()) return;
    const auto failed = [](const StudyRun& run) { return !run.full; };
    if (std::ranges::all_of(data_.plan.runs, failed))
      throw ConvergenceError(data_.plan.runs.back().failure);
    count_passes();
    late_ = hooks_.anywhere([&] {
      try {
        assessment_.emplace(subject_, builder_, data_.plan, probes());
        return false;
      } catch (const OutOfTime&) {
        return true;
      }
    });
    if (late_) return assessment_.reset();
    StudyModels served = assessment_->served();
    for (std::size_t r = 0; r < served.models.size(); ++r) {
      served.models[r] =
          builder_.with_own_modes(*assessment_->plan().regions[r].nested, served.models[r]);
    }
    data_.served = std::move(served);
    data_.plan.weights = assessment_->plan().weights;
  }

  /// What the training was asked for. A quantity is known by its value in the first run.
  std::vector<double> goal() {
    std::vector<double> goal{options_.target_error, double(options_.expected_queries),
                             double(options_.max_runs)};
    for (const StudyRun& run : data_.plan.runs) {
      if (options_.quantity && run.full && goal.size() == 3) goal.push_back(exact_value(*run.full));
    }
    return goal;
  }

  bool late() const { return late_; }

 private:
  struct OutOfTime {};

  /// Of the cost of all queries at full order, what training may spend. So a study that fails
  /// altogether takes 1.3 times as long as no study.
  static constexpr double budget_share = 0.3;
  static constexpr std::size_t first_runs = 4;
  static constexpr std::size_t first_tests = 8;

  std::size_t axes() const { return subject_.box.size(); }
  Case problem_at(const Vector& unit) const {
    return subject_.problem_at(subject_.box.values_at(unit));
  }
  std::string place_of(std::size_t i) const {
    return subject_.box.place(subject_.box.values_at(data_.plan.runs[i].unit));
  }
  Indices pending() const {
    return data_.plan.where([](const StudyRun& run) { return !run.done(); });
  }

  bool out_of_time() const {
    const std::chrono::duration<double> passed = std::chrono::steady_clock::now() - start_;
    return options_.max_seconds && passed.count() >= *options_.max_seconds;
  }

  /// The reduced runs of a survey. With 128, one that misses the target is under 1% of the box.
  std::size_t probes() const {
    return std::clamp<std::size_t>(options_.expected_queries / 8, 32, 128);
  }

  OperationCounts counts() const { return OperationCounts(builder_.outline.size); }
  double all_in_full() const { return double(options_.expected_queries) * counts().full_run(); }

  /// Two harmonics along each axis, which is about the least that a field needs.
  double few_field_modes() const {
    const RunSize& size = builder_.outline.size;
    return std::min(size.points(), 4 * double(dimensions(size.grid)));
  }

  /// Takes the passes of an implicit step from the runs, and from that the highest rank that pays.
  void count_passes() {
    const Indices made = data_.plan.where([](const StudyRun& run) { return bool(run.full); });
    double passes = 0;
    for (const std::size_t i : made) passes += data_.plan.runs[i].full->passes;
    if (passes > 0) builder_.outline.size.passes = passes / double(made.size());
    Index& rank = builder_.most_rank = 0;
    const double allowed = StudyModels::dearest * counts().full_run();
    while (rank + 4 <= to_index(limits::rank) &&
           counts().reduced_run(double(rank + 4), few_field_modes()) <= allowed)
      rank += 4;
  }

  /// Of so many more runs and tests, and of the models and the survey that follow.
  double round_cost(std::size_t runs, std::size_t tests) const {
    constexpr double usual_rank = 32;
    constexpr double cut_trials = 80;  // reduced runs, to find a cut
    double rank = std::min(usual_rank, double(builder_.most_rank));
    double field_modes = 2 * few_field_modes();
    for (std::size_t r = 0; assessment_ && r < data_.served.models.size(); ++r) {
      const ModelData& model = *assessment_->plan().regions[r].model.data;
      rank = std::max(r > 0 ? rank : 0, double(highest_rank(model)));
      field_modes = double(model.field_modes.cols());
    }
    const double windows = std::ceil(builder_.runner.until() / sampling_.window);
    const double each =
        builder_.outline.size.steps / windows / double(sampling_.stride) * sampling_.parts;
    const auto learnt = data_.plan.where([](const StudyRun& run) { return !run.test; }).size();
    const OperationCounts cost = counts();
    return double(runs + tests) * cost.full_run() + double(runs) * cost.snapshots(windows, each) +
           cost.model(windows, double(learnt + runs) * each, rank) +
           (double(probes()) + cut_trials) * cost.reduced_run(rank, field_modes);
  }

  void stop(std::string why, bool warning) {
    data_.outcome = std::move(why);
    if (!warning) return;
    const double share = data_.served.pays() ? data_.served.full_share : 1;
    warn(text("kinrom: the study stopped training, since ", data_.outcome, ". ",
              share < 1 ? text("Some ", std::ceil(100 * share), "% of its") : "All its",
              " queries will be run at full order"));
  }

  void add_runs(const std::vector<Vector>& units, bool test) {
    for (const Vector& unit : units) data_.plan.runs.push_back({unit, test});
  }

  void add_tests(std::size_t count) {
    add_runs(latin_hypercube(count, axes(), 2 * data_.plan.runs.size() + 1), true);
  }

  void plan_first_round(std::size_t most) {
    constexpr Index least_rank = 8;
    const std::size_t tests =
        std::min(first_tests, std::max(most / 3, std::min<std::size_t>(3, most - 1)));
    const std::size_t runs = std::min(first_runs, most - tests);
    count_passes();
    if (builder_.most_rank < least_rank)
      return stop("a full run is so small that a reduced one would save no time", true);
    const double cost = round_cost(runs, tests);
    if (cost > budget_share * all_in_full()) return stop(too_dear(cost), true);

    hooks_.anywhere([&] {
      for (const Vector& unit : centre_and_corners(axes())) {
        const Case problem = problem_at(unit);
        at_place(subject_.box.place(subject_.box.values_at(unit)),
                 [&] { builder_.runner.features(problem, builder_.runner.shaped(problem)); });
      }
      return true;
    });
    // A model serves what lies between its runs far better than what lies beyond. So these reach
    // almost to each end; at the very end a wave may have no amplitude.
    std::vector<Vector> units = latin_hypercube(runs, axes(), 1);
    for (Vector& unit : units) {
      for (double& x : unit)
        x = runs > 1 ? 0.02 + 0.96 * std::floor(x * double(runs)) / double(runs - 1) : 0.5;
    }
    add_runs(units, false);
    add_tests(tests);
    data_.plan.spent = cost;
  }

  std::string too_dear(double cost) const {
    return text("more of it would cost as much as ", std::ceil(cost / counts().full_run()),
                " full runs, which expected_queries = ", options_.expected_queries,
                " does not repay");
  }

  /// Whether the last three rounds have brought a small error down by less than a fifth.
  bool stalled() const {
    constexpr std::size_t rounds = 3;
    const std::vector<double>& errors = data_.plan.errors;
    if (errors.size() < rounds) return false;
    const double before = errors[errors.size() - rounds];
    return before < 0.1 && data_.served.error > 0.8 * before;
  }

  void plan_next_round(std::size_t most) {
    using Obstacle = RangeAssessment::Obstacle;
    const StudyModels& served = data_.served;
    const bool met = served.converged();
    const auto end = [&](std::string why, bool warning) {
      if (!met) return stop(std::move(why), warning);
      if (served.pays()) return stop("it has met its target", false);
      stop("it has met its target, though with reduced runs that save no time", true);
    };
    // Past the target, runs are added only while the queries that miss it cost more than the rest.
    if (met && served.full_share <= served.relative_cost / 2) return end("", false);
    if (assessment_->obstacle() == Obstacle::cost)
      return end("a reduced run that meets the target would save no time", true);
    if (assessment_->obstacle() == Obstacle::own_runs)
      return end("its models miss the target even in the runs that they have learnt", true);
    if (stalled()) return end("more runs no longer lower its error", true);
    if (most == 0) return end("it has made max_runs runs", false);

    // A model costs more than a run, so the runs grow by a share: doubling far from the target.
    const std::size_t learnt =
        data_.plan.where([](const StudyRun& run) { return !run.test; }).size();
    const std::size_t tested = data_.plan.runs.size() - learnt;
    const double excess = served.error / options_.target_error;
    const std::size_t growth = learnt / (excess > 10 ? 1 : excess > 2 ? 2 : 3);
    const std::size_t wanted =
        std::max(std::min(first_tests, options_.max_runs / 3), (learnt + growth) / 3);
    const std::size_t tests = std::min(most / 2, wanted - std::min(wanted, tested));
    const std::size_t runs = std::min(most - tests, std::max<std::size_t>(growth, 3));
    const double cost = round_cost(runs, tests);
    const double gain = (served.pays() ? served.full_share : 1) * all_in_full();
    if (cost > gain || data_.plan.spent + cost > budget_share * all_in_full())
      return end(too_dear(cost), true);

    const std::vector<Vector> units = assessment_->worst_points(runs);
    if (units.empty()) return end("it finds no point that another run would mend", true);
    data_.plan = assessment_->plan();
    data_.plan.errors.push_back(served.error);
    data_.plan.spent += cost;
    add_runs(units, false);
    add_tests(tests);
  }

  void run_one(std::size_t i, const Case& problem) {
    if (out_of_time()) return;
    std::optional<Keeping> keeping;
    if (!data_.plan.runs[i].test)
      keeping = {sampling_, options_.target_error, data_.pool.get(), new_run_name()};
    std::shared_ptr<const FullRun> full;
    std::string failure;
    try {
      full = std::make_shared<const FullRun>(
          at_place(place_of(i), [&] { return builder_.runner.run_full(problem, keeping); }));
    } catch (const ConvergenceError& error) {
      failure = error.what();
    }
    const std::scoped_lock lock(mutex_);
    data_.plan.runs[i].full = std::move(full);
    data_.plan.runs[i].failure = failure;
    hooks_.after_run(i);
    if (!failure.empty()) warn(text(failure, ". The study goes on without the points near it"));
  }

  Vector values_of(const FullRun& full) const {
    const auto is_it = [&](const StudyRun& run) { return run.full.get() == &full; };
    return subject_.box.values_at(std::ranges::find_if(data_.plan.runs, is_it)->unit);
  }

  double exact_value(const FullRun& full) {
    const Vector values = values_of(full);
    const double exact = subject_.quantity_at(values, options_.quantity, full.history);
    if (!is_finite(exact))
      refuse(subject_.box.place(values), ": quantity = ", exact, ", but it must be finite");
    return exact;
  }

  /// The user's quantity need not be safe for threads.
  double quantity_miss(const Recorder& run, const FullRun& full) {
    const std::scoped_lock lock(mutex_);
    const double exact = exact_value(full);
    const double found = subject_.quantity_at(values_of(full), options_.quantity, run);
    if (found == exact) return 0;
    return is_finite(found) && exact != 0 ? std::abs(found / exact - 1) : positive_infinity();
  }

  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  const Subject& subject_;
  StudyData& data_;
  const StudyOptions& options_;
  const TrainingHooks& hooks_;
  LocalModelBuilder builder_;
  Sampling sampling_;
  std::optional<RangeAssessment> assessment_;  ///< of the runs so far
  bool late_ = false;                          ///< whether max_seconds has ended it
  std::mutex mutex_;
};

inline void validate(const StudyOptions& options) {
  require_positive("target_error", options.target_error);
  require_count("expected_queries", options.expected_queries, 0, largest_count);
  require_count("max_runs", options.max_runs, 1, largest_count);
  require_count("threads", options.threads, 0, most_threads);
  if (options.max_seconds && (!is_infinite(*options.max_seconds) || *options.max_seconds < 0))
    require_non_negative("max_seconds", *options.max_seconds);
}

/// Each call has its own options, so one that leaves some out would undo a training unnoticed.
inline void warn_if_looser(const std::vector<double>& last_goal, const StudyOptions& options) {
  if (last_goal.empty()) return;
  const bool dropped = last_goal.size() > 3 && !options.quantity;
  if (!dropped && options.target_error <= last_goal[0]) return;
  warn(text("kinrom: the study was trained to ", last_goal[0], dropped ? " in a quantity" : "",
            ", and now gets target_error = ", options.target_error, dropped ? " in the field" : "",
            ", so its answers may get worse: give every call of "
            "train all its options"));
}

/// After an exception `data` has every run that was finished, and the last models that were tried.
inline void train_study(const Subject& subject, StudyData& data, const StudyOptions& options,
                        const TrainingHooks& hooks = {}) {
  std::optional<RangeSearch> surrogate;
  const bool news = hooks.anywhere([&] {
    validate(options);
    warn_if_looser(data.goal, options);
    data.use_pool(options);
    surrogate.emplace(subject, data, options, hooks);
    return surrogate->goal() != data.goal;
  });
  const auto report = [&] {
    if (options.progress)
      options.progress(surrogate->runs(), data.served.error, data.served.relative_cost);
    return true;
  };
  if (!news) return void(hooks.anywhere(report));
  data.goal.clear();
  data.outcome = "its training was interrupted";
  data.served.target = options.target_error;
  search(*surrogate, options.max_runs, [&] { hooks.anywhere(report); });
  if (!surrogate->late() && !data.plan.runs.empty()) data.goal = surrogate->goal();
  for (Region& region : data.plan.regions) region = {region.members, region.recipe, region.rank};
}

}  // namespace kinrom::detail
