// Streaming and kicks take even velocity modes to odd ones, and odd to even. So each change of
// basis is two matrices of half the size, one for the even columns of an array [x, mode] and one
// for the odd, and they come from the singular vectors of one block.
#pragma once

#include <algorithm>
#include <array>

#include <kinrom/detail/eigen.hpp>
#include <kinrom/linalg/even_odd.hpp>
#include <kinrom/linalg/pack.hpp>
#include <kinrom/linalg/products.hpp>

namespace kinrom::detail {

/// How many of 0 ... size - 1 have this parity.
constexpr Index count_of_parity(Index size, Index parity) { return (size + 1 - parity) / 2; }

/// a b, of any sizes, without compiling Eigen's product.
inline Matrix product_of(const Matrix& a, const Matrix& b) {
  Matrix left = Matrix::Zero(padded(a.rows()), a.cols());
  left.topRows(a.rows()) = a;
  Matrix result(left.rows(), b.cols());
  multiply(left, b, result);
  return result.topRows(a.rows());
}

struct ParityMatrix {
  std::array<Matrix, 2> blocks;  ///< [from, to]

  /// out = in M, for the first `height` rows, which are whole packs.
  void apply(const Matrix& in, Index height, Matrix& out) const {
    for (Index parity = 0; parity < 2; ++parity) {
      const Matrix& block = blocks[to_size(parity)];
      MatrixProduct{&in(0, parity), 2 * in.rows(),   block.data(),   1,
                    block.rows(),   &out(0, parity), 2 * out.rows(), height,
                    block.rows(),   block.cols(),    Into::replace}
          .run();
    }
  }

  /// The same for the one pack of rows at x, which for a few modes is quicker.
  [[gnu::always_inline]] void apply_to_pack(const Matrix& in, Index x, Matrix& out) const {
    for (Index n = 0; n < out.cols(); ++n) {
      const double* column = &blocks[to_size(n & 1)](0, n >> 1);
      Pack total{};
      for (Index m = n & 1; m < in.cols(); m += 2) total += column[m >> 1] * load(&in(x, m));
      store(&out(x, n), total);
    }
  }

  ParityMatrix transposed() const { return {{blocks[0].transpose(), blocks[1].transpose()}}; }

  /// This, then a factor for each mode, then `next`.
  ParityMatrix then(const double* factors, const ParityMatrix& next) const {
    ParityMatrix both = *this;
    for (Index parity = 0; parity < 2; ++parity) {
      Matrix& block = both.blocks[to_size(parity)];
      for (Index j = 0; j < block.cols(); ++j) block.col(j) *= factors[2 * j + parity];
      block = product_of(block, next.blocks[to_size(parity)]);
    }
    return both;
  }
};

}  // namespace kinrom::detail
