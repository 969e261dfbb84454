// The semi-discrete Vlasov-Poisson system, full or reduced, as an integrator sees it: the species'
// components, joined by the field.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <utility>
#include <vector>

#include <kinrom/detail/eigen.hpp>
#include <kinrom/detail/pack.hpp>
#include <kinrom/detail/threads.hpp>
#include <kinrom/dynamics/component.hpp>
#include <kinrom/dynamics/preconditioner.hpp>
#include <kinrom/integrator/ode.hpp>
#include <kinrom/problem/plasma.hpp>
#include <kinrom/stencil/poisson.hpp>
#include <kinrom/stencil/symbol.hpp>

namespace kinrom::detail {

template <VelocityBasis Basis, SpatialStencil Stencil, KineticClosure Closure>
class Dynamics final : public StiffOde {
 public:
  using Velocities = Basis;
  using Kinetic = Closure;
  using Part = Component<Basis, Stencil, Closure>;

  template <class Model>
  Dynamics(Plasma<Basis> plasma, const Model& model)
      : plasma_(std::move(plasma)),
        kappa_(detail::symbol<Stencil>(plasma_.grid)),
        poisson_(plasma_.grid),
        field_(Vector::Zero(padded(points()))),
        old_field_(field_),
        charge_(field_),
        errors_(plasma_.species.size()) {
    parts_.reserve(plasma_.species.size());
    for (std::size_t s = 0; s < plasma_.species.size(); ++s) {
      parts_.emplace_back(plasma_.species[s], plasma_.grid, Closure(model, plasma_, s), size_,
                          kappa_.maxCoeff());
      size_ += parts_.back().size();
    }
  }

  const Plasma<Basis>& plasma() const { return plasma_; }
  Index points() const { return to_index(plasma_.grid.points); }
  Index size() const { return size_; }
  const Vector& symbol() const { return kappa_; }
  std::vector<Part>& parts() { return parts_; }
  const std::vector<Part>& parts() const { return parts_; }
  IterationCounts& counts() override { return counts_; }
  const IterationCounts& counts() const { return counts_; }

  /// For diagnostics: it leaves the work space alone, so threads may share a solver to read it.
  Vector field(const Vector& y) const {
    Poisson<Stencil> poisson = poisson_;
    Vector charge(field_.size());
    Vector field = Vector::Zero(field_.size());
    gather_charge(y.data(), charge);
    poisson.solve(charge.data(), field.data());
    return field.head(points());
  }

  /// For a stepper that holds the state in a form of its own. Both are padded; `charge` is used up.
  void solve_field(double* charge, double* field) { poisson_.solve(charge, field); }

  void rate(const ConstVectorRef& y, VectorRef out) override {
    update_field(y.data());
    for_each_species([&](Index s) { parts_[s].rate(y.data(), field_.data(), out.data()); });
    ++counts_.evaluations;
  }

  double spectral_radius(const ConstVectorRef& y) override {
    update_field(y.data());
    const double frequency = plasma_frequency(y.data());
    double radius = 0;
    for (const Part& part : parts_)
      radius = std::max(radius, part.spectral_radius(top_field(), frequency));
    return radius;
  }

  /// Rounds of passes over each species, with the field brought up to date between them.
  bool relax(const Vector& base, Vector& y, double gamma, double tolerance) override {
    update_field(y.data());
    double rho = 0;
    for (Part& part : parts_) rho = std::max(rho, part.begin_relaxing(gamma, top_field()));
    if (!(rho <= stiffest && gamma * plasma_frequency(base.data()) <= 0.5)) return false;

    // Enough passes to gain twelve digits twice over.
    const double most_passes = 60 - 55 / std::log(chebyshev_rate(rho));
    double first_error = 0;
    for (Index passes = 0; double(passes) < most_passes;) {
      Index made = 0;
      for (const Part& part : parts_) made = std::max(made, part.passes());
      for_each_species([&](Index s) {
        errors_[s] = parts_[s].relax(base.data(), y.data(), field_.data(), tolerance);
      });
      const double drift = refresh_field(y.data());
      if (drift > negligible_share * tolerance) {
        for (Part& part : parts_) part.reopen();
      }
      const double error = std::max(errors_.template maxCoeff<Eigen::PropagateNaN>(), drift);
      if (passes == 0) first_error = error;
      passes += made;
      counts_.evaluations += to_size(made);
      if (error <= tolerance) {
        for (Part& part : parts_) part.finish_relaxing(base.data(), y.data(), field_.data());
        return true;
      }
      if (!(error < 1e3 * first_error)) break;
    }
    return false;
  }

  void scales(const ConstVectorRef& y, VectorRef out) override {
    for (Part& part : parts_) part.scales(y.data(), out.data());
  }

  void linearise(const ConstVectorRef& y, double gamma) override {
    UniformPreconditioner& rows = preconditioner();
    update_field(y.data());
    for (std::size_t s = 0; s < parts_.size(); ++s) {
      Part& part = parts_[s];
      rows.factor(s, part.coefficients(), part.response(y.data()), part.charge(), gamma);
      part.closure().linearise(field_.data(), gamma);
    }
  }

  void precondition(VectorRef v) override {
    preconditioner().apply([&](std::size_t s) { return parts_[s].rows(v.data()); });
    for (Part& part : parts_) part.closure().precondition(part.coordinates(v.data()));
  }

  /// Lets the closures add the last stretch of time to their error indicators.
  void audit(const Vector& y, double elapsed) {
    update_field(y.data());
    for (Part& part : parts_) part.audit(y.data(), field_.data(), elapsed);
  }

 private:
  /// Beyond this spectral radius the cheap iteration takes longer than Newton-Krylov.
  static constexpr double stiffest = 16;

  /// A thread per species where that shares the work evenly, since they then seldom wait for each
  /// other. Otherwise the species go in turn, and each shares out its own rows.
  template <class Task>
  void for_each_species(const Task& task) {
    const Index count = std::ssize(parts_);
    const Index threads = threads_for(size_);
    Index largest = 0;
    for (const Part& part : parts_) largest = std::max(largest, part.size());
    const Index busiest = largest * ((count + threads - 1) / threads);
    for_each_task(count, 4 * busiest * threads <= 5 * size_ ? threads : 1, task);
  }

  void gather_charge(const double* y, Vector& charge) const {
    charge.setZero();
    for (const Part& part : parts_)
      add_multiple(charge.data(), part.charge(), part.row(y, 0), charge.size());
  }

  void update_field(const double* y) {
    gather_charge(y, charge_);
    poisson_.solve(charge_.data(), field_.data());
  }

  /// Updates the field, and returns the relative residual that its change can cause.
  double refresh_field(const double* y) {
    field_.swap(old_field_);
    update_field(y);
    double sensitivity = 0;
    for (const Part& part : parts_) sensitivity = std::max(sensitivity, part.field_sensitivity());
    return sensitivity * largest_difference(field_.data(), old_field_.data(), field_.size());
  }

  double top_field() const { return largest_magnitude(field_.data(), field_.size()); }

  double plasma_frequency(const double* y) const {
    double squared = 0;
    for (const Part& part : parts_) squared += part.plasma_frequency_squared(y);
    return std::sqrt(squared);
  }

  UniformPreconditioner& preconditioner() {
    if (!preconditioner_) preconditioner_.emplace(kappa_, points(), parts_.size());
    return *preconditioner_;
  }

  Plasma<Basis> plasma_;
  Vector kappa_;
  Poisson<Stencil> poisson_;
  std::vector<Part> parts_;
  Index size_ = 0;
  Vector field_, old_field_, charge_;
  Vector errors_;  ///< per species
  std::optional<UniformPreconditioner> preconditioner_;
  IterationCounts counts_;
};

}  // namespace kinrom::detail
