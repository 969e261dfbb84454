// A host's terms in a split step. Its sources flow beside each kick, in the slots of the
// collisions, and its field joins the kick. Both are known only by their rates, so these flows are
// explicit.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>

#include <kinrom/detail/check.hpp>
#include <kinrom/detail/eigen.hpp>
#include <kinrom/errors.hpp>
#include <kinrom/integrator/splitting_scheme.hpp>
#include <kinrom/linalg/loops.hpp>
#include <kinrom/linalg/pack.hpp>
#include <kinrom/space/domain.hpp>

namespace kinrom::detail {

class HostFlows {
 public:
  /// For a state and a field of these sizes.
  HostFlows(const SplittingScheme& scheme, Index size, bool has_sources, Index field_size)
      : scheme_(&scheme),
        trial_(zeros(size)),
        slope_(zeros(has_sources ? size : 0)),
        mean_(slope_),
        gained_(slope_),
        fields_(zeros(field_size, 5)) {}

  /// Fixes how stiff the sources count in this step, so that their slots add up to 1.
  void begin(double stiffness) {
    stiffness_ = stiffness;
    std::fill_n(gained_.data(), gained_.size(), 0.0);
  }

  /// What the sources have added to the state since begin().
  const Vector& gained() const { return gained_; }

  /// A state with those gains, until the next call of anything here.
  const Vector& with_gains(const Vector& y) {
    trial_ = y;
    add_multiple(trial_.data(), 1, gained_.data(), y.size());
    return trial_;
  }

  /// Runs the sources on y for a slot of a step h. A force gradient does not cancel their error of
  /// second order, so there the midpoint rule is enough. Else it is the classical one.
  template <class System>
  void run_sources(System& system, Vector& y, double time, Index slot, double h) {
    const double span = h * scheme_->damping(slot, h * stiffness_);
    if (h * stiffness_ > most_decay) {
      throw ConvergenceError(text("a source changes its species at a rate of ", stiffness_,
                                  ", too quickly for a split step"));
    }
    const double parts = std::ceil(std::abs(span) * stiffness_ / part_decay + 1e-9);
    const double length = span / parts;
    const auto try_at = [&](double reach) {
      trial_ = y;
      add_multiple(trial_.data(), reach * length, slope_.data(), y.size());
      system.source_rate(trial_.data(), time, slope_);
    };
    const auto take = [&](double weight, const Vector& slope) {
      for (Vector* sum : {&y, &gained_})
        add_multiple(sum->data(), weight * length, slope.data(), y.size());
    };
    for (Index part = 0; span != 0 && double(part) < parts; ++part) {
      system.source_rate(y.data(), time, slope_);
      if (scheme_->gradient(0) != 0) {
        try_at(0.5);
        take(1, slope_);
        continue;
      }
      mean_ = slope_;
      for (const double reach : reaches) {
        try_at(reach);
        add_multiple(mean_.data(), 1 / reach, slope_.data(), y.size());
      }
      take(1.0 / 6, mean_);
    }
  }

  /// The host's field during a kick from y, as rows that last until the next call. A kick leaves
  /// the density and the fields alone. If the host reads more than those, its field changes on the
  /// way, and this is the mean by the classical rule. For that, kick(rows, reach, to) must write
  /// the state after such a share of the kick, with these rows as the host's field.
  template <class System, class Kick>
  const double* field(System& system, const Vector& y, double time, const Kick& kick) {
    const Index size = fields_.rows();
    std::fill_n(fields_.data(), fields_.size(), 0.0);
    varies_ = system.add_attached_field(y.data(), time, fields_.data());
    if (!varies_) return fields_.data();

    double* mean = &fields_(0, 4);
    add_multiple(mean, 1.0 / 6, fields_.data(), size);
    trial_ = y;
    for (Index i = 0; i < 3; ++i) {
      kick(&fields_(0, i), reaches[i], trial_);
      system.add_attached_field(trial_.data(), time, &fields_(0, i + 1));
      add_multiple(mean, 1 / (6 * reaches[i]), &fields_(0, i + 1), size);
    }
    // Each of the first two trials changes the field by half its rate of feedback times the kick.
    const auto change = [&](Index i) {
      return system.domain().largest_difference(&fields_(0, i), &fields_(0, i + 1), size);
    };
    if (change(1) > 1.4 * change(0) && change(0) > system.domain().largest(fields_.data(), size))
      throw ConvergenceError("the attached field feeds back too quickly for a split step");
    return mean;
  }

  /// A field that varies bends the current on its way through a kick of this length. So the
  /// plasma's own field E does less work than with the mean, and the host's does more, by
  /// length^2 omega_p^2 E . (last - first field) / 12. `response` is the row of omega_p^2.
  double work_of_bend(const Domain& domain, const double* own, const double* response,
                      double length) const {
    double sum = 0;
    for (Index j = 0; varies_ && j < fields_.rows(); ++j)
      sum += response[j % domain.pitch()] * own[j] * (fields_(j, 3) - fields_(j, 0));
    return length * length / 12 * domain.total(sum);
  }

 private:
  /// The later stages of the classical Runge-Kutta rule, whose weights are 1 / (6 reach).
  static constexpr std::array reaches{0.5, 0.5, 1.0};
  /// A source flows in parts that each decay by at most exp(-this), and a step by the next at most.
  static constexpr double part_decay = 0.25;
  static constexpr double most_decay = 1000;

  const SplittingScheme* scheme_;
  Vector trial_, slope_, mean_, gained_;
  Matrix fields_;  ///< at the four stages of a kick, and their mean
  double stiffness_ = 0;
  bool varies_ = false;
};

}  // namespace kinrom::detail
