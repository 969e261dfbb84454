// What POD needs of a very tall matrix A: the triangle R of A = Q R, the product A V, and B^T A.
// Each goes through A once, a cache-sized panel of rows at a time, and needs no second copy of it.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include <kinrom/detail/eigen.hpp>
#include <kinrom/linalg/pack.hpp>
#include <kinrom/linalg/products.hpp>
#include <kinrom/linalg/threads.hpp>

namespace kinrom::detail {

/// The columns of a tall matrix. One that is shorter than the rest goes on with zeros.
using Columns = std::vector<Vector>;

inline Index height(const Columns& a) {
  Index most = 0;
  for (const Vector& column : a) most = std::max(most, column.size());
  return most;
}

/// With zeros below it, down to whole cache lines.
inline Matrix with_padding(const Matrix& a) {
  Matrix whole = Matrix::Zero(padded(a.rows()), a.cols());
  whole.topRows(a.rows()) = a;
  return whole;
}

/// A panel is half as tall as the registers can hold, so that a reflector stays in them.
inline constexpr Index panel_packs = lanes == 8 ? 16 : 8;
inline constexpr Index panel_rows = panel_packs * lanes;

/// panel = factor * the rows of A from `first` on.
inline void gather_panel(const Columns& a, Index first, double factor, Matrix& panel) {
  for (Index j = 0; j < panel.cols(); ++j) {
    const Vector& column = a[to_size(j)];
    const Index rows = std::clamp<Index>(column.size() - first, 0, panel.rows());
    if (rows > 0) panel.col(j).head(rows) = factor * column.segment(first, rows);
    panel.col(j).tail(panel.rows() - rows).setZero();
  }
}

/// The columns side by side, with zeros down to `rows`.
inline Matrix to_matrix(const Columns& columns, Index rows) {
  Matrix matrix(rows, std::ssize(columns));
  gather_panel(columns, 0, 1, matrix);
  return matrix;
}

/// Householder reflections turn [R; panel] into [R'; 0]. `lower` is the transpose of R.
inline void fold_panel(Matrix& lower, Matrix& panel) {
  const Index columns = panel.cols();
  for (Index j = 0; j < columns; ++j) {
    const double below = panel.col(j).squaredNorm();
    if (below < 1e-200) continue;
    double* r = lower.col(j).data();
    const double diagonal = -std::copysign(std::sqrt(r[j] * r[j] + below), r[j]);
    const double tau = (diagonal - r[j]) / diagonal;
    std::array<Pack, panel_packs> v;  // the reflector is I - tau [1; v] [1; v]^T
    const double to_unit = 1 / (r[j] - diagonal);
#pragma GCC unroll 16
    for (Index p = 0; p < panel_packs; ++p) v[p] = to_unit * load(&panel(p * lanes, j));
    r[j] = diagonal;

    // All the dot products first: each is a long chain, and these can overlap.
    double* const first = panel.data();
    double* const w = panel.col(j).data();  // this column is used up
    for (Index begin = j + 1; begin < columns; begin += panel_rows) {
      const Index end = std::min(begin + panel_rows, columns);
      for (Index k = begin; k < end; ++k) {
        std::array<Pack, 2> dot{};
#pragma GCC unroll 16
        for (Index p = 0; p < panel_packs; ++p)
          dot[p % 2] += v[p] * load(first + k * panel_rows + p * lanes);
        w[k - begin] = tau * (r[k] + sum(dot[0] + dot[1]));
      }
      for (Index k = begin; k < end; ++k) {
        const double amount = w[k - begin];
        r[k] -= amount;
#pragma GCC unroll 16
        for (Index p = 0; p < panel_packs; ++p) {
          double* x = first + k * panel_rows + p * lanes;
          store(x, load(x) - amount * v[p]);
        }
      }
    }
  }
}

/// The transpose of R in factor A = Q R. `factor` should bring the entries of A to about 1.
inline Matrix lower_triangle(const Columns& a, double factor) {
  const Index columns = std::ssize(a);
  const Index panels = (height(a) + panel_rows - 1) / panel_rows;
  const Index parts =
      std::clamp<Index>(height(a) / (8 * columns + 1), 1, threads_for(height(a) * columns));
  std::vector<Matrix> lower(to_size(parts), Matrix::Zero(columns, columns));
  for_each_task(parts, parts, [&](Index part) {
    Matrix panel(panel_rows, columns);
    for (Index p = panels * part / parts; p < panels * (part + 1) / parts; ++p) {
      gather_panel(a, p * panel_rows, factor, panel);
      fold_panel(lower[to_size(part)], panel);
    }
  });
  if (parts == 1) return std::move(lower[0]);

  Columns stacked(a.size(), Vector(parts * columns));  // the parts' triangles have the R of A
  for (Index j = 0; j < columns; ++j) {
    for (Index part = 0; part < parts; ++part)
      stacked[to_size(j)].segment(part * columns, columns) = lower[to_size(part)].row(j);
  }
  return lower_triangle(stacked, 1);
}

/// The transpose of R in a = R^T R, for a positive definite a.
inline Matrix cholesky(const Matrix& a) { return a.llt().matrixL(); }

/// R^-1, from the transpose of R.
inline Matrix inverse_triangle(const Matrix& lower) {
  Matrix inverse = Matrix::Identity(lower.rows(), lower.rows());
  lower.triangularView<Eigen::Lower>().solveInPlace(inverse);
  return inverse.transpose();
}

/// out = A V, where out may be A itself. V has no more columns than rows.
inline void combine_columns(const Columns& a, const ConstMatrixRef& v, Columns& out) {
  const Index rows = height(a);
  const Index panels = (rows + panel_rows - 1) / panel_rows;
  const Index parts = threads_for(rows * v.rows());
  out.resize(std::max(out.size(), to_size(v.cols())));
  for (Index j = 0; j < v.cols(); ++j) out[to_size(j)].conservativeResizeLike(Vector::Zero(rows));
  for_each_task(parts, parts, [&](Index part) {
    Matrix panel(panel_rows, v.rows());
    Matrix product(panel_rows, v.cols());
    for (Index p = panels * part / parts; p < panels * (part + 1) / parts; ++p) {
      const Index first = p * panel_rows;
      const Index count = std::min(panel_rows, rows - first);
      gather_panel(a, first, 1, panel);
      multiply(panel, v, product);
      for (Index j = 0; j < v.cols(); ++j)
        out[to_size(j)].segment(first, count) = product.col(j).head(count);
    }
  });
  out.resize(to_size(v.cols()));
}

/// after^T before
inline Matrix change_of_basis(const Columns& after, const Columns& before) {
  Matrix change = Matrix::Zero(std::ssize(after), std::ssize(before));
  Matrix left(panel_rows, change.rows());
  Matrix right(panel_rows, change.cols());
  for (Index first = 0; first < std::min(height(after), height(before)); first += panel_rows) {
    gather_panel(after, first, 1, left);
    gather_panel(before, first, 1, right);
    for (Index j = 0; j < change.cols(); ++j)
      add_transposed_product(left, &right(0, j), change.col(j).data());
  }
  return change;
}

}  // namespace kinrom::detail
