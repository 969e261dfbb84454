// The method written out with dense matrices and loops. It shares no code with the kernels.
#pragma once

#include <cmath>
#include <concepts>
#include <cstddef>
#include <vector>

#include <kinrom/basis/legendre.hpp>
#include <kinrom/problem/problem.hpp>
#include <kinrom/stencil/central.hpp>
#include <kinrom/stencil/fourier.hpp>

#include "support/checks.hpp"

#include <Eigen/LU>

namespace kinrom::test {

/// For each species its coefficients, [x, mode].
using State = std::vector<Matrix>;

template <class Stencil = Central<2>>
Matrix plain_derivative(const Grid& grid) {
  const Index n = to_index(grid.points);
  Vector row = Vector::Zero(n);  // row[d] multiplies g_{j+d}
  const auto centred = [&](const std::vector<double>& weights, double divisor) {
    for (Index d = 1; d <= std::ssize(weights); ++d) {
      row[d] = weights[to_size(d - 1)] * double(n) / (divisor * grid.length);
      row[n - d] = -row[d];
    }
  };
  if (std::same_as<Stencil, Central<2>>) centred({1}, 2);
  if (std::same_as<Stencil, Central<4>>) centred({8, -1}, 12);
  if (std::same_as<Stencil, Central<6>>) centred({45, -9, 1}, 60);
  for (Index d = 1; std::same_as<Stencil, Fourier> && 2 * d < n; ++d) {
    const double angle = pi * double(d) / double(n);
    row[d] = (d % 2 ? pi : -pi) / (grid.length * (n % 2 ? std::sin(angle) : std::tan(angle)));
    row[n - d] = -row[d];
  }
  return Matrix::NullaryExpr(n, n, [&](Index i, Index j) { return row[(j - i + n) % n]; });
}

/// pinv(D) rho = (D + P)^-1 (1 - P) rho, where P projects on the constant and the sawtooth.
inline Vector plain_field(const Matrix& d, const Vector& rho) {
  const Index n = d.rows();
  const Matrix p = Matrix::NullaryExpr(n, n, [n](Index i, Index j) {
    return (n % 2 ? 1.0 : 2.0 * double((i + j + 1) % 2)) / double(n);
  });
  const Vector rest = rho - times(p, rho);
  return Eigen::PartialPivLU<Matrix>(Matrix(d + p)).solve(rest);
}

/// C_n, and zero outside the series.
inline Vector plain_row(const Matrix& c, Index n) {
  return n >= 0 && n < c.cols() ? Vector(c.col(n)) : Vector::Zero(c.rows());
}

struct PlainRow {
  Vector flux;    ///< under -D
  Vector pushed;  ///< beside (q / m) E
};

inline PlainRow plain_terms(const Hermite& basis, const Matrix& c, Index n) {
  const auto sigma = [](Index i) { return std::sqrt(double(i) / 2); };
  return {basis.alpha * sigma(n) * plain_row(c, n - 1) + basis.shift * plain_row(c, n) +
              basis.alpha * sigma(n + 1) * plain_row(c, n + 1),
          2 * sigma(n) / basis.alpha * plain_row(c, n - 1)};
}

inline PlainRow plain_terms(const Legendre& basis, const Matrix& c, Index n) {
  const double width = basis.v_max - basis.v_min;
  const auto s = [](Index i) { return std::sqrt(2 * double(i) + 1); };
  const auto sigma = [&](Index i) {
    return i == 0 ? 0 : width / 2 * double(i) / std::sqrt(4 * double(i * i) - 1);
  };
  const auto sign = [](Index i) { return i % 2 ? -1.0 : 1.0; };
  Vector sum = Vector::Zero(c.rows());
  Vector at_max = sum;
  Vector at_min = sum;
  for (Index i = 0; i < c.cols(); ++i) {
    if (i < n && (n - i) % 2 == 1) sum += s(i) * c.col(i);
    at_max += s(i) * c.col(i);
    at_min += sign(i) * s(i) * c.col(i);
  }
  const double penalty = n < 3 ? 0 : 0.5;
  return {sigma(n) * plain_row(c, n - 1) + (basis.v_min + basis.v_max) / 2 * plain_row(c, n) +
              sigma(n + 1) * plain_row(c, n + 1),
          s(n) / width * (2 * sum - penalty * (at_max - sign(n) * at_min))};
}

inline Vector plain_density(const Hermite& basis, const Matrix& c) {
  return basis.alpha * c.col(0);
}
inline Vector plain_density(const Legendre& basis, const Matrix& c) {
  return (basis.v_max - basis.v_min) * c.col(0);
}

template <std::size_t N, class Basis>
Vector plain_field(const Problem<N, Basis>& problem, const State& state) {
  Vector rho = Vector::Zero(state[0].rows());
  for (std::size_t s = 0; s < N; ++s) {
    rho += problem.species[s].charge * plain_density(problem.species[s].basis, state[s]);
  }
  return plain_field(plain_derivative(problem.grid), rho);
}

/// dC/dt with second-order differences.
template <std::size_t N, class Basis>
State plain_rate(const Problem<N, Basis>& problem, const State& state) {
  const Matrix d = plain_derivative(problem.grid);
  const Vector field = plain_field(problem, state);
  State rate = state;
  for (std::size_t s = 0; s < N; ++s) {
    const Species<Basis>& species = problem.species[s];
    const auto modes = double(species.basis.modes);
    for (Index n = 0; n < state[s].cols(); ++n) {
      const double eta = double(n * (n - 1) * (n - 2)) / ((modes - 1) * (modes - 2) * (modes - 3));
      const PlainRow terms = plain_terms(species.basis, state[s], n);
      rate[s].col(n) = species.charge / species.mass * field.cwiseProduct(terms.pushed) -
                       times(d, terms.flux) - species.collision_rate * eta * state[s].col(n);
    }
  }
  return rate;
}

}  // namespace kinrom::test
