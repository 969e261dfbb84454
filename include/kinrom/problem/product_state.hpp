// The coefficients at t = 0 in a Product, by degree, from the coefficients along each of its axes.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <memory>
#include <numbers>
#include <optional>
#include <stdexcept>
#include <string_view>

#include <kinrom/basis/axes.hpp>
#include <kinrom/basis/mode_table.hpp>
#include <kinrom/detail/ieee.hpp>
#include <kinrom/linalg/along.hpp>
#include <kinrom/linalg/band_spectrum.hpp>
#include <kinrom/problem/initial_state.hpp>
#include <kinrom/problem/rehearsal.hpp>

namespace kinrom::detail {

/// The Gauss rule of an axis: its nodes are the eigenvalues of J. With z an eigenvector of length
/// 1, a sample there adds z_n z_0 f / phi_0 to C_n. It takes far fewer samples than the axis'
/// nodes().
struct AxisRule {
  Vector speeds = Vector::Zero(1);
  AxisMatrix weights{Matrix::Ones(1, 1)};

  AxisRule() = default;

  /// A grid of velocities is its own rule.
  template <AxisBasis Basis>
    requires GridBasis<Basis>
  AxisRule(const Basis& basis, Index /*pairs*/)
      : speeds(basis.nodes()),
        weights(operator_matrix(basis, Operator::to_modes, speeds.size()).transpose()) {}

  template <AxisBasis Basis>
  AxisRule(const Basis& basis, Index pairs) : speeds(2 * pairs) {
    Vector band = Vector::Zero(2 * pairs);
    for (Index n = 1; n < band.size(); ++n) band[n] = basis.coupling(n);
    const Vector values = band_eigenvalues(band);
    Matrix all(to_index(basis.modes), 2 * pairs);
    for (Index i = 0; i < 2 * pairs; ++i) {
      const double node = i < pairs ? -values[i] : values[2 * pairs - 1 - i];
      const Vector z = band_eigenvector(band, node).normalized();
      speeds[i] = basis.centre() + basis.scale() * node;
      const double first = basis.functions(speeds[i])[0];
      all.col(i) = z.head(all.rows()) * (first > 1e-290 ? z[0] / first : 0);
    }
    weights = AxisMatrix(all);
  }
};

template <ProductBasis Basis>
struct Expansion<Basis> {
  const Patch& patch;
  const Basis& basis;
  std::shared_ptr<const ModeTable> table = mode_table(mode_counts(basis));

  Matrix operator()(const Maxwellian& initial) const { return (*this)(as_local(initial)); }

  std::optional<Separable> factors(const Maxwellian& initial) const {
    return factors(as_local(initial));
  }

  /// The profile is the state at a single point of density 1.
  std::optional<Separable> factors(const LocalMaxwellian& initial) const {
    if (!initial.drift.uniform() || !initial.thermal_speed.uniform()) return std::nullopt;
    const Patch point(Grid{1, 1});
    return Separable{
        local_density(initial, patch),
        Expansion{point, basis}(LocalMaxwellian{1, initial.drift, initial.thermal_speed})
            .transpose()};
  }

  Factored factored(const LocalMaxwellian& initial) const {
    const Vector density = local_density(initial, patch);
    std::array<Matrix, 3> factors;
    factors.fill(Matrix::Ones(1, 1));
    naming_each_axis([&](std::size_t a, const auto& axis) {
      factors[a] = local_series(initial, patch, axis, a);
    });
    const Index top = factors[0].cols() + factors[1].cols() + factors[2].cols() - 2;
    return {density, factors, table, to_index(count_below(mode_counts(basis), to_size(top)))};
  }

  Matrix operator()(const LocalMaxwellian& initial) const { return factored(initial).from(0); }

  Matrix operator()(const Distribution& /*f*/) const {
    refuse("initial is an f(double x, double v), but with ", axis_count<Basis>,
           " velocity axes it must be an f(Vector x, Vector v)");
  }

  /// By two rules, which agree unless f has features that they miss.
  Matrix operator()(const VectorDistribution& f) const {
    if (!f) refuse("initial is an empty function, but it must be callable as f(x, v)");
    const Index extra = axis_count<Basis> == 2 ? 32 : 10;
    const bool sampled =
        std::ranges::count(grid_axes<Basis>, true) == axis_count<Basis>;  // no rule at all
    const Matrix rough = sampled ? Matrix() : project(f, extra);
    Matrix c = project(f, extra + 3);
    const Index moments = to_index(count_below(mode_counts(basis), 3));
    Vector sizes = column_heights(c);
    patch.domain.most(sizes);
    const double size = sizes[0];
    const double miss = sampled ? 0 : (c - rough).leftCols(moments).lpNorm<Eigen::Infinity>();
    if (miss > 1e-6 * size) {
      refuse(
          "initial is too narrow or too rough for its basis: two quadratures give moments that "
          "differ by ",
          miss / size,
          ", but they must agree to 1e-6. Fit each axis to f, use "
          "more modes, or give each beam a species of its own");
    }
    require_non_negative_density(c.data(), patch, basis.scale());
    naming_each_axis([&]<class Axis>(std::size_t a, const Axis& axis) {
      Matrix heights = Matrix::Zero(1, to_index(axis.modes));
      for (Index n = 0; n < c.cols(); ++n) {
        double& height = heights((*table)[n].degree[a]);
        height = std::max(height, sizes[n]);
      }
      accept_series<Axis>(heights);
    });
    Index kept = c.cols();
    while (sizes[kept - 1] <= 1e-14 * size) --kept;
    c.conservativeResize(Eigen::NoChange, kept);
    return c;
  }

  Matrix operator()(const RowMajorArray<2>& given) const {
    return given_series(given, patch, basis);
  }

 private:
  /// Its drift and its ripple are along x.
  LocalMaxwellian as_local(const Maxwellian& initial) const {
    const double k = 2 * std::numbers::pi * initial.harmonic / patch.grid.length;
    const auto density = [initial, k](const kinrom::Vector& x) {
      return initial.density * (1 + initial.perturbation * std::cos(k * x[0]));
    };
    const double speed = initial.thermal_speed;
    return {density, {initial.drift, 0, 0}, {speed, speed, speed}};
  }

  /// As for_each_axis, and a refusal says which it was.
  template <class Visit>
  void naming_each_axis(const Visit& visit) const {
    for_each_axis(basis, [&](std::size_t a, const auto& axis) {
      try {
        visit(a, axis);
      } catch (const std::invalid_argument& error) {
        if (!std::string_view(error.what()).starts_with("kinrom: ")) throw;  // the user's own
        throw std::invalid_argument(text(error.what(), " (along v_", axis_names[a], ")"));
      }
    });
  }

  /// The largest |f| of the samples, and at the first and last node of each axis.
  struct Heights {
    double peak = 0;
    std::array<double, 3> edge{};

    void add(const Vector& values, const Extents& nodes) {
      peak = std::max(peak, values.lpNorm<Eigen::Infinity>());
      for (std::size_t a = 0; a < axis_count<Basis>; ++a) {
        const Lines lines = Lines::of(nodes, a);
        lines.for_each([&](Index first) {
          const Index last = first + (lines.length - 1) * lines.inner;
          edge[a] = std::max({edge[a], std::abs(values[first]), std::abs(values[last])});
        });
      }
    }
  };

  Matrix project(const VectorDistribution& f, Index extra_pairs) const {
    std::array<AxisRule, 3> rules;
    for_each_axis(basis, [&](std::size_t a, const auto& axis) {
      rules[a] = AxisRule(axis, to_index(axis.modes + 1) / 2 + extra_pairs);
    });
    const Extents nodes{rules[0].speeds.size(), rules[1].speeds.size(), rules[2].speeds.size()};
    Vector values(nodes[0] * nodes[1] * nodes[2]);
    Vector work(values.size());
    Matrix c(patch.points(), table->size());
    Heights heights;
    for (Index j = 0; j < c.rows(); ++j) {
      const auto sample_point = [&] { sample_all(f, patch.position(j), rules, values.data()); };
      rehearse(f, sample_point);
      sample_point();
      heights.add(values, nodes);
      Extents extents = nodes;
      for (std::size_t a = 0; a < axis_count<Basis>; ++a) {
        rules[a].weights.apply(Lines::of(extents, a), values.data(), work.data());
        extents[a] = rules[a].weights.rows();
        values.swap(work);
      }
      for (Index n = 0; n < c.cols(); ++n) c(j, n) = values[(*table)[n].place];
    }
    heights.peak = patch.domain.most(heights.peak);
    naming_each_axis([&]<class Axis>(std::size_t a, const Axis& /*axis*/) {
      if (GridBasis<Axis> || heights.edge[a] <= 0.01 * heights.peak) return;
      refuse("initial is cut off: at the edge of its basis it is ", heights.edge[a] / heights.peak,
             " of its peak, but it must be <= 0.01: ", Axis::remedy);
    });
    return c;
  }

  static void sample_all(const VectorDistribution& f, const kinrom::Vector& x,
                         const std::array<AxisRule, 3>& rules, double* out) {
    for (const double vx : rules[0].speeds) {
      for (const double vy : rules[1].speeds) {
        for (const double vz : rules[2].speeds) {
          *out = f(x, {vx, vy, vz});
          if (is_finite(*out++)) continue;
          refuse("initial(x = (", x[0], ", ", x[1], ", ", x[2], "), v = (", vx, ", ", vy, ", ", vz,
                 ")) = ", out[-1], ", but it must be finite");
        }
      }
    }
  }
};

}  // namespace kinrom::detail
