// The Hermite equations as plain numbers, for the two solvers here that do not use the library's:
//   dC_n/dt = -D (j_n C_{n-1} + shift C_n + j_{n+1} C_{n+1}) + push_n E C_{n-1} - damping_n C_n.
#pragma once

#include <cmath>
#include <cstddef>
#include <vector>

#include <kinrom/detail/xtensor.hpp>
#include <kinrom/problem/problem.hpp>

#include "support/measure.hpp"

namespace bench {

/// A state is [x, row], with the modes of one species after those of the last.
struct PlainPlasma {
  struct Row {
    double down;  ///< j_n
    double shift;
    double up;  ///< j_{n+1}, or 0 at the top
    double push;
    double damping;
    double charge;  ///< its weight in the charge density
  };

  Index points;
  double spacing;
  std::vector<Row> rows;

  template <std::size_t N>
  explicit PlainPlasma(const kinrom::Problem<N>& problem)
      : points(Index(problem.grid.points)), spacing(problem.grid.spacing()) {
    if (points % 2 == 0) kinrom::detail::refuse("points = ", points, ", but it must be odd here");
    for (const auto& s : problem.species) {
      const double alpha = s.basis.alpha;
      const auto top = double(s.basis.modes - 1);
      for (std::size_t mode = 0; mode < s.basis.modes; ++mode) {
        const auto n = double(mode);
        rows.push_back(
            {.down = alpha * std::sqrt(n / 2),
             .shift = s.basis.shift,
             .up = n < top ? alpha * std::sqrt((n + 1) / 2) : 0,
             .push = s.charge * std::sqrt(2 * n) / (s.mass * alpha),
             .damping = s.collision_rate * n * (n - 1) * (n - 2) / (top * (top - 1) * (top - 2)),
             .charge = mode == 0 ? s.charge * alpha : 0});
      }
    }
  }

  /// On an odd grid, E_{j+1} = E_{j-1} + 2 dx rho_j reaches the even points and then the odd ones.
  void solve_field(const Eigen::Ref<const Matrix>& c, Vector& rho, Vector& field) const {
    rho.setZero(points);
    for (Index n = 0; n < c.cols(); ++n) {
      if (rows[n].charge != 0) rho += rows[n].charge * c.col(n).head(points);
    }
    rho = 2 * spacing * (rho.array() - rho.mean());
    double sum = field[0] = 0;
    for (Index j = 1; j + 1 < points; j += 2) field[j + 1] = sum += rho[j];
    for (Index j = 0; j + 1 < points; j += 2) field[j + 1] = sum += rho[j];
    field.head(points).array() -= field.head(points).mean();
  }
};

/// A solver's state in that layout. All its species must have the same number of modes.
template <class Solver>
Matrix plain_state(const Solver& solver) {
  const auto points = Index(solver.grid().points);
  const auto modes = Index(solver.basis(0).modes);
  Matrix state(points, modes * Index{Solver::species_count});
  for (std::size_t s = 0; s < Solver::species_count; ++s) {
    const xt::xtensor<double, 2> c = solver.coefficients(s);
    state.middleCols(Index(s) * modes, modes) = Eigen::Map<const Matrix>(c.data(), points, modes);
  }
  return state;
}

}  // namespace bench
