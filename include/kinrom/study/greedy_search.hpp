// The state of a greedy training: the runs so far, their model, and what is known of its error.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <optional>
#include <utility>
#include <vector>

#include <kinrom/detail/access.hpp>
#include <kinrom/diagnostics/recorder.hpp>
#include <kinrom/solver.hpp>
#include <kinrom/study/refinement.hpp>
#include <kinrom/study/search.hpp>
#include <kinrom/study/sweep.hpp>
#include <kinrom/study/training_runs.hpp>
#include <kinrom/study/trial.hpp>
#include <kinrom/training/reduce.hpp>
#include <kinrom/training/trainer.hpp>

namespace kinrom::detail {

/// Steps between snapshots: at most 10, a tenth of 1 / omega_p, a 40th of a window and a 200th of
/// the run.
template <std::size_t N, class Basis, class Solver>
std::size_t automatic_stride(const Problem<N, Basis>& problem, const Solver& fom, double until,
                             std::optional<double> window) {
  const double interval =
      std::min({0.1 / plasma_frequency(problem, fom), window.value_or(until) / 40, until / 200});
  const double steps = interval / fom.integrator().dt + 1e-6;  // so that round-off breaks no tie
  return static_cast<std::size_t>(std::clamp(std::round(steps), 1., 10.));
}

/// What the candidates that have not been run say of a model.
struct Survey {
  std::optional<std::size_t> worst{};  ///< none if all have been run
  double error = 0;                    ///< estimated, at the worst
};

template <std::size_t N, class Basis, class Stencil, class Integrator>
class GreedySearch final : public Surrogate {
 public:
  /// No `stride` means automatic_stride().
  GreedySearch(const std::vector<Problem<N, Basis>>& candidates, const Integrator& integrator,
               double until, const TrainingOptions& first, double target, std::size_t stride,
               std::size_t threads)
      : candidates_(candidates),
        integrator_(integrator),
        until_(until),
        target_(target),
        stride_(stride),
        threads_(threads),
        refinement_(first, target),
        trainer_(refinement_.trainer_options()),
        references_(candidates.size()) {}

  /// Called when a model that has been tried on all the candidates has given way to a finer one.
  std::function<void()> on_tightening = [] {};

  const ReducedModel<N, Basis, Stencil>& model() const { return *model_; }
  const Indices& chosen() const { return chosen_; }
  double error() const { return std::max(measured_, rest_.error); }
  bool converged() const { return error() <= target_ && (calibrated() || !rest_.worst); }

  std::size_t runs() const override { return chosen_.size(); }

  Indices choose(std::size_t most) override {
    if (chosen_.empty()) return {0};
    const bool futile = is_finite(measured_) && measured_ > target_ && rest_.error <= measured_;
    if (converged() || futile || !rest_.worst || most == 0) return {};
    return {*rest_.worst};
  }

  /// It tests the model so far on each run.
  void run(const Indices& picks) override {
    for (const std::size_t candidate : picks) {
      for_case("candidates", candidate, [&] { run_full_order(candidate); });
      chosen_.push_back(candidate);
      if (!model_) continue;
      const Trial unseen = trials({candidate}).front();
      if (!unseen.blew_up()) unseen_ratio_ = std::max(unseen_ratio_.value_or(0), unseen.ratio());
    }
  }

  /// The truncation is made finer for as long as it is what limits the error.
  void extend() override {
    refinement_.loosen();
    rebuild();
    while (true) {
      measured_ = training_error();
      if (measured_ > target_ && tighten()) continue;
      rest_ = survey();
      if (error() <= target_ || truncation_error() <= target_ / 2 || !tighten()) return;
      on_tightening();
    }
  }

 private:
  /// Whether the indicator has been held against the error of a run that the model had not seen.
  bool calibrated() const { return unseen_ratio_.has_value(); }

  /// Moves on to a finer truncation of the same runs. False if there is none.
  bool tighten() {
    std::size_t highest = 0;
    for (std::size_t s = 0; s < N; ++s) {
      for (std::size_t w = 0; w < model().windows(); ++w)
        highest = std::max(highest, model().rank(s, w));
    }
    if (!refinement_.tighten(highest)) return false;
    rebuild();
    return true;
  }

  /// The largest error measured at the training points.
  double training_error() const {
    return largest([](const Trial& trial) { return trial.error; });
  }

  /// The largest error that the indicator suggests there. Further runs would not lower it.
  double truncation_error() const {
    return largest([&](const Trial& trial) { return estimate(trial); });
  }

  Survey survey() const {
    std::vector<std::size_t> rest;
    for (std::size_t i = 0; i < candidates_.size(); ++i) {
      if (!references_[i]) rest.push_back(i);
    }
    if (rest.empty()) return {};
    const std::vector<Trial> tried = trials(rest);
    std::size_t worst = 0;
    for (std::size_t i = 1; i < rest.size(); ++i) {
      if (tried[i].worse_than(tried[worst])) worst = i;
    }
    // The runs that a model has learnt flatter it, so with no others the indicator stands as it is.
    return {rest[worst],
            std::max(estimate(tried[worst]), calibrated() ? 0 : tried[worst].indicator)};
  }

  void run_full_order(std::size_t candidate) {
    const Problem<N, Basis>& problem = candidates_[candidate];
    Fom<N, Basis, Stencil, Integrator> fom(problem, integrator_);
    if (stride_ == 0) stride_ = automatic_stride(problem, fom, until_, trainer_.options().window);
    Recorder& reference = references_[candidate].emplace();
    advance_sampled(fom, until_, stride_, [&](const auto& state) {
      trainer_(state);
      reference(state);
    });
  }

  void rebuild() {
    model_.reset();
    TrainingData& training = Access::inside(trainer_);
    const PodOptions rich =
        std::exchange(training.field.options, {{}, refinement_.field_tolerance()});
    model_.emplace(Access{}, reduce<Basis, Stencil>(training, refinement_.kinetic()));
    training.field.options = rich;
    seen_ = trials(chosen_);
  }

  std::vector<Trial> trials(const std::vector<std::size_t>& list) const {
    const auto attempt = [&](std::size_t i) {
      return for_case("candidates", i, [&] {
        return try_model(model(), candidates_[i], integrator_, until_, stride_,
                         references_[i] ? &*references_[i] : nullptr);
      });
    };
    std::vector<Trial> all;
    for (const auto& outcome : sweep(list, attempt, {threads_})) all.push_back(outcome.value());
    return all;
  }

  template <class Measure>
  double largest(const Measure& measure) const {
    double most = 0;
    for (const Trial& trial : seen_) most = std::max(most, measure(trial));
    return most;
  }

  /// The indicator, times the largest ratio of error to indicator that has been measured.
  double estimate(const Trial& trial) const {
    const double seen_ratio = largest([](const Trial& seen) { return seen.ratio(); });
    const double ratio = std::max(unseen_ratio_.value_or(0), seen_ratio);
    return trial.blew_up() || !is_finite(ratio) ? positive_infinity() : ratio * trial.indicator;
  }

  const std::vector<Problem<N, Basis>>& candidates_;
  Integrator integrator_;
  double until_, target_;
  std::size_t stride_, threads_;
  Refinement refinement_;
  Trainer<N, Basis, Stencil> trainer_;
  std::vector<std::optional<Recorder>> references_;  ///< of the candidates that have been run
  std::vector<std::size_t> chosen_;
  std::optional<ReducedModel<N, Basis, Stencil>> model_;
  std::vector<Trial> seen_;  ///< of model_ on chosen_
  std::optional<double> unseen_ratio_;
  double measured_ = 0;  ///< the largest error at the training points
  Survey rest_;
};

}  // namespace kinrom::detail
