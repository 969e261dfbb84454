// One species' part of the system: its rows on the grid and, after them in the state, the
// coordinates of its closure.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <type_traits>
#include <utility>

#include <kinrom/detail/eigen.hpp>
#include <kinrom/dynamics/collisions/row_collisions.hpp>
#include <kinrom/dynamics/implicit/relaxation.hpp>
#include <kinrom/dynamics/transport.hpp>
#include <kinrom/linalg/loops.hpp>
#include <kinrom/linalg/pack.hpp>
#include <kinrom/problem/initial_state.hpp>
#include <kinrom/problem/plasma.hpp>
#include <kinrom/projector/concept.hpp>

namespace kinrom::detail {

struct NoRelaxation {
  explicit NoRelaxation(const auto& /*transport*/) {}
};

/// Each function takes the state of the whole system, and finds its own part of it.
template <VelocityBasis Basis, SpatialStencil Stencil, KineticClosure Closure>
class SpeciesSystem {
 public:
  SpeciesSystem(const Plasma<Basis>& plasma, const Domain& domain, std::size_t species,
                Closure closure, Index offset)
      : particles_(plasma.species[species]),
        domain_(domain),
        offset_(offset),
        closure_(std::move(closure)),
        transport_(plasma, domain, species, closure_.rows()),
        relaxation_(transport_),
        collisions_(particles_, transport_.table(), transport_.damping(), domain),
        inflow_(zeros(transport_.pitch() * closure_.fed_rows())),
        per_row_(zeros(closure_.rows())),
        response_(zeros(closure_.rows())) {
    for_each_axis(particles_.basis, [&](std::size_t a, const auto& axis) {
      speed_ = std::hypot(speed_, axis.scale() * axis.coupling(1), axis.centre());
      for (int power = 0; power < 4; ++power)
        weights_[a][power] = moment_weights(particles_.basis, power, a);
    });
  }

  Index size() const { return transport_.size() + closure_.size(); }
  Index unknowns() const { return transport_.rows() * domain_.all_points() + closure_.rank(); }
  /// Per unit of C_0.
  double charge() const { return particles_.charge * particles_.basis.scale(); }
  double charge_per_mass() const { return particles_.charge / particles_.mass; }
  const Domain& domain() const { return domain_; }
  const AxisCoefficients& axis(std::size_t a) const { return transport_.axis(a); }
  const ModeTable& table() const { return transport_.table(); }
  /// The mode of this degree along one axis alone, and the moment_weights() of those modes.
  Index mode(std::size_t axis, Index degree) const {
    return transport_.table().along(axis, 0, degree);
  }
  const std::array<double, 4>& weights(int power, std::size_t axis) const {
    return weights_[axis][power];
  }
  const Vector& damping() const { return transport_.damping(); }
  RowCollisions<Basis>& collisions() { return collisions_; }
  const RowCollisions<Basis>& collisions() const { return collisions_; }
  Closure& closure() { return closure_; }
  const Closure& closure() const { return closure_; }

  /// [x, row], with the padding.
  Eigen::Map<Matrix> rows(double* y) const {
    return {y + offset_, transport_.pitch(), transport_.rows()};
  }
  Eigen::Map<const Matrix> rows(const double* y) const {
    return {y + offset_, transport_.pitch(), transport_.rows()};
  }
  template <class Double>
  Double* row(Double* y, Index n) const {
    return y + offset_ + n * transport_.pitch();
  }
  template <class Double>
  Double* coordinates(Double* y) const {
    return row(y, transport_.rows());
  }

  /// Puts coefficients, [x, mode], into a state of zeros. Modes that are left out are zero.
  void assign(const ConstMatrixRef& c, double* y) {
    const Index kept = std::min(c.cols(), transport_.rows());
    for (Index n = 0; n < kept; ++n)
      std::copy_n(c.data() + n * c.outerStride(), domain_.points(), row(y, n));
    closure_.project(c.rightCols(c.cols() - kept), coordinates(y), row(y, 0));
  }

  void assign(const Separable& c, double* y) {
    const Index kept = std::min(c.profile.size(), transport_.rows());
    for (Index n = 0; n < kept; ++n)
      Eigen::Map<Vector>(row(y, n), c.density.size()) = c.profile[n] * c.density;
    closure_.project(Separable{c.density, c.profile.tail(c.profile.size() - kept)}, coordinates(y),
                     row(y, 0));
  }

  void assign(const Factored& c, double* y) {
    for (Index n = 0; n < std::min(c.modes, transport_.rows()); ++n) c.write(n, row(y, n));
    closure_.project(c, coordinates(y), row(y, 0));
  }

  /// Adds all the modes, [x, mode], of a change. Returns the norm of what the closure cannot hold.
  double add(const Matrix& c, double* y) const {
    for (Index n = 0; n < transport_.rows(); ++n) {
      for (Index j = 0; j < c.rows(); ++j) row(y, n)[j] += c(j, n);
    }
    return closure_.add_projection(c.rightCols(c.cols() - transport_.rows()), coordinates(y));
  }

  /// The same for a source. The next audit counts what is lost of it.
  void add_source(const Matrix& rate, double* out) { lost_rate_ = add(rate, out); }

  double count_loss(const double* y, double loss) {
    return closure_.count_loss(loss, row(y, 0), coordinates(y));
  }

  /// Every coefficient, [x, mode].
  void lift(const double* y, MatrixRef c) const {
    c.leftCols(transport_.rows()) = rows(y).topRows(domain_.points());
    closure_.lift(coordinates(y), c.rightCols(c.cols() - transport_.rows()));
  }

  /// Adds the integral of v^power f dv at each point, for one component of v and power <= 3.
  [[gnu::noinline]] void add_moment(const double* y, int power, std::size_t axis,
                                    double* sum) const {
    const auto& weight = weights(power, axis);
    for (Index degree = 0; degree <= power; ++degree) {
      const Index n = mode(axis, degree);
      const Vector above = n < transport_.rows() ? Vector() : closure_.next_row(coordinates(y));
      const double* c = n < transport_.rows() ? row(y, n) : above.data();
      for (Index j = 0; j < domain_.points(); ++j) sum[j] += weight[degree] * c[j];
    }
  }

  Vector moment(const double* y, int power, std::size_t axis = 0) const {
    Vector sum = zeros(domain_.points());
    add_moment(y, power, axis, sum.data());
    return sum;
  }

  /// Its sum over the grid, for power <= 2.
  double total(const double* y, int power, std::size_t axis) const {
    return domain_.sum_of([&, &weight = weights(power, axis)](Index j) {
      Pack sum{};
      for (Index n = 0; n <= power; ++n) sum += weight[n] * load(row(y, mode(axis, n)) + j);
      return sum;
    });
  }

  /// From one padded row for each velocity axis.
  void subtract_current(const double* y, double* rows) const {
    for (std::size_t a = 0; a < axis_count<Basis>; ++a, rows += transport_.pitch()) {
      const auto& weight = weights(1, a);
      for (Index n = 0; n < 2; ++n)
        add_multiple(rows, -particles_.charge * weight[n], row(y, mode(a, n)), transport_.pitch());
    }
  }

  /// Of a row of electric field along one axis, summed over the grid.
  std::pair<double, double> force_and_power(const double* y, const double* field,
                                            std::size_t axis) const {
    const auto& weight = weights(1, axis);
    const double zeroth = domain_.dot(row(y, 0), field);
    const double first = domain_.dot(row(y, mode(axis, 1)), field);
    return {charge() * zeroth, particles_.charge * (weight[0] * zeroth + weight[1] * first)};
  }

  /// About that of its particles.
  double speed() const { return speed_; }

  /// A field with about the energy of these particles.
  double equivalent_field(const double* y) const {
    return speed() *
           std::sqrt(particles_.mass * particles_.basis.scale() * domain_.largest(row(y, 0)));
  }

  void rate(const double* y, const double* field, double* out) {
    const double* forces = transport_.forces(field);
    transport_.rate(y + offset_, surroundings(y, forces), out + offset_);
    collisions_.add_rate(y + offset_, out + offset_);
    closure_.rate(input(y, forces), coordinates(y), coordinates(out));
  }

  double plasma_frequency_squared(const double* y) const {
    return std::abs(charge() * particles_.charge / particles_.mass) * domain_.largest(row(y, 0));
  }

  /// Streaming, the plasma oscillation and damping are at right angles.
  double spectral_radius(const double* y, const double* field, double plasma_frequency,
                         bool damped) {
    transport_.forces(field);
    const double own = std::hypot(
        transport_.frequency(), plasma_frequency,
        damped ? damping().maxCoeff() + collisions_.grid_damping().radius() + scattering_radius(y)
               : 0);
    return std::hypot(own, closure_.spectral_radius(transport_.top_force()));
  }

  void linearise(const double* y, const double* field, double gamma) {
    collisions_.measure(y + offset_);
    closure_.linearise({transport_.forces(field), nullptr, nullptr, collisions_.channels()}, gamma);
  }

  double scattering_radius(const double* y) {
    return collisions_.scatters() ? collisions_.radius(row(y, 0), closure_.acceleration_norm()) : 0;
  }

  /// Readies the rows and the closure to solve for collisions alone, with the damping or without.
  void factor_collisions(const double* y, double gamma, bool damped) {
    collisions_.measure(y + offset_);
    closure_.linearise_collisions({nullptr, y + offset_, nullptr, collisions_.channels()}, gamma,
                                  damped);
  }

  /// The parts of a RowIteration. The first returns the spectral radius that the iteration faces.
  double begin_relaxing(double gamma, double top_field) {
    gamma_ = gamma;
    fresh_ = true;
    return std::max(relaxation_.begin(transport_, gamma, top_field),
                    gamma * closure_.spectral_radius(top_field));
  }

  double relax(const double* base, double* y, const double* field, double tolerance) {
    around_ = surroundings(y, field);
    const double error =
        relaxation_.round(transport_, base + offset_, y + offset_, around_, tolerance);
    const double change =
        closure_.relax(input(y, field), coordinates(base), coordinates(y), gamma_, tolerance,
                       coordinate_scale(y, relaxation_.top_scale()), std::exchange(fresh_, false));
    if (change > negligible_share * tolerance) reopen();
    return change <= error ? error : change;  // a NaN must get through
  }

  void reopen() { relaxation_.reopen(); }
  Index passes() const { return relaxation_.passes(); }

  /// The relative residual that a unit change of the field can cause.
  double field_sensitivity() const { return gamma_ * std::abs(axis(0).push) * axis(0).swing; }

  void finish_relaxing(const double* base, double* y, const double* field) {
    relaxation_.settle(transport_, base + offset_, y + offset_, {field, around_.above});
  }

  void scales(const double* y, double* out) {
    for (Index n = 0; n < per_row_.size(); ++n)
      per_row_[n] = largest_magnitude(row(y, n), transport_.pitch());
    domain_.most(per_row_);
    accumulate_scales(per_row_);
    for (Index n = 0; n < per_row_.size(); ++n)
      std::fill_n(row(out, n), transport_.pitch(), per_row_[n]);
    std::fill_n(coordinates(out), closure_.size(), coordinate_scale(y, per_row_.maxCoeff()));
  }

  /// q / (m scale) G <C>: what a unit field does to the state's average over x.
  const Vector& response(const double* y) {
    for (Index n = 0; n < per_row_.size(); ++n) {
      per_row_[n] = particles_.push() * domain_.mean(row(y, n));
    }
    accelerate<Basis>(Eigen::Map<const Matrix>(per_row_.data(), 1, per_row_.size()),
                      Eigen::Map<Matrix>(response_.data(), 1, response_.size()));
    return response_;
  }

  void audit(const double* y, const double* field, double elapsed) {
    collisions_.measure(y + offset_);
    closure_.audit(input(y, transport_.forces(field)), coordinates(y), elapsed);
    count_loss(y, elapsed * lost_rate_);
  }

 private:
  Surroundings surroundings(const double* y, const double* field) {
    return {field, closure_.feedback(coordinates(y))};
  }

  ClosureInput input(const double* y, const double* field) {
    if (closure_.size() > 0)
      transport_.inflow(y + offset_, field, inflow_.data(), closure_.fed_rows());
    return {field, y + offset_, inflow_.data(), collisions_.channels()};
  }

  /// A coordinate is the length of a whole array of values, so it counts as one row does.
  double coordinate_scale(const double* y, double row_scale) const {
    return std::max(largest_magnitude(coordinates(y), closure_.size()),
                    row_scale * std::sqrt(double(domain_.all_points())));
  }

  SpeciesParameters<Basis> particles_;
  Domain domain_;
  Index offset_;
  Closure closure_;
  Transport<Basis, Stencil> transport_;
  std::conditional_t<AxisBasis<Basis> && !GridBasis<Basis>, Relaxation<Transport<Basis, Stencil>>,
                     NoRelaxation>
      relaxation_;
  RowCollisions<Basis> collisions_;
  Vector inflow_, per_row_, response_;
  std::array<std::array<std::array<double, 4>, 4>, axis_count<Basis>> weights_{};
  double speed_ = 0;
  double lost_rate_ = 0;

  // Of the relaxation under way.
  Surroundings around_{};
  double gamma_ = 0;
  bool fresh_ = true;
};

}  // namespace kinrom::detail
