// Coordinates in which the kick dC/dtheta = G C is plane rotations. They exist for a dense G like
// Legendre's: it joins only modes of unlike parity, and is skew past the three conserved rows F_i.
// With the singular vectors of its block, the odd kinetic modes become p_j and the even ones q_j:
//   p' = sigma q + a_0 F_0 + a_2 F_2,   q' = -sigma p + a_1 F_1,   F_1' = g_1 F_0,   F_2' = g_2
//   F_1.
// Then p + x_1 F_1 and q + x_0 F_0 + x_2 F_2 turn freely, for
//   x_2 = a_2 / sigma,   x_1 = -(a_1 + g_2 x_2) / sigma,   x_0 = (a_0 + g_1 x_1) / sigma.
// They are the columns 3 + 2j and 4 + 2j. An even count of modes ends in a p with sigma = 0.
#pragma once

#include <cmath>
#include <optional>
#include <utility>

#include <kinrom/basis/operators.hpp>
#include <kinrom/detail/eigen.hpp>
#include <kinrom/dynamics/split/block_svd.hpp>
#include <kinrom/dynamics/split/parity.hpp>
#include <kinrom/linalg/pack.hpp>
#include <kinrom/linalg/rotation.hpp>

namespace kinrom::detail {

class KickFrame {
 public:
  /// None for a G of another kind.
  static std::optional<KickFrame> of(const Matrix& g) {
    if (!fits(g)) return std::nullopt;
    const Index kinetic = g.rows() - conserved_rows;
    Matrix block(count_of_parity(kinetic, 0), count_of_parity(kinetic, 1));
    for (Index j = 0; j < block.cols(); ++j) {
      for (Index i = 0; i < block.rows(); ++i) block(i, j) = g(3 + 2 * i, 4 + 2 * j);
    }
    const std::optional<BlockSvd> svd = block_svd(block);
    if (!svd) return std::nullopt;
    return KickFrame(g, *svd);
  }

  const ParityMatrix& from_modes() const { return from_modes_; }
  const ParityMatrix& to_modes() const { return to_modes_; }

  /// Of the kick by theta = factor field at `height` points: theta, and then each pair's cosine and
  /// sine. All the lines of modes at those points share it.
  void tabulate(const double* field, double factor, Index height, Matrix& table) const {
    for (Index x = 0; x < height; x += lanes) {
      const Pack theta = factor * load(field + x);
      store(&table(x, 0), theta);
      for_each_rotation(theta, turns_.data(), turns_.size(), [&](Index j, const Rotation& turn) {
        store(&table(x, 2 * j + 1), turn.cosine);
        store(&table(x, 2 * j + 2), turn.sine);
      });
    }
  }

  /// The kick of that table, on an array [x, column] of the same shape.
  void kick(const Matrix& table, Index height, Matrix& c) const {
    const Index pitch = c.rows();
    double* column = c.data();
    for (Index x = 0; x < height; x += lanes) kick_unpaired(column + x, pitch, load(&table(x, 0)));
    column += conserved_rows * pitch;
    for (Index j = 0; j < turns_.size(); ++j, column += 2 * pitch) {
      const double* cosine = &table(0, 2 * j + 1);
      for (Index x = 0; x < height; x += lanes)
        Rotation{load(cosine + x), load(cosine + pitch + x)}.turn(column + pitch + x, column + x);
    }
  }

 private:
  /// The conserved rows, and the last p of an even count of modes.
  [[gnu::always_inline]] void kick_unpaired(double* column, Index pitch, Pack theta) const {
    const Pack f0 = load(column);
    const Pack f1 = load(column + pitch);
    const Pack f2 = load(column + 2 * pitch);
    const Pack gain = g1_ * theta * f0;
    store(column + pitch, f1 + gain);
    store(column + 2 * pitch, f2 + g2_ * theta * (f1 + 0.5 * gain));
    if (!even_) return;
    column += (conserved_rows + 2 * turns_.size()) * pitch;
    const Pack mean_f2 = f2 + g2_ * theta * (0.5 * f1 + gain / 6);
    store(column, load(column) + theta * (last_a0_ * f0 + last_a2_ * mean_f2));
  }

  static bool fits(const Matrix& g) {
    for (Index i = 0; i < g.cols(); ++i) {
      for (Index n = 0; n < g.rows(); ++n) {
        const bool none = (n + i) % 2 == 0 || (n < conserved_rows && i > n);
        const bool skew = n >= conserved_rows && i >= conserved_rows;
        if (none && g(n, i) != 0) return false;
        if (skew && std::abs(g(n, i) + g(i, n)) > 1e-14 * std::abs(g(n, i))) return false;
      }
    }
    return true;
  }

  KickFrame(const Matrix& g, const BlockSvd& svd)
      : turns_(turns_per_radian * svd.values),
        g1_(g(1, 0)),
        g2_(g(2, 1)),
        even_(g.rows() % 2 == 0) {
    const Index ps = svd.left.rows();
    const Index qs = svd.right.rows();
    auto& [even, odd] = from_modes_.blocks;
    even.setIdentity(2 + qs, 2 + qs);
    odd.setIdentity(1 + ps, 1 + ps);
    even.bottomRightCorner(qs, qs) = svd.right;
    odd.bottomRightCorner(ps, ps) = svd.left;
    to_modes_ = from_modes_.transposed();

    const auto source = [&](const Matrix& vectors, Index j, Index row) {
      double sum = 0;
      for (Index i = 0; i < vectors.rows(); ++i) sum += vectors(i, j) * g(3 + row % 2 + 2 * i, row);
      return sum;
    };
    for (Index j = 0; j < qs; ++j) {
      const double x2 = even(1, 2 + j) = source(svd.left, j, 2) / svd.values[j];
      const double x1 = odd(0, 1 + j) = -(source(svd.right, j, 1) + g2_ * x2) / svd.values[j];
      const double x0 = even(0, 2 + j) = (source(svd.left, j, 0) + g1_ * x1) / svd.values[j];
      for (Index i = 0; i < qs; ++i) {
        to_modes_.blocks[0](0, 2 + i) -= x0 * svd.right(i, j);
        to_modes_.blocks[0](1, 2 + i) -= x2 * svd.right(i, j);
      }
      for (Index i = 0; i < ps; ++i) to_modes_.blocks[1](0, 1 + i) -= x1 * svd.left(i, j);
    }
    last_a0_ = source(svd.left, ps - 1, 0);
    last_a2_ = source(svd.left, ps - 1, 2);
  }

  ParityMatrix from_modes_, to_modes_;
  Vector turns_;  ///< sigma_j / (2 pi)
  double g1_, g2_;
  bool even_;
  double last_a0_ = 0;
  double last_a2_ = 0;
};

}  // namespace kinrom::detail
