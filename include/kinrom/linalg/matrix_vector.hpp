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
                                             const double* x, double* y) {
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
  for (Index p = 0; p < Packs; ++p) store(y + p * lanes, load(y + p * lanes) + sums[p]);
}

/// The same for a count of packs from 0 to Most.
template <Index Most>
[[gnu::always_inline]] inline void add_last_strip(const double* a, Index packs, Index stride,
                                                  Index columns, const double* x, double* y) {
  if (packs == Most) return add_strip<Most>(a, stride, columns, x, y);
  if constexpr (Most > 1) add_last_strip<Most - 1>(a, packs, stride, columns, x, y);
}

/// The columns of A are whole packs. They start `stride` apart, or follow each other without a gap.
inline void add_product(const double* a, Index rows, Index columns, const double* x, double* y,
                        Index stride = 0) {
  if (columns == 0) return;  // a may then be null
  if (stride == 0) stride = rows;
  Index i = 0;
  for (; i + 8 * lanes <= rows; i += 8 * lanes) add_strip<8>(a + i, stride, columns, x, y + i);
  add_last_strip<7>(a + i, (rows - i) / lanes, stride, columns, x, y + i);
}

}  // namespace kinrom::detail
