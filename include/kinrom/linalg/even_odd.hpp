// The parts of a periodic row that are even and odd about its middle. Cosines see only the one and
// sines only the other, so a dense transform of the two halves takes half the work.
#pragma once

#include <algorithm>

#include <kinrom/detail/eigen.hpp>
#include <kinrom/linalg/pack.hpp>

namespace kinrom::detail {

/// The pairs (j, points - 1 - j). The middle of an odd row is paired with itself.
constexpr Index pair_count(Index points) { return (points + 1) / 2; }

[[gnu::always_inline]] inline Pack reversed(Pack a) {
#if defined(__AVX512F__)
  return pick<7, 6, 5, 4, 3, 2, 1, 0>(a, a);
#elif defined(__AVX__)
  return pick<3, 2, 1, 0>(a, a);
#else
  return pick<1, 0>(a, a);
#endif
}

/// even_j, odd_j = g_j +- g_{points-1-j}, for g = row - offset.
[[gnu::always_inline]] inline void part_by_parity(const double* row, Index points, double offset,
                                                  double* even, double* odd) {
  const Index pairs = pair_count(points);
  for (Index j = 0; pairs < lanes && j < pairs; ++j) {
    even[j] = row[j] + row[points - 1 - j] - 2 * offset;
    odd[j] = row[j] - row[points - 1 - j];
  }
  for (Index next = 0; pairs >= lanes && next < pairs; next += lanes) {
    const Index j = std::min(next, pairs - lanes);  // the last pack may overlap the one before
    const Pack left = load(row + j);
    const Pack right = reversed(load(row + points - lanes - j));
    store(even + j, left + right - 2 * offset);
    store(odd + j, left - right);
  }
}

/// row_j, row_{points-1-j} = even_j +- odd_j
[[gnu::always_inline]] inline void join_by_parity(const double* even, const double* odd,
                                                  Index points, double* row) {
  const Index pairs = pair_count(points);
  for (Index j = 0; pairs < lanes && j < pairs; ++j) {
    row[j] = even[j] + odd[j];
    row[points - 1 - j] = even[j] - odd[j];
  }
  for (Index next = 0; pairs >= lanes && next < pairs; next += lanes) {
    const Index j = std::min(next, pairs - lanes);
    store(row + j, load(even + j) + load(odd + j));
    store(row + points - lanes - j, reversed(load(even + j) - load(odd + j)));
  }
}

}  // namespace kinrom::detail
