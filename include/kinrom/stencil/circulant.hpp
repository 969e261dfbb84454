// A skew-symmetric periodic convolution, given by its symbol: z_h -> i kappa_h z_h.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <optional>
#include <type_traits>
#include <variant>

#include <kinrom/detail/eigen.hpp>
#include <kinrom/linalg/even_odd.hpp>
#include <kinrom/linalg/loops.hpp>
#include <kinrom/linalg/pack.hpp>
#include <kinrom/space/harmonics.hpp>

namespace kinrom::detail {

class Circulant {
 public:
  /// Up to this many points the matrices for the even and the odd half of a row are quickest.
  static constexpr Index most_folded_points = 128;
  /// Up to this many points the vectorised sum over all neighbours is quicker than two FFTs.
  static constexpr Index most_direct_points = 640;

  Circulant(const Vector& kappa, Index points) : points_(points) {
    if (points > most_direct_points) {
      harmonics_.emplace(Extents{points, 1, 1}, Symbols{kappa});
      work_ = zeros(2 * harmonics_->size());
      return;
    }
    // w_d = (2 / n) sum_h kappa_h sin(2 pi h d / n)
    Vector sine = zeros(points);
    for (Index j = 0; j < points; ++j) {
      sine[j] = std::sin(2 * std::numbers::pi * double(j) / double(points)) * 2 / double(points);
    }
    weights_ = zeros((points - 1) / 2);
    for (Index d = 1; d <= weights_.size(); ++d) {
      for (Index h = 1, j = d; h < kappa.size(); ++h, j += j + d < points ? d : d - points)
        weights_[d - 1] += kappa[h] * sine[j];
    }
    work_ = zeros(points <= most_folded_points ? 4 * padded(points) : 3 * points + block * lanes);
    if (points <= most_folded_points) fold_weights();
  }

  /// Both rows are padded, and may be the same.
  void apply(const double* in, double* out) {
    if (points_ <= most_folded_points) return apply_folded(in, out);
    if (harmonics_) return apply_by_fft(*harmonics_, in, out);
    for (Index copy = 0; copy < 3; ++copy) std::copy_n(in, points_, &work_[copy * points_]);
    for (Index j = 0; j < points_; j += block * lanes) {
      const double* g = &work_[points_ + j];
      std::array<Pack, block> sums{};
      for (Index d = 1; d <= weights_.size(); ++d) {
#pragma GCC unroll 4
        for (Index p = 0; p < block; ++p) {
          sums[p] += weights_[d - 1] * (load(g + p * lanes + d) - load(g + p * lanes - d));
        }
      }
      for (Index p = 0; p < block && j + p * lanes < points_; ++p)
        store(out + j + p * lanes, sums[p]);
    }
    std::fill(out + points_, out + padded(points_), 0.0);
  }

 private:
  static constexpr Index block = 4;

  /// The factor of g_{j+d} in the result at j, for |d| < points.
  double weight(Index d) const {
    const Index ahead = d < 0 ? d + points_ : d;
    if (ahead == 0 || 2 * ahead == points_) return 0;
    return 2 * ahead < points_ ? weights_[ahead - 1] : -weights_[points_ - ahead - 1];
  }

  /// A skew convolution takes the even half of a row to an odd one, and the odd to an even one.
  void fold_weights() {
    const Index pairs = pair_count(points_);
    from_even_ = zeros(whole_packs(pairs), pairs);
    from_odd_ = zeros(whole_packs(pairs), pairs);
    for (Index k = 0; k < pairs; ++k) {
      const Index mirrored = points_ - 1 - k;
      for (Index j = 0; j < pairs; ++j) {
        from_even_(j, k) = (weight(k - j) + weight(mirrored - j)) / (k == mirrored ? 4 : 2);
        from_odd_(j, k) = (weight(k - j) - weight(mirrored - j)) / 2;
      }
    }
  }

  void apply_folded(const double* in, double* out) {
    const Index height = from_even_.rows();
    double* halves = work_.data();  // even and odd of the row, then of the result
    part_by_parity(in, points_, in[0], halves, halves + height);  // a constant gives exactly 0
    multiply_halves<4>(halves, 0);
    for (Index j = padded(points_) - padded(1); j < padded(points_); j += lanes)
      store(out + j, Pack{});
    join_by_parity(halves + 2 * height, halves + 3 * height, points_, out);
  }

  /// Both products in one loop, so that neither waits for its own sums. From row i on.
  template <Index Packs>
  [[gnu::always_inline]] void multiply_halves(double* halves, Index i) const {
    const Index height = from_even_.rows();
    for (; i + Packs * lanes <= height; i += Packs * lanes) {
      std::array<Pack, Packs> even{};
      std::array<Pack, Packs> odd{};
      for (Index k = 0; k < from_even_.cols(); ++k) {
#pragma GCC unroll 4
        for (Index p = 0; p < Packs; ++p) {
          odd[p] += load(from_even_.data() + k * height + i + p * lanes) * halves[k];
          even[p] += load(from_odd_.data() + k * height + i + p * lanes) * halves[height + k];
        }
      }
#pragma GCC unroll 4
      for (Index p = 0; p < Packs; ++p) {
        store(halves + 2 * height + i + p * lanes, even[p]);
        store(halves + 3 * height + i + p * lanes, odd[p]);
      }
    }
    if constexpr (Packs > 1) multiply_halves<Packs - 1>(halves, i);
  }

  void apply_by_fft(Harmonics& harmonics, const double* in, double* out) {
    double* slope = work_.data() + harmonics.size();
    harmonics.analyse(in, work_.data());
    std::fill_n(slope, harmonics.size(), 0.0);
    harmonics.add_derivative(0, 1, work_.data(), slope);
    harmonics.synthesise(slope, out);
    std::fill(out + points_, out + padded(points_), 0.0);
  }

  Index points_;
  Vector weights_, work_;
  Matrix from_even_, from_odd_;
  std::optional<Harmonics> harmonics_;
};

/// A member that some stencils have no use for, and then need not compile.
template <bool Unused>
using CirculantUnless = std::conditional_t<Unused, std::monostate, std::optional<Circulant>>;

}  // namespace kinrom::detail
