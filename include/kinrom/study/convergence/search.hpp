// refine(), on a FullModel. It starts coarse, whatever it is given, and climbs until the checks
// pass. A still finer run is then the reference for a Descent, whose result must pass them too.
#pragma once

#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstddef>
#include <exception>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include <kinrom/detail/check.hpp>
#include <kinrom/detail/ieee.hpp>
#include <kinrom/diagnostics/recorder.hpp>
#include <kinrom/study/convergence/checks.hpp>
#include <kinrom/study/convergence/descent.hpp>
#include <kinrom/study/convergence/full_model.hpp>
#include <kinrom/study/convergence/options.hpp>
#include <kinrom/study/convergence/settings.hpp>
#include <kinrom/warnings.hpp>

namespace kinrom::detail {

struct FoundSettings {
  Settings settings;
  Convergence convergence;
  bool converged;
};

class SettingsSearch {
 public:
  SettingsSearch(const FullModel& model, double until, double target,
                 const ConvergenceOptions& options)
      : model_(model), trials_{model, until, options.quantity}, target_(target), options_(options) {
    require_positive("until", until);
    require_positive("target_error", target);
    require_positive("dt", model.given.dt);
    require_count("threads", options.threads, 0, most_threads);
    require_non_negative("max_work", options.max_work);
    if (options.max_seconds) require_positive("max_seconds", *options.max_seconds);
    if (options.max_work == 0) options_.max_work = std::max(64 * work(model.given), 3e7);
  }

  FoundSettings run() {
    constexpr int most_rounds = 40;
    const double unknown = not_a_number();
    FoundSettings best{model_.given, {unknown, unknown, unknown, unknown, unknown, unknown}, false};
    double least = positive_infinity();
    std::string obstacle = text("finer settings would pass max_work = ", options_.max_work);
    Attempt base = first_attempt();
    for (int round = 0; base.ok() && round < most_rounds; ++round) {
      const auto [found, complaints] = check_attempt(trials_, base, options_.threads);
      const double largest = largest_change(found);
      if (round == 0 || largest <= least || passes(found)) {
        best = {base.settings, found, passes(found)};
        least = largest;
      }
      if (is_nan(found.error) && largest <= target_ / 2) return give_up(best, complaints);
      if (out_of_time()) return give_up(best, "max_seconds has passed");

      // Far from the target only the largest changes mean anything. A reference needs the rest too.
      const bool near = passes(found, 2);
      const Settings next = finer(base.settings, found, near ? target_ / 20 : largest / 3);
      if (!near && work(next) > options_.max_work) break;
      Attempt above = mended(trials_, next);
      if (near && above.ok()) {
        if (auto cheap = descend(base, above, best)) return *cheap;
        if (work(next) > options_.max_work) break;
      }
      base = std::move(above);
    }
    return give_up(best, base.ok() ? obstacle : base.cause);
  }

 private:
  using Clock = std::chrono::steady_clock;

  double work(const Settings& settings) const { return work_of(model_, settings, trials_.until); }
  bool passes(const Convergence& found, double slack = 1) const {
    return !is_nan(found.error) && found.error <= slack * target_;
  }

  /// Throws what is wrong with the problem itself.
  Attempt first_attempt() {
    Attempt first = mended(trials_, first_settings());
    if (!first.ok() && !first.blew_up) std::rethrow_exception(first.failure);
    return first;
  }

  bool out_of_time() const {
    const std::chrono::duration<double> spent = Clock::now() - began_;
    return options_.max_seconds && spent.count() > *options_.max_seconds;
  }

  FoundSettings give_up(const FoundSettings& best, const std::string& reason) const {
    if (!best.converged) warn(text("kinrom: refine did not reach ", target_, ": ", reason));
    return best;
  }

  static double largest_change(const Convergence& found) {
    double largest = 0;
    for (const double moved :
         {found.points, found.modes, found.step, found.damping, found.velocity_range})
      largest = is_nan(moved) ? largest : std::max(largest, moved);
    return largest;
  }

  /// With each setting finer whose check moved the result by at least so much.
  Settings finer(Settings next, const Convergence& found, double least) const {
    const auto counts = [&](double moved) { return !is_nan(moved) && moved > 0 && moved >= least; };
    if (counts(found.points)) next = next.more_points(finer_by(next.space_axes()));
    if (counts(found.step)) next.dt /= 2;
    if (counts(found.velocity_range)) next = next.wider(1.25);
    if (model_.fixed_basis) return next.rates_times(counts(found.damping) ? 0.5 : 1);
    const bool resolves = counts(found.modes) || counts(found.damping);
    return resolves ? next.more_modes(finer_by(next.velocity_axes())) : next;
  }

  /// The cheapest settings of a descent that pass their own checks, unless `best` is cheaper.
  std::optional<FoundSettings> descend(const Attempt& start, const Attempt& reference,
                                       const FoundSettings& best) const {
    constexpr double margin = 0.85;  // the rest of the target is for the reference's own error
    constexpr int most_walks = 3;
    Descent descent(trials_, start, reference, margin * target_, longest_step_);
    for (int walk = 0; walk < most_walks; ++walk) {
      const Settings settings = descent.walk([this] { return out_of_time(); });
      if (best.converged && settings == best.settings) return best;
      if (work(settings) > options_.max_work) break;
      const Convergence found =
          check_attempt(trials_, trials_.attempt(settings), options_.threads).found;
      if (passes(found)) return FoundSettings{settings, found, true};
      if (out_of_time() || settings == reference.settings) break;
      // Errors that cancel against the reference need not cancel in the checks.
      descent.tighten(is_nan(found.error) ? 0.5 : std::max(0.9 * target_ / found.error, 0.5));
    }
    if (best.converged) return best;
    return std::nullopt;
  }

  /// A run at these settings, or else at the nearest that are neither refused nor blow up. If there
  /// are none, the failure is that of the first.
  Attempt mended(const Trials& trials, const Settings& settings) const {
    Attempt first = trials.attempt_with_stable_step(settings);
    for (int level = 1; !first.ok() && level <= 4; ++level) {
      const double factor = std::ldexp(1, level);
      std::vector<Settings> remedies;
      if (first.ran) remedies.push_back(settings.with_step(settings.dt / factor));
      if (first.blew_up) remedies.push_back(settings.rates_times(factor * factor));
      if (!model_.fixed_basis) remedies.push_back(settings.more_modes(factor));
      if (!model_.fixed_basis && settings.has_interval())
        remedies.push_back(settings.wider(factor));
      if (!model_.fixed_points) remedies.push_back(settings.more_points(factor));
      if (!model_.fixed_basis && !model_.fixed_points)
        remedies.push_back(settings.wider(factor).more_modes(factor).more_points(factor));
      for (const Settings& remedy : remedies) {
        if (work(remedy) > options_.max_work || out_of_time()) continue;
        if (Attempt next = trials.attempt_with_stable_step(remedy); next.ok()) return next;
      }
    }
    return first;
  }

  /// The given sizes serve only to learn what the first state is, which coarser ones must not lose.
  Settings first_settings() {
    const Trials at_start{model_, 0, {}};
    const Attempt given = mended(at_start, model_.given);
    if (!given.ok()) std::rethrow_exception(given.failure);
    Settings first = given.settings;
    for (double factor = 1; !model_.fixed_basis; factor *= 2) {
      first = coarse(given.settings, factor);
      if (first == given.settings || starts_alike(at_start.attempt(first), given)) break;
    }

    // Steps are powers of two, so that all runs share their times. A split step much beyond
    // 1 / omega_p would be stable, but would no longer record the plasma oscillation.
    double squared = 0;
    for (std::size_t s = 0; s < model_.responses.size(); ++s)
      squared += model_.responses[s] * given.densities[s];
    const auto below = [](double step) { return std::exp2(std::floor(std::log2(step))); };
    const double sixteenth = trials_.until / 16;
    const double natural =
        below(squared > 0 ? std::min(1.5 / std::sqrt(squared), sixteenth) : sixteenth);
    longest_step_ = model_.splits ? natural : below(sixteenth);
    const double own = std::min(below(model_.given.dt), longest_step_);
    first.dt = model_.driven ? own : std::max(own, natural);  // a longer one could miss a pulse

    for (SpeciesSettings& species : first.species) {
      const double least = model_.absorbing_rate(species.axes[0]);
      if (!model_.fixed_basis) species.rate = std::clamp(species.rate, least, 8 * least);
    }
    return first;
  }

  Settings coarse(const Settings& given, double factor) const {
    const auto modes = std::size_t(factor * (given.velocity_axes() == 1 ? 32 : 16));
    const auto points = std::size_t(factor * (given.space_axes() == 1 ? 16 : 8));
    Settings next =
        given.with_each_axis([&](auto& axis) { axis.modes = std::min(axis.modes, modes); });
    for (std::size_t& count : next.points) {
      if (!model_.driven && !model_.fixed_points) count = std::min(count, points);
    }
    return next;
  }

  /// Finer errors are left to the checks. This is for a beam or a ripple that is missed altogether.
  bool starts_alike(const Attempt& run, const Attempt& given) const {
    constexpr double gross = 0.05;
    if (!run.ok() || Change(run, given, run).size() > gross) return false;
    for (std::size_t s = 0; s < run.densities.size(); ++s) {
      if (std::abs(run.densities[s] - given.densities[s]) >
          std::max(target_, 1e-4) * given.densities[s])
        return false;
    }
    return true;
  }

  const FullModel& model_;
  Trials trials_;
  double target_;
  ConvergenceOptions options_;
  double longest_step_ = 0;
  Clock::time_point began_ = Clock::now();
};

}  // namespace kinrom::detail
