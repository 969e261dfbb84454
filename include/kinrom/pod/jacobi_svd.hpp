// The left singular vectors of a small matrix, by one-sided Jacobi rotations (Hestenes, 1958).
// Eigen's two-sided JacobiSVD is too slow at a few hundred columns (see docs/performance.md). Its
// BDCSVD is avoided as a precaution: faults in its deflation have been reported against 3.4.0.
#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include <kinrom/detail/eigen.hpp>

namespace kinrom::detail {

struct LeftSvd {
  Matrix vectors;
  Vector values;  ///< descending
};

/// Turns columns i and j in their own plane until they are orthogonal, and updates their squared
/// lengths. Returns false if they were orthogonal already.
inline bool turn_apart(Matrix& a, Index i, Index j, double& xx, double& yy, double cosine) {
  const double xy = a.col(i).dot(a.col(j));
  if (xy * xy <= cosine * cosine * xx * yy) return false;

  const double zeta = (yy - xx) / (2 * xy);
  const double t = std::copysign(1.0, zeta) / (std::abs(zeta) + std::sqrt(1 + zeta * zeta));
  const double c = 1 / std::sqrt(1 + t * t);
  a.applyOnTheRight(i, j, Eigen::JacobiRotation(c, c * t));
  xx -= t * xy;
  yy += t * xy;
  return true;
}

/// Leaves out the values below 1e-17 of the largest. The entries should be of about size 1.
inline LeftSvd left_svd(const Matrix& matrix) {
  Matrix a = Matrix::Zero((matrix.rows() + 15) / 16 * 16, matrix.cols());
  a.topRows(matrix.rows()) = matrix;
  const double cosine = std::sqrt(double(a.rows())) * std::numeric_limits<double>::epsilon();
  Vector length(a.cols());  // squared
  Index live = a.cols();

  constexpr int most_sweeps = 60;  // it converges quadratically, in about ten
  bool turned = true;
  for (int sweep = 0; turned && sweep < most_sweeps; ++sweep) {
    turned = false;
    for (Index j = 0; j < live; ++j) length[j] = a.col(j).squaredNorm();
    for (Index i = 0; i < live; ++i) {
      // Taking the longest column first (de Rijk, 1989) saves sweeps, and sorts the result.
      const Index longest = std::max_element(&length[i], length.data() + live) - length.data();
      a.col(i).swap(a.col(longest));
      std::swap(length[i], length[longest]);
      const double negligible = 1e-34 * length[0];
      if (!turned && length[i] <= negligible) live = i;
      for (Index j = i + 1; j < live && length[i] > negligible; ++j) {
        if (length[j] <= negligible) continue;
        turned |= turn_apart(a, i, j, length[i], length[j], cosine);
      }
    }
  }

  LeftSvd svd{a.topLeftCorner(matrix.rows(), live), length.head(live).cwiseSqrt()};
  for (Index j = 0; j < live; ++j) svd.vectors.col(j) /= svd.values[j];
  return svd;
}

}  // namespace kinrom::detail
