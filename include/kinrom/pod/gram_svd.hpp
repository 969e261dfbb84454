// The SVD of a tall matrix A from its Gram matrix A^T A. That takes one quick product, whose blocks
// can serve many PODs, but squaring loses the singular values below 1e-8 of the largest.
#pragma once

#include <cmath>

#include <kinrom/detail/eigen.hpp>
#include <kinrom/linalg/products.hpp>
#include <kinrom/pod/jacobi_svd.hpp>
#include <kinrom/pod/tall_matrix.hpp>

namespace kinrom::detail {

/// The least sigma_i / sigma_1 that a Gram matrix gives to four digits.
inline constexpr double least_gram_tolerance = 1e-6;

/// The L of few columns, padded, with gram = L L^T but for a trace of `rest`. This is Cholesky's
/// method with the largest pivot first. Eigen's own cannot stop early, which is the whole gain.
inline Matrix low_rank_factor(const Matrix& gram, double rest) {
  const Index size = gram.rows();
  Matrix factor = with_padding(gram);
  Vector left = gram.diagonal();
  Index rank = 0;
  for (Index pivot = 0; rank < size && left.sum() > rest; ++rank) {
    const double root = std::sqrt(left.maxCoeff(&pivot));
    const Vector row = -factor.row(pivot).head(rank);
    factor.col(rank).head(size) = gram.col(pivot);
    multiply(factor.leftCols(rank), row, factor.col(rank), Into::add);
    factor.col(rank) /= root;
    left -= factor.col(rank).head(size).cwiseAbs2();
    left[pivot] = 0;
  }
  return factor.leftCols(rank);
}

/// The singular values of A above `tolerance` times the largest, and their right singular vectors.
inline LeftSvd gram_svd(const Matrix& gram, double tolerance) {
  const double unit = gram.size() > 0 ? gram.diagonal().maxCoeff() : 0;
  if (unit < 1e-290) return {Matrix(gram.rows(), 0), Vector()};

  // What the factor leaves out moves no sigma^2 by more than a tenth of the least that is kept.
  const Matrix factor = low_rank_factor(gram / unit, 0.1 * tolerance * tolerance);
  Matrix small(padded(factor.cols()), factor.cols());
  multiply(with_padding(factor.transpose()), factor, small);
  const LeftSvd svd = left_svd(cholesky(small.topRows(small.cols())));  // of L^T
  const Index rank = (svd.values.array() > tolerance * svd.values[0]).count();
  Matrix vectors(factor.rows(), rank);
  multiply(factor, svd.vectors.leftCols(rank), vectors);
  return {vectors.topRows(gram.rows()) * svd.values.head(rank).cwiseInverse().asDiagonal(),
          std::sqrt(unit) * svd.values.head(rank)};
}

}  // namespace kinrom::detail
