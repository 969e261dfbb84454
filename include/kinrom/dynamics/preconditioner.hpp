// Inverts I - gamma J for the rows on the grid, with J taken at the state's average over x. That
// holds all that is stiff: streaming, collisions and plasma oscillations. The harmonics then part,
// and each species is one tridiagonal system per harmonic, joined to the others by the field:
//
//   T dC = r + gamma q / (m scale) (G <C>) dE,     i kappa dE = sum of q scale dC_0,
//   T = 1 + gamma (nu eta + i kappa (scale J + centre)).
#pragma once

#include <complex>
#include <cstddef>
#include <vector>

#include <kinrom/detail/eigen.hpp>
#include <kinrom/detail/harmonics.hpp>
#include <kinrom/dynamics/transport.hpp>

namespace kinrom::detail {

class UniformPreconditioner {
 public:
  UniformPreconditioner(const Vector& kappa, Index points, std::size_t species)
      : harmonics_(points),
        kappa_(Eigen::ArrayXd::Zero(padded(term_count(points)) / 2)),
        blocks_(species) {
    kappa_.head(kappa.size()) = kappa;
  }

  /// Call for every species, in order. `response` is q / (m scale) G <C>, and `charge` is q scale.
  void factor(std::size_t species, const RowCoefficients& k, const Vector& response, double charge,
              double gamma) {
    Block& block = blocks_[species];
    const Index rows = response.size();
    for (auto* array : {&block.pivot, &block.response, &block.work})
      array->resize(kappa_.size(), rows);
    block.charge = charge;
    block.coupling = gamma * k.coupling;
    // The real part of a pivot is at least 1, so there is no need to exchange rows.
    for (Index n = 0; n < rows; ++n) {
      const double j = block.coupling[n];
      for (Index h = 0; h < kappa_.size(); ++h) {
        Complex pivot(1 + gamma * k.damping[n], gamma * k.centre * kappa_[h]);
        if (n > 0) pivot += j * j * kappa_[h] * kappa_[h] * block.pivot(h, n - 1);
        block.pivot(h, n) = std::conj(pivot) / std::norm(pivot);
      }
      block.response.col(n).setConstant(gamma * response[n]);
    }
    substitute(block, block.response);

    if (species == 0) dielectric_ = Complex(0, 1) * kappa_;
    dielectric_ -= charge * block.response.col(0);
  }

  /// v <- (I - gamma J)^-1 v, where rows(s) are the rows of species s in v.
  template <class Rows>
  void apply(const Rows& rows) {
    field_.setZero(kappa_.size());
    for (std::size_t s = 0; s < blocks_.size(); ++s) {
      Block& block = blocks_[s];
      harmonics_.analyse(rows(s), as_terms(block.work));
      substitute(block, block.work);
      field_ += block.charge * block.work.col(0);
    }
    for (Index h = 0; h < kappa_.size(); ++h)
      field_[h] = kappa_[h] == 0 ? 0 : field_[h] / dielectric_[h];
    for (std::size_t s = 0; s < blocks_.size(); ++s) {
      Block& block = blocks_[s];
      for (Index n = 0; n < block.work.cols(); ++n)
        block.work.col(n) += field_ * block.response.col(n);
      harmonics_.synthesise(as_terms(block.work), rows(s));
    }
  }

 private:
  using Complex = std::complex<double>;

  /// Arrays are [harmonic, row].
  struct Block {
    double charge = 0;
    Vector coupling;            ///< gamma j_n
    Eigen::ArrayXXcd pivot;     ///< inverted
    Eigen::ArrayXXcd response;  ///< dC for dE = 1
    Eigen::ArrayXXcd work;
  };

  static Eigen::Map<Matrix> as_terms(Eigen::ArrayXXcd& z) {
    return {reinterpret_cast<double*>(z.data()), 2 * z.rows(), z.cols()};
  }

  /// z <- T^-1 z
  void substitute(const Block& block, Eigen::ArrayXXcd& z) {
    band_ = Complex(0, 1) * kappa_;
    z.col(0) *= block.pivot.col(0);
    for (Index n = 1; n < z.cols(); ++n) {
      z.col(n) = (z.col(n) - block.coupling[n] * band_ * z.col(n - 1)) * block.pivot.col(n);
    }
    for (Index n = z.cols() - 1; n > 0; --n) {
      z.col(n - 1) -= block.coupling[n] * band_ * z.col(n) * block.pivot.col(n - 1);
    }
  }

  Harmonics harmonics_;
  Eigen::ArrayXd kappa_;
  std::vector<Block> blocks_;
  Eigen::ArrayXcd dielectric_, field_, band_;
};

}  // namespace kinrom::detail
