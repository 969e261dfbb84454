// A split step of all species, by the weights of any SplittingScheme. Each species' Flows run the
// parts of its equation; the field, the sources and the invariants are common to all.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <type_traits>
#include <vector>

#include <kinrom/detail/access.hpp>
#include <kinrom/detail/check.hpp>
#include <kinrom/detail/eigen.hpp>
#include <kinrom/dynamics/conservation.hpp>
#include <kinrom/dynamics/dynamics.hpp>
#include <kinrom/dynamics/split/field_gradient.hpp>
#include <kinrom/dynamics/split/flows.hpp>
#include <kinrom/dynamics/split/full_flows.hpp>
#include <kinrom/dynamics/split/host_flows.hpp>
#include <kinrom/dynamics/split/invariant_correction.hpp>
#include <kinrom/dynamics/split/reduced_flows.hpp>
#include <kinrom/dynamics/split/sources.hpp>
#include <kinrom/integrator/splitting_scheme.hpp>
#include <kinrom/linalg/pack.hpp>

namespace kinrom::detail {

/// It carries nothing from one step to the next, so a checkpoint needs nothing of it.
/// Each species runs on its closure's flows, unless there are OtherFlows.
template <class System, class OtherFlows = void>
class SplittingStepper {
  using Basis = typename System::Velocities;

 public:
  template <class Rule>
  SplittingStepper(const Rule& rule, System& system, const Vector& first)
      : SplittingStepper(rule.scheme(Access{}), rule.dt, system, first) {}

  /// The refusals that need no state, which can take long to make.
  template <class Rule>
  static void require_served(const Rule& rule, const Plasma<Basis>& plasma) {
    require_fit(rule.scheme(Access{}), plasma);
  }

  auto& flows(std::size_t species) { return flows_[species]; }

  double plasma_frequency(const Vector& y) const {
    return std::sqrt(correction_.frequency_squared(y));
  }

  /// Its steps are so long that the error indicator must look at each.
  std::size_t audit_stride() const { return 1; }

  /// The share of the energy that the last step missed, before its correction.
  double missed_energy() const { return correction_.missed_energy(); }

  void step(System& system, const Vector& now, Vector& next, double h) {
    auto& parts = system.parts();
    update_field(system, [&](std::size_t s) { return parts[s].row(now.data(), 0); });
    const AxisEnergies first_energy = field_energy(system.domain());
    const double start =
        system.driven() ? system.integrals_in(now.data())[DriverIntegrals::time] : 0;
    const double top_field = system.domain().largest(felt(system, start + h / 2), field_.size());
    Index pieces = 1;
    for (std::size_t s = 0; s < parts.size(); ++s)
      pieces = std::max(pieces, flows_[s].pieces(parts[s].closure(), h * top_field));

    const double frequency_squared = correction_.frequency_squared(now);
    if (std::sqrt(frequency_squared) * h > (1 + 1e-9) * scheme_->stable_angle) {
      throw ConvergenceError(text("a step of ", h, " is beyond the stability limit of ",
                                  scheme_->name, ", ", scheme_->stable_angle,
                                  " / the plasma frequency"));
    }

    // The splitting's local error is some 1e-4 (omega h)^5.
    h /= double(pieces);
    const double square = std::min(frequency_squared * h * h, 1.0);
    const SplitStep step{h, std::max(1e-5 * square * square * square, 1e-15)};
    for (std::size_t s = 0; s < parts.size(); ++s)
      flows_[s].begin(parts[s].closure(), parts[s].row(now.data(), 0), parts[s].row(next.data(), 0),
                      step);
    sources_.begin(system, now);
    if (host_) host_->begin(system.source_stiffness(now.data(), start));
    for (Index piece = 0; piece < pieces; ++piece)
      run_stages(system, next, step, start + double(piece) * h);
    for (std::size_t s = 0; s < parts.size(); ++s) flows_[s].end(parts[s].closure());

    const Supply& supply = sources_.supply();
    const Vector* gained = system.plasma().host.has_sources() ? &host_->gained() : nullptr;
    correction_.restore(gained ? host_->with_gains(now) : now, next, first_energy,
                        field_energy(system.domain()), supply);
    if (!system.driven()) return;
    double* integrals = system.integrals_in(next.data());
    supply.add_to(system.integrals_in(now.data()), system.plasma().grid.cell(), double(pieces) * h,
                  integrals);
    if (gained) add_to_integrals(particle_invariants(system, gained->data()), integrals);
  }

 private:
  using Flows = std::conditional_t<std::is_void_v<OtherFlows>,
                                   typename System::Kinetic::template Flows<Basis>, OtherFlows>;
  static_assert(SpeciesFlows<Flows, typename System::Kinetic>);

  [[gnu::noinline]] SplittingStepper(const SplittingScheme& scheme, double dt, System& system,
                                     const Vector& first)
      : scheme_(&scheme),
        correction_(system, first),
        charge_(zeros(system.domain().pitch())),
        field_(zeros(charge_.size(), to_index(axis_count<Basis>))),
        felt_(field_),
        densities_(zeros(charge_.size(), 2)),
        sources_(system, scheme) {
    require_fit(scheme, system.plasma());
    const double frequency = plasma_frequency(first);
    if (frequency * dt > scheme.stable_angle) {
      refuse("dt = ", dt, " is beyond the stability limit of ", scheme.name, ", ",
             scheme.stable_angle, " / the plasma frequency: use dt <= ", 1 / frequency,
             " for an error near 1e-3, or an implicit integrator");
    }
    if (scheme.gradient(0) != 0)
      gradient_.emplace(system.plasma().grid, system.domain(), field_.cols(), system.driven());
    if (const HostTerms& terms = system.plasma().host; terms.any())
      host_.emplace(scheme, system.size(), terms.has_sources(), field_.size());
    const auto plasma = SplitSources::for_flows(system.plasma());
    flows_.reserve(system.parts().size());
    for (std::size_t s = 0; s < system.parts().size(); ++s) {
      for_species(s, [&] {
        flows_.emplace_back(system.parts()[s].closure(), plasma, s, system.symbols(), scheme, dt);
      });
    }
  }

  static void require_fit(const SplittingScheme& scheme, const Plasma<Basis>& plasma) {
    if (plasma.channels().magnetic) {
      refuse(plasma.light_speed ? "fields.light_speed is set" : "fields.background is not 0",
             ", but ", scheme.name, " serves only problems without a magnetic field: use ",
             "ImplicitMidpoint, GaussLegendre4 or RungeKutta4");
    }
    if constexpr (requires { &Flows::require_fit; }) {
      for (std::size_t s = 0; s < plasma.species.size(); ++s)
        for_species(s, [&] { Flows::require_fit(plasma.species[s].basis, scheme); });
    }
  }

  /// A kick leaves the density alone, and so the field. Time passes while the particles stream.
  void run_stages(System& system, Vector& next, const SplitStep& step, double time) {
    for (Index i = 0; i <= scheme_->stages; ++i) {
      const double* attached = host_ ? meet_host(system, next, step, time, i, true) : nullptr;
      const double* field = felt(system, time, attached);
      if (gradient_)
        gradient_->update(field, &densities_(0, 0), &densities_(0, 1), system.field_solver());
      if (gradient_ && system.driven())
        sources_.meet_gradient(*gradient_, system.domain(), field, &densities_(0, 1), i, step.h);
      const double factor = scheme_->gradient(i) / scheme_->kick(i) * step.h * step.h;
      for (std::size_t s = 0; s < flows_.size(); ++s) {
        auto& part = system.parts()[s];
        const auto pause = [&](bool before) {
          if (!sources_.concern(part)) return;
          double* state = part.row(next.data(), 0);
          flows_[s].end(part.closure());
          sources_.beside_kick(system, s, next, i, before, step.h);
          flows_[s].begin(part.closure(), state, state, {step.h, step.tolerance, true});
        };
        pause(true);
        flows_[s].kick(part.closure(), i,
                       gradient_ ? gradient_->felt(part.charge_per_mass(), factor) : field,
                       sources_.concern(part));
        pause(false);
      }
      if (host_) meet_host(system, next, step, time, i, false);
      if (i == scheme_->stages) break;
      for (std::size_t s = 0; s < flows_.size(); ++s)
        flows_[s].stream(system.parts()[s].closure(), i);
      update_field(system, [this](std::size_t s) { return flows_[s].density_row(); });
      time += scheme_->stream(i) * step.h;
    }
    system.counts().evaluations += to_size(scheme_->stages);
  }

  /// A host's terms see all species at once, so all flows hand their states over, before kick i
  /// and after it. Before it, this returns the attached field for the kick, if there is one.
  [[gnu::noinline]] const double* meet_host(System& system, Vector& y, const SplitStep& step,
                                            double time, Index i, bool before) {
    auto& parts = system.parts();
    const Index slot = before ? 2 * i - 1 : 2 * i;
    const auto resume = [&](std::size_t s, Vector& to) {
      flows_[s].begin(parts[s].closure(), parts[s].row(y.data(), 0), parts[s].row(to.data(), 0),
                      {step.h, step.tolerance, true});
    };
    for (std::size_t s = 0; s < parts.size(); ++s) {
      flows_[s].end(parts[s].closure());
      if (before) sources_.collide(parts[s], s, y, slot, step.h);
    }
    if (system.plasma().host.has_sources() && slot >= 0 && slot < scheme_->slots()) {
      sources_.add_work(-system.domain().dot(field_.data(), field_.data(), field_.size()) / 2);
      host_->run_sources(system, y, time, slot, step.h);
      update_field(system, [&](std::size_t s) { return parts[s].row(y.data(), 0); });
      sources_.add_work(system.domain().dot(field_.data(), field_.data(), field_.size()) / 2);
    }
    const auto try_kick = [&](const double* attached, double reach, Vector& to) {
      felt(system, time, attached);
      for (Index j = 0; j < felt_.size(); ++j) felt_.data()[j] *= reach;
      for (std::size_t s = 0; s < parts.size(); ++s) {
        resume(s, to);
        flows_[s].kick(parts[s].closure(), i, felt_.data(), true);
        flows_[s].end(parts[s].closure());
      }
    };
    const double* attached = nullptr;
    if (before && system.plasma().host.field) {
      attached = host_->field(system, y, time, try_kick);
      sources_.add_work(host_->work_of_bend(system.domain(), field_.data(), &densities_(0, 1),
                                            scheme_->kick(i) * step.h));
    }
    for (std::size_t s = 0; s < parts.size(); ++s) {
      if (!before) sources_.collide(parts[s], s, y, slot, step.h);
      resume(s, y);
    }
    return attached;
  }

  /// The plasma's field with the drivers', and with the rows of an attached one.
  const double* felt(const System& system, double time, const double* attached = nullptr) {
    if (!system.driven()) return field_.data();
    felt_ = field_;
    sources_.drive(system, time, attached, felt_.data());
    return felt_.data();
  }

  /// row(s) is C_0 of species s.
  template <class Row>
  void update_field(System& system, const Row& row) {
    for (Index x = 0; x < system.points(); x += lanes) {
      Pack charge{};
      Pack response{};
      for (std::size_t s = 0; s < flows_.size(); ++s) {
        const Pack own = system.parts()[s].charge() * load(row(s) + x);
        charge += own;
        response += system.parts()[s].charge_per_mass() * own;
      }
      store(&charge_[x], charge);
      store(&densities_(x, 0), charge);
      store(&densities_(x, 1), response);
    }
    system.field_solver().solve(charge_.data(), field_.data());
  }

  AxisEnergies field_energy(const Domain& domain) const {
    AxisEnergies energy{};
    for (Index a = 0; a < field_.cols(); ++a)
      energy[to_size(a)] = domain.dot(&field_(0, a), &field_(0, a)) / 2;
    return energy;
  }

  const SplittingScheme* scheme_;
  InvariantCorrection correction_;
  std::vector<Flows> flows_;
  Vector charge_;
  Matrix field_, felt_;  ///< [padded x, velocity axis]
  Matrix densities_;     ///< the charge, which the solve for the field uses up, and omega_p^2
  SplitSources sources_;
  std::optional<HostFlows> host_;
  std::optional<FieldGradient<typename System::Derivatives>> gradient_;
};

}  // namespace kinrom::detail
