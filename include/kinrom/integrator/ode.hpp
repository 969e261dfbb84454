// All that an integrator knows of the system dy/dt = f(y).
#pragma once

#include <cstddef>

#include <kinrom/detail/eigen.hpp>
#include <kinrom/space/domain.hpp>

namespace kinrom {

/// The work of a solver so far.
struct IterationCounts {
  std::size_t evaluations = 0;   ///< of f, and passes of the cheap iteration, which cost as much
  std::size_t newton_steps = 0;  ///< time steps that took Newton-Krylov
  std::size_t newton = 0;        ///< Newton iterations
  std::size_t krylov = 0;        ///< GMRES iterations
};

/// A state may only be made from linear combinations of states and rates: it holds padding.
class Ode {
 public:
  virtual ~Ode() = default;

  /// Sets every entry of out = f(y). The two must not overlap.
  virtual void rate(const Eigen::Ref<const Eigen::VectorXd>& y,
                    Eigen::Ref<Eigen::VectorXd> out) = 0;

  /// An estimate from above of the largest |eigenvalue| of the Jacobian at y.
  virtual double spectral_radius(const Eigen::Ref<const Eigen::VectorXd>& y) = 0;
};

namespace detail {

/// What the implicit integrators need besides.
class StiffOde : public Ode {
 public:
  /// Solves y = base + gamma f(y), from the guess in y, without a Jacobian. Gives up, and spoils y,
  /// if that would be slow or diverge. Leaves y fit to conserve what the midpoint rule conserves.
  virtual bool relax(const Vector& base, Vector& y, double gamma, double tolerance) = 0;

  /// The size against which an error in each entry of y is judged.
  virtual void scales(const ConstVectorRef& y, VectorRef out) = 0;

  /// Prepares precondition() for the Jacobian J at y.
  virtual void linearise(const ConstVectorRef& y, double gamma) = 0;

  /// v <- roughly (I - gamma J)^-1 v
  virtual void precondition(VectorRef v) = 0;

  virtual const Domain& domain() const = 0;
  virtual IterationCounts& counts() = 0;
};

}  // namespace detail
}  // namespace kinrom
