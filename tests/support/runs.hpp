// Small problems, and the running, training and comparing that many tests share.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <optional>
#include <vector>

#include <kinrom/kinrom.hpp>

#include "support/cases.hpp"
#include "support/checks.hpp"
#include "support/plain.hpp"

namespace kinrom::test {

/// Electrons in a basis that suits their Maxwellian.
template <class Basis = Hermite>
Species<Basis> electrons(std::size_t modes, const Maxwellian& initial, double collision_rate = 0) {
  Species<Basis> species{.collision_rate = collision_rate, .initial = initial};
  const double speed = initial.thermal_speed;
  if constexpr (std::same_as<Basis, Hermite>) {
    species.basis = {modes, sqrt2 * speed, initial.drift};
  } else {
    species.basis = {modes, initial.drift - 5 * speed, initial.drift + 5 * speed};
  }
  return species;
}

/// One Langmuir wave at k = 0.5.
template <class Basis = Hermite>
Problem<1, Basis> wave(double perturbation = 0.1, std::size_t points = 15, std::size_t modes = 16) {
  return {{4 * pi, points}, {electrons<Basis>(modes, {.perturbation = perturbation}, 2)}};
}

/// Electrons, a beam and mobile ions. They share no parameter and have no symmetry, so that no
/// invariant is kept by accident, and the beam does not match its basis.
template <class Basis = Hermite>
Problem<3, Basis> mixture(std::size_t points = 15, double beam_drift = -1.5) {
  Problem<3, Basis> problem{{11, points},
                            {electrons<Basis>(17, {0.8, 1, 0.3, 0.1, 1}, 2),
                             electrons<Basis>(14, {0.2, 0.5, beam_drift, -0.15, 2}, 3),
                             electrons<Basis>(13, {0.5, 0.4, 0.1, 0.05, 1}, 0.5)}};
  problem.species[1].initial = Maxwellian{0.2, 0.47, beam_drift + 0.1, -0.15, 2};
  problem.species[2].charge = 2;
  problem.species[2].mass = 7;
  return problem;
}

/// Te / Ti = 10 at k = 0.5.
inline Problem<2> ion_acoustic(double mass_ratio, double perturbation, std::size_t points,
                               std::size_t modes) {
  const double speed = std::sqrt(0.1 / mass_ratio);
  const double rate = std::sqrt(double(modes));
  Problem<2> problem{
      {4 * pi, points},
      {electrons(modes, {.perturbation = 0.8 * perturbation}, rate),
       electrons(modes, {.thermal_speed = speed, .perturbation = perturbation}, rate * speed)}};
  problem.species[1].charge = 1;
  problem.species[1].mass = mass_ratio;
  return problem;
}

template <class Solver>
State state_of(const Solver& solver) {
  State state;
  for (std::size_t s = 0; s < Solver::species_count; ++s) {
    state.push_back(as_matrix(solver.coefficients(s)));
  }
  return state;
}

/// The largest over the species, each by its own size.
inline double gap(const State& a, const State& expected) {
  double most = 0;
  for (std::size_t s = 0; s < a.size(); ++s) most = std::max(most, gap(a[s], expected[s]));
  return most;
}

template <std::size_t N, class Basis>
State random_state(const Problem<N, Basis>& problem, Random& random) {
  State state;
  for (const auto& species : problem.species) {
    state.push_back(random.matrix(to_index(problem.grid.points), to_index(species.basis.modes)));
  }
  return state;
}

/// The largest relative change of each invariant. Momentum, which may be zero, counts against
/// sqrt(2 mass energy), the most that it could be.
struct Drift {
  double mass = 0;
  double momentum = 0;
  double energy = 0;

  explicit Drift(const Recorder& run) {
    const auto change = [](const xt::xtensor<double, 1>& series) {
      return top(Eigen::Map<const Vector>(series.data(), std::ssize(series)).array() - series[0]);
    };
    REQUIRE(run.size() > 1);
    mass = change(run.mass()) / run.mass()[0];
    momentum = change(run.momentum()) / std::sqrt(2 * run.mass()[0] * run.energy()[0]);
    energy = change(run.energy()) / run.energy()[0];
  }

  double worst() const { return std::max({mass, momentum, energy}); }
};

template <class Solver>
Recorder record(Solver&& solver, double until, std::size_t stride = 1) {
  Recorder recorder;
  solver.advance_to(until, every(stride, recorder));
  return recorder;
}

/// A model of one run.
template <class Stencil = Central<2>, std::size_t N, class Basis>
ReducedModel<N, Basis, Stencil> model_of(const Problem<N, Basis>& problem, double until,
                                         const TrainingOptions& options = {}, double dt = 0.05) {
  Trainer<N, Basis, Stencil> trainer(options);
  Fom<N, Basis, Stencil>(problem, {dt}).advance_to(until, trainer);
  return trainer.model();
}

/// A model of `count` random states, evenly spaced over 0 <= t < 1. Its bases have no structure
/// for a fault to hide behind, and are complete if there are enough states.
template <class Stencil = Central<2>, std::size_t N, class Basis>
ReducedModel<N, Basis, Stencil> random_model(const Problem<N, Basis>& problem, std::size_t count,
                                             const TrainingOptions& options) {
  Random random;
  std::vector<double> instants(count);
  for (std::size_t i = 0; i < count; ++i) instants[i] = double(i) / double(count);
  std::array<xt::xtensor<double, 3>, N> snapshots;
  for (std::size_t s = 0; s < N; ++s) {
    snapshots[s].resize({count, problem.species[s].basis.modes, problem.grid.points});
    std::generate_n(snapshots[s].data(), snapshots[s].size(), [&] { return random.uniform(); });
  }
  Trainer<N, Basis, Stencil> trainer(options);
  trainer.add(problem, instants, snapshots);
  return trainer.model();
}

/// U, with one flattened mode per column.
template <class Model>
Matrix modes_of(const Model& model, std::size_t species, std::size_t window = 0) {
  const xt::xtensor<double, 3> u = model.modes(species, window);
  return Eigen::Map<const Matrix>(u.data(), to_index(u.shape(1) * u.shape(2)),
                                  to_index(u.shape(0)));
}

/// M u for kinetic states u, in the norm of the model. The integrals of f^2 are by the trapezoidal
/// rule.
template <std::size_t N, class Basis, class Stencil>
Matrix times_metric(const ReducedModel<N, Basis, Stencil>& model, Matrix u) {
  if (model.norm() == Norm::coefficients || !std::same_as<Basis, Hermite>) return u;
  const Index points = to_index(model.grid().points);
  const Index kinetic = u.rows() / points;
  const Hermite basis{to_size(kinetic) + model.fluid_moments()};
  Matrix phi(401, to_index(basis.modes));
  for (Index i = 0; i < phi.rows(); ++i) phi.row(i) = basis.functions(0.06 * double(i - 200));
  Matrix gram = inner(phi, phi).bottomRightCorner(kinetic, kinetic) / phi.col(0).squaredNorm();
  for (Index i = 0; i < kinetic; ++i)
    gram(i, i) += 10 / std::pow(double(to_size(i) + model.fluid_moments()), 3);
  for (Index i = 0; i < u.cols(); ++i) {
    Eigen::Map<Matrix> mode(&u(0, i), points, kinetic);
    mode = times(mode, gram);
  }
  return u;
}

/// M U.
template <class Model>
Matrix tests_of(const Model& model, std::size_t species, std::size_t window = 0) {
  return times_metric(model, modes_of(model, species, window));
}

/// The state with each kinetic part replaced by U U^T M of it.
template <class Model>
State projected(const Model& model, State state, std::size_t window = 0) {
  for (std::size_t s = 0; s < state.size(); ++s) {
    const Matrix u = modes_of(model, s, window);
    Eigen::Map<Vector> kinetic(state[s].col(to_index(model.fluid_moments())).data(), u.rows());
    kinetic = times(u, inner(tests_of(model, s, window), kinetic));
  }
  return state;
}

}  // namespace kinrom::test
