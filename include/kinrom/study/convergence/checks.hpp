// The five checks of a run: what each makes finer, and the error that they add up to.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <exception>
#include <optional>
#include <string>
#include <vector>

#include <kinrom/detail/check.hpp>
#include <kinrom/detail/ieee.hpp>
#include <kinrom/study/convergence/full_model.hpp>
#include <kinrom/study/convergence/options.hpp>
#include <kinrom/study/convergence/settings.hpp>
#include <kinrom/study/sweep.hpp>
#include <kinrom/warnings.hpp>

namespace kinrom::detail {

/// Twice as fine along one axis. Along several that would cost too much.
inline double finer_by(std::size_t axes) { return axes == 1 ? 2 : 1.5; }

/// By how much the check of the damping multiplies the modes of a lone axis.
inline double afar_factor(const FullModel& model, const VelocityAxis& axis, double until) {
  const double shortfall = model.shortfall(axis, until);
  const double affordable = 1024 / double(axis.modes);  // a modal split step costs the square
  if (axis.kind == AxisKind::grid) return std::clamp(shortfall, 3.0, std::max(affordable, 16.0));
  // What a wave's own field brings back shows more with each doubling of the modes. The echo of a
  // driver does not show at all until they hold its whole delay.
  const double wanted = axis.kind == AxisKind::unbounded ? shortfall * shortfall : shortfall;
  return std::min(model.driven ? std::max(wanted, 4.0) : 4,
                  std::max(affordable, model.splits ? 2.0 : 4.0));
}

/// Damping cannot be checked by switching it off, since filaments then come back as a false echo;
/// nor by a small step, since a wave that both runs have lost does not show. So it is moved far
/// out, and its rate is lowered by at least as much as the filaments take longer to cross it.
inline Settings with_damping_afar(const FullModel& model, const Settings& base, double until) {
  const std::size_t axes = base.velocity_axes();
  if (axes > 1) return base.more_modes(axes == 3 ? 1.5 : 2).rates_times(0.5);
  Settings next = base;
  for (SpeciesSettings& own : next.species) {
    VelocityAxis& axis = own.axes[0];
    const double reach = axis.reach();
    axis.modes = quick_size(afar_factor(model, axis, until) * double(axis.modes));
    own.rate *= reach / axis.reach();
    if (model.driven) own.rate = std::min(own.rate, model.absorbing_rate(axis));
  }
  return next;
}

struct Check {
  const char* name;
  bool applies;
  bool possible;
  Settings finer;
  /// The error over the change. For an error of order p and a ratio r it is 1 / (1 - r^-p).
  double weight = 1;

  Change change{};
  double moved = 0;
  std::string complaint{};
};

struct Checked {
  Convergence found;
  std::string complaints;  ///< of the checks that gave no number
};

/// The dearest comes first, so that threads finish together.
inline std::array<Check, 5> checks_of(const FullModel& model, const Settings& base, double until) {
  const auto weight = [](double ratio, int order) { return 1 / (1 - std::pow(ratio, -order)); };
  const double in_x = finer_by(base.space_axes());
  const double in_v = finer_by(base.velocity_axes());
  const bool free = !model.fixed_basis;
  return {{{"damping", base.damped(), true,
            free ? with_damping_afar(model, base, until) : base.rates_times(0.5), free ? 1.0 : 2.0},
           {"modes", true, free, base.more_modes(in_v)},
           {"velocity_range", base.has_interval(), free, base.wider(in_v)},
           {"points", true, !model.fixed_points, base.more_points(in_x),
            weight(in_x, model.stencil_order)},
           {"step", true, true, base.with_step(std::min(base.dt, until) / 2),
            weight(2, model.step_order)}}};
}

inline void make_check(const Trials& trials, const Attempt& base, Check& check) {
  if (!check.applies) return;
  check.moved = not_a_number();
  if (!check.possible) {
    check.complaint = "was left out, since the problem is given as values for one grid or basis";
    return;
  }
  const Attempt finer = trials.attempt_with_stable_step(check.finer);
  // If that took a shorter step, the run beside it must too.
  std::optional<Attempt> beside;
  if (finer.settings.dt != check.finer.dt && check.finer.dt == base.settings.dt)
    beside = trials.attempt(base.settings.with_step(finer.settings.dt));
  const Attempt& coarser = beside ? *beside : base;
  if (const Attempt& last = finer.ok() ? coarser : finer; !last.ok()) {
    if (last.blew_up) check.moved = positive_infinity();
    check.complaint = (last.blew_up ? "blew up: " : "was left out: ") + last.cause;
    return;
  }
  check.change = Change(coarser, finer, base);
  check.moved = check.change.size();
}

/// Where even the damping afar takes filaments, part of the error is left. If each doubling of the
/// modes leaves the share q of it, the two checks see 1 - q and 1 - q^2 of it. At most half is
/// taken to be unseen.
inline double weight_of_damping(const Trials& trials, const Check& damping, const Check& modes) {
  const auto takes = [&](const SpeciesSettings& own) {
    return own.rate > 0 && trials.model.shortfall(own.axes[0], trials.until) > 1;
  };
  if (trials.model.fixed_basis || damping.finer.velocity_axes() > 1 ||
      std::ranges::none_of(damping.finer.species, takes))
    return damping.weight;
  const double q = damping.moved < 2 * modes.moved ? damping.moved / modes.moved - 1 : 1;
  return 1 / std::max(1 - q * q, 0.5);
}

/// Of a run that has succeeded.
inline Checked check_attempt(const Trials& trials, const Attempt& base, std::size_t threads) {
  std::array<Check, 5> checks = checks_of(trials.model, base.settings, trials.until);
  const auto make = [&](std::size_t i) { make_check(trials, base, checks[i]); };
  for (const auto& outcome : sweep_indices(checks.size(), threads, make)) outcome.value();
  const auto& [damping, modes, range, points, step] = checks;

  std::string complaints;
  double largest = 0;
  bool complete = true;
  for (const Check& check : checks) {
    if (!check.complaint.empty())
      complaints +=
          text(complaints.empty() ? "" : "; ", "the check of ", check.name, " ", check.complaint);
    complete = complete && !is_nan(check.moved);
    if (complete) largest = std::max(largest, check.moved);
  }
  // More modes also weaken the damping, so those two checks see the same error. Errors that cancel
  // are believed only up to a point.
  Change sum;
  if (complete && damping.moved > modes.moved) {
    sum.add(weight_of_damping(trials, damping, modes), damping.change);
  } else {
    sum.add(modes.weight, modes.change);
  }
  for (const Check* check : {&range, &points, &step}) sum.add(check->weight, check->change);
  const double error = complete ? std::max(sum.size(), largest / 2) : not_a_number();
  return {{points.moved, modes.moved, step.moved, damping.moved, range.moved, error}, complaints};
}

inline Convergence check_model(const FullModel& model, double until,
                               const ConvergenceOptions& options) {
  require_positive("until", until);
  require_count("threads", options.threads, 0, most_threads);
  const Trials trials{model, until, options.quantity};
  const Attempt base = trials.attempt(model.given);
  for (const std::string& message : base.warnings) warn(message);
  if (!base.ok()) std::rethrow_exception(base.failure);
  const Checked checked = check_attempt(trials, base, options.threads);
  if (!checked.complaints.empty()) warn("kinrom: in check_convergence, " + checked.complaints);
  return checked.found;
}

}  // namespace kinrom::detail
