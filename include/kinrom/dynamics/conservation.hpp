// The invariants, and the local laws behind them.
#pragma once

#include <array>
#include <cstddef>
#include <optional>
#include <type_traits>
#include <utility>

#include <kinrom/basis/axes.hpp>
#include <kinrom/detail/eigen.hpp>
#include <kinrom/field/applied_field.hpp>
#include <kinrom/field/concept.hpp>
#include <kinrom/linalg/pack.hpp>
#include <kinrom/space/domain.hpp>
#include <kinrom/stencil/derivative.hpp>

namespace kinrom {

/// Integrals over the grid, of all species and the field. A background B is not counted.
struct Invariants {
  double mass;
  double momentum;  ///< along x
  double energy;
  double momentum_y = 0;
  double momentum_z = 0;

  /// `auto [mass, momentum, energy]` binds the first three.
  template <std::size_t I>
  double& get() {
    return I == 0 ? mass : I == 1 ? momentum : energy;
  }
  template <std::size_t I>
  const double& get() const {
    return I == 0 ? mass : I == 1 ? momentum : energy;
  }
};

/// What is left at each point of one species' local laws over the last step. With M_k the integral
/// of v^k f dv at the mean of the states before and after, and d/dt their difference over the step:
struct LocalResiduals {
  Eigen::VectorXd mass;      ///< m (dM_0/dt + D M_1)
  Eigen::VectorXd momentum;  ///< m (dM_1/dt + D M_2) - q E M_0
  Eigen::VectorXd energy;    ///< m (dM_2/dt + D M_3) / 2 - q E M_1
};

namespace detail {

/// sum += factor term
inline void add(Invariants& sum, double factor, const Invariants& term) {
  sum.mass += factor * term.mass;
  sum.momentum += factor * term.momentum;
  sum.energy += factor * term.energy;
  sum.momentum_y += factor * term.momentum_y;
  sum.momentum_z += factor * term.momentum_z;
}

inline void add_to_integrals(const Invariants& gain, double* integrals) {
  integrals[DriverIntegrals::mass] += gain.mass;
  integrals[DriverIntegrals::work] += gain.energy;
  integrals[DriverIntegrals::impulse] += gain.momentum;
  integrals[DriverIntegrals::impulse + 1] += gain.momentum_y;
  integrals[DriverIntegrals::impulse + 2] += gain.momentum_z;
}

inline Invariants from_integrals(const double* integrals) {
  const double* impulse = integrals + DriverIntegrals::impulse;
  return {integrals[DriverIntegrals::mass], impulse[0], integrals[DriverIntegrals::work],
          impulse[1], impulse[2]};
}

/// The particles' share of the invariants, which is linear in the state.
template <class Dynamics>
Invariants particle_invariants(const Dynamics& dynamics, const double* y) {
  const auto& plasma = dynamics.plasma();
  double mass = 0;
  double energy = 0;
  std::array<double, 3> momentum{};
  for (std::size_t s = 0; s < plasma.species.size(); ++s) {
    const auto integral = [&](int power, std::size_t axis) {
      return plasma.grid.cell() * plasma.species[s].mass *
             dynamics.parts()[s].total(y, power, axis);
    };
    mass += integral(0, 0);
    for (std::size_t a = 0; a < axis_count<typename Dynamics::Velocities>; ++a) {
      momentum[a] += integral(1, a);
      energy += integral(2, a) / 2;
    }
  }
  return {mass, momentum[0], energy, momentum[1], momentum[2]};
}

/// The field's share is quadratic: the energy (E^2 + c^2 B^2) / 2 and the momentum E x B. This is
/// its bilinear form, summed over the grid, with E from `u` and B from `v` in the momentum.
inline Invariants field_invariants(const Domain& domain, const double* u, const double* v,
                                   Index components, std::optional<double> light_speed) {
  const auto product = [&](Index i, Index j) {
    return domain.dot(u + i * domain.pitch(), v + j * domain.pitch());
  };
  double energy = 0;
  for (Index row = 0; row < components; ++row) {
    const double unit = row < first_magnetic_row ? 1 : light_speed.value_or(0);
    energy += unit * unit * product(row, row) / 2;
  }
  std::array<double, 3> momentum{};
  for (Index a = 0; a < 3 && light_speed; ++a) {
    const Index b = (a + 1) % 3;
    const Index c = (a + 2) % 3;
    momentum[to_size(a)] = product(b, first_magnetic_row + c) - product(c, first_magnetic_row + b);
  }
  return {0, momentum[0], energy, momentum[1], momentum[2]};
}

template <class Dynamics>
Invariants invariants(const Dynamics& dynamics, const double* y) {
  Invariants total = particle_invariants(dynamics, y);
  dynamics.with_field(y, [&](const double* rows) {
    add(total, dynamics.plasma().grid.cell(),
        field_invariants(dynamics.domain(), rows, rows, dynamics.field_components(),
                         dynamics.plasma().light_speed));
  });
  return total;
}

template <SpatialStencil Stencil, class Dynamics, class State>
LocalResiduals local_residuals(const Dynamics& dynamics, std::size_t species, const State& before,
                               const State& after, double h) {
  const auto& particles = dynamics.plasma().species[species];
  const auto& part = dynamics.parts()[species];
  const State middle = (before + after) / 2;
  const State slope = (after - before) / h;
  const Domain& domain = dynamics.domain();
  const auto moment = [&](const State& y, int power) {
    return domain.whole(part.moment(y.data(), power).data());
  };
  const State force = particles.charge * domain.whole(dynamics.field(middle).data());
  Derivative<Stencil> derivative(dynamics.plasma().grid);
  std::array<State, 3> law;
  for (int k = 0; k < 3; ++k) {
    const State flux = moment(middle, k + 1);
    law[k] = particles.mass * (moment(slope, k) + derivative(flux));
    if (k > 0) law[k] -= k * force.cwiseProduct(moment(middle, k - 1));
  }
  return {law[0], law[1], law[2] / 2};
}

}  // namespace detail
}  // namespace kinrom

template <>
struct std::tuple_size<kinrom::Invariants> : std::integral_constant<std::size_t, 3> {};

template <std::size_t I>
struct std::tuple_element<I, kinrom::Invariants> : std::type_identity<double> {};
