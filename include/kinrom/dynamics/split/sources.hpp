// What a splitting does around its kicks for drivers, for Dougherty's collisions and for a kept
// background. These need a species' modes, so its flows hand the state over and take it back.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <vector>

#include <kinrom/detail/eigen.hpp>
#include <kinrom/dynamics/split/collision_flow.hpp>
#include <kinrom/dynamics/split/invariant_correction.hpp>
#include <kinrom/field/applied_field.hpp>
#include <kinrom/integrator/splitting_scheme.hpp>

namespace kinrom::detail {

class SplitSources {
 public:
  template <class System>
  SplitSources(const System& system, const SplittingScheme& scheme)
      : scheme_(&scheme),
        applied_(Vector::Zero(system.driven() ? std::ssize(system.plasma().drivers[0].shape) : 0)),
        collisions_(any_collide(system) ? system.size() : 0),
        stiffness_(system.parts().size()) {}

  template <class Part>
  bool concern(const Part& part) const {
    return applied_.size() > 0 || collides(part);
  }

  /// The flows leave the damping to these sources wherever it has a background.
  template <class Plasma>
  static Plasma for_flows(Plasma plasma) {
    for (auto& particles : plasma.species) {
      if (!particles.background.empty()) particles.collision_rate = 0;
    }
    return plasma;
  }

  /// Fixes how stiff each species' collisions count in this step, so that its slots add up to 1.
  template <class System>
  void begin(System& system, const Vector& y) {
    supply_ = {};
    for (std::size_t s = 0; s < stiffness_.size(); ++s) {
      auto& part = system.parts()[s];
      stiffness_[s] =
          part.scattering_radius(y.data()) +
          (part.collisions().keeps_background() ? system.plasma().species[s].collision_rate : 0);
    }
  }

  /// Adds the drivers' field at a time to the rows of a field.
  template <class System>
  void drive(const System& system, double time, double* field) {
    if (!system.driven()) return;
    system.apply_drivers(time, applied_.data());
    add_multiple(field, 1, applied_.data(), applied_.size());
  }

  /// Just before or just after kick i of a step h, on one species of y. A kick changes the current
  /// linearly in time, so its work is the mean of the two.
  template <class System>
  void beside_kick(System& system, std::size_t species, Vector& y, Index i, bool before, double h) {
    auto& part = system.parts()[species];
    const auto collide = [&](Index slot) {
      if (collides(part))
        collisions_.apply(part, y, h * scheme_->damping(slot, h * stiffness_[species]));
    };
    if (before && i > 0) collide(2 * i - 1);
    for (std::size_t a = 0; to_index(a) * system.domain().pitch() < applied_.size(); ++a) {
      const auto [force, power] =
          part.force_and_power(y.data(), &applied_[to_index(a) * system.domain().pitch()], a);
      supply_.impulse[a] += scheme_->kick(i) * h / 2 * force;
      supply_.work += scheme_->kick(i) * h / 2 * power;
    }
    if (system.driven() && scheme_->gradient(i) != 0) {
      const Domain& domain = system.domain();
      const double most = scheme_->kick(i) * h / 2 *
                          std::abs(part.charge() * domain.sum(part.row(y.data(), 0))) *
                          domain.largest(applied_.data(), applied_.size());
      supply_.open_impulse += most;
      supply_.open_work += most * part.speed();
    }
    if (!before && i < scheme_->stages) collide(2 * i);
  }

  /// Since begin().
  const Supply& supply() const { return supply_; }

 private:
  static bool collides(const auto& part) { return bool(part.collisions()); }

  static bool any_collide(const auto& system) {
    return std::ranges::any_of(system.parts(), [](const auto& part) { return collides(part); });
  }

  const SplittingScheme* scheme_;
  Vector applied_;
  Supply supply_;
  CollisionFlow collisions_;
  std::vector<double> stiffness_;
};

}  // namespace kinrom::detail
