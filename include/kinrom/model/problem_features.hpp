// A problem as a list of numbers, by which an atlas tells near problems from far ones.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <numbers>
#include <stdexcept>
#include <utility>
#include <vector>

#include <kinrom/basis/operators.hpp>
#include <kinrom/detail/eigen.hpp>
#include <kinrom/field/applied_field.hpp>
#include <kinrom/linalg/loops.hpp>
#include <kinrom/model/coverage.hpp>
#include <kinrom/problem/initial_state.hpp>
#include <kinrom/problem/plasma.hpp>

namespace kinrom::detail {

struct ProblemFeatures {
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
  if (ripple.norm() < 1e-13) {  // any wave is in the higher modes, and its size stands in
    double background = 0;
    double wave = 0;
    for (Index n = 0; n < c.cols(); ++n) {
      const double mean = c.col(n).mean();
      background += mean * mean * double(points);
      for (Index j = 0; j < points; ++j) wave += std::pow(c(j, n) - mean, 2);
    }
    if (wave > 1e-22 * background) like.perturbation = std::sqrt(2 * wave / background);
    return like;
  }
  double steps = 0;
  for (Index j = 0; j < points; ++j) steps += std::pow(ripple[(j + 1) % points] - ripple[j], 2);
  const double half_turn = std::asin(std::min(std::sqrt(steps) / (2 * ripple.norm()), 1.0));
  like.perturbation = ripple.norm() * std::sqrt(2 / double(points));
  if (dimensions(grid) == 1)
    like.harmonic = int(std::lround(half_turn * double(points) / std::numbers::pi));
  return like;
}

inline constexpr std::array<const char*, 2> shape_feature_names{"background", "wave"};

inline void append_shapes(Matrix c, std::vector<Vector>& shapes) {
  Vector background(c.cols());
  for (Index n = 0; n < c.cols(); ++n) c.col(n).array() -= background[n] = c.col(n).mean();
  const double wave = c.norm();
  const double size = background.norm();
  const Eigen::Map<const Vector> fluid(c.data(), conserved_rows * c.rows());
  shapes.emplace_back(background * (size > 0 ? 1 / size : 0));
  shapes.emplace_back(fluid * (wave > 1e-11 * size ? 1 / wave : 0));
}

/// With all its modes, [x, mode].
template <VelocityBasis Basis>
Matrix whole_initial_state(const Species<Basis>& species, const Grid& grid) {
  Matrix c = initial_state(species, grid);
  c.conservativeResizeLike(Matrix::Zero(c.rows(), to_index(mode_count(species.basis))));
  return c;
}

/// A state with the same likeness and wave: its first modes, and one for the norm of all others.
inline Matrix abridged(const Separable& state) {
  constexpr Index needed = 5;  // up to the second degree along x, with three axes
  const Index kept = std::min(needed, state.profile.size());
  Vector profile = zeros(needed + 1);
  profile.head(kept) = state.profile.head(kept);
  profile[needed] = state.profile.tail(state.profile.size() - kept).norm();
  Matrix c = zeros(state.density.size(), profile.size());
  add_outer_product(c, state.density.data(), profile);
  return c;
}

/// Where every candidate is a Maxwellian, so must a query be. Appends the shapes of species s that
/// are not those of its likeness.
template <VelocityBasis Basis>
void append_unlike(std::size_t s, Species<Basis> species, const Grid& grid,
                   std::vector<Extrapolation>& found) {
  constexpr double allowed = 1e-2;  // a basis that cuts off the tails moves the moments a little
  const Matrix c = whole_initial_state(species, grid);
  std::vector<Vector> shapes;
  append_shapes(c, shapes);
  species.initial = likeness(c, species.basis, grid);
  try {
    append_shapes(whole_initial_state(species, grid), shapes);
  } catch (const std::invalid_argument&) {  // the basis cannot even hold that Maxwellian
    append_shapes(Matrix::Zero(c.rows(), c.cols()), shapes);
  }
  for (std::size_t g = 0; g < 2; ++g) {
    const double distance = (shapes[g] - shapes[g + 2]).norm();
    if (distance > allowed) found.push_back({{s, shape_feature_names[g], 0, allowed}, distance});
  }
}

inline constexpr const char* keeping_name = "keep_background";  ///< 1 or 0
inline constexpr Index field_feature_samples = 256;
inline constexpr std::array<const char*, 2> field_feature_names{"drivers", "initial_field"};

/// The root mean square over the grid and the times of a field with these amplitudes, [time,
/// driver].
template <VelocityBasis Basis>
double drive_strength(const Plasma<Basis>& plasma, const Matrix& amplitudes) {
  const auto shape = [&](Index d) {
    const std::vector<double>& values = plasma.drivers[to_size(d)].shape;
    return Eigen::Map<const Vector>(values.data(), std::ssize(values));
  };
  double sum = 0;
  for (Index a = 0; a < amplitudes.cols(); ++a) {
    for (Index b = 0; b < amplitudes.cols(); ++b)
      sum += amplitudes.col(a).dot(amplitudes.col(b)) * shape(a).dot(shape(b));
  }
  return std::sqrt(std::max(sum, 0.0) / double(amplitudes.rows()) / double(plasma.grid.size()));
}

/// [time, driver], in the middles of so many equal parts of the run.
template <VelocityBasis Basis>
Matrix drive_amplitudes(const Plasma<Basis>& plasma, double until, Index times) {
  Matrix amplitudes(times, std::ssize(plasma.drivers));
  for (Index d = 0; d < amplitudes.cols(); ++d) {
    for (Index i = 0; i < times; ++i)
      amplitudes(i, d) =
          amplitude_of(plasma.drivers, to_size(d), until * (double(i) + 0.5) / double(times));
  }
  return amplitudes;
}

/// Whether some driver acts at so few of the times that its pulses may fall between them.
inline bool has_short_pulses(const Matrix& amplitudes) {
  constexpr Index least_times = 16;
  for (Index d = 0; d < amplitudes.cols(); ++d) {
    const double level = 1e-3 * largest_magnitude(&amplitudes(0, d), amplitudes.rows());
    Index times = 0;
    for (Index i = 0; i < amplitudes.rows(); ++i)
      times += std::abs(amplitudes(i, d)) > level ? 1 : 0;
    if (times < least_times) return true;
  }
  return false;
}

/// Samples of the drivers over the run, and of the field at t = 0, at points that follow no
/// pattern. Returns the root mean squares of both, and appends their shapes if they are wanted.
template <VelocityBasis Basis>
std::array<double, 2> field_features(const Fields& fields, const Plasma<Basis>& plasma,
                                     double until, bool shaped, std::vector<Vector>& shapes) {
  Matrix samples = Matrix::Zero(field_feature_samples, 2);
  Matrix amplitudes = drive_amplitudes(plasma, until, samples.rows());
  for (Index i = 0; i < samples.rows() && (plasma.light_speed || !plasma.drivers.empty()); ++i) {
    const double scattered = std::fmod(double(i) * std::numbers::sqrt2, 1.0);
    const auto point = std::size_t(scattered * double(plasma.grid.size()));
    const std::size_t axis = to_size(i) % axis_count<Basis>;
    for (std::size_t d = 0; d < plasma.drivers.size(); ++d) {
      const std::vector<double>& shape = plasma.drivers[d].shape;
      samples(i, 0) +=
          amplitudes(i, to_index(d)) * shape[axis * shape.size() / axis_count<Basis> + point];
    }
    if (!plasma.light_speed) continue;
    const kinrom::Vector x = plasma.grid.position(point);
    const std::size_t turn = axis_count<Basis> == 2 ? 2 : axis;
    samples(i, 1) = i / 3 % 2 == 0 ? fields.electric(x)[to_index(axis)]
                                   : *plasma.light_speed * fields.magnetic(x)[to_index(turn)];
  }
  for (Index kind = 0; kind < 2; ++kind) {
    const double norm = samples.col(kind).norm();
    shapes.emplace_back(samples.col(kind).head(shaped ? samples.rows() : 0) *
                        (norm > 0 ? 1 / norm : 0));
  }
  if (has_short_pulses(amplitudes))
    amplitudes = drive_amplitudes(plasma, until, 64 * field_feature_samples);
  return {drive_strength(plasma, amplitudes),
          samples.col(1).norm() / std::sqrt(double(samples.rows()))};
}

template <VelocityBasis Basis>
Coverage parameter_features(const Plasma<Basis>& plasma, const std::array<double, 2>& field_sizes) {
  Coverage all = coverage_of(plasma, 0);
  for (std::size_t i = 0; i < 2; ++i)
    all.push_back({std::nullopt, field_feature_names[i], field_sizes[i], field_sizes[i]});
  for (std::size_t s = 0; s < plasma.species.size(); ++s) all.push_back({s, keeping_name, 0, 0});
  return all;
}

/// The parameters that the feature list of any problem for such a model has.
template <VelocityBasis Basis>
Coverage feature_layout(std::size_t species, const Grid& grid, const Channels& channels) {
  Plasma<Basis> plasma{grid};
  plasma.species.resize(species);
  for (SpeciesParameters<Basis>& particles : plasma.species) particles.maxwellian = Maxwellian{};
  if (channels.magnetic) plasma.light_speed = 1;
  return parameter_features(plasma, {});
}

/// `shaped` says for each species, and then for the fields, whether the shapes are wanted.
template <std::size_t N, VelocityBasis Basis>
ProblemFeatures features_of(const Problem<N, Basis>& problem, Plasma<Basis> plasma,
                            const std::vector<bool>& shaped, double until) {
  ProblemFeatures features;
  for (std::size_t s = 0; s < N; ++s) {
    SpeciesParameters<Basis>& particles = plasma.species[s];
    if (shaped[s] || !particles.maxwellian) {
      const auto factors =
          for_species(s, [&] { return separable_state(problem.species[s], problem.grid); });
      Matrix c = factors ? abridged(*factors) : for_species(s, [&] {
        return whole_initial_state(problem.species[s], problem.grid);
      });
      if (!particles.maxwellian) particles.maxwellian = likeness(c, particles.basis, plasma.grid);
      if (shaped[s]) append_shapes(std::move(c), features.shapes);
      if (shaped[s] && factors) {
        features.shapes[2 * s] = Vector::Zero(to_index(mode_count(particles.basis)));
        features.shapes[2 * s].head(factors->profile.size()) = factors->profile.normalized();
      }
    }
    features.shapes.resize(2 * (s + 1));
  }
  features.parameters = parameter_features(
      plasma, field_features(problem.fields, plasma, until, shaped[N], features.shapes));
  for (std::size_t s = 0; s < N; ++s) {
    ParameterRange& keeping = features.parameters[features.parameters.size() - N + s];
    keeping.min = keeping.max = problem.species[s].keep_background ? 1 : 0;
  }
  return features;
}

}  // namespace kinrom::detail
