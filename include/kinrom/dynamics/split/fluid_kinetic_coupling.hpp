// Where streaming joins the Harmonics of the fluid rows to the coordinates, in one window:
//   dF/dt = -sum_a scale_a D_a J_a U a,   da/dt = -sum_a scale_a V^T D_a J_a F.
// It leaves out the scales and the wave numbers, so a model makes it once for all its runs. It
// keeps only the terms that are more than round-off, of which a smooth or a symmetric plasma has
// few.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <span>
#include <vector>

#include <kinrom/detail/eigen.hpp>
#include <kinrom/dynamics/split/fluid_links.hpp>
#include <kinrom/linalg/loops.hpp>
#include <kinrom/linalg/pack.hpp>
#include <kinrom/model/model_data.hpp>
#include <kinrom/space/harmonics.hpp>

namespace kinrom::detail {

class FluidKineticCoupling {
 public:
  /// `links` are those of each J_a that lead past the `rows` fluid rows. On a `line`, with one
  /// velocity axis, the terms kept are all the low harmonics of the last row.
  FluidKineticCoupling(const Window& window, const Extents& extents, Index rows,
                       std::span<const Link> links, bool line) {
    Harmonics harmonics(extents, unit_symbols(extents));
    const Index pitch = padded(std::ssize(harmonics.places()));
    const Index rank = window.rank();
    const Index size = harmonics.size();
    std::array<Matrix, 3> out;  // [(row, term), coordinate]
    std::array<Matrix, 3> in;
    Vector outlet(size);
    Vector inlet(size);
    for (const Link& link : links) {
      if (out[link.axis].rows() == 0) out[link.axis] = in[link.axis] = zeros(rows * size, rank);
      for (Index i = 0, mode = link.to - rows; i < rank; ++i) {
        harmonics.analyse(&window.outlet(mode * pitch, i), outlet.data());
        harmonics.analyse(&window.galerkin.inlets(0, mode * rank + i), inlet.data());
        harmonics.add_derivative(link.axis, -link.weight, outlet.data(),
                                 &out[link.axis](link.from * size, i));
        harmonics.add_derivative(link.axis, link.weight, inlet.data(),  // D^T = -D
                                 &in[link.axis](link.from * size, i));
      }
    }

    Vector shares = zeros(rows * size);
    for (std::size_t a = 0; a < 3; ++a) {
      add_shares(out[a], shares);
      add_shares(in[a], shares);
    }
    choose(shares, harmonics.width(), line);
    const Index count = std::ssize(terms_);
    for (std::size_t a = 0; a < 3; ++a) {
      if (out[a].rows() == 0) continue;
      outlets_[a] = zeros(whole_packs(count), rank);
      inlets_[a] = zeros(whole_packs(rank), count);
      for (Index j = 0; j < count; ++j) {
        for (Index i = 0; i < rank; ++i) {
          outlets_[a](j, i) = out[a](terms_[to_size(j)], i);
          inlets_[a](i, j) = in[a](terms_[to_size(j)], i);
        }
      }
    }
  }

  /// The harmonics of each block that a series must hold, in whole packs.
  Index width() const { return width_; }
  const std::vector<Index>& terms() const { return terms_; }  ///< of the rows, one after the other

  /// How many of the first terms hold all but `tolerance` of it. Modes with small singular values
  /// magnify the round-off of training, so in 3D3V most terms hold nothing else.
  Index count(double tolerance) const {
    const auto needed = [tolerance](double tail) { return tail > tolerance * tolerance; };
    const Index spared = tails_.end() - std::partition_point(tails_.begin(), tails_.end(), needed);
    return std::ssize(terms_) - spared;
  }

  /// Each is empty along an axis that the grid lacks. The columns are whole packs.
  const Matrix& outlet(std::size_t axis) const { return outlets_[axis]; }  ///< [term, coordinate]
  const Matrix& inlet(std::size_t axis) const { return inlets_[axis]; }    ///< [coordinate, term]

 private:
  /// Terms below this share of the norm are round-off, whatever the tolerance.
  static constexpr double noise = 1e-11;

  /// With kappa = 1 for every wave.
  static Symbols unit_symbols(const Extents& extents) {
    Symbols all;
    for (std::size_t a = 0; a < 3; ++a) {
      all[a] = zeros(harmonic_count(extents[a]));
      std::fill_n(all[a].data() + 1, all[a].size() - 1, 1.0);
    }
    return all;
  }

  /// Of the square of the norm, for each term.
  static void add_shares(const Matrix& part, Vector& shares) {
    const double whole = dot(part.data(), part.data(), part.size());
    for (Index i = 0; i < part.cols() && whole > 0; ++i) {
      for (Index t = 0; t < part.rows(); ++t) shares[t] += part(t, i) * part(t, i) / whole;
    }
  }

  void choose(const Vector& shares, Index block, bool line) {
    width_ = line ? lanes : block;
    for (Index t = 0; t < shares.size(); ++t) {
      if (shares[t] <= noise * noise) continue;
      width_ = std::max(width_, whole_packs(t % block + 1));
      if (!line) terms_.push_back(t);
    }
    if (line) {
      for (Index t = 0; t < 2 * width_; ++t)
        terms_.push_back(shares.size() - (2 - t / width_) * block + t % width_);
      return;
    }
    std::ranges::stable_sort(terms_, [&](Index a, Index b) { return shares[a] > shares[b]; });
    tails_.resize(terms_.size());
    double tail = 0;
    for (std::size_t j = terms_.size(); j-- > 0;) tails_[j] = tail += shares[terms_[j]];
  }

  Index width_ = 0;
  std::vector<Index> terms_;   ///< the largest first, unless on a line
  std::vector<double> tails_;  ///< the sum of the shares from each term on; empty on a line
  std::array<Matrix, 3> outlets_, inlets_;
};

}  // namespace kinrom::detail
