// Dense products for the inside of a step. Eigen's own pack their operands on the heap, which a
// step may not do; these read operands that already fit a cache where they lie.
#pragma once

#include <algorithm>
#include <array>
#include <cassert>

#include <kinrom/detail/eigen.hpp>
#include <kinrom/linalg/matrix_vector.hpp>
#include <kinrom/linalg/pack.hpp>

namespace kinrom::detail {

enum class Into { replace, add };

/// c = a b or c += a b. The columns of a and c are contiguous; b has any strides.
struct MatrixProduct {
  const double* a;
  Index a_stride;
  const double* b;
  Index b_row_stride;
  Index b_column_stride;
  double* c;
  Index c_stride;
  Index rows;
  Index depth;
  Index columns;
  Into into;

  void run() const {
    if (depth == 0) return clear();  // a and b may then be null
    if (columns > 1 || b_row_stride != 1) return strip<tall>(0);
    clear();
    if (columns == 1) add_product(a, rows, depth, b, c, a_stride);
  }

  /// The same for exactly three columns, which one tile then holds.
  void run_three() const {
    Index i = 0;
    for (; rows - i >= 4 * lanes && rows - i != 5 * lanes; i += 4 * lanes) tile<4, 3>(i, 0);
    for (; rows - i >= 3 * lanes; i += 3 * lanes) tile<3, 3>(i, 0);
    if (rows - i == 2 * lanes) tile<2, 3>(i, 0);
    if (rows - i == lanes) tile<1, 3>(i, 0);
  }

 private:
  static constexpr Index tall = lanes == 8 ? 4 : 3;

  /// The columns of a tile so many packs high: as many sums as the registers hold, if they are that
  /// many, and at least the 8 that keep the multipliers from waiting.
  static constexpr Index wide(Index packs) {
    return std::min<Index>((lanes == 8 ? 24 : 12) / packs, 8);
  }

  void clear() const {
    if (into == Into::add || rows == 0) return;
    for (Index j = 0; j < columns; ++j) std::fill_n(c + j * c_stride, rows, 0.0);
  }

  /// All columns of the rows from i on, Packs packs at a time and then fewer.
  template <Index Packs>
  void strip(Index i) const {
    for (; i + Packs * lanes <= rows; i += Packs * lanes) {
      if (Packs > 2 && rows - i == (Packs + 1) * lanes) break;  // leave no lone pack
      tiles<Packs, wide(Packs)>(i, 0);
    }
    if constexpr (Packs > 1) strip<Packs - 1>(i);
  }

  template <Index Packs, Index Columns>
  void tiles(Index i, Index j) const {
    for (; j + Columns <= columns; j += Columns) tile<Packs, Columns>(i, j);
    if constexpr (Columns > 1) tiles<Packs, (Columns > 2 ? 2 : 1)>(i, j);
  }

  template <Index Packs, Index Columns>
  void tile(Index i, Index j) const {
    std::array<Pack, Packs * Columns> sums{};
    const double* left = a + i;
    const double* right = b + j * b_column_stride;
    for (Index k = 0; k < depth; ++k, left += a_stride, right += b_row_stride) {
      std::array<Pack, Packs> column;
#pragma GCC unroll 8
      for (Index p = 0; p < Packs; ++p)
        column[p] = Columns > 1 ? load_once(left + p * lanes) : load(left + p * lanes);
#pragma GCC unroll 32
      for (Index s = 0; s < Packs * Columns; ++s)
        sums[s] += column[s % Packs] * right[s / Packs * b_column_stride];
    }
#pragma GCC unroll 32
    for (Index s = 0; s < Packs * Columns; ++s) {
      double* to = c + (j + s / Packs) * c_stride + i + s % Packs * lanes;
      store(to, into == Into::add ? load(to) + sums[s] : sums[s]);
    }
  }
};

/// Of Eigen matrices, blocks and maps. The columns of a and c are padded.
template <class A, class B, class C>
MatrixProduct product_of(const A& a, const B& b, C& c, Into into = Into::replace) {
  assert(a.rows() == c.rows() && a.cols() == b.rows() && b.cols() == c.cols());
  assert(a.rows() % lanes == 0);
  return {a.data(),      a.colStride(), b.data(), b.rowStride(), b.colStride(), c.data(),
          c.colStride(), a.rows(),      a.cols(), b.cols(),      into};
}

/// c = a b, or c += a b.
template <class A, class B, class C>
void multiply(const A& a, const B& b, C&& c, Into into = Into::replace) {
  product_of(a, b, c, into).run();
}

/// y += a^T x, for Columns columns of a.
template <Index Columns>
void add_dots(const double* a, Index rows, const double* x, double* y) {
  std::array<Pack, Columns> sums{};
  for (Index i = 0; i < rows; i += lanes) {
#pragma GCC unroll 8
    for (Index j = 0; j < Columns; ++j) sums[j] += load(a + j * rows + i) * load(x + i);
  }
  constexpr Index packed = Columns / lanes * lanes;
#pragma GCC unroll 4
  for (Index j = 0; j < packed; j += lanes) store(y + j, load(y + j) + sum_each(&sums[j]));
#pragma GCC unroll 8
  for (Index j = packed; j < Columns; ++j) y[j] += sum(sums[j]);
}

/// y += a^T x. The columns of a are padded and follow each other without a gap.
template <class A>
void add_transposed_product(const A& a, const double* x, double* y) {
  const Index rows = a.rows();
  Index j = 0;
  for (; j + 8 <= a.cols(); j += 8) add_dots<8>(a.data() + j * rows, rows, x, y + j);
  for (; j + 4 <= a.cols(); j += 4) add_dots<4>(a.data() + j * rows, rows, x, y + j);
  for (; j < a.cols(); ++j) add_dots<1>(a.data() + j * rows, rows, x, y + j);
}

}  // namespace kinrom::detail
