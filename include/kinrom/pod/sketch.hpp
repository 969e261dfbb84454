// Streaming POD. The sketch Y stands for all snapshots X so far, in that Y Y^T = X X^T but for what
// was discarded. Snapshots are appended to Y as they are. When it is full, Y <- Y V with V its
// leading right singular vectors, from a QR factorisation, in which small singular values
// survive. No basis is updated, so there is no orthogonality to lose.
#pragma once

#include <algorithm>
#include <cstddef>
#include <optional>
#include <utility>

#include <kinrom/detail/check.hpp>
#include <kinrom/detail/denormals.hpp>
#include <kinrom/detail/eigen.hpp>
#include <kinrom/limits.hpp>
#include <kinrom/pod/gram_svd.hpp>
#include <kinrom/pod/jacobi_svd.hpp>
#include <kinrom/pod/tall_matrix.hpp>

namespace kinrom {

struct PodOptions {
  std::optional<std::size_t> rank{};  ///< keep at most so many modes; overrides `tolerance`
  double tolerance = 1e-6;            ///< keep the modes with sigma_i / sigma_1 above this

  bool operator==(const PodOptions&) const = default;
};

namespace detail {

inline void validate(const PodOptions& options) {
  if (options.rank) require_count("rank", *options.rank, 0, limits::rank);
  require_fraction("tolerance", options.tolerance);
}

/// Orthonormal modes, all of one height, and their singular values.
struct PodBasis {
  Columns modes;
  Vector values;
};

struct Sketch {
  /// Below this sigma_i / sigma_1 a mode is round-off, and is never kept.
  static constexpr double noise = 1e-13;

  PodOptions options{};
  Columns columns{};
  Index settled = 0;        ///< how many columns came out of the last compression
  bool may_square = false;  ///< whether Y^T Y, which is quicker, may serve a loose tolerance
  /// Among which the rows of Y are dealt, if it has any. Every call is then collective.
  const Ranks* ranks = nullptr;

  /// With columns of megabytes, memory counts for more than the margins.
  static constexpr Index tall = 1 << 19;
  bool is_tall() const { return height(columns, ranks) > tall; }

  void add(Vector snapshot) {
    if (everywhere(snapshot.isZero(0))) return;
    if (std::ssize(columns) >= capacity()) compress();
    columns.push_back(std::move(snapshot));
    if (squares()) level(columns);
  }

  void merge(Sketch other) {
    for (Vector& column : other.columns) add(std::move(column));
  }

  /// Shrinks Y to the directions that may yet matter.
  void compress() {
    if (columns.empty()) return;
    [[maybe_unused]] const FlushDenormals mode;
    const LeftSvd svd = decompose();
    // A direction can gather its weight over many compressions, so the sketch keeps a margin.
    const double floor = std::max(options.rank ? 0 : 1e-3 * options.tolerance, 1e-15);
    settled = count_above(svd.values, floor, most_settled());
    combine_columns(columns, svd.vectors.leftCols(settled), columns);
  }

  /// `wanted` may ask for fewer modes than the options did.
  PodBasis basis(const PodOptions& wanted) const {
    [[maybe_unused]] const FlushDenormals mode;
    LeftSvd svd = decompose();
    const Index rank = count_above(svd.values, std::max(wanted.rank ? 0 : wanted.tolerance, noise),
                                   to_index(wanted.rank.value_or(limits::rank)));
    PodBasis result{{}, svd.values.head(rank)};
    for (Index j = 0; j < rank; ++j) svd.vectors.col(j) /= svd.values[j];
    combine_columns(columns, svd.vectors.leftCols(rank), result.modes);
    orthonormalise(result.modes, ranks);  // mode i was off by round-off times sigma_1 / sigma_i
    return result;
  }

 private:
  /// The least sigma_i / sigma_1 that Y^T Y tells from round-off.
  static constexpr double least_squared = 1e-7;

  bool everywhere(bool here) const { return combined(ranks, Ranks::maximum, here ? 0 : 1) == 0; }

  bool squares() const {
    return may_square && !options.rank && options.tolerance >= 100 * least_squared;
  }

  Index most_settled() const {
    if (!options.rank) return 2 * to_index(limits::rank);
    const Index rank = to_index(*options.rank);
    return rank + (is_tall() ? std::max<Index>(4, rank / 3) : std::max<Index>(12, rank / 2));
  }

  Index capacity() const {
    const Index kept =
        options.rank && most_settled() <= 256 ? most_settled() : std::max<Index>(settled, 32);
    return kept + std::max<Index>(is_tall() ? 8 : 16, kept / 2);
  }

  /// The singular values of Y, and its right singular vectors.
  LeftSvd decompose() const {
    const auto whole = [rows = height(columns)](const Vector& y) { return y.size() == rows; };
    if (squares() && !columns.empty() && everywhere(std::ranges::all_of(columns, whole))) {
      const Matrix gram = symmetric_product(columns, columns, ranks);
      const double unit = gram.diagonal().maxCoeff();
      if (unit > 1e-200 && unit < 1e200) return gram_svd(gram, least_squared);
    }
    double size = 0;
    for (const Vector& column : columns) {
      if (column.size() > 0) size = std::max(size, column.lpNorm<Eigen::Infinity>());
    }
    size = combined(ranks, Ranks::maximum, size);
    if (size < 1e-290) return {Matrix(std::ssize(columns), 0), Vector()};
    LeftSvd svd = left_svd(lower_triangle(columns, 1 / size, ranks));
    svd.values *= size;
    return svd;
  }

  static Index count_above(const Vector& values, double ratio, Index most) {
    Index count = 0;
    while (count < std::min(values.size(), most) && values[count] > ratio * values[0]) ++count;
    return count;
  }
};

}  // namespace detail
}  // namespace kinrom
