// The semi-discrete Vlasov system, full or reduced, as an integrator sees it: the species'
// components, joined by the field. A field that evolves follows them in the state, and then
// the DriverIntegrals of any drivers and host's terms.
#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <functional>
#include <limits>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#include <kinrom/detail/eigen.hpp>
#include <kinrom/detail/guarded.hpp>
#include <kinrom/dynamics/implicit/row_iteration.hpp>
#include <kinrom/dynamics/species_system.hpp>
#include <kinrom/field/applied_field.hpp>
#include <kinrom/field/line_field.hpp>
#include <kinrom/field/spread_field.hpp>
#include <kinrom/integrator/ode.hpp>
#include <kinrom/linalg/loops.hpp>
#include <kinrom/linalg/pack.hpp>
#include <kinrom/linalg/threads.hpp>
#include <kinrom/problem/plasma.hpp>
#include <kinrom/projector/full_order.hpp>
#include <kinrom/stencil/symbol.hpp>

namespace kinrom::detail {

/// The field and the implicit solve that suit a basis. <kinrom/dimensions.hpp> has a Product's.
template <VelocityBasis Basis, SpatialStencil Stencil>
struct Kernels {
  static_assert(AxisBasis<Basis>, "kinrom: a solver with a Product needs <kinrom/dimensions.hpp>");

  using Field = LineField<Stencil>;
  using Iteration = std::conditional_t<GridBasis<Basis>, WholeIteration, RowIteration>;
  static Matrix initial_field(const Fields& /*fields*/, const Grid& /*grid*/) { return {}; }
};

/// How the dynamics call a host's terms. host_calls.hpp has the one implementation.
template <class System>
class HostCalls {
 public:
  /// Adds the attached field to padded rows. Returns whether it read what a kick changes.
  virtual bool add_field(const System&, const double* y, double time, Vector& work,
                         double* rows) const = 0;
  /// out = the rate of the species by their sources alone, and 0 elsewhere.
  virtual void source_rate(System&, const double* y, double time, Vector& out) const = 0;
  /// Adds that to a rate, with what it does to the field and to the DriverIntegrals.
  virtual void add_sources(System&, const double* y, double time, double* out) const = 0;
  /// An estimate of the sources' highest rate of decay or growth.
  virtual double source_stiffness(System&, const double* y, double time) const = 0;

 protected:
  ~HostCalls() = default;
};

template <VelocityBasis Basis, SpatialStencil Stencil, KineticClosure Closure>
class Dynamics final : public StiffOde {
 public:
  using Velocities = Basis;
  using Derivatives = Stencil;
  using Kinetic = Closure;
  using Part = SpeciesSystem<Basis, Stencil, Closure>;
  using OwnKernels = Kernels<Basis, Stencil>;
  using Field = SpreadField<typename OwnKernels::Field>;
  static_assert(FieldSolver<Field>);

  /// Gives the closure of a species. With it nothing here depends on the type of a model.
  using ClosureMaker = std::function<Closure(const Plasma<Basis>&, std::size_t)>;

  template <class Model>
  static ClosureMaker closures_of(const Model& model) {
    return
        [&model](const Plasma<Basis>& plasma, std::size_t s) { return Closure(model, plasma, s); };
  }

  [[gnu::noinline]] Dynamics(Plasma<Basis> plasma, const ClosureMaker& closure)
      : plasma_(std::move(plasma)),
        domain_(plasma_.patch().domain),
        symbols_(detail::symbols<Stencil>(plasma_.grid)),
        gauss_(Gauss{Field(plasma_, domain_), zeros(pitch())}),
        field_(zeros(pitch() * field_components())),
        applied_(zeros(driven() ? pitch() * to_index(axis_count<Basis>) : 0)),
        attached_(plasma_.host.field ? domain_.all_points() * to_index(axis_count<Basis>) : 0),
        pushed_(plasma_.channels().pushed),
        iteration_(*this) {
    if (!solver().evolves()) gauss_->rows = field_;
    parts_.reserve(plasma_.species.size());
    for (std::size_t s = 0; s < plasma_.species.size(); ++s) {
      parts_.emplace_back(plasma_, domain_, s, closure(plasma_, s), species_size_);
      species_size_ += parts_.back().size();
    }
  }

  const Plasma<Basis>& plasma() const { return plasma_; }
  const Domain& domain() const override { return domain_; }
  Index points() const { return domain_.points(); }
  Index size() const {
    return species_size_ + field_size() + (driven() ? DriverIntegrals::size : 0);
  }
  const Symbols& symbols() const { return symbols_; }
  std::vector<Part>& parts() { return parts_; }
  const std::vector<Part>& parts() const { return parts_; }
  Field& field_solver() { return gauss_->solver; }
  Index field_components() const { return solver().rows(); }
  IterationCounts& counts() override { return counts_; }
  const IterationCounts& counts() const { return counts_; }

  /// The rows of an evolving field in a state, and their size; 0 if it does not evolve.
  template <class Double>
  Double* field_in(Double* y) const {
    return y + species_size_;
  }
  Index field_size() const { return solver().evolves() ? field_.size() : 0; }

  /// Whether anything acts from outside, so that the state has DriverIntegrals.
  bool driven() const { return !plasma_.drivers.empty() || plasma_.host.any(); }
  std::vector<GridDriver>& drivers() { return plasma_.drivers; }
  std::size_t pushed() const { return pushed_; }

  /// Gives the host's terms that this system was made for their functions.
  void connect(HostTerms&& terms, const HostCalls<Dynamics>& calls) {
    plasma_.host = std::move(terms);
    calls_ = &calls;
  }

  template <class Double>
  Double* integrals_in(Double* y) const {
    return field_in(y) + field_size();
  }

  /// Round-off, or the guess of an implicit solve, can put a stage past the end of a run. The
  /// drivers and the host's terms are never asked for such a time.
  void set_end(double time) { end_ = time; }

  void require_functions() const {
    require_amplitudes(plasma_.drivers);
    plasma_.host.require_functions();
  }

  void set_time(Vector& y, double time) const {
    if (driven()) integrals_in(y.data())[DriverIntegrals::time] = time;
  }

  /// Writes a padded row for each velocity axis.
  void apply_drivers(double time, double* rows) const {
    std::fill_n(rows, applied_.size(), 0.0);
    add_drivers(plasma_.drivers, within_run(time), domain_, rows);
  }

  /// As for HostCalls.
  bool add_attached_field(const double* y, double time, double* rows) {
    return has_attached_field() && calls_->add_field(*this, y, within_run(time), attached_, rows);
  }
  void source_rate(const double* y, double time, Vector& out) {
    calls_->source_rate(*this, y, within_run(time), out);
  }
  double source_stiffness(const double* y, double time) {
    return has_sources() ? calls_->source_stiffness(*this, y, within_run(time)) : 0;
  }

  /// [padded x, velocity axis], or nothing if it is not driven. The attached field is part of it
  /// unless y is null.
  Matrix applied_field(const double* y, double time) const {
    require_functions();
    Matrix rows = zeros(pitch(), applied_.size() / pitch());
    add_drivers(plasma_.drivers, time, domain_, rows.data());
    Vector work(attached_.size());
    if (y != nullptr && has_attached_field()) calls_->add_field(*this, y, time, work, rows.data());
    return rows;
  }

  Matrix applied_field(const Vector& y) const {
    return applied_field(y.data(), driven() ? integrals_in(y.data())[DriverIntegrals::time] : 0);
  }

  /// What is wrong with a state for the collisions in it, if anything.
  std::string objection(const Vector& y) {
    for (std::size_t s = 0; s < parts_.size(); ++s) {
      if (!parts_[s].collisions().scatters()) continue;
      const Index own = parts_[s].collisions().measure(parts_[s].row(y.data(), 0));
      const Index none = domain_.all_points();
      const auto point = Index(-domain_.most(-double(own < 0 ? none : domain_.first() + own)));
      if (point == none) continue;
      return text("the temperature of species ", s,
                  " is not positive at x = ", plasma_.grid.position(to_size(point))[0],
                  ", but its collisions need one that is");
    }
    return {};
  }

  /// What to try after a step has failed. The ripples beside a jump take the temperature below 0,
  /// however short the step, and only collisions mind that.
  std::string advice() const {
    const bool collides = std::ranges::any_of(
        plasma_.species, [](const auto& own) { return own.dougherty_rate > 0; });
    return text(collides ? "If the plasma has a jump or a shock, the grid is the cause, since no "
                           "stencil damps the ripples beside one: smooth the jump as tanh(x / (2 "
                           "dx)), and use more points where a shock steepens. Otherwise try"
                         : "Try",
                " a smaller dt, or ", parts_[0].closure().advice());
  }

  /// Gives an evolving field the E of Gauss's law, plus `given`, [point of the whole grid,
  /// component].
  void start_field(Vector& y, const Matrix& given) {
    if (!solver().evolves()) return;
    solve_gauss(y.data(), field_in(y.data()));
    for (Index row = 0; row < given.cols(); ++row) {
      for (Index j = 0; j < points(); ++j)
        field_in(y.data())[row * pitch() + j] += given(domain_.first() + j, row);
    }
  }

  /// Writes the E that Gauss's law gives the charge of a state, a change or a rate.
  void solve_gauss(const double* y, double* rows) {
    find_charge(y, gauss_->charge);
    gauss_->solver.solve(gauss_->charge.data(), rows);
  }

  /// Keeps Gauss's law true of an evolving field, after y has been given other particles.
  void follow_charge(const Vector& before, Vector& y) {
    if (!solver().evolves()) return;
    Vector change = y;
    add_multiple(change.data(), -1, before.data(), change.size());
    Vector rows = zeros(field_size());
    solve_gauss(change.data(), rows.data());
    add_multiple(field_in(y.data()), 1, rows.data(), rows.size());
  }

  /// Returns use(the padded rows of the plasma's own field). It allocates nothing, and threads may
  /// share a solver to call it. `use` must not call it again.
  template <class Use>
  auto with_field(const double* y, const Use& use) const {
    if (solver().evolves()) return use(field_in(y));
    return gauss_.borrow([&](Gauss& gauss) {
      find_charge(y, gauss.charge);
      if (domain_.most(gauss.charge == gauss.shown ? 0 : 1) > 0) {
        gauss.shown = gauss.charge;
        gauss.solver.solve(gauss.charge.data(), gauss.rows.data());
      }
      return use(std::as_const(gauss.rows).data());
    });
  }

  /// A copy of those rows, [padded x, component].
  Matrix field(const Vector& y) const {
    return with_field(
        y.data(), [&](const double* rows) { return copy_of(rows, pitch(), field_components()); });
  }

  /// The rows of the plasma's own field in a state, until the next call of this or update_field().
  const double* own_field(const double* y) {
    if (solver().evolves()) return field_in(y);
    if (driven()) std::fill_n(field_.data(), field_.size(), 0.0);
    solve_gauss(y, field_.data());
    return field_.data();
  }

  /// The same with the applied field.
  const double* update_field(const double* y) {
    const double* own = own_field(y);
    if (!driven()) return own;
    if (solver().evolves()) std::copy_n(own, field_.size(), field_.data());
    apply_drivers(time_of(y), applied_.data());
    add_attached_field(y, time_of(y), applied_.data());
    add_multiple(field_.data(), 1, applied_.data(), applied_.size());
    return field_.data();
  }

  void rate(const ConstVectorRef& y, VectorRef out) override {
    const double* field = update_field(y.data());
    for_each_species([&](Index s) { parts_[s].rate(y.data(), field, out.data()); });
    if constexpr (EvolvingField<Field>) {
      if (solver().evolves()) {
        std::fill_n(field_in(out.data()), field_size(), 0.0);
        for (const Part& part : parts_) part.subtract_current(y.data(), field_in(out.data()));
        field_solver().rate(field_in(y.data()), field_in(out.data()));
      }
    }
    if (driven()) {
      double* integrals = integrals_in(out.data());
      std::fill_n(integrals, DriverIntegrals::size, 0.0);
      integrals[DriverIntegrals::time] = 1;
      for (const Part& part : parts_) {
        for (std::size_t a = 0; a < axis_count<Basis>; ++a) {
          const auto [force, power] =
              part.force_and_power(y.data(), &applied_[to_index(a) * pitch()], a);
          integrals[DriverIntegrals::impulse + to_index(a)] += plasma_.grid.cell() * force;
          integrals[DriverIntegrals::work] += plasma_.grid.cell() * power;
        }
      }
      if (has_sources()) calls_->add_sources(*this, y.data(), time_of(y.data()), out.data());
    }
    ++counts_.evaluations;
  }

  /// A bound on the frequencies of all but light waves and the rows' collisions.
  double frequency(const ConstVectorRef& y) { return radius(y.data(), false); }

  double spectral_radius(const ConstVectorRef& y) override {
    const double own = std::max(radius(y.data(), true),
                                std::hypot(solver().light_frequency(), plasma_frequency(y.data())));
    return has_sources() ? own + source_stiffness(y.data(), time_of(y.data())) : own;
  }

  double plasma_frequency(const double* y) const {
    double squared = 0;
    for (const Part& part : parts_) squared += part.plasma_frequency_squared(y);
    return std::sqrt(squared);
  }

  /// A field counts against one that would hold the particles' energy, if it is weaker.
  void scales(const ConstVectorRef& y, VectorRef out) override {
    for (Part& part : parts_) part.scales(y.data(), out.data());
    if (driven()) scale_integrals(y.data(), integrals_in(out.data()));
    if constexpr (EvolvingField<Field>) {
      if (!solver().evolves()) return;
      const Index half = field_size() / 2;
      const double c = *plasma_.light_speed;
      double scale = std::max(domain_.largest(field_in(y.data()), half),
                              c * domain_.largest(field_in(y.data()) + half, half));
      for (const Part& part : parts_) scale = std::max(scale, part.equivalent_field(y.data()));
      std::fill_n(field_in(out.data()), half, scale);
      std::fill_n(field_in(out.data()) + half, half, scale / c);
    }
  }

  bool relax(const Vector& base, Vector& y, double gamma, double tolerance) override {
    return iteration_.relax(*this, base, y, gamma, tolerance);
  }
  void linearise(const ConstVectorRef& y, double gamma) override {
    iteration_.linearise(*this, y, gamma_ = gamma);
  }
  void precondition(VectorRef v) override {
    iteration_.precondition(*this, v);
    for (Part& part : parts_) part.collisions().solve_mixing(gamma_, part.row(v.data(), 0));
  }

  /// Lets the closures add the last stretch of time to their error indicators.
  void audit(const Vector& y, double elapsed) {
    if constexpr (std::same_as<Closure, Truncation>) return;
    const double* field = update_field(y.data());
    for (Part& part : parts_) part.audit(y.data(), field, elapsed);
  }

  /// A thread per species where that shares the work evenly, since they then seldom wait for each
  /// other. Otherwise the species go in turn, and each shares out its own rows. So they do
  /// on ranks, since only one thread may talk to the others.
  template <class Task>
  void for_each_species(const Task& task) {
    const Index count = std::ssize(parts_);
    const Index threads = domain_.is_spread() ? 1 : threads_for(species_size_);
    Index largest = 0;
    for (const Part& part : parts_) largest = std::max(largest, part.size());
    const Index busiest = largest * ((count + threads - 1) / threads);
    for_each_task(count, 4 * busiest * threads <= 5 * species_size_ ? threads : 1, task);
  }

 private:
  /// The solver, with work space: a row for the charge, and the rows that with_field() shows.
  struct Gauss {
    Field solver;
    Vector charge;
    Vector shown = charge;  ///< the charge of those rows, so that one solve serves all readings
    Vector rows{};
  };

  Index pitch() const { return domain_.pitch(); }
  const Field& solver() const { return gauss_->solver; }

  bool has_attached_field() const { return calls_ != nullptr && plasma_.host.field.has_value(); }
  bool has_sources() const { return calls_ != nullptr && plasma_.host.has_sources(); }
  double within_run(double time) const { return std::clamp(time, 0.0, end_); }
  /// Each rank guesses the DriverIntegrals of an implicit stage for itself.
  double time_of(const double* y) const {
    return within_run(domain_.most(integrals_in(y)[DriverIntegrals::time]));
  }

  void find_charge(const double* y, Vector& charge) const {
    std::fill_n(charge.data(), pitch(), 0.0);
    for (const Part& part : parts_)
      add_multiple(charge.data(), part.charge(), part.row(y, 0), pitch());
  }

  /// The time to cross the box, and the particles' energy, momentum and mass.
  void scale_integrals(const double* y, double* out) const {
    double energy = 1e-280;
    double speed = 0;
    for (const Part& part : parts_) {
      energy += part.equivalent_field(y) * part.equivalent_field(y) * plasma_.grid.cell() *
                double(domain_.all_points());
      speed = std::max(speed, part.speed());
    }
    std::fill_n(out, DriverIntegrals::size,
                (energy + std::abs(integrals_in(y)[DriverIntegrals::work])) / speed);
    out[DriverIntegrals::work] *= speed;
    out[DriverIntegrals::mass] /= speed;
    out[DriverIntegrals::time] =
        std::abs(integrals_in(y)[DriverIntegrals::time]) + plasma_.grid.length / speed;
  }

  double radius(const double* y, bool damped) {
    const double* field = update_field(y);
    const double frequency = plasma_frequency(y);
    double most = 0;
    for (Part& part : parts_)
      most = std::max(most, part.spectral_radius(y, field, frequency, damped));
    return most;
  }

  Plasma<Basis> plasma_;
  Domain domain_;
  Symbols symbols_;
  Guarded<Gauss> gauss_;
  std::vector<Part> parts_;
  Index species_size_ = 0;
  Vector field_, applied_;
  Vector attached_;  ///< for the host to write its field into
  std::size_t pushed_;
  const HostCalls<Dynamics>* calls_ = nullptr;
  double gamma_ = 0;
  double end_ = std::numeric_limits<double>::max();
  typename OwnKernels::Iteration iteration_;
  IterationCounts counts_;
};

}  // namespace kinrom::detail
