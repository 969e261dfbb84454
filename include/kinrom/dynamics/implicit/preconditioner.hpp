// Inverts I - gamma J for the rows on the grid, with J taken at the state's average over x. That
// holds all that is stiff: streaming, collisions and plasma oscillations. The harmonics then part,
// and each species is one tridiagonal system per harmonic, joined to the others by the field:
//
//   T dC = r + gamma q / (m scale) (G <C>) dE,     i kappa dE = sum of q scale dC_0,
//   T = 1 + gamma (nu eta + i kappa (scale J + centre)).
#pragma once

#include <algorithm>
#include <complex>
#include <cstddef>
#include <vector>

#include <kinrom/detail/eigen.hpp>
#include <kinrom/dynamics/transport.hpp>
#include <kinrom/space/harmonics.hpp>

namespace kinrom::detail {

class UniformPreconditioner {
 public:
  UniformPreconditioner(const Vector& kappa, Index points, std::size_t species)
      : harmonics_(points),
        width_(padded(term_count(points)) / 2),
        kappa_(kappa.data(), kappa.data() + kappa.size()),
        blocks_(species),
        dielectric_(width_),
        field_(width_) {
    kappa_.resize(width_);
  }

  /// Call for every species, in order. `response` is q / (m scale) G <C>, and `charge` is q scale.
  void factor(std::size_t species, const RowCoefficients& k, const Vector& response, double charge,
              double gamma) {
    Block& block = blocks_[species];
    block.rows = response.size();
    block.charge = charge;
    block.band.resize(block.rows * width_);
    for (auto* array : {&block.pivot, &block.response, &block.work})
      array->resize(block.band.size());

    // The real part of a pivot is at least 1, so there is no need to exchange rows.
    for (Index n = 0, i = 0; n < block.rows; ++n) {
      for (Index h = 0; h < width_; ++h, ++i) {
        block.band[i] = gamma * k.coupling[n] * kappa_[h];
        Complex pivot(1 + gamma * k.damping[n], gamma * k.centre * kappa_[h]);
        if (n > 0) pivot += block.band[i] * block.band[i] * block.pivot[i - width_];
        block.pivot[i] = std::conj(pivot) / std::norm(pivot);
        block.response[i] = gamma * response[n];
      }
    }
    substitute(block, block.response);

    for (Index h = 0; h < width_; ++h) {
      if (species == 0) dielectric_[h] = Complex(0, kappa_[h]);
      dielectric_[h] -= charge * block.response[h];
    }
  }

  /// v <- (I - gamma J)^-1 v, where rows(s) are the rows of species s in v.
  template <class Rows>
  void apply(const Rows& rows) {
    std::fill(field_.begin(), field_.end(), 0.0);
    for (std::size_t s = 0; s < blocks_.size(); ++s) {
      Block& block = blocks_[s];
      harmonics_.analyse(rows(s), terms(block));
      substitute(block, block.work);
      for (Index h = 0; h < width_; ++h) field_[h] += block.charge * block.work[h];
    }
    for (Index h = 0; h < width_; ++h) field_[h] = kappa_[h] == 0 ? 0 : field_[h] / dielectric_[h];
    for (std::size_t s = 0; s < blocks_.size(); ++s) {
      Block& block = blocks_[s];
      for (Index n = 0, i = 0; n < block.rows; ++n) {
        for (Index h = 0; h < width_; ++h, ++i)
          block.work[i] += times(field_[h], block.response[i]);
      }
      harmonics_.synthesise(terms(block), rows(s));
    }
  }

 private:
  /// Arrays are indexed by row * width_ + harmonic.
  struct Block {
    Index rows = 0;
    double charge = 0;
    std::vector<double> band;       ///< T(n, n - 1) / i
    std::vector<Complex> pivot;     ///< inverted
    std::vector<Complex> response;  ///< dC for dE = 1
    std::vector<Complex> work;
  };

  Eigen::Map<Matrix> terms(Block& block) const {
    return {reinterpret_cast<double*>(block.work.data()), 2 * width_, block.rows};
  }

  /// z <- T^-1 z
  void substitute(const Block& block, std::vector<Complex>& z) const {
    const auto times_band = [&](Index i, Complex x) {
      return block.band[i] * Complex(-x.imag(), x.real());
    };
    const Index size = block.rows * width_;
    for (Index i = 0; i < width_; ++i) z[i] = times(z[i], block.pivot[i]);
    for (Index i = width_; i < size; ++i)
      z[i] = times(z[i] - times_band(i, z[i - width_]), block.pivot[i]);
    for (Index i = size - 1; i >= width_; --i) {
      z[i - width_] -= times(times_band(i, z[i]), block.pivot[i - width_]);
    }
  }

  Harmonics harmonics_;
  Index width_;  ///< harmonics, padded
  std::vector<double> kappa_;
  std::vector<Block> blocks_;
  std::vector<Complex> dielectric_, field_;
};

}  // namespace kinrom::detail
