// A problem that can be run at any Settings, without its types; and how far apart two such runs
// are.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <exception>
#include <functional>
#include <numbers>
#include <numeric>
#include <optional>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include <kinrom/detail/check.hpp>
#include <kinrom/detail/eigen.hpp>
#include <kinrom/detail/ieee.hpp>
#include <kinrom/diagnostics/field_history.hpp>
#include <kinrom/diagnostics/recorder.hpp>
#include <kinrom/errors.hpp>
#include <kinrom/problem/grid.hpp>
#include <kinrom/study/convergence/settings.hpp>
#include <kinrom/warnings.hpp>

namespace kinrom::detail {

struct FullModel {
  Settings given{};
  Grid grid{};
  std::vector<double> responses{};  ///< q^2 / m of each species
  int stencil_order = 0;
  int step_order = 0;
  bool splits = false;
  bool driven = false;
  bool fixed_points = false;  ///< something is given as values on the grid
  bool fixed_basis = false;   ///< a state is given as coefficients
  /// Records a run to a time, and returns its evaluations of the rate. Threads share it.
  std::function<std::size_t(const Settings&, double, Recorder&)> run{};

  /// That of the longest wave along an axis; one that the grid lacks takes that of x.
  double wavenumber(std::size_t axis) const {
    const Axis own = grid.axis(axis);
    return 2 * std::numbers::pi / (own.points > 1 ? own.length : grid.length);
  }

  /// A filament takes reach / k to get to the last mode. On its way there and back, this rate
  /// weakens it by some exp(-10): the mean of the damping's profile is 1/7, 1/4 and 1/13.
  double absorbing_rate(const VelocityAxis& axis) const {
    const double profile = axis.kind == AxisKind::unbounded ? 7
                           : axis.kind == AxisKind::bounded ? 4
                                                            : 13;
    return 5 * profile * wavenumber(0) / axis.reach();
  }

  /// By how much an axis' reach falls short of the filaments that a run of this length makes.
  double shortfall(const VelocityAxis& axis, double until) const {
    constexpr double undamped_part = 0.7;  // of the reach
    return wavenumber(0) * until / (undamped_part * axis.reach());
  }
};

/// What became of one run. Unless it failed, it has the user's quantity or else the fields.
struct Attempt {
  Settings settings;
  std::optional<FieldHistory> fields{};
  double quantity = 0;
  std::vector<double> densities{};  ///< the mean of each species
  std::size_t evaluations = 0;
  std::vector<std::string> warnings{};

  std::exception_ptr failure{};
  std::string cause{};
  bool ran = false;      ///< to the end, so a failure is the quantity's
  bool blew_up = false;  ///< otherwise a failure is a refusal

  bool ok() const { return !failure; }
};

/// Makes the runs of one question: this model, to this time, judged by this quantity.
struct Trials {
  const FullModel& model;
  double until;
  Quantity quantity;

  /// Only a refusal or a blow-up is the settings' fault. Any other exception passes through.
  Attempt attempt(const Settings& settings) const {
    Attempt made{settings};
    HeldWarnings held;
    const auto fail = [&](const std::exception& error) {
      made.failure = std::current_exception();
      made.cause = cause_of(error.what());
    };
    try {
      Recorder history;
      made.evaluations = model.run(settings, until, history);
      made.ran = true;
      for (std::size_t s = 0; s < history.species(); ++s) {
        const xt::xtensor<double, 2> n = history.density(s);
        made.densities.push_back(std::accumulate(n.data(), n.data() + n.size(), 0.0) /
                                 double(n.size()));
      }
      if (quantity) require_finite("the quantity", made.quantity = quantity(history));
      if (!quantity) made.fields.emplace(history, true);
    } catch (const ConvergenceError& error) {
      fail(error);
      made.blew_up = true;
    } catch (const std::invalid_argument& error) {
      fail(error);
    }
    made.warnings = std::move(held.messages);
    return made;
  }

  /// Finer settings may need a shorter step to be stable. A refusal costs nothing, so it gets more
  /// tries than a blow-up.
  Attempt attempt_with_stable_step(const Settings& settings) const {
    Attempt first = attempt(settings);
    if (first.ok() || first.ran) return first;
    double dt = settings.dt;
    for (int tries = first.blew_up ? 2 : 6; tries > 0; --tries) {
      Attempt next = attempt(settings.with_step(dt /= 2));
      if (next.ok()) return next;
      if (next.ran) break;
      if (next.blew_up) tries = std::min(tries, 3);
    }
    return first;
  }
};

/// (finer - coarser) / |finer|, of E and of B, or of the quantity. Changes add up as vectors, since
/// the errors of two settings may reinforce or cancel each other.
class Change {
 public:
  Change() = default;

  /// At the times and in the harmonics of `layout`, whose times the other two must have.
  Change(const Attempt& coarser, const Attempt& finer, const Attempt& layout) {
    if (!layout.fields || !coarser.fields || !finer.fields) {
      set(0, {Vector::Constant(1, finer.quantity - coarser.quantity)}, std::abs(finer.quantity));
      return;
    }
    for (std::size_t kind = 0; kind < 2; ++kind) {
      if (!finer.fields->counts(kind)) continue;
      const auto sample = [&](const FieldHistory& own) {
        return own.sample(kind, common_states(layout.fields->time(), own.time())[1],
                          layout.fields->extents());
      };
      const FieldSamples to = sample(*finer.fields);
      set(kind, {difference(to.values, sample(*coarser.fields).values), to.left_out}, to.norm());
    }
  }

  double size() const {
    return unbounded_ ? positive_infinity() : std::max(parts_[0].norm(), parts_[1].norm());
  }

  void add(double weight, const Change& other) {
    unbounded_ = unbounded_ || other.unbounded_;
    for (std::size_t kind = 0; kind < 2; ++kind) {
      FieldSamples& own = parts_[kind];
      own.values = difference(own.values, -weight * other.parts_[kind].values);
      own.left_out = std::hypot(own.left_out, weight * other.parts_[kind].left_out);
    }
  }

 private:
  void set(std::size_t kind, const FieldSamples& gap, double whole) {
    if (whole > 0) parts_[kind] = {gap.values / whole, gap.left_out / whole};
    unbounded_ = unbounded_ || (whole == 0 && gap.norm() > 0);
  }

  std::array<FieldSamples, 2> parts_{};
  bool unbounded_ = false;
};

}  // namespace kinrom::detail
