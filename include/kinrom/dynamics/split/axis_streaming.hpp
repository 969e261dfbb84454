// Exact streaming along one axis of a grid of up to three. At the nodes, e_j + o_j and e_j - o_j
// each move by one distance, which on a periodic line is a convolution:
//   g_i <- g_i + sum_m k_{i-m} (g_m - g_0).
// The kernel k is what NodeStreaming adds to a single point. A uniform g stays exactly as it is.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>

#include <kinrom/detail/eigen.hpp>
#include <kinrom/dynamics/split/streaming.hpp>
#include <kinrom/integrator/splitting_scheme.hpp>
#include <kinrom/linalg/along.hpp>
#include <kinrom/linalg/even_odd.hpp>
#include <kinrom/linalg/pack.hpp>
#include <kinrom/linalg/products.hpp>
#include <kinrom/problem/grid.hpp>

namespace kinrom::detail {

/// Rows in which each line along the grid's last axis is filled up to whole packs. What the filling
/// holds never reaches a point.
class PackedGrid {
 public:
  explicit PackedGrid(const Grid& grid)
      : extents_(extents_of(grid)), last_(dimensions(grid) - 1), length_(extents_[last_]) {
    extents_[last_] = whole_packs(length_);
  }

  Index size() const { return extents_[0] * extents_[1] * extents_[2]; }
  Lines lines(std::size_t axis) const { return Lines::of(extents_, axis); }

  void pack(const double* row, double factor, double* packed) const {
    const Index width = extents_[last_];
    for (Index start = 0; start < size(); start += width, row += length_) {
      store(packed + start + width - lanes, Pack{});
      for (Index j = 0; j < length_; ++j) packed[start + j] = factor * row[j];
    }
  }

  void unpack(const double* packed, double* row) const {
    for (Index start = 0; start < size(); start += extents_[last_], row += length_) {
      for (Index j = 0; j < length_; ++j) row[j] = packed[start + j];
    }
  }

 private:
  Extents extents_;
  std::size_t last_;
  Index length_;
};

/// Holds scratch, so each thread needs its own.
class AxisStreaming {
 public:
  AxisStreaming(const Grid& grid, std::size_t axis, const Vector& kappa, Index modes)
      : points_(to_index(grid.axis(axis).points)),
        lines_(PackedGrid(grid).lines(axis)),
        whole_line_(dimensions(grid) == 1),
        on_line_(points_, kappa),
        work_(PackedGrid(grid).size(), 4) {
    if (whole_line_) return;
    impulses_.resize(padded(points_), modes);
    kernels_.fill(Matrix(points_ + padded(points_), modes));
  }

  /// For a step in which the nodes move by drift +- spread lambda_j.
  void set_step(const Vector& lambda, double drift, double spread) {
    if (drift == drift_ && spread == spread_) return;
    drift_ = drift;
    spread_ = spread;
    for (Index leg = 0; leg < legs && !whole_line_; ++leg) make_kernels(lambda, leg);
  }

  /// A_i of the SplittingScheme, on [packed x, column].
  void apply(Index i, Matrix& nodes, const Vector& lambda) {
    if (whole_line_) return move_on_line(i, nodes, lambda);
    const Matrix& kernels = kernels_[to_size(std::min(i, 2 * legs - 1 - i))];
    for (Index n = 0; n < nodes.cols(); n += 2) {
      const Index odd = std::min(n + 1, nodes.cols() - 1);
      move_pair(&nodes(0, n), &nodes(0, odd), &kernels(points_, n), &kernels(points_, odd));
    }
  }

 private:
  static constexpr Index legs = SplittingScheme::stages / 2;

  void move_on_line(Index i, Matrix& nodes, const Vector& lambda) {
    const double weight = SplittingScheme::stream(i);
    on_line_.apply(nodes, lambda, weight * drift_, weight * spread_);
  }

  /// Each is halved, and goes on periodically. The node 0 is its own pair, and so counts 4 times.
  void make_kernels(const Vector& lambda, Index leg) {
    const Index modes = impulses_.cols();
    impulses_.setZero();
    for (Index n = 0; n < modes; n += 2) impulses_(0, n) = 1;
    move_on_line(leg, impulses_, lambda);
    Matrix& kernels = kernels_[to_size(leg)];
    for (Index n = 0; n < modes; ++n) {
      const Index even = n / 2 * 2;
      for (Index m = 0; m < points_; ++m) {
        const double own = impulses_(m, even) - (m == 0 ? 1 : 0);
        kernels(m, n) = even + 1 == modes ? own / 4
                        : n == even       ? (own + impulses_(m, even + 1)) / 2
                                          : (own - impulses_(m, n)) / 2;
      }
      for (Index m = points_; m < kernels.rows(); ++m) kernels(m, n) = kernels(m - points_, n);
    }
  }

  void move_pair(double* even, double* odd, const double* forward, const double* backward) {
    const Index size = work_.rows();
    double* work = work_.data();
    const double first_sum = even[0] + odd[0];
    const double first_difference = even[0] - odd[0];
    for (Index x = 0; x < size; x += lanes) {
      store(work + x, load(even + x) + load(odd + x) - first_sum);
      store(work + size + x, load(even + x) - load(odd + x) - first_difference);
    }
    convolve(forward, work, work + 2 * size);
    convolve(backward, work + size, work + 3 * size);
    for (Index x = 0; x < size; x += lanes) {
      const Pack plus = load(work + 2 * size + x);
      const Pack minus = load(work + 3 * size + x);
      store(even + x, load(even + x) + (plus + minus));
      store(odd + x, load(odd + x) + (plus - minus));
    }
  }

  /// With the strides 1 and -1, the kernel is its own matrix.
  // NOLINTNEXTLINE(readability-non-const-parameter): out is written through the MatrixProduct
  void convolve(const double* kernel, const double* in, double* out) const {
    const auto [outer, length, inner] = lines_;
    if (inner == 1) {
      return MatrixProduct{kernel, -1,     in,      1,     length,       out,
                           length, length, points_, outer, Into::replace}
          .run();
    }
    for (Index start = 0; start < outer * length * inner; start += length * inner) {
      MatrixProduct{in + start, inner,  kernel, -1,           1, out + start, inner,
                    inner,      length, length, Into::replace}
          .run();
    }
  }

  Index points_;
  Lines lines_;
  bool whole_line_;  ///< the grid has one axis, and needs no kernels
  NodeStreaming on_line_;
  Matrix work_, impulses_;
  std::array<Matrix, legs> kernels_;  ///< [offset + points, column]
  double drift_ = 0;
  double spread_ = 0;
};

}  // namespace kinrom::detail
