// Whether a run has enough modes and points.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>

#include <kinrom/basis/axes.hpp>
#include <kinrom/basis/phase_space.hpp>
#include <kinrom/detail/eigen.hpp>
#include <kinrom/detail/xtensor.hpp>
#include <kinrom/problem/grid.hpp>
#include <kinrom/space/harmonics.hpp>

namespace kinrom {

/// The tails are shares of the 2-norm of the coefficients, and count what is in that of any axis.
/// With several velocity axes, f is along each in turn and integrated over the others.
struct Resolution {
  double velocity_tail;  ///< in the last tenth of the modes, and at least two of them
  double spatial_tail;   ///< in the highest quarter of the harmonics
  double min_f;          ///< over the grid and the basis' quadrature nodes; below 0 if unresolved
  double max_f;
};

namespace detail {

/// The sum of the squares of the modes in the tail, for coefficients [x, mode].
inline double velocity_tail(const ConstMatrixRef& c, const ModeCounts& counts) {
  double total = 0;
  for (Index n = 0; n < c.cols(); ++n) {
    bool in_tail = false;
    for (std::size_t a = 3, rest = to_size(n); a-- > 0; rest /= counts[a]) {
      const std::size_t width = std::max<std::size_t>(counts[a] / 10, 2);
      in_tail = in_tail || (counts[a] > 1 && rest % counts[a] + width >= counts[a]);
    }
    if (in_tail) total += c.col(n).squaredNorm();
  }
  return total;
}

/// The modes of a grid of velocities are, for this purpose, its harmonics from the lowest on.
template <VelocityBasis Basis>
Matrix with_harmonics(const Basis& basis, Matrix c) {
  const ModeCounts counts = mode_counts(basis);
  for (std::size_t a = 0; a < axis_count<Basis>; ++a) {
    if (!grid_axes<Basis>[a]) continue;
    const Lines lines =
        Lines::of({to_index(counts[0]), to_index(counts[1]), to_index(counts[2])}, a);
    Harmonics harmonics({lines.length, 1, 1});
    Vector line = zeros(padded(lines.length));
    Vector terms(harmonics.size());
    lines.for_each([&](Index first) {
      for (Index x = 0; x < c.rows(); ++x) {
        for (Index j = 0; j < lines.length; ++j) line[j] = c(x, first + j * lines.inner);
        harmonics.analyse(line.data(), terms.data());
        for (Index j = 0; j < lines.length; ++j)
          c(x, first + j * lines.inner) = terms[harmonics.places()[to_size(j)]];
      }
    });
  }
  return c;
}

inline double spatial_tail(const ConstMatrixRef& c, const Extents& extents) {
  Harmonics harmonics(extents);
  Vector terms(harmonics.size());
  Vector squares = Vector::Zero(terms.size());
  for (Index n = 0; n < c.cols(); ++n) {
    harmonics.analyse(c.col(n).data(), terms.data());
    squares += terms.cwiseAbs2();
  }
  double total = 0;
  for (Index t = 0; t < c.rows(); ++t) {
    bool in_tail = false;
    for (std::size_t a = 0; a < 3; ++a) {
      const Index count = harmonic_count(extents[a]);
      const Index width = std::max<Index>(count / 4, 1);
      const Index h = harmonic_of(t / Lines::of(extents, a).inner % extents[a]);
      in_tail = in_tail || (extents[a] > 1 && h + width >= count);
    }
    if (in_tail) total += squares[harmonics.places()[to_size(t)]];
  }
  return total;
}

}  // namespace detail

template <class Solver>
Resolution resolution(const Solver& solver, std::size_t species) {
  const detail::RowMajorArray<2> coefficients = solver.coefficients(species);
  const Eigen::Map<const Eigen::MatrixXd> c(coefficients.data(),
                                            detail::to_index(coefficients.shape(1)),
                                            detail::to_index(coefficients.shape(0)));
  const auto share = [whole = c.squaredNorm()](double part) {
    return whole > 0 ? std::sqrt(part / whole) : 0;
  };
  const auto basis = solver.basis(species);
  Resolution found{
      share(detail::velocity_tail(detail::with_harmonics(basis, c), detail::mode_counts(basis))),
      share(detail::spatial_tail(c, detail::extents_of(solver.grid()))),
      std::numeric_limits<double>::max(), std::numeric_limits<double>::lowest()};
  detail::for_each_axis(basis, [&](std::size_t a, const auto& axis) {
    const detail::RowMajorArray<2> f = phase_space(basis, coefficients, axis.nodes(), a);
    const auto [least, most] = std::minmax_element(f.data(), f.data() + f.size());
    found.min_f = std::min(found.min_f, *least);
    found.max_f = std::max(found.max_f, *most);
  });
  return found;
}

}  // namespace kinrom
