// The kinetic state of one species as U a, in the basis of the present time window, with the
// Galerkin equation da/dt = V^T dC/dt. The fluid rows see it only through a derivative and through
// rows that carry no invariant, so nothing that is approximated here can break conservation.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string_view>
#include <utility>
#include <vector>

#include <kinrom/detail/access.hpp>
#include <kinrom/detail/check.hpp>
#include <kinrom/detail/eigen.hpp>
#include <kinrom/linalg/pack.hpp>
#include <kinrom/linalg/products.hpp>
#include <kinrom/model/kinetic_series.hpp>
#include <kinrom/model/metric.hpp>
#include <kinrom/model/model_data.hpp>
#include <kinrom/model/separable.hpp>
#include <kinrom/problem/plasma.hpp>
#include <kinrom/projector/concept.hpp>
#include <kinrom/projector/field_tangent.hpp>
#include <kinrom/projector/pod_memory.hpp>
#include <kinrom/projector/pod_parameters.hpp>
#include <kinrom/projector/reduced_rate.hpp>
#include <kinrom/projector/reduced_solver.hpp>

namespace kinrom::detail {

template <VelocityBasis Basis>
class ReducedFlows;

class PodClosure {
 public:
  template <VelocityBasis Basis>
  using Flows = ReducedFlows<Basis>;

  template <class Model, VelocityBasis Basis>
  PodClosure(const Model& model, const Plasma<Basis>& plasma, std::size_t species)
      : PodClosure(fitted(Access::inside(model), plasma), species,
                   affine_parameters(plasma.species[species], model.grid(), plasma.grid),
                   &metric<Basis>, is_banded<Basis>) {
    restoring_ = background_source(model_, species, plasma.species[species], size());
  }

  Index rows() const { return rows_; }
  Index fed_rows() const { return fed_rows_; }
  Index size() const { return padded(most_rank_); }
  Index rank() const { return window().rank(); }

  std::string_view advice() const {
    constexpr std::string_view all =
        "train in Norm::distribution, which is far more stable than this model's norm, or "
        "train with a higher rank, shorter windows or runs nearer to these parameters, or hand "
        "over to a full-order solver earlier";
    return data().norm == Norm::coefficients ? all : all.substr(all.find("train with"));
  }

  const SpeciesModel& own() const { return data().species[species_]; }
  const Window& window() const { return own().windows[memory_.window]; }
  const Matrix& field_modes() const { return data().field_modes; }
  const AffineParameters& parameters() const { return parameters_; }

  /// The block of the inlets at which those of the damping begin, for a grid of velocities.
  Index first_damping_inlet() const { return fed_rows_ + data().layout.channels.count() * rows_; }

  const ModelHandle& model() const { return model_; }
  void attach(const ModelHandle& model) { model_.modes = model.modes; }
  double indicator() const { return memory_.indicator; }
  const PodMemory& memory() const { return memory_; }

  void restore(const PodMemory& memory) {
    memory_ = memory;
    galerkin_.select(window().galerkin);
    probe_.select(window().probe);
  }

  template <VelocityBasis Basis>
  std::vector<Extrapolation> extrapolations(const Plasma<Basis>& plasma, double time) const {
    std::vector<Extrapolation> all = data().reach.outside(coverage_of(plasma, time));
    all.insert(all.end(), model_.beyond.begin(), model_.beyond.end());
    return all;
  }

  void project(const Separable& kinetic, double* a, const double* first_row) {
    take_measure(first_row);
    if (kinetic.profile.isZero(0)) return;
    Vector profile = Vector::Zero(partition().kinetic());
    profile.head(kinetic.profile.size()) = kinetic.profile;
    const Vector image = (*metric_(data().norm, partition()))(profile);
    const Vector terms = KineticSeries(data().grid).analyse(kinetic.density, 1e-14);
    if (const auto picked = start_terms(terms, 1)) {
      for (Index i = 0; i < rank(); ++i) a[i] = overlap(start_mode(i), *picked, image);
    } else {
      const Columns& u = basis(to_project());
      for (Index i = 0; i < rank(); ++i) a[i] = overlap(u[to_size(i)], terms, image);
    }
    memory_.add_projection(terms.norm() * std::sqrt(profile.dot(image)), used(a).norm());
  }

  void project(const ConstMatrixRef& kinetic, double* a, const double* first_row) {
    if (const auto factors = separate(kinetic, first_row, data().grid, partition()))
      return project(*factors, a, first_row);
    take_measure(first_row);
    if (kinetic.isZero(0)) return;
    std::fill_n(a, rank(), 0.0);
    const auto [whole, kept] = add_overlaps(to_project(), kinetic, a);
    memory_.add_projection(whole, kept);
  }

  /// Of all the modes. With StartModes it forms nothing of full size.
  void project(const Factored& state, double* a, const double* first_row) {
    const auto picked = has_only_start_modes()
                            ? start().pick(state, data().grid, rows_, partition().kinetic())
                            : std::nullopt;
    if (!picked) return project(state.from(rows_), a, first_row);
    take_measure(first_row);
    const Vector image = (*metric_(data().norm, partition()))(*picked);
    for (Index i = 0; i < rank(); ++i) a[i] = start_mode(i).dot(image);
    memory_.add_projection(std::sqrt(picked->dot(image)), used(a).norm());
  }

  /// a += the projection of a change or a rate. Returns the norm of what falls outside the basis.
  double add_projection(const ConstMatrixRef& kinetic, double* a) const {
    if (kinetic.isZero(0)) return 0;
    const auto [whole, kept] = add_overlaps("a source or a new state", kinetic, a);
    return PodMemory::lost(whole, kept);
  }

  /// Adds a loss to the error indicator, and returns its share of the state.
  double count_loss(double loss, const double* rows, const double* a) {
    if (loss == 0) return 0;
    const double before = memory_.indicator;
    take_measure(rows);
    memory_.add_loss(loss, used(a).norm());
    return memory_.indicator - before;
  }

  void lift(const double* a, const MatrixRef& kinetic) const {
    const Columns& u = basis("the kinetic state (coefficients, f(x, v) or a hand-over)");
    Vector series = Vector::Zero(height(u));
    for (Index i = 0; i < rank(); ++i) series += a[i] * u[to_size(i)];
    KineticSeries(data().grid).synthesise(series, kinetic);
  }

  Vector next_row(const double* a) const {
    Vector row(window().outlet.rows());
    multiply(window().outlet, used(a), row);
    return row.head(points());
  }

  Feedback feedback(const double* a) {
    multiply(window().outlet, used(a), next_row_.head(window().outlet.rows()));
    if (window().feedback.rows() == 0) return {next_row_.data()};
    multiply(window().feedback, used(a), acceleration_);
    return {next_row_.data(), acceleration_.data()};
  }

  void rate(const ClosureInput& input, const double* a, double* out) {
    set_source(input, true);
    if (tangent_.in_use()) {
      find_pushes(input);
      tangent_.follow(galerkin_, pushes_, a);
    } else {
      set_field(galerkin_, input);
    }
    std::fill_n(out, size(), 0.0);
    galerkin_.apply(a, out);
  }

  /// A pass shrinks the error by some gamma times the spectral radius, so a quick one may leave out
  /// less. An entry of a field mode is about sqrt(2 / points).
  void begin_passes(double gamma) {
    const double radius = spectral_radius(0);
    const double time = radius > 0 ? std::max(gamma, 1 / radius) : gamma;
    tangent_.begin(size(), pushes_.size(),
                   time * acceleration_norm() * std::sqrt(2 / double(points())));
  }
  void end_passes() { tangent_.end(); }

  double spectral_radius(double top_field) const {
    const OperatorNorms& norm = window().norms;
    double radius = parameters_.collision_rate * norm.collisions + field_norm() * top_field;
    for (std::size_t a = 0; a < 3; ++a)
      radius +=
          parameters_.scale[a] * norm.streaming + std::abs(parameters_.centre[a]) * norm.drift;
    return radius;
  }

  /// Solves a = base + gamma da/dt for this drive. Returns how far a moved, relative to `scale`.
  double relax(const ClosureInput& input, const double* base, double* a, double gamma,
               double tolerance, double scale, bool first) {
    const Index count = formed_for_.size();
    if (first || gamma * field_norm() * largest_difference(input.field, formed_for_.data(), count) >
                     tolerance) {
      set_field(galerkin_, input);
    }
    set_source(input, true);
    const double rho = gamma * spectral_radius(largest_magnitude(input.field, count));
    return solver_.relax(galerkin_, base, a, gamma, rho, 0.1 * tolerance * scale) / scale;
  }

  double acceleration_norm() const { return window().norms.acceleration; }

  void collision_rate(const ClosureInput& input, const double* a, double* out, bool damped) {
    find_pushes(input);
    galerkin_.set_collisions(pushes_, damped);
    set_source(input, damped);
    std::fill_n(out, size(), 0.0);
    galerkin_.apply(a, out);
  }

  void linearise_collisions(const ClosureInput& input, double gamma, bool damped) {
    find_pushes(input);
    galerkin_.set_collisions(pushes_, damped);
    solver_.factor(galerkin_, gamma);
  }

  void linearise(const ClosureInput& input, double gamma) {
    set_field(galerkin_, input);
    solver_.factor(galerkin_, gamma);
  }

  void precondition(double* v) { solver_.solve(v); }

  void require_time(double time) const { data().require_time(time); }

  /// Moves on to the window that holds `time`: a <- V^T U_before a.
  bool enter(double time, double* a) {
    end_passes();  // which an exception may have cut short
    left_ = memory_;
    const std::size_t target = data().window_at(time);
    if (target <= memory_.window) return false;

    Eigen::Map<Vector> all(a, size());
    left_coordinates_ = all;
    while (memory_.window < target) {
      work_.head(size()) = all;
      ++memory_.window;
      all.setZero();
      for (Index j = 0; j < window().entry.cols(); ++j)
        all.head(rank()) += work_[j] * window().entry.col(j);
      memory_.add_projection(work_.head(size()).norm(), used(a).norm());
    }
    restore(memory_);
    return true;
  }

  void undo_enter(double* a) {
    if (left_.window == memory_.window) return;
    std::copy_n(left_coordinates_.data(), size(), a);
    restore(left_);
  }

  /// Adds what the model has missed over the time elapsed: the part of the kinetic rate that falls
  /// outside the basis, and that of the field which falls outside its modes.
  void audit(const ClosureInput& input, const double* a, double elapsed) {
    take_measure(input.rows);
    set_field(probe_, input);
    probe_.set_source(input);
    probe_.apply(a, work_.data());
    const double outside_basis = work_.head(probe_.rows()).norm();

    const Eigen::Map<const Matrix> shares(pushes_.data(), field_modes().cols(), channels());
    multiply(field_modes(), shares, Eigen::Map<Matrix>(next_row_.data(), pitch(), channels()));
    const double lost_push =
        (parameters_.push * formed_for_ - next_row_.head(formed_for_.size())).norm() /
        std::sqrt(double(points()));
    const double outside_field = lost_push * window().norms.acceleration * used(a).norm();
    memory_.add_loss(elapsed * std::hypot(outside_basis, outside_field),
                     data().norm == Norm::coefficients ? used(a).norm() : 0);
  }

 private:
  std::string_view to_project() const {
    return data().starts.empty()
               ? "an initial state that is not zero past the fluid moments"
               : "an initial state with a harmonic that no training run began with";
  }

  using MetricMaker = std::shared_ptr<const ModeMap> (*)(Norm, const Partition&);

  PodClosure(ModelHandle model, std::size_t species, const AffineParameters& parameters,
             MetricMaker metric, bool banded)
      : model_(std::move(model)),
        species_(species),
        parameters_(parameters),
        metric_(metric),
        rows_(partition().fluid()),
        fed_rows_(partition().fed()),
        most_rank_(own().most_rank()),
        galerkin_(parameters, most_rank_, most_rank_, pitch(), inlets(banded)),
        probe_(parameters, window().probe.tests, most_rank_, pitch(), inlets(banded)),
        solver_(size()),
        pushes_(data().field_modes.cols() * data().layout.channels.count()),
        formed_for_(pitch() * channels()),
        next_row_(std::max(window().outlet.rows(), formed_for_.size())),
        acceleration_(window().feedback.rows()),
        work_(size() + padded(window().probe.tests)),
        left_coordinates_(size()) {
    restore({});
  }

  template <VelocityBasis Basis>
  static ModelHandle fitted(const ModelHandle& model, const Plasma<Basis>& plasma) {
    model.data->require_fit(plasma);
    return model;
  }

  /// a += U^T M kinetic. Returns the norm of `kinetic`, and that of what was added.
  std::pair<double, double> add_overlaps(std::string_view purpose, const ConstMatrixRef& kinetic,
                                         double* a) const {
    Matrix all = Matrix::Zero(points(), partition().kinetic());
    all.leftCols(kinetic.cols()) = kinetic;
    const Vector series = KineticSeries(data().grid).analyse(all, 1e-14);  // less the round-off
    const Vector image = (*metric_(data().norm, partition()))(series);
    Vector added(rank());
    const auto picked = start_terms(image, partition().kinetic());
    for (Index i = 0; i < rank(); ++i)
      a[i] += added[i] =
          picked ? start_mode(i).dot(*picked) : overlap(basis(purpose)[to_size(i)], image);
    return {std::sqrt(overlap(series, image)), added.norm()};
  }

  /// What the StartModes see of a series, if the model has only them and they serve it.
  std::optional<Vector> start_terms(const Vector& series, Index size) const {
    return has_only_start_modes() ? start().pick(series, size) : std::nullopt;
  }
  bool has_only_start_modes() const {
    return !model_.modes && !data().starts.empty() && memory_.window == 0;
  }
  const StartModes& start() const { return data().starts[species_]; }
  Vector start_mode(Index i) const { return start().modes.col(i); }

  Inlets inlets(bool banded) const {
    const Channels& all = data().layout.channels;
    return {fed_rows_, rows_, all.forces(), all.first_dense(banded), all.count()};
  }

  const ModelData& data() const { return *model_.data; }
  const Columns& basis(std::string_view purpose) const {
    return model_.basis(species_, memory_.window, purpose);
  }
  Index points() const { return to_index(data().grid.size()); }
  Index pitch() const { return padded(points()); }
  Index channels() const { return data().layout.channels.forces(); }
  Partition partition() const { return data().partition(species_); }
  Eigen::Map<const Vector> used(const double* a) const { return {a, rank()}; }
  double field_norm() const { return std::abs(parameters_.push) * window().norms.acceleration; }

  /// W^T of each channel's row.
  void find_pushes(const ClosureInput& input) {
    const Index count = field_modes().cols();
    pushes_.setZero();
    for (Index c = 0; c < channels() && input.field != nullptr; ++c)
      add_transposed_product(field_modes(), input.field + c * pitch(), pushes_.data() + c * count);
    pushes_ *= parameters_.push;
    for (Index c = channels(); c * count < pushes_.size() && input.scattering != nullptr; ++c)
      add_transposed_product(field_modes(), input.scattering + (c - channels()) * pitch(),
                             pushes_.data() + c * count);
  }

  void set_field(ReducedRate& rate, const ClosureInput& input) {
    std::copy_n(input.field, formed_for_.size(), formed_for_.data());
    find_pushes(input);
    rate.set_field(pushes_);
  }

  void set_source(const ClosureInput& input, bool damped) {
    galerkin_.set_source(input, damped);
    if (damped && restoring_.size() > 0)
      galerkin_.add_source(&restoring_(0, to_index(memory_.window)));
  }

  /// With more axes a wave need not be one of the density, so there all fluid rows count.
  void take_measure(const double* rows) {
    memory_.take_measure(data().norm, rows, partition().one_axis() ? 1 : rows_, points());
  }

  ModelHandle model_;
  std::size_t species_;
  AffineParameters parameters_;
  MetricMaker metric_;
  PodMemory memory_;
  PodMemory left_;  ///< as it was before the last enter()
  Index rows_, fed_rows_, most_rank_;
  ReducedRate galerkin_, probe_;
  ReducedSolver solver_;
  FieldTangent tangent_;
  Matrix restoring_;  ///< [coordinate, window]; empty without a background
  Vector pushes_, formed_for_, next_row_, acceleration_, work_, left_coordinates_;
};

}  // namespace kinrom::detail
