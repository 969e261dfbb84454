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
#include <kinrom/dynamics/dynamics.hpp>
#include <kinrom/dynamics/split/flows.hpp>
#include <kinrom/dynamics/split/full_flows.hpp>
#include <kinrom/dynamics/split/invariant_correction.hpp>
#include <kinrom/dynamics/split/product_flows.hpp>
#include <kinrom/dynamics/split/reduced_flows.hpp>
#include <kinrom/dynamics/split/sources.hpp>
#include <kinrom/integrator/splitting_scheme.hpp>
#include <kinrom/linalg/even_odd.hpp>
#include <kinrom/linalg/pack.hpp>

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
  std::size_t audit_stride() const { return 1; }

  SplittingStepper(const Splitting4& settings, System& system, const Vector& first)
      : balance_(electrostatic(system), first),
        charge_(Vector::Zero(padded(system.points()))),
        field_(Matrix::Zero(charge_.size(), to_index(axis_count<typename System::Velocities>))),
        felt_(field_),
        sources_(system) {
    const double frequency = std::sqrt(balance_.frequency_squared(first));
    if (frequency * settings.dt > Scheme::stable_angle) {
      refuse("dt = ", settings.dt, " is beyond the stability limit of Splitting4, ",
             Scheme::stable_angle, " / the plasma frequency: use dt <= ", 1 / frequency,
             " for an error near 1e-3, or an implicit integrator");
    }
    const Symbols symbols = symbols_of(system);
    const auto plasma = SplitSources::for_flows(system.plasma());
    flows_.reserve(system.parts().size());
    for (std::size_t s = 0; s < system.parts().size(); ++s) {
      for_species(s, [&] {
        flows_.emplace_back(system.parts()[s].closure(), plasma, s, symbols, settings.dt);
      });
    }
  }

  void step(System& system, const Vector& now, Vector& next, double h) {
    auto& parts = system.parts();
    update_field(system, [&](std::size_t s) { return parts[s].row(now.data(), 0); });
    const AxisEnergies first_energy = field_energy();
    const double start =
        system.driven() ? system.integrals_in(now.data())[DriverIntegrals::time] : 0;
    const double top_field = largest_magnitude(felt(system, start + h / 2), field_.size());
    Index pieces = 1;
    for (std::size_t s = 0; s < parts.size(); ++s)
      pieces = std::max(pieces, flows_[s].pieces(parts[s].closure(), h * top_field));

    // The splitting's local error is some 1e-4 (omega h)^5.
    h /= double(pieces);
    const double square = std::min(balance_.frequency_squared(now) * h * h, 1.0);
    const SplitStep step{h, std::max(1e-5 * square * square * square, 1e-15)};
    for (std::size_t s = 0; s < parts.size(); ++s)
      flows_[s].begin(parts[s].closure(), parts[s].row(now.data(), 0), step);
    std::copy_n(system.integrals_in(now.data()), system.driven() ? DriverIntegrals::size : 0,
                system.integrals_in(next.data()));
    sources_.begin(system, now);
    for (Index piece = 0; piece < pieces; ++piece)
      run_stages(system, next, step, start + double(piece) * h);
    for (std::size_t s = 0; s < parts.size(); ++s)
      flows_[s].end(parts[s].closure(), parts[s].row(next.data(), 0));
    Supply supply;
    if (system.driven()) {
      double* integrals = system.integrals_in(next.data());
      const auto gained = [&](Index entry) {
        return (integrals[entry] - system.integrals_in(now.data())[entry]) /
               system.plasma().grid.cell();
      };
      supply = {gained(DriverIntegrals::work),
                {gained(DriverIntegrals::impulse), gained(DriverIntegrals::impulse + 1),
                 gained(DriverIntegrals::impulse + 2)}};
      integrals[DriverIntegrals::time] = start + double(pieces) * h;
    }
    balance_.restore(now, next, first_energy, field_energy(), supply);
  }

 private:
  using Scheme = SplittingScheme;

  static const System& electrostatic(const System& system) {
    if (system.plasma().channels().magnetic) {
      refuse(
          system.plasma().light_speed ? "fields.light_speed is set" : "fields.background is not 0",
          ", but Splitting4 serves only problems without a magnetic field: use "
          "ImplicitMidpoint, GaussLegendre4 or RungeKutta4");
    }
    return system;
  }

  template <class Basis, class Stencil, class Closure>
  static Symbols symbols_of(const Dynamics<Basis, Stencil, Closure>& system) {
    const Grid& grid = system.plasma().grid;
    Symbols all{system.symbol(), {}, {}};
    for (std::size_t a = 1; a < axis_count<Basis>; ++a) {
      if (grid.axis(a).points > 1) all[a] = symbol<Stencil>(line_of(grid, a));
    }
    return all;
  }

  /// A kick leaves the density alone, and so the field. Time passes while the particles stream.
  void run_stages(System& system, Vector& modes, const SplitStep& step, double time) {
    for (Index i = 0; i <= Scheme::stages; ++i) {
      const double* field = felt(system, time);
      for (std::size_t s = 0; s < flows_.size(); ++s) {
        auto& part = system.parts()[s];
        const auto pause = [&](bool before) {
          if (!sources_.concern(part)) return;
          flows_[s].end(part.closure(), part.row(modes.data(), 0));
          sources_.beside_kick(system, s, modes, i, before, step.h);
          flows_[s].begin(part.closure(), part.row(modes.data(), 0),
                          {step.h, step.tolerance, true});
        };
        pause(true);
        flows_[s].kick(part.closure(), i, field);
        pause(false);
        if (i < Scheme::stages) flows_[s].stream(part.closure(), i);
      }
      if (i == Scheme::stages) break;
      update_field(system, [this](std::size_t s) { return flows_[s].density_row(); });
      time += Scheme::stream(i) * step.h;
    }
    system.counts().evaluations += Scheme::stages;
  }

  /// The plasma's field with the drivers'.
  const double* felt(const System& system, double time) {
    if (!system.driven()) return field_.data();
    felt_ = field_;
    sources_.drive(system, time, felt_.data());
    return felt_.data();
  }

  /// row(s) is C_0 of species s.
  template <class Row>
  void update_field(System& system, const Row& row) {
    for (Index x = 0; x < whole_packs(system.points()); x += lanes) {
      Pack charge{};
      for (std::size_t s = 0; s < flows_.size(); ++s)
        charge += system.parts()[s].charge() * load(row(s) + x);
      store(&charge_[x], charge);
    }
    system.field_solver().solve(charge_.data(), field_.data());
  }

  AxisEnergies field_energy() const {
    AxisEnergies energy{};
    for (Index a = 0; a < field_.cols(); ++a)
      energy[to_size(a)] = dot(&field_(0, a), &field_(0, a), field_.rows()) / 2;
    return energy;
  }

  InvariantCorrection balance_;
  std::vector<Flows<typename System::Velocities, typename System::Kinetic>> flows_;
  Vector charge_;
  Matrix field_, felt_;  ///< [padded x, velocity axis]
  SplitSources sources_;
};

}  // namespace detail
}  // namespace kinrom
