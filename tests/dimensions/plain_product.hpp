// The equations of a Product, from the plain matrices of each axis. It shares no code with the
// kernels. Modes are in the order that users see.
#pragma once

#include <array>
#include <cstddef>
#include <tuple>
#include <vector>

#include <kinrom/dimensions.hpp>

#include "support/plain.hpp"

namespace kinrom::test::dims {

using Sizes = std::array<Index, 3>;

inline Sizes sizes_of(const Grid& grid) {
  return {to_index(grid.points), to_index(grid.y.points), to_index(grid.z.points)};
}

/// m along one axis of each column, which is a row-major array of these sizes.
inline Matrix along(const Matrix& m, const Sizes& sizes, std::size_t axis, const Matrix& columns) {
  const Index stride = axis == 0 ? sizes[1] * sizes[2] : axis == 1 ? sizes[2] : 1;
  Matrix result = Matrix::Zero(columns.rows() / m.cols() * m.rows(), columns.cols());
  for (Index to = 0; to < result.rows(); ++to) {
    const Index first = to / stride / m.rows() * m.cols() * stride + to % stride;
    for (Index j = 0; j < m.cols(); ++j)
      result.row(to) += m(to / stride % m.rows(), j) * columns.row(first + j * stride);
  }
  return result;
}

template <class Stencil>
struct Calculus {
  Grid grid;

  Matrix d(std::size_t axis, const Matrix& columns) const {
    const Axis line = grid.axis(axis);
    if (line.points == 1) return Matrix::Zero(columns.rows(), columns.cols());
    return along(plain_derivative<Stencil>({line.length, line.points}), sizes_of(grid), axis,
                 columns);
  }

  /// Vector fields are [x, component].
  Matrix div(const Matrix& u) const { return d(0, u.col(0)) + d(1, u.col(1)) + d(2, u.col(2)); }

  Matrix grad(const Matrix& u) const {
    Matrix result(u.rows(), 3);
    for (Index a = 0; a < 3; ++a) result.col(a) = d(to_size(a), u);
    return result;
  }

  Matrix curl(const Matrix& u) const {
    Matrix result(u.rows(), 3);
    result.col(0) = d(1, u.col(2)) - d(2, u.col(1));
    result.col(1) = d(2, u.col(0)) - d(0, u.col(2));
    result.col(2) = d(0, u.col(1)) - d(1, u.col(0));
    return result;
  }

  /// d/dt of [E, B] without a current.
  Matrix vacuum_rate(const Matrix& field, double c) const {
    Matrix result(field.rows(), 6);
    result.leftCols(3) = c * c * curl(field.rightCols(3));
    result.rightCols(3) = -curl(field.leftCols(3));
    return result;
  }
};

/// The matrices of one species: multiplication by v, -d/dv and eta, along each axis.
class Velocities {
 public:
  template <class... Axes>
  explicit Velocities(const Product<Axes...>& basis) {
    std::apply([this](const Axes&... each) { (add(each), ...); }, basis.axes);
  }

  Index modes() const { return sizes_[0] * sizes_[1] * sizes_[2]; }

  /// The integral of v_a f dv.
  Matrix flux(std::size_t a, const Matrix& c) const {
    if (a >= v_.size()) return Matrix::Zero(c.rows(), 1);
    return width_ * on(v_, a, c).col(0);
  }

  /// dC/dt = -v . grad C - q / m (E + v x B) . d/dv C - nu eta C
  template <class Stencil, class Basis>
  Matrix rate(const Calculus<Stencil>& space, const Species<Basis>& species, const Matrix& c,
              const Matrix& e, const Matrix& b) const {
    Matrix result = Matrix::Zero(c.rows(), c.cols());
    for (std::size_t a = 0; a < v_.size(); ++a) {
      const std::size_t next = (a + 1) % 3;
      const std::size_t last = (a + 2) % 3;
      Matrix force = scaled(e, a, c);
      if (next < v_.size()) force += scaled(b, last, on(v_, next, c));
      if (last < v_.size()) force -= scaled(b, next, on(v_, last, c));
      result += species.charge / species.mass * on(push_, a, force) - space.d(a, on(v_, a, c)) -
                species.collision_rate * on(eta_, a, c);
    }
    return result;
  }

 private:
  template <class Basis>
  void add(const Basis& basis) {
    const Index count = to_index(basis.modes);
    const Matrix unit = Matrix::Identity(count, count);
    sizes_[v_.size()] = count;
    width_ *= plain_density(basis, unit)[0];
    for (std::vector<Matrix>* list : {&v_, &push_, &eta_}) list->push_back(unit);
    for (Index n = 0; n < count; ++n) {
      const PlainRow terms = plain_terms(basis, unit, n);
      v_.back().row(n) = terms.flux;
      push_.back().row(n) = terms.pushed;
      eta_.back()(n, n) =
          double(n * (n - 1) * (n - 2)) / double((count - 1) * (count - 2) * (count - 3));
    }
  }

  Matrix on(const std::vector<Matrix>& list, std::size_t a, const Matrix& c) const {
    return along(list[a], sizes_, a, c.transpose()).transpose();
  }

  static Matrix scaled(const Matrix& field, std::size_t a, const Matrix& c) {
    return field.col(to_index(a)).asDiagonal() * c;
  }

  Sizes sizes_{1, 1, 1};
  double width_ = 1;
  std::vector<Matrix> v_, push_, eta_;
};

}  // namespace kinrom::test::dims
