// The terms of GridWaves in an order for vector kernels. A block holds one term of every harmonic:
// bit a of its number says whether that is the first or the second along axis a. So
//   D_a (first, second) = kappa_a (-second, first)
// exchanges whole blocks. A sawtooth is the second term of the harmonic 0, where kappa = 0.
#pragma once

#include <array>
#include <cstddef>
#include <vector>

#include <kinrom/detail/eigen.hpp>
#include <kinrom/dynamics/split/flows.hpp>
#include <kinrom/linalg/even_odd.hpp>
#include <kinrom/linalg/pack.hpp>
#include <kinrom/problem/grid.hpp>
#include <kinrom/space/grid_waves.hpp>

namespace kinrom::detail {

/// Holds scratch, so each thread needs its own. The mean is the first term.
class WaveBlocks {
 public:
  WaveBlocks(const Grid& grid, const Symbols& symbols)
      : waves_(extents_of(grid)), row_(Vector::Zero(padded(waves_.size()))) {
    const Extents extents = extents_of(grid);
    const std::size_t axes = dimensions(grid);
    width_ = whole_packs(pair_count(extents[0]) * pair_count(extents[1]) * pair_count(extents[2]));
    factors_.setZero(width_ << axes, to_index(axes));
    for (Index t = 0; t < waves_.size(); ++t) {
      Index block = 0;
      Index place = 0;
      std::array<double, 3> factor{};
      for (std::size_t a = 0; a < axes; ++a) {
        const Index partner = waves_.partner(a, t);
        const Index harmonic = waves_.harmonic(a, t);
        if (partner <= t && harmonic > 0) block += Index{1} << a;
        place = place * pair_count(extents[a]) + (partner == t ? 0 : harmonic);
        if (partner != t) factor[a] = (partner > t ? -1 : 1) * symbols[a][harmonic];
      }
      places_.push_back(block * width_ + place);
      for (std::size_t a = 0; a < axes; ++a) factors_(places_.back(), to_index(a)) = factor[a];
    }
  }

  Index size() const { return factors_.rows(); }
  double top_wavenumber(std::size_t axis) const {
    return largest_magnitude(&factors_(0, to_index(axis)), size());
  }

  /// Places that hold no term are left alone.
  void analyse(const double* row, double* terms) {
    copy_packs(row, row_.size(), row_.data());
    waves_.analyse(row_.data());
    for (Index t = 0; t < waves_.size(); ++t) terms[places_[to_size(t)]] = row_[t];
  }

  void synthesise(const double* terms, double* row) {
    for (Index t = 0; t < waves_.size(); ++t) row[t] = terms[places_[to_size(t)]];
    waves_.synthesise(row);
  }

  /// to += weight D_a from
  [[gnu::always_inline]] void add_derivative(std::size_t axis, double weight, const double* from,
                                             double* to) const {
    const Index half = width_ << axis;
    const Index end = size();
    const double* factor = &factors_(0, to_index(axis));
    for (Index start = 0; start < end; start += 2 * half) {
      for (Index t = start; t < start + half; t += lanes) {
        const Pack kappa = weight * load(factor + half + t);
        store(to + t, load(to + t) - kappa * load(from + half + t));
        store(to + half + t, load(to + half + t) + kappa * load(from + t));
      }
    }
  }

 private:
  GridWaves waves_;
  Vector row_;
  Index width_ = 0;  ///< of a block
  Matrix factors_;   ///< +-kappa, [term, axis]
  std::vector<Index> places_;
};

}  // namespace kinrom::detail
