// The implicit solve for one velocity axis, where each row needs only its two neighbours: rounds of
// the cheap iteration on each species, and the tridiagonal preconditioner for Newton-Krylov.
// Both need whole rows, so a run that is spread over ranks takes the WholeIteration.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>

#include <kinrom/detail/eigen.hpp>
#include <kinrom/detail/ieee.hpp>
#include <kinrom/dynamics/implicit/preconditioner.hpp>
#include <kinrom/dynamics/implicit/round_plan.hpp>
#include <kinrom/dynamics/implicit/whole_iteration.hpp>
#include <kinrom/linalg/chebyshev.hpp>
#include <kinrom/linalg/loops.hpp>
#include <kinrom/linalg/pack.hpp>

namespace kinrom::detail {

class RowIteration {
 public:
  template <class System>
  explicit RowIteration(const System& system)
      : old_field_(zeros(padded(system.points()))),
        errors_(system.plasma().species.size()),
        whole_(system) {}

  /// The field is brought up to date between the rounds.
  template <class System>
  bool relax(System& system, const Vector& base, Vector& y, double gamma, double tolerance) {
    if (!is_plain(system)) return whole_.relax(system, base, y, gamma, tolerance);

    auto& parts = system.parts();
    const double* field = system.update_field(y.data());
    const double top_field = system.domain().largest(field);
    double rho = 0;
    for (auto& part : parts) rho = std::max(rho, part.begin_relaxing(gamma, top_field));
    if (!is_finite(rho) || rho > stiffest || gamma * system.plasma_frequency(base.data()) > 0.5)
      return false;

    // Enough passes to gain twelve digits twice over.
    const double most_passes = 60 - 55 / std::log(chebyshev_rate(rho));
    double first_error = 0;
    for (Index passes = 0; double(passes) < most_passes;) {
      Index made = 0;
      for (const auto& part : parts) made = std::max(made, part.passes());
      system.for_each_species(
          [&](Index s) { errors_[s] = parts[s].relax(base.data(), y.data(), field, tolerance); });
      const double drift = refresh_field(system, field, y.data());
      if (drift > negligible_share * tolerance) {
        for (auto& part : parts) part.reopen();
      }
      const double error = std::max(errors_.template maxCoeff<Eigen::PropagateNaN>(), drift);
      if (passes == 0) first_error = error;
      passes += made;
      system.counts().evaluations += to_size(made);
      if (!is_finite(error)) break;
      if (error <= tolerance) {
        for (auto& part : parts) part.finish_relaxing(base.data(), y.data(), field);
        return true;
      }
      if (error >= 1e3 * first_error) break;
    }
    return false;
  }

  template <class System>
  void linearise(System& system, const ConstVectorRef& y, double gamma) {
    if (system.domain().is_spread()) return whole_.linearise(system, y, gamma);
    if (!preconditioner_)
      preconditioner_.emplace(system.symbols()[0], system.points(), system.parts().size());
    const double* field = system.update_field(y.data());
    for (std::size_t s = 0; s < system.parts().size(); ++s) {
      auto& part = system.parts()[s];
      preconditioner_->factor(s, part.axis(0), part.damping(), part.response(y.data()),
                              part.charge(), gamma);
      part.linearise(y.data(), field, gamma);
    }
  }

  template <class System>
  void precondition(System& system, VectorRef v) {
    if (system.domain().is_spread()) return whole_.precondition(system, v);
    preconditioner_->apply([&](std::size_t s) { return system.parts()[s].rows(v.data()); });
    for (auto& part : system.parts()) part.closure().precondition(part.coordinates(v.data()));
  }

 private:
  template <class System>
  static bool is_plain(System& system) {
    bool plain = !system.driven() && !system.domain().is_spread();
    for (const auto& part : system.parts()) plain = plain && !part.collisions();
    return plain;
  }

  /// Beyond this spectral radius the cheap iteration takes longer than Newton-Krylov.
  static constexpr double stiffest = 16;

  /// Updates the field, and returns the relative residual that its change can cause.
  template <class System>
  double refresh_field(System& system, const double* field, const double* y) {
    std::copy_n(field, old_field_.size(), old_field_.data());
    system.update_field(y);
    double sensitivity = 0;
    for (const auto& part : system.parts())
      sensitivity = std::max(sensitivity, part.field_sensitivity());
    return sensitivity *
           system.domain().largest_difference(field, old_field_.data(), old_field_.size());
  }

  Vector old_field_;
  Vector errors_;  ///< per species
  WholeIteration whole_;
  std::optional<UniformPreconditioner> preconditioner_;
};

}  // namespace kinrom::detail
