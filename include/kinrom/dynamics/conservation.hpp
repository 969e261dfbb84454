// The invariants, and the local laws behind them.
#pragma once

#include <array>
#include <cstddef>

#include <kinrom/detail/eigen.hpp>
#include <kinrom/stencil/derivative.hpp>

namespace kinrom {

/// Integrals over x, summed over species. Energy is kinetic plus field.
struct Invariants {
  double mass;
  double momentum;
  double energy;
};

/// What is left at each point of one species' local laws over the last step. With M_k the integral
/// of v^k f dv at the mean of the states before and after, and d/dt their difference over the step:
struct LocalResiduals {
  Eigen::VectorXd mass;      ///< m (dM_0/dt + D M_1)
  Eigen::VectorXd momentum;  ///< m (dM_1/dt + D M_2) - q E M_0
  Eigen::VectorXd energy;    ///< m (dM_2/dt + D M_3) / 2 - q E M_1
};

namespace detail {

template <class Dynamics>
Invariants invariants(const Dynamics& dynamics, const Vector& y) {
  const double dx = dynamics.plasma().grid.spacing();
  Invariants total{0, 0, dx * dynamics.field(y).squaredNorm() / 2};
  for (std::size_t s = 0; s < dynamics.parts().size(); ++s) {
    const auto integral = [&](int power) {
      return dx * dynamics.plasma().species[s].mass *
             dynamics.parts()[s].moment(y.data(), power).sum();
    };
    total.mass += integral(0);
    total.momentum += integral(1);
    total.energy += integral(2) / 2;
  }
  return total;
}

template <SpatialStencil Stencil, class Dynamics>
LocalResiduals local_residuals(const Dynamics& dynamics, std::size_t species, const Vector& before,
                               const Vector& after, double h) {
  const auto& particles = dynamics.plasma().species[species];
  const auto& part = dynamics.parts()[species];
  const Vector middle = (before + after) / 2;
  const Vector slope = (after - before) / h;
  const Vector force = particles.charge * dynamics.field(middle);
  Derivative<Stencil> derivative(dynamics.plasma().grid);
  std::array<Vector, 3> law;
  for (int k = 0; k < 3; ++k) {
    law[k] = particles.mass *
             (part.moment(slope.data(), k) + derivative(part.moment(middle.data(), k + 1)));
    if (k > 0) law[k] -= k * force.cwiseProduct(part.moment(middle.data(), k - 1));
  }
  return {law[0], law[1], law[2] / 2};
}

}  // namespace detail
}  // namespace kinrom
