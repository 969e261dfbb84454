// A problem as a list of numbers, by which an atlas tells near problems from far ones.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numbers>
#include <vector>

#include <kinrom/basis/operators.hpp>
#include <kinrom/detail/eigen.hpp>
#include <kinrom/model/coverage.hpp>
#include <kinrom/problem/initial_state.hpp>
#include <kinrom/problem/plasma.hpp>

namespace kinrom::detail {

struct Outline {
  /// Each as a range of no width. Any initial state has those of the Maxwellian most like it.
  Coverage parameters;
  /// Two for each species that asked for them, or else empty: the background over the modes, and
  /// the wave in the first three over x. Neither depends on how strong it is.
  std::vector<Vector> shapes;
};

/// The Maxwellian with the moments of the state c, [x, mode], and a ripple as large and as steep.
template <VelocityBasis Basis>
Maxwellian likeness(const Matrix& c, const Basis& basis) {
  const auto moment = [&](int power) {
    const auto weight = moment_weights(basis, power);
    double sum = 0;
    for (Index n = 0; n < conserved_rows; ++n) sum += weight[n] * c.col(n).mean();
    return sum;
  };
  Maxwellian like{.density = moment(0)};
  if (like.density <= 0) return {0, 0, 0, 0, 1};
  const double drift = moment(1) / like.density;
  like.thermal_speed = std::sqrt(std::max(moment(2) / like.density - drift * drift, 0.0));
  like.drift = std::abs(drift) > 1e-7 * like.thermal_speed ? drift : 0;

  const Index points = c.rows();
  const Vector ripple = c.col(0).array() / c.col(0).mean() - 1;
  if (ripple.norm() < 1e-13) return like;
  double steps = 0;
  for (Index j = 0; j < points; ++j) steps += std::pow(ripple[(j + 1) % points] - ripple[j], 2);
  const double half_turn = std::asin(std::min(std::sqrt(steps) / (2 * ripple.norm()), 1.0));
  like.perturbation = ripple.norm() * std::sqrt(2 / double(points));
  like.harmonic = int(std::lround(half_turn * double(points) / std::numbers::pi));
  return like;
}

inline void append_shapes(Matrix c, std::vector<Vector>& shapes) {
  Vector background(c.cols());
  for (Index n = 0; n < c.cols(); ++n) c.col(n).array() -= background[n] = c.col(n).mean();
  const double wave = c.norm();
  const double size = background.norm();
  const Eigen::Map<const Vector> fluid(c.data(), conserved_rows * c.rows());
  shapes.emplace_back(background * (size > 0 ? 1 / size : 0));
  shapes.emplace_back(fluid * (wave > 1e-11 * size ? 1 / wave : 0));
}

/// The parameters that the outline of any problem with so many species has.
template <VelocityBasis Basis>
Coverage outline_layout(std::size_t species) {
  Plasma<Basis> plasma{};
  plasma.species.resize(species);
  for (Particles<Basis>& particles : plasma.species) particles.maxwellian = Maxwellian{};
  return coverage_of(plasma, 0);
}

/// `shaped` says for which species the shapes are wanted.
template <std::size_t N, VelocityBasis Basis>
Outline outline_of(const Problem<N, Basis>& problem, Plasma<Basis> plasma,
                   const std::vector<bool>& shaped) {
  Outline outline;
  for (std::size_t s = 0; s < N; ++s) {
    Particles<Basis>& particles = plasma.species[s];
    if (shaped[s] || !particles.maxwellian) {
      const Matrix given =
          for_species(s, [&] { return initial_state(problem.species[s], problem.grid); });
      Matrix c = Matrix::Zero(given.rows(), to_index(particles.basis.modes));
      c.leftCols(given.cols()) = given;
      if (!particles.maxwellian) particles.maxwellian = likeness(c, particles.basis);
      if (shaped[s]) append_shapes(c, outline.shapes);
    }
    outline.shapes.resize(2 * (s + 1));
  }
  outline.parameters = coverage_of(plasma, 0);
  return outline;
}

}  // namespace kinrom::detail
