// The singular value decompositions behind the changes of basis. They go through the spectrum of a
// band, which takes a fraction of the time of rotations at a thousand modes.
#pragma once

#include <cmath>
#include <optional>

#include <kinrom/detail/eigen.hpp>
#include <kinrom/dynamics/split/parity.hpp>
#include <kinrom/linalg/band_spectrum.hpp>
#include <kinrom/linalg/pack.hpp>
#include <kinrom/linalg/products.hpp>

namespace kinrom::detail {

/// B = left diag(values) right^T, for a B with as many rows as columns, or one more. Both factors
/// are square, so the last column of `left` is then the null vector of B^T.
struct BlockSvd {
  Matrix left, right;
  Vector values;  ///< descending
};

/// Normalises nearly orthogonal columns, and squares their error: Q <- Q (3 - Q^T Q) / 2. Returns
/// false if they were too far from orthogonal for that. Entries that would be denormal become 0.
inline bool polish(Matrix& q) {
  for (Index j = 0; j < q.cols(); ++j) q.col(j) /= q.col(j).norm();
  for (double& entry : q.reshaped()) entry = std::abs(entry) < 1e-40 ? 0 : entry;
  Matrix excess = product_of(q.transpose(), q);
  for (Index j = 0; j < q.cols(); ++j) excess(j, j) -= 1;
  q -= 0.5 * product_of(q, excess);
  return excess.norm() < 1e-7;
}

/// Of the even rows and odd columns of the symmetric T with T(n, n - 1) = band[n]. None if two
/// values are too close.
inline std::optional<BlockSvd> band_svd(const Vector& band) {
  const Index evens = count_of_parity(band.size(), 0);
  const Index odds = count_of_parity(band.size(), 1);
  const Vector values = band_eigenvalues(band);
  BlockSvd svd{Matrix(evens, evens), Matrix(odds, odds), values.head(odds)};
  for (Index j = 0; j < evens; ++j) {
    const Vector z = band_eigenvector(band, values[j]);
    for (Index i = 0; i < evens; ++i) svd.left(i, j) = z[2 * i];
    for (Index i = 0; i < odds && j < odds; ++i) svd.right(i, j) = z[2 * i + 1];
  }
  if (polish(svd.left) && polish(svd.right)) return svd;
  return std::nullopt;
}

/// Of a dense block, which the process of Golub and Kahan (1965) first takes to a band.
inline std::optional<BlockSvd> block_svd(const Matrix& block) {
  const Index size = block.rows() + block.cols();
  if (size == 1) return BlockSvd{Matrix::Ones(1, 1), Matrix(), Vector()};
  Matrix b = Matrix::Zero(padded(block.rows()), block.cols());
  b.topRows(block.rows()) = block;
  Matrix left = Matrix::Zero(b.rows(), block.rows());
  Matrix right = Matrix::Zero(padded(block.cols()), block.cols());
  Vector band = Vector::Zero(size);
  left(0, 0) = 1;
  for (Index n = 1; n < size; ++n) {
    Matrix& side = n % 2 == 0 ? left : right;
    auto next = side.col(n / 2);
    if (n % 2 == 0) multiply(b, right.col(n / 2 - 1).head(b.cols()), next);
    if (n % 2 == 1) add_transposed_product(b, &left(0, n / 2), next.data());
    for (int pass = 0; pass < 2; ++pass) {
      Vector shares = Vector::Zero(n / 2);
      add_transposed_product(side.leftCols(n / 2), next.data(), shares.data());
      shares = -shares;
      multiply(side.leftCols(n / 2), shares, next, Into::add);
    }
    band[n] = next.norm();
    if (band[n] <= 1e-12 * band[1]) return std::nullopt;
    next /= band[n];
  }
  std::optional<BlockSvd> svd = band_svd(band);
  if (svd) {
    svd->left = product_of(left.topRows(block.rows()), svd->left);
    svd->right = product_of(right.topRows(block.cols()), svd->right);
  }
  return svd;
}

}  // namespace kinrom::detail
