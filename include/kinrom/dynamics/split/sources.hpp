// What a splitting does around its kicks for applied fields, for Dougherty's collisions and for a
// kept background. These need a species' modes, so its flows hand the state over and take it back.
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
#include <kinrom/linalg/loops.hpp>

namespace kinrom::detail {

class SplitSources {
 public:
  template <class System>
  SplitSources(const System& system, const SplittingScheme& scheme)
      : scheme_(&scheme),
        applied_(zeros(system.driven() ? system.domain().pitch() *
                                             to_index(axis_count<typename System::Velocities>)
                                       : 0)),
        pushing_(applied_),
        working_(applied_),
        last_node_(zeros(applied_.size(), 3)),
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

  /// Adds to the rows of a field that of the drivers at a time, and the host's `attached` if any.
  template <class System>
  void drive(const System& system, double time, const double* attached, double* field) {
    system.apply_drivers(time, applied_.data());
    if (attached != nullptr) add_multiple(applied_.data(), 1, attached, applied_.size());
    add_multiple(field, 1, applied_.data(), applied_.size());
  }

  /// With a force gradient the particles at the kicks are right only to second order, and so are
  /// the sums of work and impulse over them. This readies the terms that make those of fourth, at
  /// kick i with the whole field E and the row of omega_p^2. With G the sum of the gradients'
  /// weights, the work lacks those of update_applied(), and G h^3 omega_p^2 (E . dF/dt - F . dE/dt)
  /// / 2.
  template <class Gradient>
  void meet_gradient(Gradient& gradient, const Domain& domain, const double* field,
                     const double* response, Index i, double h) {
    gradient.update_applied(applied_.data(), pushing_.data(), working_.data());
    double weight = 0;
    for (Index k = 0; k <= scheme_->stages && i > 0; ++k)
      weight += scheme_->gradient(k) * h * h / 2;
    double sum = 0;
    for (Index j = 0; j < applied_.size(); ++j) {
      const double square = response[j % domain.pitch()];
      sum += (square + last_node_(j, 2)) / 2 *
             (applied_[j] * last_node_(j, 1) - last_node_(j, 0) * field[j]);
      last_node_(j, 0) = applied_[j];
      last_node_(j, 1) = field[j];
      last_node_(j, 2) = square;
    }
    if (i > 0) supply_.work += weight * domain.total(sum);
  }

  /// The collisions of one species of y, in a slot of a step h.
  template <class Part>
  void collide(Part& part, std::size_t species, Vector& y, Index slot, double h) {
    if (collides(part) && slot >= 0 && slot < scheme_->slots())
      collisions_.apply(part, y, h * scheme_->damping(slot, h * stiffness_[species]));
  }

  /// Just before or just after kick i of a step h, on one species of y. A kick changes the current
  /// linearly in time, so its work is the mean of the two. With a host's terms the stepper runs the
  /// collisions itself, since those terms must lie between them and the kick.
  template <class System>
  void beside_kick(System& system, std::size_t species, Vector& y, Index i, bool before, double h) {
    auto& part = system.parts()[species];
    const bool collides_here = !system.plasma().host.any();
    if (collides_here && before) collide(part, species, y, 2 * i - 1, h);
    const Index pitch = system.domain().pitch();
    const double weight = scheme_->kick(i) * h / 2;
    const double bend = scheme_->gradient(i) * h * h * h / 2 * part.charge_per_mass();
    for (std::size_t a = 0; to_index(a) * pitch < applied_.size(); ++a) {
      const auto of = [&](const Vector& field) {
        return part.force_and_power(y.data(), &field[to_index(a) * pitch], a);
      };
      const auto [force, power] = of(applied_);
      supply_.impulse[a] += weight * force + (bend == 0 ? 0 : bend * of(pushing_).first);
      supply_.work += weight * power + (bend == 0 ? 0 : bend * of(working_).second);
    }
    if (collides_here && !before) collide(part, species, y, 2 * i, h);
  }

  void add_work(double work) { supply_.work += work; }

  /// Since begin().
  const Supply& supply() const { return supply_; }

 private:
  static bool collides(const auto& part) { return bool(part.collisions()); }

  static bool any_collide(const auto& system) {
    return std::ranges::any_of(system.parts(), [](const auto& part) { return collides(part); });
  }

  const SplittingScheme* scheme_;
  Vector applied_, pushing_, working_;
  Matrix last_node_;  ///< F, E and omega_p^2 at the kick before
  Supply supply_;
  CollisionFlow collisions_;
  std::vector<double> stiffness_;
};

}  // namespace kinrom::detail
