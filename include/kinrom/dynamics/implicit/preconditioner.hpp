// Inverts I - gamma J for the rows on the grid, with J taken at the state's average over x. That
// holds all that is stiff: streaming, collisions and plasma oscillations. The harmonics then part,
// and each species is one tridiagonal system per harmonic, joined to the others by the field:
//
//   T dC = r + gamma q / (m scale) (G <C>) dE,     i kappa dE = sum of q scale dC_0,
//   T = 1 + gamma (nu eta + i kappa (scale J + centre)).
#pragma once

#include <algorithm>
#include <cstddef>
#include <vector>

#include <kinrom/detail/eigen.hpp>
#include <kinrom/dynamics/transport.hpp>
#include <kinrom/space/harmonics.hpp>

namespace kinrom::detail {

class UniformPreconditioner {
 public:
  UniformPreconditioner(const Vector& kappa, Index points, std::size_t species)
      : harmonics_({points, 1, 1}, {kappa}),
        width_(harmonics_.width()),
        blocks_(species),
        dielectric_(zeros(2 * width_)),
        field_(dielectric_) {}

  /// Call for every species, in order. `response` is q / (m scale) G <C>, and `charge` is q scale.
  void factor(std::size_t species, const AxisCoefficients& k, const Vector& damping,
              const Vector& response, double charge, double gamma) {
    Block& block = blocks_[species];
    block.charge = charge;
    for (Matrix* array : {&block.band, &block.pivot, &block.response, &block.work})
      array->resize(2 * width_, response.size());

    // The real part of a pivot is at least 1, so there is no need to exchange rows.
    for (Index n = 0; n < response.size(); ++n) {
      for (Index h = 0; h < width_; h += lanes) {
        const Waves band{Pack{}, gamma * k.scale * k.coupling[n] * kappa(h)};
        Waves pivot{Pack{} + (1 + gamma * damping[n]), gamma * k.centre * kappa(h)};
        if (n > 0) pivot = pivot - band * band * get(&block.pivot(h, n - 1));
        put(&block.band(h, n), band);
        put(&block.pivot(h, n), pivot.inverse());
        put(&block.response(h, n), {Pack{} + gamma * response[n], Pack{}});
      }
    }
    substitute(block, block.response);

    for (Index h = 0; h < width_ && species == 0; h += lanes)
      put(&dielectric_[h], {Pack{}, kappa(h)});
    add_multiple(dielectric_.data(), -charge, block.response.data(), 2 * width_);
  }

  /// v <- (I - gamma J)^-1 v, where rows(s) are the rows of species s in v.
  template <class Rows>
  void apply(const Rows& rows) {
    std::fill_n(field_.data(), field_.size(), 0.0);
    for (std::size_t s = 0; s < blocks_.size(); ++s) {
      Matrix& work = blocks_[s].work;
      harmonics_.analyse(rows(s).data(), work.data(), work.cols(), rows(s).outerStride());
      substitute(blocks_[s], work);
      add_multiple(field_.data(), blocks_[s].charge, work.data(), field_.size());
    }
    for (Index h = 0; h < width_; h += lanes) {
      const Waves e = get(&field_[h]) * get(&dielectric_[h]).inverse();
      put(&field_[h], {kappa(h) == 0 ? Pack{} : -e.re, kappa(h) == 0 ? Pack{} : -e.im});
    }
    for (std::size_t s = 0; s < blocks_.size(); ++s) {
      Matrix& work = blocks_[s].work;
      for (Index n = 0; n < work.cols(); ++n) {
        for (Index h = 0; h < width_; h += lanes)
          put(&work(h, n), get(&work(h, n)) - get(&field_[h]) * get(&blocks_[s].response(h, n)));
      }
      harmonics_.synthesise(work.data(), rows(s).data(), work.cols(), rows(s).outerStride());
    }
  }

 private:
  /// The z_h of a pack of harmonics. T is real for h = 0, so the sawtooth in Im z_0 keeps apart.
  struct Waves {
    Pack re, im;

    Waves operator-(Waves z) const { return {re - z.re, im - z.im}; }
    Waves operator*(Waves z) const { return {re * z.re - im * z.im, re * z.im + im * z.re}; }
    Waves inverse() const {
      const Pack square = re * re + im * im;
      const Pack factor = 1 / (square > 0 ? square : Pack{} + 1);
      return {factor * re, -factor * im};
    }
  };

  /// The arrays are [term, row].
  struct Block {
    double charge = 0;
    Matrix band;      ///< T(n, n - 1)
    Matrix pivot;     ///< inverted
    Matrix response;  ///< dC for dE = 1
    Matrix work;
  };

  Pack kappa(Index h) const { return load(harmonics_.factors(0) + width_ + h); }
  Waves get(const double* from) const { return {load(from), load(from + width_)}; }
  void put(double* to, Waves z) const {
    store(to, z.re);
    store(to + width_, z.im);
  }

  /// z <- T^-1 z
  void substitute(const Block& block, Matrix& z) const {
    for (Index n = 0; n < z.cols(); ++n) {
      for (Index h = 0; h < width_; h += lanes) {
        const Waves below = n > 0 ? get(&block.band(h, n)) * get(&z(h, n - 1)) : Waves{};
        put(&z(h, n), (get(&z(h, n)) - below) * get(&block.pivot(h, n)));
      }
    }
    for (Index n = z.cols() - 2; n >= 0; --n) {
      for (Index h = 0; h < width_; h += lanes) {
        const Waves above = get(&block.band(h, n + 1)) * get(&z(h, n + 1));
        put(&z(h, n), get(&z(h, n)) - above * get(&block.pivot(h, n)));
      }
    }
  }

  Harmonics harmonics_;
  Index width_;
  std::vector<Block> blocks_;
  Vector dielectric_, field_;
};

}  // namespace kinrom::detail
