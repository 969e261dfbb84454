// The implicit solve for a Product, for a grid of velocities, and for any problem with collisions,
// drivers or a background: Chebyshev's iteration on the whole state,
//   y <- y + P^-1 (base + gamma f(y) - y).
// P holds the collisions and the light waves, so neither bounds the step. All that is left has
// frequencies near the imaginary axis, the plasma oscillation too, so the iteration converges at
// any step. P also preconditions Newton-Krylov.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>
#include <vector>

#include <kinrom/basis/operators.hpp>
#include <kinrom/detail/eigen.hpp>
#include <kinrom/detail/ieee.hpp>
#include <kinrom/field/applied_field.hpp>
#include <kinrom/field/concept.hpp>
#include <kinrom/linalg/chebyshev.hpp>
#include <kinrom/linalg/pack.hpp>
#include <kinrom/linalg/threads.hpp>
#include <kinrom/problem/plasma.hpp>

namespace kinrom::detail {

class WholeIteration {
 public:
  /// Only an implicit integrator makes it take memory, in its first step.
  template <class System>
  explicit WholeIteration(const System& /*system*/) {}

  template <class System>
  bool relax(System& system, const Vector& base, Vector& y, double gamma, double tolerance) {
    const double rho = gamma * system.frequency(y);
    if (!is_finite(rho) || rho > stiffest) return false;
    if (system.driven())
      system.integrals_in(y.data())[DriverIntegrals::time] =
          system.integrals_in(base.data())[DriverIntegrals::time] + gamma;
    lay_out(system, y, gamma);
    for (auto& part : system.parts()) part.closure().begin_passes(gamma);
    const bool converged = make_passes(system, base, y, gamma, rho, tolerance);
    for (auto& part : system.parts()) part.closure().end_passes();
    return converged;
  }

  template <class System>
  void linearise(System& system, const ConstVectorRef& y, double gamma) {
    gamma_ = gamma;
    const double* field = system.update_field(y.data());
    for (auto& part : system.parts()) part.linearise(y.data(), field, gamma);
  }

  template <class System>
  void precondition(System& system, VectorRef v) const {
    for (auto& part : system.parts()) {
      auto rows = part.rows(v.data());
      for (Index n = 0; n < rows.cols(); ++n) rows.col(n) /= 1 + gamma_ * part.damping()[n];
      part.closure().precondition(part.coordinates(v.data()));
    }
    solve_light(system, gamma_, v.data());
  }

 private:
  /// Beyond this spectral radius a step would take thousands of passes.
  static constexpr double stiffest = 100;

  /// A stretch of the state that has one damping and one scale.
  struct Segment {
    Index begin, end;
    double inverse;  ///< 1 / (1 + gamma nu eta)
    double scale;
    bool apart;  ///< whether more than the damping is solved for
    double error = 0;
  };

  template <class System>
  bool make_passes(System& system, const Vector& base, Vector& y, double gamma, double rho,
                   double tolerance) {
    previous_ = y;

    // Enough passes to gain twelve digits twice over.
    const double most_passes = 60 - 55 / std::log(chebyshev_rate(rho));
    ChebyshevWeights weights(rho);
    double first_error = 0;
    for (Index pass = 0; double(pass) < most_passes; ++pass) {
      system.rate(y, change_);
      const double error = update(system, base, y, gamma, weights.next());
      if (pass == 0) first_error = error;
      if (!is_finite(error) || error > 1e3 * first_error) break;
      if (error <= tolerance) {
        settle(system, y, gamma);
        return true;
      }
      y.swap(previous_);
    }
    return false;
  }

  template <class System>
  static void solve_light(System& system, double gamma, double* v) {
    if constexpr (EvolvingField<typename System::Field>) {
      if (system.field_solver().evolves())
        system.field_solver().step_in_vacuum(gamma, system.field_in(v));
    }
  }

  template <class System>
  void lay_out(System& system, const Vector& y, double gamma) {
    change_.resize(y.size());
    system.scales(y, change_);
    segments_.clear();
    Index begin = 0;
    const auto add = [&](Index size, double damping, bool apart) {
      if (size > 0)
        segments_.push_back(
            {begin, begin + size, 1 / (1 + gamma * damping), change_[begin], apart});
      begin += size;
    };
    const Index pitch = padded(system.points());
    for (auto& part : system.parts()) {
      for (Index n = 0; n < part.damping().size(); ++n)
        add(pitch, part.damping()[n], part.collisions().mixes_modes());
      add(part.closure().size(), 0, part.collisions().scatters());
      if (part.collisions().scatters()) part.factor_collisions(y.data(), gamma, false);
    }
    for (Index i = 0; i < system.field_size(); i += pitch) add(pitch, 0, true);
    if (begin == y.size()) return;
    add(y.size() - begin, 0, false);
    segments_.back().scale =
        std::numeric_limits<double>::max();  // nothing waits for the DriverIntegrals
  }

  /// Turns the rate into the change, and puts the next iterate in place of the one before. Returns
  /// the largest relative change.
  template <class System>
  double update(System& system, const Vector& base, const Vector& y, double gamma, double weight) {
    const auto damped_residual = [&](const Segment& segment, Index i) {
      return segment.inverse * ((load(&base[i]) - load(&y[i])) + gamma * load(&change_[i]));
    };
    for (const Segment& segment : segments_) {
      for (Index i = segment.begin; segment.apart && i < segment.end; i += lanes)
        store(&change_[i], damped_residual(segment, i));
    }
    for (auto& part : system.parts()) {
      part.collisions().solve_mixing(gamma, part.row(change_.data(), 0));
      if (part.collisions().scatters())
        part.closure().precondition(part.coordinates(change_.data()));
    }
    solve_light(system, gamma, change_.data());

    const Index count = std::ssize(segments_);
    const Index parts = threads_for(y.size());
    for_each_task(parts, parts, [&](Index part) {
      for (Index s = count * part / parts; s < count * (part + 1) / parts; ++s) {
        Segment& segment = segments_[to_size(s)];
        Pack most{};
        for (Index i = segment.begin; i < segment.end; i += lanes) {
          const Pack change = segment.apart ? load(&change_[i]) : damped_residual(segment, i);
          const Pack before = load(&previous_[i]);
          store(&change_[i], change);
          store(&previous_[i], before + weight * ((load(&y[i]) - before) + change));
          most = larger(most, magnitude(change));
        }
        segment.error = largest(most) / segment.scale;
      }
    });
    double error = 0;
    for (const Segment& segment : segments_) error = std::max(error, segment.error);
    return system.domain().most(error);
  }

  /// Takes the plain image, whose conserved rows and field are exactly base + gamma f(y). That
  /// field has paid for J . E with its own E, but the particles were given it with the E of y. They
  /// get the difference, so that energy is kept to round-off and not just to the tolerance.
  template <class System>
  void settle(System& system, Vector& y, double gamma) {
    const Index pitch = padded(system.points());
    const Index size = to_index(axis_count<typename System::Velocities>) * pitch;
    double* gain = previous_.data();
    std::copy_n(system.own_field(y.data()), size, gain);
    add_multiple(y.data(), 1, change_.data(), y.size());
    const double* field = system.own_field(y.data());
    for (Index j = 0; j < size; j += lanes)
      store(gain + j, gamma * (load(field + j) - load(gain + j)));

    for (std::size_t s = 0; s < system.parts().size(); ++s)
      add_work(system.plasma().species[s], system.parts()[s], gain, pitch, change_.data(),
               y.data());
  }

  /// Adds impulse . J to the energy density, for the J that y had before its last change.
  template <class Basis, class Part>
  static void add_work(const SpeciesParameters<Basis>& particles, const Part& part,
                       const double* impulse, Index pitch, const double* change, double* y) {
    const auto before = [&](Index n, Index j) {
      return load(part.row(y, n) + j) - load(part.row(change, n) + j);
    };
    for (Index a = 0; a < to_index(axis_count<Basis>); ++a, impulse += pitch) {
      const auto& flux = part.weights(1, to_size(a));
      const double factor =
          2 * particles.charge / (particles.mass * part.weights(2, to_size(a))[2]);
      double* heat = part.row(y, part.mode(to_size(a), 2));
      for (Index j = 0; j < pitch; j += lanes) {
        const Pack current = flux[0] * before(0, j) + flux[1] * before(1 + a, j);
        store(heat + j, load(heat + j) + factor * load(impulse + j) * current);
      }
    }
  }

  Vector change_, previous_;
  std::vector<Segment> segments_;
  double gamma_ = 0;
};

}  // namespace kinrom::detail
