// Contracts a tensor B[i, j, k] with two vectors in one pass over it. Reading the tensor takes
// longer than the sums do, so the second contraction costs next to nothing.
#pragma once

#include <algorithm>
#include <array>

#include <kinrom/detail/eigen.hpp>
#include <kinrom/linalg/pack.hpp>

namespace kinrom::detail {

/// The first index of each array runs fastest, and `rows` is padded.
struct TwoContractions {
  const double* tensor;
  Index rows, columns, slices;  ///< the counts of i, j and k
  const double* by_column;
  const double* by_slice;
  double* over_slices;   ///< [i, j] += sum_k B[i, j, k] by_slice[k]
  double* over_columns;  ///< [i, k] = sum_j B[i, j, k] by_column[j]

  void run() const {
    std::fill_n(over_columns, rows * slices, 0.0);
    tiles<lanes>(0);
  }

 private:
  static constexpr Index line = padded(1);
  static constexpr Index packs = line / lanes;

  template <Index Columns>
  void tiles(Index j) const {
    for (; j + Columns <= columns; j += Columns) {
      for (Index i = 0; i < rows; i += line) tile<Columns>(i, j);
    }
    if constexpr (Columns > 1) tiles<Columns / 2>(j);
  }

  /// One cache line of each of some columns, through all the slices.
  template <Index Columns>
  void tile(Index i, Index j) const {
    std::array<Pack, packs * Columns> sums{};
    std::array<double, Columns> factors;
    std::copy_n(by_column + j, Columns, factors.begin());
    for (Index k = 0; k < slices; ++k) {
      const double* corner = tensor + i + (j + k * columns) * rows;
      const double weight = by_slice[k];
#pragma GCC unroll 4
      for (Index p = 0; p < packs; ++p) {
        double* to = over_columns + i + p * lanes + k * rows;
        Pack total = load(to);
#pragma GCC unroll 8
        for (Index c = 0; c < Columns; ++c) {
          const Pack entry = load_once(corner + p * lanes + c * rows);
          sums[c * packs + p] += weight * entry;
          total += factors[c] * entry;
        }
        store(to, total);
      }
    }
#pragma GCC unroll 8
    for (Index s = 0; s < packs * Columns; ++s) {
      double* to = over_slices + i + s % packs * lanes + (j + s / packs) * rows;
      store(to, load(to) + sums[s]);
    }
  }
};

}  // namespace kinrom::detail
