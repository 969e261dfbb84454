// What POD needs of a very tall matrix A: the triangle R of A = Q R, the product A V, and B^T A.
// Each goes through A once, a cache-sized panel of rows at a time, and needs no second copy of it.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>
#include <vector>

#include <kinrom/detail/eigen.hpp>
#include <kinrom/linalg/loops.hpp>
#include <kinrom/linalg/pack.hpp>
#include <kinrom/linalg/products.hpp>
#include <kinrom/linalg/threads.hpp>
#include <kinrom/space/ranks.hpp>

namespace kinrom::detail {

/// The columns of a tall matrix. One that is shorter than the rest goes on with zeros.
using Columns = std::vector<Vector>;

/// Where a function takes any list of columns, they may also be maps.
Index height(const auto& a) {
  Index most = 0;
  for (const auto& column : a) most = std::max(most, column.size());
  return most;
}

/// Of a matrix whose rows are dealt among ranks, if there are any. So in all that takes `ranks`.
inline Index height(const Columns& a, const Ranks* ranks) {
  return Index(combined(ranks, Ranks::sum, double(height(a))));
}

/// Fills the shorter columns up with zeros.
inline void level(Columns& a) {
  const Index rows = height(a);
  for (Vector& column : a) {
    if (column.size() < rows) column.conservativeResizeLike(Vector::Zero(rows));
  }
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
void gather_panel(const auto& a, Index first, double factor, Matrix& panel) {
  for (Index j = 0; j < panel.cols(); ++j) {
    const auto& column = a[to_size(j)];
    const Index rows = std::clamp<Index>(column.size() - first, 0, panel.rows());
    double* to = panel.data() + j * panel.rows();
    Index i = 0;
    for (; i + lanes <= rows; i += lanes) {
      // The columns are too many for the processor to foresee the next panel.
      __builtin_prefetch(column.data() + first + i + rows, 0, 2);
      store(to + i, factor * load(column.data() + first + i));
    }
    for (; i < panel.rows(); ++i) to[i] = i < rows ? factor * column[first + i] : 0;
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

/// The triangles of the parts of A, one on another. They have the R of A.
inline Columns stacked(const std::vector<Matrix>& lower) {
  const Index columns = lower[0].cols();
  Columns all(to_size(columns), Vector(std::ssize(lower) * columns));
  for (Index j = 0; j < columns; ++j) {
    for (Index part = 0; part < std::ssize(lower); ++part)
      all[to_size(j)].segment(part * columns, columns) = lower[to_size(part)].row(j);
  }
  return all;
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
  return parts == 1 ? std::move(lower[0]) : lower_triangle(stacked(lower), 1);
}

/// Pairs of ranks join their triangles, up a binary tree.
inline Matrix lower_triangle(const Columns& a, double factor, const Ranks* ranks) {
  std::vector<Matrix> pair(2, lower_triangle(a, factor));
  for (Index step = 1; ranks != nullptr && step < ranks->size(); step *= 2) {
    const Index rank = ranks->rank();
    const bool sends = rank % (2 * step) == step;
    const bool receives = rank % (2 * step) == 0 && rank + step < ranks->size();
    const Ranks::Message sent{rank - step, pair[0].data(), pair[0].size()};
    const Ranks::Message received{rank + step, pair[1].data(), pair[1].size()};
    ranks->exchange({&sent, sends ? 1U : 0U}, {&received, receives ? 1U : 0U});
    if (receives) pair[0] = lower_triangle(stacked(pair), 1);
    if (sends) pair[0].setZero();
  }
  return summed(ranks, std::move(pair[0]));
}

/// The transpose of R in a = R^T R, for a positive definite a.
inline Matrix cholesky(const Matrix& a) { return a.llt().matrixL(); }

/// R^-1, from the transpose of R.
inline Matrix inverse_triangle(const Matrix& lower) {
  Matrix inverse = Matrix::Identity(lower.rows(), lower.rows());
  lower.triangularView<Eigen::Lower>().solveInPlace(inverse);
  return inverse.transpose();
}

/// out = A V, where out may be A itself.
void combine_columns(const auto& a, const ConstMatrixRef& v, Columns& out) {
  constexpr Index tall = 104;  // an odd number of cache lines, so that the columns share no sets
  const Index rows = height(a);
  const Index panels = (rows + tall - 1) / tall;
  const Index parts = threads_for(rows * v.rows());
  const bool in_place = static_cast<const void*>(&a) == &out;
  out.resize(std::max(out.size(), to_size(v.cols())));
  for (Index j = 0; j < v.cols(); ++j) {
    Vector& column = out[to_size(j)];
    if (column.size() == 0 && !in_place) column = blank(rows);
    if (column.size() != rows) column.conservativeResizeLike(Vector::Zero(rows));
  }
  for_each_task(parts, parts, [&](Index part) {
    Matrix panel(tall, v.rows());
    Matrix product(tall, v.cols());
    for (Index p = panels * part / parts; p < panels * (part + 1) / parts; ++p) {
      const Index first = p * tall;
      const Index count = std::min(tall, rows - first);
      gather_panel(a, first, 1, panel);
      multiply(panel, v, product);
      for (Index j = 0; j < v.cols(); ++j)
        out[to_size(j)].segment(first, count) = product.col(j).head(count);
    }
  });
  out.resize(to_size(v.cols()));
}

/// Adds the products of rows [first, last) of four columns of A, from i on, with three of B, from j
/// on, to c = A^T B.
inline void add_dot_tile(const Columns& a, Index i, const Columns& b, Index j, Index first,
                         Index last, Matrix& c) {
  std::array<const double*, 7> columns{};  // past the end, the last one again
  for (Index k = 0; k < 7; ++k) {
    columns[k] = k < 4 ? a[to_size(std::min(i + k, c.rows() - 1))].data()
                       : b[to_size(std::min(j + k - 4, c.cols() - 1))].data();
  }
  std::array<Pack, 12> sums{};
  for (; first + lanes <= last; first += lanes) {
#pragma GCC unroll 12
    for (Index k = 0; k < 12; ++k)
      sums[k] += load(columns[k / 3] + first) * load(columns[4 + k % 3] + first);
  }
  std::array<double, 12> totals{};
#pragma GCC unroll 12
  for (Index k = 0; k < 12; ++k) totals[k] = sum(sums[k]);
  for (Index k = 0; k < 12; ++k) {
    for (Index x = first; x < last; ++x) totals[k] += columns[k / 3][x] * columns[4 + k % 3][x];
    if (i + k / 3 < c.rows() && j + k % 3 < c.cols()) c(i + k / 3, j + k % 3) += totals[k];
  }
}

/// after^T before, or only its lower half. The columns of each are of one height.
inline Matrix change_of_basis(const Columns& after, const Columns& before, bool half = false) {
  constexpr Index stretch = 512;  // of a hundred columns, that fits the second-level cache
  Matrix change = Matrix::Zero(std::ssize(after), std::ssize(before));
  const Index rows = std::min(height(after), height(before));
  for (Index first = 0; first < rows; first += stretch) {
    for (Index i = 0; i < change.rows(); i += 4) {
      for (Index j = 0; j < change.cols() && (!half || j < i + 4); j += 3)
        add_dot_tile(after, i, before, j, first, std::min(first + stretch, rows), change);
    }
  }
  return change;
}

/// A^T B, where that is known to be symmetric.
inline Matrix symmetric_product(const Columns& a, const Columns& b, const Ranks* ranks = nullptr) {
  return summed(ranks, change_of_basis(a, b, true).selfadjointView<Eigen::Lower>());
}

/// U <- U R^-1, for columns that are nearly orthonormal.
inline void orthonormalise(Columns& u, const Ranks* ranks = nullptr) {
  combine_columns(u, inverse_triangle(cholesky(symmetric_product(u, u, ranks))), u);
}

}  // namespace kinrom::detail
