// The kinetic state of one species as U a, in the basis of the present time window, with the
// Galerkin equation da/dt = U^T dC/dt. The fluid rows see it only through a derivative and through
// rows that carry no invariant, so nothing that is approximated here can break conservation.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <stdexcept>
#include <string_view>
#include <utility>
#include <vector>

#include <kinrom/detail/access.hpp>
#include <kinrom/detail/check.hpp>
#include <kinrom/detail/eigen.hpp>
#include <kinrom/detail/pack.hpp>
#include <kinrom/detail/products.hpp>
#include <kinrom/model/kinetic_series.hpp>
#include <kinrom/model/model_data.hpp>
#include <kinrom/problem/plasma.hpp>
#include <kinrom/projector/concept.hpp>
#include <kinrom/projector/reduced_rate.hpp>
#include <kinrom/projector/reduced_solver.hpp>

namespace kinrom::detail {

/// What a closure carries from step to step, besides the coordinates. A checkpoint holds it.
struct PodMemory {
  std::size_t window = 0;
  double indicator = 0;
  double row_norm = 0;  ///< |C_0| at the last audit
};

class PodClosure {
 public:
  template <class Model, VelocityBasis Basis>
  PodClosure(const Model& model, const Plasma<Basis>& plasma, std::size_t species)
      : PodClosure(Access::inside(model), plasma.grid, species, plasma.species[species].basis.modes,
                   {plasma.species[species].basis.scale(), plasma.species[species].basis.centre(),
                    plasma.species[species].collision_rate, plasma.species[species].push()}) {}

  Index rows() const { return to_index(data().fluid_moments); }
  Index size() const { return padded(most_rank_); }
  Index rank() const { return window().rank(); }

  static std::string_view advice() {
    return "train with a higher rank, shorter windows or runs nearer to these parameters, or hand "
           "over to a full-order solver earlier";
  }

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
    return outside(data().coverage, coverage_of(plasma, time));
  }

  void project(const ConstMatrixRef& kinetic, double* a, double row_norm) {
    memory_.row_norm = row_norm;
    if (kinetic.isZero(0)) return;
    const Columns& u = basis("an initial state that is not zero past the fluid moments");
    Matrix all = Matrix::Zero(points(), to_index(own().modes) - rows());
    all.leftCols(kinetic.cols()) = kinetic;
    const Vector series = KineticSeries(points()).analyse(all, 0);
    for (Index i = 0; i < rank(); ++i) a[i] = overlap(u[to_size(i)], series);
    record_loss(series.norm(), a);
  }

  void lift(const double* a, const MatrixRef& kinetic) const {
    const Columns& u = basis("the kinetic state (coefficients, f(x, v) or a hand-over)");
    Vector series = Vector::Zero(height(u));
    for (Index i = 0; i < rank(); ++i) series += a[i] * u[to_size(i)];
    KineticSeries(points()).synthesise(series, kinetic);
  }

  Vector next_row(const double* a) const {
    Vector row(padded(points()));
    multiply(window().galerkin.inlets.leftCols(rank()), used(a), row);
    return row.head(points());
  }

  Feedback feedback(const double* a) {
    multiply(window().galerkin.inlets.leftCols(rank()), used(a), next_row_);
    if (window().feedback.rows() == 0) return {next_row_.data()};
    multiply(window().feedback, used(a), acceleration_);
    return {next_row_.data(), acceleration_.data()};
  }

  void rate(const Drive& drive, const double* a, double* out) {
    set_field(galerkin_, drive.field);
    galerkin_.set_source(drive);
    std::fill_n(out, size(), 0.0);
    galerkin_.apply(a, out);
  }

  double spectral_radius(double top_field) const {
    const OperatorNorms& norm = window().norms;
    return parameters_.scale * norm.streaming + std::abs(parameters_.centre) * norm.drift +
           parameters_.collision_rate * norm.collisions + field_norm() * top_field;
  }

  /// Solves a = base + gamma da/dt for this drive. Returns how far a moved, relative to `scale`.
  double relax(const Drive& drive, const double* base, double* a, double gamma, double tolerance,
               double scale, bool first) {
    const Index pitch = formed_for_.size();
    if (first || gamma * field_norm() * largest_difference(drive.field, formed_for_.data(), pitch) >
                     tolerance) {
      set_field(galerkin_, drive.field);
    }
    galerkin_.set_source(drive);
    const double rho = gamma * spectral_radius(largest_magnitude(drive.field, pitch));
    return solver_.relax(galerkin_, base, a, gamma, rho, 0.1 * tolerance * scale) / scale;
  }

  void linearise(const double* field, double gamma) {
    set_field(galerkin_, field);
    solver_.factor(galerkin_, gamma);
  }

  void precondition(double* v) { solver_.solve(v); }

  void require_time(double time) const { data().require_time(time); }

  /// Moves on to the window that holds `time`: a <- U^T U_before a.
  bool enter(double time, double* a) {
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
      record_loss(work_.head(size()).norm(), a);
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
  void audit(const Drive& drive, const double* a, double elapsed) {
    const Index pitch = formed_for_.size();
    memory_.row_norm = Eigen::Map<const Vector>(drive.rows, pitch).norm();
    set_field(probe_, drive.field);
    probe_.set_source(drive);
    probe_.apply(a, work_.data());
    const double outside_basis = work_.head(probe_.rows()).norm();

    multiply(data().field_modes, pushes_, next_row_);
    const double lost_push =
        (parameters_.push * formed_for_ - next_row_).norm() / std::sqrt(double(points()));
    const double outside_field = lost_push * window().norms.acceleration * used(a).norm();
    memory_.indicator += elapsed * relative(std::hypot(outside_basis, outside_field), a);
  }

 private:
  PodClosure(ModelHandle model, const Grid& grid, std::size_t species, std::size_t modes,
             const AffineParameters& parameters)
      : model_(std::move(model)),
        species_(species),
        parameters_(parameters),
        most_rank_(most_rank(own())),
        galerkin_(parameters, most_rank_, most_rank_, padded(points())),
        probe_(parameters, window().probe.tests, most_rank_, padded(points())),
        solver_(size()),
        pushes_(data().field_modes.cols()),
        formed_for_(padded(points())),
        next_row_(padded(points())),
        acceleration_(window().feedback.rows()),
        work_(size() + padded(window().probe.tests)),
        left_coordinates_(size()) {
    data().require_fit(grid, species, modes);
    restore({});
  }

  static Index most_rank(const SpeciesModel& species) {
    Index most = 0;
    for (const Window& window : species.windows) most = std::max(most, window.rank());
    return most;
  }

  const ModelData& data() const { return *model_.data; }
  const SpeciesModel& own() const { return data().species[species_]; }
  const Window& window() const { return own().windows[memory_.window]; }
  const Columns& basis(std::string_view purpose) const {
    return model_.basis(species_, memory_.window, purpose);
  }
  Index points() const { return to_index(data().grid.points); }
  Eigen::Map<const Vector> used(const double* a) const { return {a, rank()}; }
  double field_norm() const { return std::abs(parameters_.push) * window().norms.acceleration; }

  void set_field(ReducedRate& rate, const double* field) {
    std::copy_n(field, formed_for_.size(), formed_for_.data());
    pushes_.setZero();
    add_transposed_product(data().field_modes, field, pushes_.data());
    pushes_ *= parameters_.push;
    rate.set_field(pushes_);
  }

  double relative(double error, const double* a) const {
    return error == 0 ? 0 : error / std::max(std::hypot(memory_.row_norm, used(a).norm()), error);
  }

  /// For a state of norm `before` that has just been projected to a.
  void record_loss(double before, const double* a) {
    const double lost = before * before - used(a).squaredNorm();
    if (lost > 1e-14 * before * before) memory_.indicator += relative(std::sqrt(lost), a);
  }

  ModelHandle model_;
  std::size_t species_;
  AffineParameters parameters_;
  PodMemory memory_;
  PodMemory left_;  ///< as it was before the last enter()
  Index most_rank_;
  ReducedRate galerkin_, probe_;
  ReducedSolver solver_;
  Vector pushes_, formed_for_, next_row_, acceleration_, work_, left_coordinates_;
};

}  // namespace kinrom::detail
