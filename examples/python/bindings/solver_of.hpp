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

template <std::size_t N, class Basis, class Stencil, class Projector>
class SolverOf final : public AnySolver {
 public:
  using Own = Solver<N, Basis, Stencil, AnyIntegrator, Projector>;

  template <std::invocable Make>
  SolverOf(const Engine& engine, const Make& make) : AnySolver(engine), own_(make()) {}

  const Own& own() const { return own_; }

  std::string_view kind() const override { return detail::Stored<Own>::kind; }
  void store(detail::Archive& archive, std::optional<bool> modes) const override {
    detail::Stored<Own>::store(archive, own_, modes);
  }
  std::unique_ptr<AnySolver> copy() const override { return std::make_unique<SolverOf>(*this); }

  void step() override { own_.step(); }

  void advance_to(double until, const std::function<void()>& observe,
                  const std::function<void()>& poll) override {
    own_.advance_to(until, [&](const Own& /*state*/) {
      if (observe) {
        observe();
      } else {
        detail::Access::inside(own_).observed = false;  // polling is no observation
      }
      poll();
    });
  }

  double time() const override { return own_.time(); }
  std::size_t steps() const override { return own_.steps(); }
  IterationCounts iterations() const override { return own_.iterations(); }
  Grid grid() const override { return own_.grid(); }
  AnyBasis basis(std::size_t species) const override { return erased_basis(own_.basis(species)); }
  std::optional<double> light_speed() const override { return own_.light_speed(); }
  AnyIntegrator integrator() const override { return own_.integrator(); }
  std::size_t degrees_of_freedom() const override { return own_.degrees_of_freedom(); }
  Invariants invariants() const override { return own_.invariants(); }
  Invariants supplied() const override { return own_.supplied(); }
  void attach_drivers(const std::vector<Driver>& drivers) override { own_.attach_drivers(drivers); }

  Eigen::VectorXd on_grid(Quantity what, std::size_t species, std::size_t axis) const override {
    switch (what) {
      case Quantity::electric:
        return own_.electric_field(axis);
      case Quantity::magnetic:
        return own_.magnetic_field(axis);
      case Quantity::applied:
        return own_.applied_field(axis);
      case Quantity::density:
        return own_.density(species);
      case Quantity::momentum:
        return own_.momentum_density(species, axis);
      default:
        return own_.energy_density(species);
    }
  }

  std::optional<LocalResiduals> local_residuals(std::size_t species) const override {
    if constexpr (Own::velocity_axes == 1) return own_.local_residuals(species);
    detail::refuse("the basis is ", Basis::name, ", but local_residuals needs one velocity axis");
  }

  xt::xtensor<double, 2> coefficients(std::size_t species) const override {
    return own_.coefficients(species);
  }
  Resolution resolution(std::size_t species) const override {
    return kinrom::resolution(own_, species);
  }
  double projection_error(const AnyModel& model, std::size_t species) const override {
    return kinrom::projection_error(typed_model<N, Basis, Stencil>(engine(), model), own_, species);
  }

  void record(Recorder& recorder) const override { recorder(own_); }
  void record(FileRecorder& recorder) const override { recorder(own_); }
  std::unique_ptr<FileRecorder> file_recorder(const std::filesystem::path& path,
                                              const FileRecorderOptions& options) const override {
    return std::make_unique<FileRecorder>(path, own_, options);
  }

  double error_indicator() const override {
    if constexpr (reduced) return own_.error_indicator();
    refuse_full();
  }
  AnyModel model() const override {
    if constexpr (reduced) return erased_model(engine(), own_.model());
    refuse_full();
  }
  std::vector<Extrapolation> extrapolations() const override {
    if constexpr (reduced) return own_.extrapolations();
    refuse_full();
  }
  void attach_modes(const AnyModel& whole) override {
    if constexpr (reduced)
      return own_.attach_modes(typed_model<N, Basis, Stencil>(engine(), whole));
    refuse_full();
  }
  std::unique_ptr<AnySolver> lifted() const override {
    using Full = SolverOf<N, Basis, Stencil, FullOrder>;
    if constexpr (reduced)
      return std::make_unique<Full>(engine(), [&] { return typename Full::Own(own_); });
    refuse_full();
  }

 private:
  static constexpr bool reduced = std::same_as<Projector, Pod>;

  [[noreturn]] static void refuse_full() { throw std::logic_error("kinrom: this needs a Rom"); }

  Own own_;
};

}  // namespace kinrom::python
