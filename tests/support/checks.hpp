// Comparisons, seeded random data and conversions that many tests share.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <numbers>
#include <random>
#include <stdexcept>

#include <kinrom/detail/eigen.hpp>
#include <kinrom/detail/xtensor.hpp>
#include <kinrom/linalg/pack.hpp>

#include <doctest/doctest.h>

/// The expression throws std::invalid_argument, and the message holds `words`.
#define CHECK_REFUSES(expression, words) \
  CHECK_THROWS_WITH_AS(expression, doctest::Contains(words), std::invalid_argument)

namespace kinrom::test {

using detail::Index;
using detail::Matrix;
using detail::to_index;
using detail::to_size;
using detail::Vector;
using std::numbers::pi;
using std::numbers::sqrt2;

inline constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();
inline constexpr double infinity = std::numeric_limits<double>::infinity();
inline constexpr auto minus_one = static_cast<std::size_t>(-1);

/// max |a|, and infinite if an entry is NaN.
inline double top(const Matrix& a) {
  return a.allFinite() ? a.lpNorm<Eigen::Infinity>() : infinity;
}

/// max |a - expected| / max |expected|, and infinite for another shape or a NaN.
inline double gap(const Matrix& a, const Matrix& expected) {
  if (a.rows() != expected.rows() || a.cols() != expected.cols()) return infinity;
  const double difference = top(a - expected);
  return difference == 0 || std::isinf(difference) ? difference : difference / top(expected);
}

inline double gap(double a, double expected) { return std::abs(a / expected - 1); }

/// a b and a^T b. Each other spelling of a product would cost seconds to compile.
inline Matrix times(const Matrix& a, const Matrix& b) { return a * b; }
inline Matrix inner(const Matrix& a, const Matrix& b) { return times(a.transpose(), b); }

inline double orthonormality_error(const Matrix& u) {
  return top(inner(u, u) - Matrix::Identity(u.cols(), u.cols()));
}

/// With rows of zeros added, as the kernels want it.
inline Matrix pad(const Matrix& a) {
  Matrix result = Matrix::Zero(detail::padded(a.rows()), a.cols());
  result.topRows(a.rows()) = a;
  return result;
}

/// From an array [i, j] to a matrix [j, i], and back.
inline Matrix as_matrix(const xt::xtensor<double, 2>& a) {
  return Eigen::Map<const Matrix>(a.data(), to_index(a.shape(1)), to_index(a.shape(0)));
}
inline xt::xtensor<double, 2> as_array(const Matrix& a) {
  auto result = xt::xtensor<double, 2>::from_shape({to_size(a.cols()), to_size(a.rows())});
  std::copy_n(a.data(), a.size(), result.data());
  return result;
}

/// The same numbers with every standard library.
class Random {
 public:
  explicit Random(std::uint64_t seed = 1) : engine_(seed) {}

  double uniform(double low = -1, double high = 1) {
    return low + (high - low) * double(engine_() >> 11) * 0x1p-53;
  }

  std::size_t count(std::size_t least, std::size_t most) {
    return least + engine_() % (most - least + 1);
  }

  Matrix matrix(Index rows, Index columns = 1) {
    Matrix a(rows, columns);
    std::generate_n(a.data(), a.size(), [this] { return uniform(); });
    return a;
  }

  /// Gram-Schmidt, twice over.
  Matrix orthonormal(Index rows, Index columns) {
    Matrix u = matrix(rows, columns);
    for (Index j = 0; j < columns; ++j) {
      for (Index i = 0; i < 2 * j; ++i) u.col(j) -= u.col(i % j).dot(u.col(j)) * u.col(i % j);
      u.col(j).normalize();
    }
    return u;
  }

 private:
  std::mt19937_64 engine_;
};

/// A matrix whose singular value decomposition is known, since it is built from it.
struct KnownSvd {
  Matrix left;
  Matrix matrix;

  KnownSvd(Index rows, Index columns, const Vector& values) {
    Random random;
    left = random.orthonormal(rows, values.size());
    matrix =
        times(left * values.asDiagonal(), random.orthonormal(columns, values.size()).transpose());
  }
};

/// `count` values that fall evenly in the logarithm from 1 to `last`.
inline Vector graded(Index count, double last) {
  Vector values(count);
  for (Index i = 0; i < count; ++i) values[i] = std::pow(last, double(i) / double(count - 1));
  return values;
}

}  // namespace kinrom::test
