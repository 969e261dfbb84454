// y += A x for a small matrix, many times in a row. A short column has too few sums to keep the
// multipliers busy, so several columns are summed side by side.
#pragma once

#include <array>

#include <kinrom/detail/eigen.hpp>
#include <kinrom/linalg/pack.hpp>

namespace kinrom::detail {

/// The rows of A, Packs packs high, that start at `a`.
template <Index Packs>
[[gnu::always_inline]] inline void add_strip(const double* a, Index stride, Index columns,
                                             const double* x, const double* from, double* y) {
  constexpr Index ways = Packs <= 2 ? 4 : Packs <= 6 ? 2 : 1;
  std::array<Pack, Packs * ways> sums{};
  Index k = 0;
  for (; k + ways <= columns; k += ways, a += ways * stride) {
#pragma GCC unroll 16
    for (Index s = 0; s < Packs * ways; ++s)
      sums[s] += load(a + s / Packs * stride + s % Packs * lanes) * x[k + s / Packs];
  }
  for (; ways > 1 && k < columns; ++k, a += stride) {
#pragma GCC unroll 16
    for (Index p = 0; p < Packs; ++p) sums[p] += load(a + p * lanes) * x[k];
  }
#pragma GCC unroll 16
  for (Index s = Packs * ways - 1; s >= Packs; --s) sums[s - Packs] += sums[s];
#pragma GCC unroll 16
  for (Index p = 0; p < Packs; ++p) store(y + p * lanes, load(from + p * lanes) + sums[p]);
}

/// The same for a count of packs from 0 to Most.
template <Index Most>
[[gnu::always_inline]] inline void add_last_strip(const double* a, Index packs, Index stride,
                                                  Index columns, const double* x,
                                                  const double* from, double* y) {
  if (packs == Most) return add_strip<Most>(a, stride, columns, x, from, y);
  if constexpr (Most > 1) add_last_strip<Most - 1>(a, packs, stride, columns, x, from, y);
}

/// y = from + A x. The columns of A are whole packs, and start `stride` apart.
inline void product_plus(const double* a, Index rows, Index columns, Index stride, const double* x,
                         const double* from, double* y) {
  if (columns == 0) return copy_packs(from, rows, y);  // a may then be null
  Index i = 0;
  for (; i + 8 * lanes <= rows; i += 8 * lanes)
    add_strip<8>(a + i, stride, columns, x, from + i, y + i);
  add_last_strip<7>(a + i, (rows - i) / lanes, stride, columns, x, from + i, y + i);
}

/// y += A x. With no `stride` the columns follow each other without a gap.
inline void add_product(const double* a, Index rows, Index columns, const double* x, double* y,
                        Index stride = 0) {
  product_plus(a, rows, columns, stride == 0 ? rows : stride, x, y, y);
}

}  // namespace kinrom::detail
