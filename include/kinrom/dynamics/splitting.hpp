// The splitting integrator. Streaming, the field's kick and damping each have an exact flow, so the
// step is bound by the plasma frequency alone, however fine the grid and the basis. It stands here
// and not among the other integrators because it must know those parts of the equation.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <string_view>
#include <vector>

#include <kinrom/detail/check.hpp>
#include <kinrom/detail/eigen.hpp>
#include <kinrom/detail/mirror.hpp>
#include <kinrom/detail/pack.hpp>
#include <kinrom/dynamics/split/balance.hpp>
#include <kinrom/dynamics/split/flows.hpp>
#include <kinrom/dynamics/split/full_flows.hpp>
#include <kinrom/dynamics/split/reduced_flows.hpp>
#include <kinrom/integrator/splitting_scheme.hpp>

namespace kinrom {

namespace detail {
template <class System>
class SplittingStepper;
}

struct Splitting4 {
  double dt = 0;

  static constexpr int order = 4;
  static constexpr std::string_view name = "Splitting4";
  template <class System>
  using StepperFor = detail::SplittingStepper<System>;
};

namespace detail {

/// It carries nothing from one step to the next, so a checkpoint needs nothing of it.
template <class System>
class SplittingStepper {
 public:
  /// Its steps are so long that the error indicator must look at each.
  static constexpr std::size_t audit_stride = 1;

  SplittingStepper(const Splitting4& settings, System& system, const Vector& first)
      : balance_(system, first), charge_(Vector::Zero(padded(system.points()))), field_(charge_) {
    const double frequency = std::sqrt(balance_.frequency_squared(first));
    if (frequency * settings.dt > Scheme::stable_angle) {
      refuse("dt = ", settings.dt, " is beyond the stability limit of Splitting4, ",
             Scheme::stable_angle, " / the plasma frequency: use dt <= ", 1 / frequency,
             " for an error near 1e-3, or an implicit integrator");
    }
    flows_.reserve(system.parts().size());
    for (std::size_t s = 0; s < system.parts().size(); ++s) {
      for_species(s, [&] {
        flows_.emplace_back(system.parts()[s].closure(), system.plasma().species[s],
                            system.points(), system.symbol(), settings.dt);
      });
    }
  }

  void step(System& system, const Vector& now, Vector& next, double h) {
    const auto each = [&](const auto& action) {
      for (std::size_t s = 0; s < flows_.size(); ++s) action(flows_[s], system.parts()[s]);
    };
    // The local error is some 1e-4 (omega h)^5.
    const double angle_squared = balance_.frequency_squared(now) * h * h;
    const SplitStep step{
        h, std::clamp(1e-5 * angle_squared * angle_squared * angle_squared, 1e-15, 1e-5)};

    each([&](auto& flows, auto& part) {
      flows.begin(part.closure(), part.row(now.data(), 0), step);
    });
    update_field(system);
    const double field_energy = dot(field_.data(), field_.data(), field_.size()) / 2;
    for (Index i = 0; i <= Scheme::stages; ++i) {
      each([&](auto& flows, auto& part) {
        flows.kick(part.closure(), i, field_.data());
        if (i < Scheme::stages) flows.stream(part.closure(), i);
      });
      if (i < Scheme::stages) update_field(system);
    }
    each([&](auto& flows, auto& part) { flows.end(part.closure(), part.row(next.data(), 0)); });
    balance_.restore(now, next, field_energy, dot(field_.data(), field_.data(), field_.size()) / 2);
    system.counts().evaluations += Scheme::stages;
  }

 private:
  using Scheme = SplittingScheme;

  void update_field(System& system) {
    charge_.setZero();
    for (std::size_t s = 0; s < flows_.size(); ++s) {
      add_multiple(charge_.data(), system.parts()[s].charge(), flows_[s].density_row(),
                   whole_packs(system.points()));
    }
    system.solve_field(charge_.data(), field_.data());
  }

  Balance balance_;
  std::vector<Flows<typename System::Velocities, typename System::Kinetic>> flows_;
  Vector charge_, field_;
};

}  // namespace detail
}  // namespace kinrom
