// The orthonormal real Fourier series on a periodic grid of up to three axes. Along one axis,
//   g_j = sum_h w_h Re(z_h exp(2 pi i h j / n)),   D (Re z_h, Im z_h) = kappa_h (-Im z_h, Re z_h),
// and on a grid the terms are the products of each axis' own. They lie in blocks of whole packs.
// A block holds one term of every harmonic, and a bit of its number for each axis says whether
// that is Re or Im, so D exchanges whole blocks. The sawtooth of an even axis takes the place of
// Im z_0: like the mean, it has kappa = 0. The first term is the mean.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <optional>
#include <utility>
#include <vector>

#include <kinrom/detail/eigen.hpp>
#include <kinrom/linalg/along.hpp>
#include <kinrom/linalg/even_odd.hpp>
#include <kinrom/linalg/loops.hpp>
#include <kinrom/linalg/pack.hpp>
#include <kinrom/space/real_transform.hpp>

namespace kinrom::detail {

/// A stencil's kappa_h along each axis of a grid, and empty for one that is absent.
using Symbols = std::array<Vector, 3>;

/// Holds scratch, so each thread needs its own.
class Harmonics {
 public:
  /// Without symbols every derivative is 0.
  [[gnu::noinline]] explicit Harmonics(const Extents& extents, const Symbols& symbols = {})
      : width_(
            whole_packs(pair_count(extents[0]) * pair_count(extents[1]) * pair_count(extents[2]))),
        places_{0} {
    Index size = width_;
    for (std::size_t a = 0; a < 3; ++a) {
      if (extents[a] > 1) halves_[a] = std::exchange(size, 2 * size);
    }
    factors_ = zeros(size, 3);
    places_.resize(to_size(extents[0] * extents[1] * extents[2]));
    for (std::size_t a = 0, inner = places_.size(), apart = 1; a < 3; ++a) {
      inner /= to_size(extents[a]);
      apart = to_size(a == 2 ? 1 : pair_count(extents[2]) * (a == 1 ? 1 : pair_count(extents[1])));
      for (std::size_t i = 0; i < places_.size(); ++i)
        places_[i] += offset(a, to_index(i / inner) % extents[a], extents[a], to_index(apart));
      for (Index t = 0; t < size && symbols[a].size() > 0 && has(a); ++t) {
        const double kappa = symbols[a][t % width_ / to_index(apart) % pair_count(extents[a])];
        factors_(t, to_index(a)) = partner(a, t) > t ? -kappa : kappa;
      }
    }
    if (extents[0] == std::ssize(places_) && extents[0] <= FoldedTransform::most_points) {
      folded_.emplace(extents[0]);
    } else {
      by_axes_.emplace(extents);
    }
  }

  Index size() const { return factors_.rows(); }
  Index width() const { return width_; }  ///< of a block
  bool has(std::size_t axis) const { return halves_[axis] > 0; }

  /// Where the terms lie, for each in the order of an AxisTransform. All other places hold 0.
  const std::vector<Index>& places() const { return places_; }

  /// Along an axis that the grid has, (D z)[t] = factors(axis)[t] z[partner(axis, t)].
  const double* factors(std::size_t axis) const { return &factors_(0, to_index(axis)); }
  Index partner(std::size_t axis, Index term) const {
    return term / halves_[axis] % 2 == 0 ? term + halves_[axis] : term - halves_[axis];
  }

  /// to += D z along one axis, where z(t) is the pack of terms at t.
  template <class Terms>
  [[gnu::always_inline]] void add_derivative(std::size_t axis, const Terms& z, double* to) const {
    const Index half = halves_[axis];
    const Index end = half > 0 ? size() : 0;
    const double* factor = factors(axis);
    for (Index start = 0; start < end; start += 2 * half) {
      for (Index t = start; t < start + half; t += lanes) {
        const Pack kappa = load(factor + half + t);
        const Pack real = load(to + t) - kappa * z(half + t);
        store(to + half + t, load(to + half + t) + kappa * z(t));
        store(to + t, real);
      }
    }
  }

  /// to += weight D from.
  void add_derivative(std::size_t axis, double weight, const double* from, double* to) const {
    add_derivative(
        axis, [=](Index t) { return weight * load(from + t); }, to);
  }

  /// For `count` rows that start `pitch` apart. A constant row gives a mean and exact zeros.
  void analyse(const double* rows, double* terms, Index count = 1, Index pitch = 0) {
    if (folded_) return folded_->analyse(rows, terms, count, pitch);
    std::fill_n(terms, count * size(), 0.0);
    for (Index c = 0; c < count; ++c, rows += pitch, terms += size()) {
      double* values = by_axes_->input();
      for (std::size_t j = 0; j < places_.size(); ++j) values[j] = rows[j] - rows[0];
      const double* found = by_axes_->run(true);
      for (std::size_t j = 0; j < places_.size(); ++j) terms[places_[j]] = found[j];
      terms[0] += rows[0] * std::sqrt(double(places_.size()));
    }
  }

  /// Writes the points of each row, and leaves its padding alone.
  void synthesise(const double* terms, double* rows, Index count = 1, Index pitch = 0) {
    if (folded_) return folded_->synthesise(terms, rows, count, pitch);
    for (Index c = 0; c < count; ++c, rows += pitch, terms += size()) {
      double* given = by_axes_->input();
      for (std::size_t j = 0; j < places_.size(); ++j) given[j] = terms[places_[j]];
      std::copy_n(by_axes_->run(false), places_.size(), rows);
    }
  }

 private:
  /// Of term k of an axis, whose harmonics lie so far apart within a block.
  Index offset(std::size_t axis, Index k, Index points, Index apart) const {
    const Index h = harmonic_of(k);
    if (is_real_harmonic(h, points)) return h == 0 ? 0 : halves_[axis];
    return h * apart + (k % 2 == 0 ? halves_[axis] : 0);
  }

  Index width_;
  std::array<Index, 3> halves_{};  ///< from Re to Im along each axis; 0 for one that is absent
  std::vector<Index> places_;
  Matrix factors_;  ///< [term, axis]
  std::optional<FoldedTransform> folded_;
  std::optional<AxisTransform> by_axes_;
};

}  // namespace kinrom::detail
