// Exact kicks, C <- exp(theta G) C with theta = factor E(x), for arrays [x, mode]. A kick with a
// frame() works on that frame's coordinates, and any other on the modes. aim(field, factor, height)
// sets theta at so many points, and apply(c) then kicks any number of arrays.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <memory>
#include <optional>
#include <type_traits>

#include <kinrom/basis/concept.hpp>
#include <kinrom/detail/eigen.hpp>
#include <kinrom/detail/shared_table.hpp>
#include <kinrom/dynamics/split/kick_frame.hpp>
#include <kinrom/dynamics/split/series.hpp>
#include <kinrom/linalg/pack.hpp>

namespace kinrom::detail {

/// For G(n, n - 1) = lowering(n) the series ends, and mostly reaches round-off long before:
///   T_0 = C,   T_k(n) = theta lowering(n) T_{k-1}(n - 1) / k,   C <- sum_k T_k.
template <VelocityBasis Basis>
class BandedKick {
 public:
  BandedKick(Index pitch, Index modes)
      : lowering_(Vector::Zero(modes)), theta_(pitch), term_(lanes, modes) {
    for (Index n = 1; n < modes; ++n) lowering_[n] = Basis::lowering(n);
    norm_ = lowering_.cwiseAbs().maxCoeff();
  }

  static const KickFrame* frame() { return nullptr; }

  void aim(const double* field, double factor, Index height) {
    height_ = height;
    for (Index x = 0; x < height; x += lanes) store(&theta_[x], factor * load(field + x));
  }

  void apply(Matrix& c) {
    for (Index x = 0; x < height_; x += lanes) {
      const Pack theta = load(&theta_[x]);
      const Index terms = taylor_terms(norm_ * largest(magnitude(theta)), c.cols() - 1);
      for (Index n = 0; n < c.cols() && terms > 0; ++n) store(&term_(0, n), load(&c(x, n)));
      for (Index done = 0; done < terms; done += depth) add_terms(c, x, theta, done);
    }
  }

 private:
  static constexpr Index depth = 6;  // terms in one pass over the modes

  /// term_ holds T_done from the mode `done` on, and is left with T_{done + depth}.
  void add_terms(Matrix& c, Index x, Pack theta, Index done) {
    std::array<double, depth> weight{};
    double ratio = 1;
    for (Index k = 0; k < depth; ++k) weight[k] = ratio /= double(done + k + 1);
    std::array<Pack, depth> below{};  // the terms at the mode below, without their weights
    const Index pitch = c.rows();
    const Index modes = c.cols();
    const double* lowering = lowering_.data();
    double* column = &c(x, 0);
    double* term = term_.data();
    for (Index n = done; n < modes; ++n) {
      const Pack step = theta * lowering[n];
      const Pack last = weight[depth - 1] * step * below[depth - 1];
      Pack sum = load(column + n * pitch) + last;
#pragma GCC unroll 8
      for (Index k = depth - 1; k > 0; --k) {
        below[k] = step * below[k - 1];
        sum += weight[k - 1] * below[k];
      }
      below[0] = load(term + n * lanes);
      store(term + n * lanes, last);
      store(column + n * pitch, sum);
    }
  }

  Vector lowering_, theta_;
  Matrix term_;
  double norm_;
  Index height_ = 0;
};

/// Rotations where G has a frame, and otherwise the Taylor series in short pieces.
template <VelocityBasis Basis>
class DenseKick {
 public:
  DenseKick(Index pitch, Index modes)
      : frame_(shared_table(modes,
                            [modes] {
                              Matrix transposed(modes, modes);
                              Basis::accelerate(Matrix(Matrix::Identity(modes, modes)), transposed);
                              return KickFrame::of(transposed.transpose());
                            })),
        table_(pitch, frame() ? modes : 1),
        term_(pitch, frame() ? 0 : modes),
        pushed_(term_.rows(), term_.cols()) {}

  const KickFrame* frame() const { return *frame_ ? &**frame_ : nullptr; }

  void aim(const double* field, double factor, Index height) {
    height_ = height;
    if (frame()) return frame()->tabulate(field, factor, height, table_);
    for (Index x = 0; x < height; x += lanes) store(&table_(x, 0), factor * load(field + x));
  }

  void apply(Matrix& c) {
    if (frame()) return frame()->kick(table_, height_, c);
    const double size =
        largest_magnitude(table_.data(), height_) * Basis::acceleration_bound(c.cols());
    const Index pieces = count_pieces(size, 2);
    // The conserved rows add powers that the spectral radius does not show.
    const Index terms = taylor_terms(size / double(pieces), 40) + conserved_rows;
    for (Index piece = 0; piece < pieces; ++piece) {
      term_ = c;
      for (Index k = 1; k <= terms; ++k) add_term(c, 1 / double(pieces * k));
    }
  }

 private:
  void add_term(Matrix& c, double factor) {
    Basis::accelerate(term_, pushed_);
    for (Index n = 0; n < c.cols(); ++n) {
      for (Index x = 0; x < height_; x += lanes) {
        store(&term_(x, n), factor * load(&table_(x, 0)) * load(&pushed_(x, n)));
        store(&c(x, n), load(&c(x, n)) + load(&term_(x, n)));
      }
    }
  }

  std::shared_ptr<const std::optional<KickFrame>> frame_;
  Matrix table_;  ///< of the frame, or theta alone
  Matrix term_, pushed_;
  Index height_ = 0;
};

template <VelocityBasis Basis>
using Kick = std::conditional_t<BandedAcceleration<Basis>, BandedKick<Basis>, DenseKick<Basis>>;

}  // namespace kinrom::detail
