// A problem as a list of numbers, by which an atlas tells near problems from far ones.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <numbers>
#include <vector>

#include <kinrom/basis/operators.hpp>
#include <kinrom/detail/eigen.hpp>
#include <kinrom/field/applied_field.hpp>
#include <kinrom/model/coverage.hpp>
#include <kinrom/problem/initial_state.hpp>
#include <kinrom/problem/plasma.hpp>

namespace kinrom::detail {

struct Outline {
  /// Each as a range of no width. Any initial state has those of the Maxwellian most like it.
  Coverage parameters;
  /// Two for each species that asked for them, or else empty: the background over the modes, and
  /// the wave in the first three over x. Then two for the fields: samples of the drivers, and of
  /// the field that is given at t = 0. None depends on how strong it is.
  std::vector<Vector> shapes;
};

/// The Maxwellian with the moments of the state c, [x, mode], and a ripple as large and as steep.
template <VelocityBasis Basis>
Maxwellian likeness(const Matrix& c, const Basis& basis, const Grid& grid) {
  const auto moment = [&](int power) {
    const auto weight = moment_weights(basis, power);
    double sum = 0;
    const std::array<Index, conserved_rows> along_x{0, 1, 1 + axis_count<Basis>};
    for (std::size_t n = 0; n < along_x.size(); ++n) sum += weight[n] * c.col(along_x[n]).mean();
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
  if (dimensions(grid) == 1)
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

inline constexpr Index field_samples_in_outline = 256;
inline constexpr std::array<const char*, 2> outlined_fields{"drivers", "initial_field"};

/// Samples of the drivers over the run, and of the field at t = 0, at points and times that follow
/// no pattern. Returns their root mean squares, and appends their shapes if they are wanted.
template <VelocityBasis Basis>
std::array<double, 2> outline_fields(const Fields& fields, const Plasma<Basis>& plasma,
                                     double until, bool shaped, std::vector<Vector>& shapes) {
  Matrix samples = Matrix::Zero(field_samples_in_outline, 2);
  for (Index i = 0; i < samples.rows() && (plasma.light_speed || !plasma.drivers.empty()); ++i) {
    const auto scattered = [&](double root) { return std::fmod(double(i) * std::sqrt(root), 1.0); };
    const auto point = std::size_t(scattered(2) * double(plasma.grid.size()));
    const std::size_t axis = to_size(i) % axis_count<Basis>;
    for (std::size_t d = 0; d < plasma.drivers.size(); ++d) {
      const std::vector<double>& shape = plasma.drivers[d].shape;
      samples(i, 0) += amplitude_of(plasma.drivers, d, scattered(3) * until) *
                       shape[axis * shape.size() / axis_count<Basis> + point];
    }
    if (!plasma.light_speed) continue;
    const kinrom::Vector x = plasma.grid.position(point);
    const std::size_t turn = axis_count<Basis> == 2 ? 2 : axis;
    samples(i, 1) = i / 3 % 2 == 0 ? fields.electric(x)[to_index(axis)]
                                   : *plasma.light_speed * fields.magnetic(x)[to_index(turn)];
  }
  std::array<double, 2> sizes{};
  for (Index kind = 0; kind < 2; ++kind) {
    const double norm = samples.col(kind).norm();
    sizes[to_size(kind)] = norm / std::sqrt(double(samples.rows()));
    shapes.emplace_back(samples.col(kind).head(shaped ? samples.rows() : 0) *
                        (norm > 0 ? 1 / norm : 0));
  }
  return sizes;
}

template <VelocityBasis Basis>
Coverage outline_parameters(const Plasma<Basis>& plasma, const std::array<double, 2>& field_sizes) {
  Coverage all = coverage_of(plasma, 0);
  for (std::size_t i = 0; i < 2; ++i)
    all.push_back({std::nullopt, outlined_fields[i], field_sizes[i], field_sizes[i]});
  return all;
}

/// The parameters that the outline of any problem for such a model has.
template <VelocityBasis Basis>
Coverage outline_layout(std::size_t species, const Grid& grid, const Channels& channels) {
  Plasma<Basis> plasma{grid};
  plasma.species.resize(species);
  for (Particles<Basis>& particles : plasma.species) particles.maxwellian = Maxwellian{};
  if (channels.magnetic) plasma.light_speed = 1;
  return outline_parameters(plasma, {});
}

/// `shaped` says for each species, and then for the fields, whether the shapes are wanted.
template <std::size_t N, VelocityBasis Basis>
Outline outline_of(const Problem<N, Basis>& problem, Plasma<Basis> plasma,
                   const std::vector<bool>& shaped, double until) {
  Outline outline;
  for (std::size_t s = 0; s < N; ++s) {
    Particles<Basis>& particles = plasma.species[s];
    if (shaped[s] || !particles.maxwellian) {
      const Matrix given =
          for_species(s, [&] { return initial_state(problem.species[s], problem.grid); });
      Matrix c = Matrix::Zero(given.rows(), to_index(mode_count(particles.basis)));
      c.leftCols(given.cols()) = given;
      if (!particles.maxwellian) particles.maxwellian = likeness(c, particles.basis, plasma.grid);
      if (shaped[s]) append_shapes(c, outline.shapes);
    }
    outline.shapes.resize(2 * (s + 1));
  }
  outline.parameters = outline_parameters(
      plasma, outline_fields(problem.fields, plasma, until, shaped[N], outline.shapes));
  return outline;
}

}  // namespace kinrom::detail
