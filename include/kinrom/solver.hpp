// The one solver. It joins a velocity basis, a stencil, an integrator and a projector; the
// projector alone makes it a full-order or a reduced model.
#pragma once

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include <kinrom/basis/phase_space.hpp>
#include <kinrom/detail/access.hpp>
#include <kinrom/detail/check.hpp>
#include <kinrom/detail/eigen.hpp>
#include <kinrom/detail/xtensor.hpp>
#include <kinrom/dynamics/conservation.hpp>
#include <kinrom/dynamics/dynamics.hpp>
#include <kinrom/dynamics/readings.hpp>
#include <kinrom/dynamics/run.hpp>
#include <kinrom/dynamics/start.hpp>
#include <kinrom/integrator/implicit_midpoint.hpp>
#include <kinrom/linalg/loops.hpp>
#include <kinrom/problem/plasma.hpp>
#include <kinrom/problem/problem.hpp>
#include <kinrom/projector/full_order.hpp>
#include <kinrom/stencil/central.hpp>

namespace kinrom {

/// After any exception a solver still holds its last good state. Its fields, moments and
/// coefficients are those of detail::Readings.
template <std::size_t N, VelocityBasis Basis = Hermite, SpatialStencil Stencil = Central<2>,
          TimeIntegrator Integrator = ImplicitMidpoint, KineticProjector Projector = FullOrder>
class Solver : public detail::Readings<Solver<N, Basis, Stencil, Integrator, Projector>> {
  using Model = typename Projector::template Model<N, Basis, Stencil>;
  using Closure = typename Projector::Closure;
  using Dynamics = detail::Dynamics<Basis, Stencil, Closure>;
  using Run = detail::Run<Dynamics, Integrator>;

  static constexpr bool needs_model = !std::default_initializable<Model>;

 public:
  static constexpr std::size_t species_count = N;
  static constexpr std::size_t velocity_axes = detail::axis_count<Basis>;

  Solver(const Problem<N, Basis>& problem, Integrator integrator)
    requires(!needs_model)
      : inside_(start(problem, integrator, Model{})) {}

  Solver(const Problem<N, Basis>& problem, Integrator integrator, const Model& model)
    requires needs_model
      : inside_(start(problem, integrator, model)) {}

  /// A full-order solver that goes on from where a reduced one stands.
  template <class Other>
    requires(!needs_model && !std::same_as<Other, Projector>)
  explicit Solver(const Solver<N, Basis, Stencil, Integrator, Other>& other)
      : inside_(take_over(other)) {}

  Solver(detail::Access /*key*/, Run run) : inside_(std::move(run)) {}

  void step() {
    inside_.require_time(inside_.clock.after_whole_step(integrator().dt));
    inside_.step(integrator().dt);
  }

  /// Lands on `until`, and shortens the last step only if it must.
  void advance_to(double until) {
    require_ahead(until);
    while (inside_.step_towards(until)) continue;
  }

  /// observer(solver) sees each state once: the present one, unless an observer has seen it
  /// already, and then the one after each step.
  template <std::invocable<const Solver&> Observer>
  void advance_to(double until, Observer&& observer) {
    require_ahead(until);
    do {
      if (!std::exchange(inside_.observed, true)) observer(std::as_const(*this));
    } while (inside_.step_towards(until));
  }

  double time() const { return inside_.clock.time; }
  std::size_t steps() const { return inside_.clock.steps; }
  IterationCounts iterations() const { return inside_.dynamics.counts(); }
  Grid grid() const { return inside_.dynamics.plasma().grid; }
  Basis basis(std::size_t species) const { return particles(species).basis; }
  std::optional<double> light_speed() const { return inside_.dynamics.plasma().light_speed; }
  Integrator integrator() const { return inside_.integrator; }

  /// The values on the grid, and the reduced coordinates in use.
  std::size_t degrees_of_freedom() const {
    detail::Index count = 0;
    for (const auto& part : inside_.dynamics.parts()) count += part.unknowns();
    if (light_speed()) count += inside_.dynamics.points() * (velocity_axes == 2 ? 3 : 6);
    return detail::to_size(count);
  }

  Invariants invariants() const {
    return detail::invariants(inside_.dynamics, inside_.state.data());
  }

  /// The work and the impulse that drivers have given. invariants() less these is constant.
  Invariants supplied() const {
    if (!inside_.dynamics.driven()) return {0, 0, 0};
    const double* integrals = inside_.dynamics.integrals_in(inside_.state.data());
    const double* impulse = integrals + detail::DriverIntegrals::impulse;
    return {0, impulse[0], integrals[detail::DriverIntegrals::work], impulse[1], impulse[2]};
  }

  /// The drivers' field at this time, which electric_field() leaves out.
  Eigen::VectorXd applied_field(std::size_t axis = 0) const {
    detail::require_index("axis", axis, 3);
    const Eigen::MatrixXd rows = inside_.dynamics.applied_field(inside_.state);
    Eigen::VectorXd values = detail::zeros(inside_.dynamics.points());
    if (detail::to_index(axis) < rows.cols())
      std::copy_n(&rows(0, detail::to_index(axis)), values.size(), values.data());
    return values;
  }

  /// Gives a run from a file its drivers again. Their shapes must be those that it had.
  void attach_drivers(const std::vector<Driver>& drivers) {
    std::vector<detail::GridDriver> given = detail::on_grid(drivers, grid(), velocity_axes);
    detail::require_same_shapes(given, inside_.dynamics.drivers());
    inside_.dynamics.drivers() = std::move(given);
  }

  /// Empty unless this solver has just made a step. Round-off with ImplicitMidpoint, else O(dt^2).
  std::optional<LocalResiduals> local_residuals(std::size_t species) const
    requires(velocity_axes == 1)
  {
    detail::require_index("species", species, N);
    if (inside_.last_step == 0) return std::nullopt;
    return detail::local_residuals<Stencil>(inside_.dynamics, species, inside_.before,
                                            inside_.state, inside_.last_step);
  }

  /// f[x, v] along one velocity axis, integrated over any others. It can be negative, and is not
  /// clipped: that would change the moments.
  detail::RowMajorArray<2> distribution(std::size_t species, const Eigen::VectorXd& v,
                                        std::size_t axis = 0) const {
    return phase_space(basis(species), this->coefficients(species), v, axis);
  }

  /// Grows with the error made so far, and needs no full-order run. It is not a bound.
  double error_indicator() const
    requires needs_model
  {
    double sum = 0;
    for (const auto& part : inside_.dynamics.parts()) sum += part.closure().indicator();
    return sum / N;
  }

  Model model() const
    requires needs_model
  {
    return detail::Access::wrap<Model>(part(0).closure().model());
  }

  /// The parameters of this run, and its time, that lie outside what the model was trained on.
  auto extrapolations() const
    requires needs_model
  {
    return part(0).closure().extrapolations(inside_.dynamics.plasma(), time());
  }

  /// Gives a solver whose model has no modes those of `whole`, the same model with them.
  void attach_modes(const Model& whole)
    requires needs_model
  {
    const Model attached = model().with_modes_of(whole);
    for (auto& part : inside_.dynamics.parts())
      part.closure().attach(detail::Access::inside(attached));
  }

 private:
  friend detail::Access;
  friend detail::Readings<Solver>;

  static Run start(const Problem<N, Basis>& problem, const Integrator& integrator,
                   const Model& model) {
    return detail::start_run<Run>(detail::make_plasma(problem),
                                  std::span<const Species<Basis>>(problem.species), problem.fields,
                                  Dynamics::closures_of(model), integrator);
  }

  template <class Other>
  static Run take_over(const Other& other) {
    const auto& from = detail::Access::inside(other);
    const auto fill = [&](Dynamics& dynamics, Eigen::VectorXd& state) {
      for (std::size_t s = 0; s < N; ++s) {
        Eigen::MatrixXd c(dynamics.points(), dynamics.parts()[s].closure().rows());
        from.dynamics.parts()[s].lift(from.state.data(), c);
        dynamics.parts()[s].assign(c, state.data());
      }
      std::copy(from.dynamics.field_in(from.state.data()), from.state.data() + from.state.size(),
                dynamics.field_in(state.data()));
    };
    Run run(from.dynamics.plasma(), Dynamics::closures_of(Model{}), from.integrator, fill);
    run.clock = from.clock;
    run.observed = from.observed;
    return run;
  }

  void require_ahead(double until) const {
    detail::require_finite("time", until);
    const double dt = integrator().dt;
    if (until < time() && !inside_.clock.is_at(until, dt)) {
      detail::refuse("time = ", until, " is in the past: it must be >= the solver's time, ",
                     time());
    }
    inside_.require_time(inside_.clock.landing(until, dt));
  }

  const detail::SpeciesParameters<Basis>& particles(std::size_t species) const {
    detail::require_index("species", species, N);
    return inside_.dynamics.plasma().species[species];
  }

  const typename Dynamics::Part& part(std::size_t species) const {
    detail::require_index("species", species, N);
    return inside_.dynamics.parts()[species];
  }

  void read(detail::Reading reading, std::span<double> out) const {
    detail::read(inside_.dynamics, inside_.state.data(), reading, out);
  }
  void read_coefficients(std::size_t species, std::span<double> out) const {
    detail::read_coefficients(inside_.dynamics, inside_.state.data(), species, out);
  }
  std::size_t mode_count(std::size_t species) const { return detail::mode_count(basis(species)); }

  Run inside_;
};

template <std::size_t N, VelocityBasis Basis = Hermite, SpatialStencil Stencil = Central<2>,
          TimeIntegrator Integrator = ImplicitMidpoint>
using Fom = Solver<N, Basis, Stencil, Integrator, FullOrder>;

}  // namespace kinrom
