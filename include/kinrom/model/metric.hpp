// The norm in which a model chooses its modes and projects its equations.
#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <utility>
#include <vector>

#include <kinrom/basis/concept.hpp>
#include <kinrom/detail/check.hpp>
#include <kinrom/detail/eigen.hpp>
#include <kinrom/detail/pack.hpp>
#include <kinrom/detail/products.hpp>
#include <kinrom/detail/shared_table.hpp>
#include <kinrom/limits.hpp>
#include <kinrom/pod/tall_matrix.hpp>

namespace kinrom {

// NOLINTNEXTLINE(performance-enum-size)
enum class Norm {
  coefficients,  ///< the sum of the squares of the coefficients, as in the paper
  distribution,  ///< the integral of f^2 dv, in which the Vlasov equation neither gains nor loses
};

namespace detail {

/// A matrix that acts on the kinetic modes of each term of a KineticSeries, and does not mix even
/// and odd ones. Without blocks it is the identity.
struct ModeMap {
  Index kinetic = 0;
  std::vector<Matrix> blocks{};  ///< for the even and the odd modes, with padded columns

  bool is_identity() const { return blocks.empty(); }

  Vector operator()(Vector series) const {
    const Index terms = series.size() / kinetic;
    for (Index parity = 0; parity < std::ssize(blocks) && terms > 0; ++parity) {
      const Matrix& block = blocks[to_size(parity)];
      Eigen::Map<Matrix, 0, Eigen::Stride<Eigen::Dynamic, 2>> half(
          series.data() + parity, block.cols(), terms, {kinetic, 2});
      Matrix image(block.rows(), terms);
      multiply(block, half, image);
      half = image.topRows(block.cols());
    }
    return series;
  }

  Columns operator()(Columns all) const {
    for (Vector& series : all) series = (*this)(std::move(series));
    return all;
  }
};

/// The Gram matrix of the modes from `fluid` on. It is singular to round-off, since it hardly sees
/// the tail of f, so its diagonal gets a trace of the plain norm.
template <OverlappingBasis Basis>
ModeMap gram_matrix(Index fluid, Index modes) {
  constexpr double trace = 1e-12;
  require_count("basis.modes, in Norm::distribution,", to_size(modes), 0,
                limits::overlapping_modes);
  ModeMap gram{modes - fluid};
  for (Index first = fluid; first < std::min(fluid + 2, modes); ++first) {
    const Index size = (modes - first + 1) / 2;
    Matrix& block = gram.blocks.emplace_back(Matrix::Zero(padded(size), size));
    for (Index j = 0; j < size; ++j) {
      const Vector overlaps = Basis::overlaps(first + 2 * j, modes);
      for (Index i = 0; i < size; ++i) {
        const double entry = overlaps[first + 2 * i];
        block(i, j) = std::abs(entry) > 1e-20 ? entry : 0;
      }
      block(j, j) += trace;
    }
  }
  return gram;
}

/// The M of the norm's inner product a^T M b, for kinetic states.
template <VelocityBasis Basis>
std::shared_ptr<const ModeMap> metric(Norm norm, Index fluid, Index modes) {
  if constexpr (OverlappingBasis<Basis>) {
    if (norm == Norm::distribution) {
      return shared_table(std::pair(fluid, modes),
                          [=] { return gram_matrix<Basis>(fluid, modes); });
    }
  }
  return std::make_shared<const ModeMap>(ModeMap{modes - fluid});
}

}  // namespace detail
}  // namespace kinrom
