// A Solver behind AnySolver.
#pragma once

#include <concepts>
#include <memory>
#include <stdexcept>
#include <utility>

#include "engine.hpp"

namespace kinrom::python {

template <std::size_t N, class Basis, class Stencil>
ReducedModel<N, Basis, Stencil> typed_model(const Engine& engine, const AnyModel& model) {
  engine.require_own(model);
  return {detail::Access{}, model.handle};
}

/// What resolution() needs of a solver. With it that is compiled once for each basis.
template <class Basis>
struct StateIn {
  const AnySolver& solver;

  Grid grid() const { return solver.grid(); }
  Basis basis(std::size_t species) const { return typed_basis<Basis>(solver.basis(species)); }
  xt::xtensor<double, 2> coefficients(std::size_t species) const {
    return solver.coefficients(species);
  }
};

template <std::size_t N, class Basis, class Stencil, class Projector>
class SolverOf final
    : public detail::RunViewOf<Solver<N, Basis, Stencil, AnyIntegrator, Projector>, AnySolver> {
 public:
  using Own = Solver<N, Basis, Stencil, AnyIntegrator, Projector>;
  using View = detail::RunViewOf<Own, AnySolver>;
  using View::engine;
  using View::solver;

  template <std::invocable Make>
  SolverOf(const Engine& engine, const Make& make) : View(make, engine) {}

  std::string_view kind() const override { return detail::Stored<Own>::kind; }
  void store(detail::Archive& archive, std::optional<bool> modes) const override {
    detail::Stored<Own>::store(archive, solver, modes);
  }
  std::unique_ptr<AnySolver> copy() const override { return std::make_unique<SolverOf>(*this); }

  void step(double h) override { solver.step(h); }

  void advance_to(double until, const std::function<void()>& observe,
                  const std::function<void()>& poll) override {
    solver.advance_to(until, [&](const Own& /*state*/) {
      if (observe) {
        observe();
      } else {
        detail::Access::inside(solver).observed = false;  // polling is no observation
      }
      poll();
    });
  }

  IterationCounts iterations() const override { return solver.iterations(); }
  AnyBasis basis(std::size_t species) const override { return erased_basis(solver.basis(species)); }
  AnyIntegrator integrator() const override { return solver.integrator(); }
  std::size_t degrees_of_freedom() const override { return solver.degrees_of_freedom(); }
  Invariants supplied() const override { return solver.supplied(); }
  void attach_drivers(const std::vector<Driver>& drivers) override {
    solver.attach_drivers(drivers);
  }
  void attach_field(const FieldFunction& field) override { solver.attach_field(field); }
  void attach_source(std::size_t species, const SourceFunction& source) override {
    solver.attach_source(species, source);
  }
  double set_coefficients(std::size_t species, const xt::xtensor<double, 2>& values) override {
    return solver.set_coefficients(species, values);
  }
  void read(Reading reading, std::size_t species, std::size_t axis,
            std::span<double> out) const override {
    read_from(solver, reading, species, axis, out);
  }

  Eigen::VectorXd applied_field(std::size_t axis) const override {
    return solver.applied_field(axis);
  }

  std::optional<LocalResiduals> local_residuals(std::size_t species) const override {
    if constexpr (Own::velocity_axes == 1) return solver.local_residuals(species);
    detail::refuse("the basis is ", Basis::name, ", but local_residuals needs one velocity axis");
  }

  Resolution resolution(std::size_t species) const override {
    return kinrom::resolution(StateIn<Basis>{*this}, species);
  }
  double boundary_share(std::size_t species) const override {
    return kinrom::boundary_share(solver, species);
  }
  double projection_error(const AnyModel& model, std::size_t species) const override {
    return kinrom::projection_error(typed_model<N, Basis, Stencil>(engine(), model), solver,
                                    species);
  }

  void record(Recorder& recorder) const override { recorder(solver); }
  void record(DampingLoss& loss) const override { loss(solver); }

  AnyModel model() const override {
    if constexpr (reduced) return erased_model(engine(), solver.model());
    refuse_full();
  }
  std::vector<Extrapolation> extrapolations() const override {
    if constexpr (reduced) return solver.extrapolations();
    refuse_full();
  }
  void attach_modes(const AnyModel& whole) override {
    if constexpr (reduced)
      return solver.attach_modes(typed_model<N, Basis, Stencil>(engine(), whole));
    refuse_full();
  }
  std::unique_ptr<AnySolver> lifted() const override {
    using Full = SolverOf<N, Basis, Stencil, FullOrder>;
    if constexpr (reduced)
      return std::make_unique<Full>(engine(), [&] { return typename Full::Own(solver); });
    refuse_full();
  }

 private:
  static constexpr bool reduced = std::same_as<Projector, Pod>;

  [[noreturn]] static void refuse_full() { throw std::logic_error("kinrom: this needs a Rom"); }
};

}  // namespace kinrom::python
