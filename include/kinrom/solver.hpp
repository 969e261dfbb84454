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

#include <kinrom/basis/coefficient_array.hpp>
#include <kinrom/basis/phase_space.hpp>
#include <kinrom/detail/access.hpp>
#include <kinrom/detail/check.hpp>
#include <kinrom/detail/denormals.hpp>
#include <kinrom/detail/eigen.hpp>
#include <kinrom/detail/xtensor.hpp>
#include <kinrom/dynamics/conservation.hpp>
#include <kinrom/dynamics/dynamics.hpp>
#include <kinrom/dynamics/host_calls.hpp>
#include <kinrom/dynamics/new_state.hpp>
#include <kinrom/dynamics/readings.hpp>
#include <kinrom/dynamics/run.hpp>
#include <kinrom/dynamics/stage.hpp>
#include <kinrom/dynamics/start.hpp>
#include <kinrom/integrator/implicit_midpoint.hpp>
#include <kinrom/problem/host_terms.hpp>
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

  /// One run over the ranks of an MPI communicator: see mpi::Fom, in <kinrom/parallel/mpi.hpp>.
  template <detail::CommunicatorHandle Handle>
    requires(!needs_model)
  Solver(Handle communicator, const Problem<N, Basis>& problem, Integrator integrator)
      : inside_(detail::Launcher<Handle>::template start<Run, Stencil>(communicator, problem,
                                                                       integrator)) {}

  /// A full-order solver that goes on from where a reduced one stands.
  template <class Other>
    requires(!needs_model && !std::same_as<Other, Projector>)
  explicit Solver(const Solver<N, Basis, Stencil, Integrator, Other>& other)
      : inside_(take_over(other)) {}

  Solver(detail::Access /*key*/, Run made) : inside_(std::move(made)) {}

  void step() { step(integrator().dt); }

  /// One step of any length. Those of advance_to() go on from there, with dt.
  void step(double h) {
    run().together([&] {
      detail::require_positive("h", h);
      domain().require_same("h", h);
      const double dt = integrator().dt;
      const double end = h == dt ? run().clock.after_whole_step(dt) : run().clock.counted(dt) + h;
      run().require_time(end);
      run().step(h, end);
    });
  }

  /// Lands on `until`, and shortens the last step only if it must.
  void advance_to(double until) {
    run().together([&] {
      require_ahead(until);
      while (run().step_towards(until)) continue;
    });
  }

  /// observer(solver) sees each state once: the present one, unless an observer has seen it
  /// already, and then the one after each step.
  template <std::invocable<const Solver&> Observer>
  void advance_to(double until, Observer&& observer) {
    run().together([&] {
      require_ahead(until);
      do {
        if (!std::exchange(run().observed, true))
          run().together([&] { observer(std::as_const(*this)); });
      } while (run().step_towards(until));
    });
  }

  double time() const { return run().clock.time; }
  std::size_t steps() const { return run().clock.steps; }
  IterationCounts iterations() const { return run().dynamics.counts(); }
  Grid grid() const { return run().dynamics.plasma().grid; }
  Basis basis(std::size_t species) const { return particles(species).basis; }
  std::optional<double> light_speed() const { return run().dynamics.plasma().light_speed; }
  Integrator integrator() const { return run().integrator; }

  /// The values on the grid, and the reduced coordinates in use.
  std::size_t degrees_of_freedom() const {
    detail::Index count = 0;
    for (const auto& part : run().dynamics.parts()) count += part.unknowns();
    if (light_speed()) count += domain().all_points() * (velocity_axes == 2 ? 3 : 6);
    return detail::to_size(count);
  }

  Invariants invariants() const { return detail::invariants(run().dynamics, run().state.data()); }

  /// The integral of m v^2 f / 2.
  double kinetic_energy(std::size_t species) const {
    double sum = 0;
    for (std::size_t a = 0; a < velocity_axes; ++a)
      sum += part(species).total(run().state.data(), 2, a);
    return grid().cell() * particles(species).mass * sum / 2;
  }

  /// What drivers, attached terms and new coefficients have given. invariants() less this is
  /// constant.
  Invariants supplied() const { return run().supplied(); }

  /// The drivers' field and the attached one at this time, which electric_field() leaves out.
  Eigen::VectorXd applied_field(std::size_t axis = 0) const {
    return run().together([&] {
      return detail::component_of(run().dynamics.applied_field(run().state.data(), time()), axis,
                                  domain());
    });
  }

  /// Replaces the state of a species by an xtensor or Eigen array, [mode, x]. All else goes on, and
  /// the field follows Gauss's law. Returns the share of the new state that a reduced model cannot
  /// hold, by which its error_indicator() rises; 0 at full order.
  template <detail::AnyArray Array>
  double set_coefficients(std::size_t species, const Array& values) {
    return run().together([&] {
      return detail::set_coefficients(run(), species,
                                      detail::coefficient_array("coefficients", values));
    });
  }

  /// Applies a field that may depend on the state, in place of any attached before. An empty
  /// function takes it away. It must depend on its Stage alone while a step lasts.
  void attach_field(const FieldFunction& field) {
    detail::HostTerms terms = run().dynamics.plasma().host;
    terms.set_field(field);
    attach(std::move(terms));
  }

  /// Likewise for a term in the rate of a species. A reduced model projects it.
  void attach_source(std::size_t species, const SourceFunction& source) {
    require_species(species);
    detail::HostTerms terms = run().dynamics.plasma().host;
    terms.set_source(species, source);
    attach(std::move(terms));
  }

  /// Gives a run from a file its drivers again. Their shapes must be those that it had.
  void attach_drivers(const std::vector<Driver>& drivers) {
    run().dynamics.drivers() = run().together([&] {
      run().require_idle("attach_drivers()");
      std::vector<detail::GridDriver> given = detail::on_grid(drivers, grid(), velocity_axes);
      detail::require_same_shapes(given, run().dynamics.drivers());
      return given;
    });
  }

  /// Empty unless this solver has just made a step. Round-off with ImplicitMidpoint, else O(dt^2).
  std::optional<LocalResiduals> local_residuals(std::size_t species) const
    requires(velocity_axes == 1)
  {
    require_species(species);
    if (run().last_step == 0) return std::nullopt;
    return detail::local_residuals<Stencil>(run().dynamics, species, run().before, run().state,
                                            run().last_step);
  }

  /// f[x, v] along one velocity axis, integrated over any others. It can be negative, and is not
  /// clipped: that would change the moments.
  detail::RowMajorArray<2> distribution(std::size_t species, const Eigen::VectorXd& v,
                                        std::size_t axis = 0) const {
    return run().together([&] {
      return detail::read_distribution(run().dynamics, run().state.data(), species, v, axis);
    });
  }

  /// Grows with the error made so far, and needs no full-order run. It is not a bound.
  double error_indicator() const
    requires needs_model
  {
    double sum = 0;
    for (const auto& part : run().dynamics.parts()) sum += part.closure().indicator();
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
    return part(0).closure().extrapolations(run().dynamics.plasma(), time());
  }

  /// Gives a solver whose model has no modes those of `whole`, the same model with them.
  void attach_modes(const Model& whole)
    requires needs_model
  {
    const Model attached = model().with_modes_of(whole);
    for (auto& part : run().dynamics.parts())
      part.closure().attach(detail::Access::inside(attached));
  }

 private:
  friend detail::Access;
  friend detail::Readings<Solver>;

  static Run start(const Problem<N, Basis>& problem, const Integrator& integrator,
                   const Model& model) {
    detail::Plasma<Basis> plasma = detail::make_plasma(problem);
    if constexpr (needs_model)  // it may have been trained with an attached field
      plasma.pushes_every_axis =
          detail::Access::inside(model).data->layout.channels.pushed > plasma.channels().pushed;
    return detail::start_run<Run>(std::move(plasma),
                                  std::span<const Species<Basis>>(problem.species), problem.fields,
                                  Dynamics::closures_of(model), integrator);
  }

  template <class Other>
  static Run take_over(const Other& other) {
    [[maybe_unused]] const detail::NoTraps mode;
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
    Run made(from.dynamics.plasma(), Dynamics::closures_of(Model{}), from.integrator, fill);
    made.clock = from.clock;
    made.observed = from.observed;
    made.given = from.given;
    made.dynamics.connect(detail::HostTerms(from.dynamics.plasma().host),
                          detail::host_calls<Dynamics>);
    return made;
  }

  /// New functions for the same terms leave the run as it is, so a restart goes on bit for bit.
  void attach(detail::HostTerms terms) {
    run().together([&] {
      run().require_idle("attach_field() or attach_source()");
      domain().require_same("the number of attached fields", terms.field ? 1 : 0);
      for (std::size_t s = 0; s < N; ++s)
        domain().require_same("the number of a species' sources", terms.has_source(s) ? 1 : 0);
    });
    if (!terms.same_places(run().dynamics.plasma().host)) {
      detail::Plasma<Basis> plasma = run().dynamics.plasma();
      plasma.host = terms;
      if (terms.field && !needs_model) plasma.pushes_every_axis = true;
      run() = run().together([&] { return run().with(std::move(plasma)); });
    }
    run().dynamics.connect(std::move(terms), detail::host_calls<Dynamics>);
  }

  /// A move takes the species away.
  void require_contents() const {
    if (inside_.dynamics.parts().empty()) detail::refuse_moved_from("solver");
  }
  Run& run() {
    require_contents();
    return inside_;
  }
  const Run& run() const {
    require_contents();
    return inside_;
  }

  const detail::Domain& domain() const { return run().dynamics.domain(); }

  void require_species(std::size_t species) const {
    run().together([&] { detail::require_index("species", species, N); });
  }

  void require_ahead(double until) const {
    detail::require_finite("time", until);
    domain().require_same("time", until);
    const double dt = integrator().dt;
    if (until < time() && !run().clock.is_at(until, dt)) {
      detail::refuse("time = ", until, " is in the past: it must be >= the solver's time, ",
                     time());
    }
    run().require_time(run().clock.landing(until, dt));
  }

  const detail::SpeciesParameters<Basis>& particles(std::size_t species) const {
    detail::require_index("species", species, N);
    return run().dynamics.plasma().species[species];
  }

  const typename Dynamics::Part& part(std::size_t species) const {
    detail::require_index("species", species, N);
    return run().dynamics.parts()[species];
  }

  void read(detail::Reading reading, std::span<double> out) const {
    run().together([&] { detail::read(run().dynamics, run().state.data(), reading, out); });
  }
  void read_coefficients(std::size_t species, std::span<double> out) const {
    run().together(
        [&] { detail::read_coefficients(run().dynamics, run().state.data(), species, out); });
  }
  std::size_t mode_count(std::size_t species) const {
    return run().together([&] { return detail::whole_mode_count(run().dynamics, species); });
  }

  Run inside_;
};

template <std::size_t N, VelocityBasis Basis = Hermite, SpatialStencil Stencil = Central<2>,
          TimeIntegrator Integrator = ImplicitMidpoint>
using Fom = Solver<N, Basis, Stencil, Integrator, FullOrder>;

}  // namespace kinrom
