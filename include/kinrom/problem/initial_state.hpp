// Turns an initial condition into coefficients, or says why the basis cannot hold it.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <memory>
#include <numbers>
#include <optional>
#include <type_traits>
#include <utility>
#include <variant>
#include <vector>

#include <kinrom/basis/axes.hpp>
#include <kinrom/basis/coefficients.hpp>
#include <kinrom/basis/mode_table.hpp>
#include <kinrom/detail/access.hpp>
#include <kinrom/detail/check.hpp>
#include <kinrom/detail/eigen.hpp>
#include <kinrom/detail/ieee.hpp>
#include <kinrom/linalg/loops.hpp>
#include <kinrom/problem/moment_check.hpp>
#include <kinrom/problem/patch.hpp>
#include <kinrom/problem/problem.hpp>
#include <kinrom/problem/rehearsal.hpp>
#include <kinrom/problem/velocity_integral.hpp>

namespace kinrom::detail {

/// Judges a projected distribution, [x, mode], and drops the modes that hold only round-off, so
/// that a Maxwellian that matches its basis has no kinetic state.
template <VelocityBasis Basis>
Matrix accept_series(const Matrix& series, const Domain& domain = Domain(1)) {
  const Index modes = series.cols();
  Vector size = column_heights(series);
  domain.most(size);
  for (Index n = 0; n < modes; ++n) {
    if (is_finite(size[n]) && size[n] <= 1e6 * size[0]) continue;
    refuse("initial has coefficients over 1e6 times the first, so round-off would swamp it: ",
           Basis::remedy);
  }
  if (size[0] == 0) refuse("initial has no mass where the basis can see it: ", Basis::remedy);

  // Two modes, since a symmetric f has no odd ones. A series of a few terms is a fluid model, of
  // which little decay can be asked. The modes of a grid do not decay: BoundaryWatch judges those.
  const double tail = std::max(size[modes - 1], size[std::max<Index>(modes - 2, 3)]) / size[0];
  const double allowed = std::max(0.02, 16.0 / double(modes * modes));
  if (!GridBasis<Basis> && tail > allowed) {
    refuse("initial is not resolved: its last coefficient is ", tail,
           " times the first, but it must be <= ", allowed, ". Use more modes, or ", Basis::remedy);
  }

  Index kept = modes;
  while (size[kept - 1] <= 1e-14 * size[0]) --kept;
  return copy_of(series.data(), series.rows(), kept);
}

/// The density is scale x C_0. It may touch zero, to round-off.
inline void require_non_negative_density(const double* first_mode, const Patch& patch,
                                         double scale) {
  double most = 0;
  for (Index j = 0; j < patch.points(); ++j) most = std::max(most, first_mode[j]);
  most = patch.domain.most(most);
  for (Index j = 0; j < patch.points(); ++j) {
    if (first_mode[j] >= -1e-12 * most) continue;
    refuse("initial has a negative density, ", scale * first_mode[j],
           " at x = ", patch.position(j)[0], ", but it must be >= 0");
  }
}

template <VelocityBasis Basis>
Matrix expand(const Maxwellian& initial, const Patch& patch, const Basis& basis) {
  const Matrix profile = accept_series<Basis>(
      to_modes(basis, basis.maxwellian(initial.thermal_speed, initial.drift).data(), 1));
  const Index points = patch.domain.all_points();
  Matrix series = zeros(patch.points(), profile.cols());
  for (Index j = 0; j < series.rows(); ++j) {
    const double phase = 2 * std::numbers::pi *
                         double(initial.harmonic * (patch.domain.first() + j) % points) /
                         double(points);
    const double density = initial.density * (1 + initial.perturbation * std::cos(phase));
    for (Index n = 0; n < profile.cols(); ++n) series(j, n) = density * profile(0, n);
  }
  return series;
}

template <VelocityBasis Basis>
Matrix expand(const Distribution& f, const Patch& patch, const Basis& basis) {
  if (!f) refuse("initial is an empty function, but it must be callable as f(x, v)");
  Vector x = zeros(patch.points());
  for (Index j = 0; j < x.size(); ++j) x[j] = patch.position(j)[0];
  const Vector v = basis.nodes();
  Matrix samples = zeros(x.size(), v.size());
  const auto sample_nodes = [&] {
    for (Index i = 0; i < v.size(); ++i) {
      for (Index j = 0; j < x.size(); ++j) samples(j, i) = sample(f, x[j], v[i]);
    }
  };
  rehearse(f, sample_nodes);
  sample_nodes();
  Matrix series = basis.project(samples);

  if constexpr (GridBasis<Basis>) {
    convert_grid_axes(basis, Operator::to_modes, series);
  } else {
    DualPolynomials dual{basis.centre(), basis.scale(), Vector(series.cols() + 1)};
    for (Index n = 0; n <= series.cols(); ++n) dual.coupling[n] = basis.coupling(n);
    const double size = patch.domain.most(column_heights(series)[0]);
    if (is_finite(size) && size > 0) MomentCheck(f, x, v, dual, size).mend(series, patch.domain);
  }
  require_non_negative_density(series.data(), patch, basis.scale());
  return accept_series<Basis>(series, patch.domain);
}

/// Views coefficients, [mode, x], as [x, mode], if they are finite and have the right shape.
inline Eigen::Map<const Matrix> view_coefficients(std::string_view field, const double* data,
                                                  std::size_t rows, std::size_t columns,
                                                  std::size_t modes, std::size_t points) {
  if (rows != modes || columns != points) {
    refuse(field, " has shape [", rows, ", ", columns, "], but it must be [basis.modes, ",
           "grid.points] = [", modes, ", ", points, "]");
  }
  for (std::size_t i = 0; i < modes * points; ++i) {
    if (!is_finite(data[i])) {
      refuse(field, "(", i / points, ", ", i % points, ") = ", data[i], ", but it must be finite");
    }
  }
  return {data, to_index(points), to_index(modes)};
}

template <VelocityBasis Basis>
Matrix given_series(const RowMajorArray<2>& given, const Patch& patch, const Basis& basis) {
  const auto view = view_coefficients("initial", given.data(), given.shape(0), given.shape(1),
                                      mode_count(basis), patch.grid.size());
  Matrix series = to_modes(basis, view.data() + patch.domain.first(), patch.points(), view.rows());
  require_non_negative_density(series.data(), patch, basis.scale());
  return series;
}

inline Vector local_density(const LocalMaxwellian& initial, const Patch& patch) {
  Vector density = zeros(patch.points());
  double most = 0;
  for (Index j = 0; j < density.size(); ++j) {
    require_finite("initial.density", density[j] = initial.density(patch.position(j)));
    most = std::max(most, density[j]);
  }
  require_non_negative_density(density.data(), patch, 1);
  require_positive("the largest initial.density", patch.domain.most(most));
  return density;
}

/// The coefficients along one velocity axis at density 1, [x, mode]; one row if all are the same.
template <AxisBasis Basis>
Matrix local_series(const LocalMaxwellian& initial, const Patch& patch, const Basis& basis,
                    std::size_t axis) {
  const bool uniform = initial.drift.uniform() && initial.thermal_speed.uniform();
  Matrix series = zeros(uniform ? 1 : patch.points(), to_index(basis.modes));
  Vector one;
  std::pair<double, double> made_for;
  for (Index j = 0; j < series.rows(); ++j) {
    const kinrom::Vector x = patch.position(j);
    const std::pair wanted(initial.thermal_speed(x)[to_index(axis)],
                           initial.drift(x)[to_index(axis)]);
    require_positive("initial.thermal_speed", wanted.first);
    require_finite("initial.drift", wanted.second);
    if (std::exchange(made_for, wanted) != wanted)
      one = basis.maxwellian(wanted.first, wanted.second);
    for (Index n = 0; n < series.cols(); ++n) series(j, n) = one[n];
  }
  convert_grid_axes(basis, Operator::to_modes, series);
  return accept_series<Basis>(series, patch.domain);
}

/// The coefficients density(x) profile(mode). Modes past the end of the profile are zero.
struct Separable {
  Vector density;
  Vector profile;
};

/// The coefficients density(x) times a factor for each velocity axis, as local_series() gives it.
struct Factored {
  Vector density;
  std::array<Matrix, 3> factors;
  std::shared_ptr<const ModeTable> table;
  Index modes;  ///< those past it are zero

  void write(Index mode, double* column) const {
    std::copy_n(density.data(), density.size(), column);
    for (std::size_t a = 0; a < 3; ++a) {
      const Matrix& factor = factors[a];
      const Index degree = (*table)[mode].degree[a];
      if (degree >= factor.cols()) return void(std::fill_n(column, density.size(), 0.0));
      const Index step = factor.rows() > 1 ? 1 : 0;
      for (Index j = 0; j < density.size(); ++j) column[j] *= factor(j * step, degree);
    }
  }

  /// [x, mode], from this mode on.
  Matrix from(Index first) const {
    Matrix c(density.size(), std::max<Index>(modes - first, 0));
    for (Index n = first; n < modes; ++n) write(n, &c(0, n - first));
    return c;
  }

  /// Over the points, of each mode.
  Vector means() const {
    Vector all(modes);
    Vector column = density;
    for (Index n = 0; n < modes; ++n) {
      write(n, column.data());
      all[n] = column.mean();
    }
    return all;
  }
};

/// Takes each form of an initial condition to coefficients. product_state.hpp has a Product's.
template <VelocityBasis Basis>
struct Expansion {
  const Patch& patch;
  const Basis& basis;

  Matrix operator()(const Maxwellian& initial) const { return expand(initial, patch, basis); }
  Matrix operator()(const Distribution& f) const { return expand(f, patch, basis); }
  Matrix operator()(const RowMajorArray<2>& c) const { return given_series(c, patch, basis); }

  Matrix operator()(const LocalMaxwellian& initial) const {
    const Vector density = local_density(initial, patch);
    const Matrix unit = local_series(initial, patch, basis, 0);
    Matrix c = zeros(density.size(), unit.cols());
    for (Index n = 0; n < c.cols(); ++n) {
      for (Index j = 0; j < c.rows(); ++j) c(j, n) = density[j] * unit(j % unit.rows(), n);
    }
    return c;
  }

  Matrix operator()(const VectorDistribution& f) const {
    const auto along_x = [&](double x, double v) { return f({x, 0, 0}, {v, 0, 0}); };
    return expand(f ? Distribution(along_x) : Distribution(), patch, basis);
  }
};

/// The coefficients at t = 0, [x, mode], by degree. Modes past the last column are zero.
template <VelocityBasis Basis>
Matrix initial_state(const Species<Basis>& species, const Patch& patch) {
  const auto expand = [&]<class Form>(const Form& initial) -> Matrix {
    if constexpr (std::is_same_v<Form, Matrix>) {
      if (!patch.domain.is_spread()) return initial;
      return initial.middleRows(patch.domain.first(), patch.points());
    } else {
      return Expansion<Basis>{patch, species.basis}(initial);
    }
  };
  return std::visit(expand, Access::inside(species.initial));
}

/// The same as two factors, for a Maxwellian of one drift and temperature in a Product. Its whole
/// state is so large that to form it would take longer than a reduced run.
template <VelocityBasis Basis>
std::optional<Separable> separable_state(const Species<Basis>& species, const Patch& patch) {
  const Expansion<Basis> expansion{patch, species.basis};
  const auto factors = [&]([[maybe_unused]] const auto& initial) -> std::optional<Separable> {
    if constexpr (requires { expansion.factors(initial); }) return expansion.factors(initial);
    return std::nullopt;
  };
  return std::visit(factors, Access::inside(species.initial));
}

/// And for any LocalMaxwellian in a Product.
template <ProductBasis Basis>
std::optional<Factored> factored_state(const Species<Basis>& species, const Patch& patch) {
  const auto* initial = std::get_if<LocalMaxwellian>(&Access::inside(species.initial));
  if (initial == nullptr) return std::nullopt;
  return Expansion<Basis>{patch, species.basis}.factored(*initial);
}

/// Its mean over x, for every mode.
template <VelocityBasis Basis>
std::vector<double> initial_background(const Species<Basis>& species, const Patch& patch) {
  const Matrix c = initial_state(species, patch);
  std::vector<double> mean(mode_count(species.basis));
  std::vector<double> first(mean.size());  // the mean is taken from it, to be exact if uniform
  for (Index n = 0; n < c.cols(); ++n) first[to_size(n)] = c(0, n);
  patch.domain.agree(first.data(), c.cols());
  for (Index n = 0; n < c.cols(); ++n) {
    for (Index j = 0; j < c.rows(); ++j)
      mean[to_size(n)] += (c(j, n) - first[to_size(n)]) / double(patch.domain.all_points());
  }
  patch.domain.total(mean.data(), c.cols());
  for (std::size_t n = 0; n < mean.size(); ++n) mean[n] += first[n];
  return mean;
}

}  // namespace kinrom::detail
