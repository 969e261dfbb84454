// The streaming operator of a reduced species in one window, with the fluid rows taken as Waves:
//   dF_n/dt = -D (j_n F_{n-1} + centre F_n + j_{n+1} F_{n+1}),   F_M = U_M a,
//   da/dt = (scale S + centre D) a - V_M^T D j_M F_{M-1}.
// It holds only the harmonics that U_M or V_M has. Its vectors are the cosines and the sines of
// each row, width() of each, and then the coordinates.
#pragma once

#include <algorithm>
#include <cmath>
#include <utility>

#include <kinrom/basis/operators.hpp>
#include <kinrom/detail/eigen.hpp>
#include <kinrom/linalg/even_odd.hpp>
#include <kinrom/linalg/matrix_vector.hpp>
#include <kinrom/linalg/pack.hpp>
#include <kinrom/projector/pod_closure.hpp>
#include <kinrom/space/waves.hpp>

namespace kinrom::detail {

class StreamOperator {
 public:
  /// `kappa` is spread over the width of the Waves; `top_node` is that of J on the fluid rows.
  template <VelocityBasis Basis>
  StreamOperator(const PodClosure& closure, const Basis& basis, const Vector& kappa,
                 double top_node)
      : rows_(closure.rows()),
        coupling_(rows_ + 1),
        centre_(basis.centre()),
        top_speed_(std::abs(centre_) + basis.scale() * top_node),
        kappa_(kappa.size()),
        outlets_(2 * kappa.size(), closure.size()),
        inlets_(outlets_.rows(), outlets_.cols()),
        from_coordinates_(outlets_.size() + closure.size() * closure.size()),
        from_last_row_(outlets_.size()) {
    for (Index n = 0; n <= rows_; ++n) coupling_[n] = basis.scale() * Basis::coupling(n);
  }

  Index width() const { return width_; }
  Index height() const { return whole_packs(rank_); }  ///< of the coordinates
  double radius() const { return radius_; }            ///< a bound on the norm

  /// Takes the closure's present window.
  void select(const PodClosure& closure, Waves& waves, const Vector& kappa) {
    const Window& window = closure.window();
    const AffineParameters& factor = closure.parameters();
    rank_ = window.rank();
    waves.analyse(window.outlet.data(), window.outlet.rows(), rank_, outlets_.data());
    waves.analyse(window.galerkin.inlets.data(), window.outlet.rows(), rank_, inlets_.data());
    width_ = std::max(reach(outlets_), reach(inlets_));

    // The norm of a matrix of blocks is at most that of the matrix of their norms.
    const double fluid = top_speed_ * largest_magnitude(kappa.data(), width_);
    const double kinetic =
        factor.scale[0] * window.norms.streaming + std::abs(factor.centre[0]) * window.norms.drift;
    const double between = std::sqrt(differentiate(outlets_, kappa, -coupling_[rows_])) *
                           std::sqrt(differentiate(inlets_, kappa, coupling_[rows_]));  // D^T = -D
    radius_ = (fluid + kinetic) / 2 + std::hypot((fluid - kinetic) / 2, between);

    const double unit = radius_ > 0 ? 2 / radius_ : 0;
    const Index size = 2 * width_;
    for (Index h = 0; h < width_; ++h) kappa_[h] = unit * kappa[h];
    std::fill_n(from_last_row_.data(), height() * size, 0.0);
    for (Index i = 0; i < rank_; ++i) {
      double* column = &from_coordinates_[i * (size + height())];
      for (Index t = 0; t < size; ++t) from_last_row_[t * height() + i] = unit * inlets_(t, i);
      for (Index t = 0; t < size; t += lanes) store(column + t, unit * load(&outlets_(t, i)));
      for (Index t = 0; t < height(); t += lanes) {
        store(column + size + t, unit * factor.scale[0] * load(&window.galerkin.streaming(t, i)) +
                                     unit * factor.centre[0] * load(&window.galerkin.drift(t, i)));
      }
    }
  }

  /// to += 2 / radius() times the rate of `from`.
  [[gnu::always_inline]] void add_rate(const double* from, double* to) const {
    const Index size = 2 * width_;
    const Index last = (rows_ - 1) * size;
    if (rows_ == conserved_rows) {
      add_fluid_rate(from, to, conserved_rows);  // the usual count, unrolled
    } else {
      add_fluid_rate(from, to, rows_);
    }
    add_product(from_last_row_.data(), height(), size, from + last, to + last + size);
    add_product(from_coordinates_.data(), size + height(), rank_, from + last + size, to + last);
  }

 private:
  /// The harmonics, in whole packs, past which these columns of Waves hold only round-off.
  Index reach(const Matrix& terms) const {
    const Index all = terms.rows() / 2;
    const double noise = 1e-14 * largest_magnitude(terms.data(), 2 * all * rank_);
    for (Index h = all - lanes; h > 0; h -= lanes) {
      Pack most{};
      for (Index i = 0; i < 2 * rank_; ++i)
        most = larger(most, magnitude(load(terms.data() + i * all + h)));
      if (largest(most) > noise) return h + lanes;
    }
    return lanes;
  }

  /// Replaces each column g by factor D g, of width_ harmonics. Returns the norm of all.
  double differentiate(Matrix& terms, const Vector& kappa, double factor) const {
    Pack squares{};
    for (Index i = 0; i < rank_; ++i) {
      double* column = &terms(0, i);
      for (Index h = 0; h < width_; h += lanes) {
        const Pack cosine = factor * load(&kappa[h]) * load(column + kappa.size() + h);
        const Pack sine = -factor * load(&kappa[h]) * load(column + h);
        store(column + h, cosine);
        store(column + width_ + h, sine);
        squares += cosine * cosine + sine * sine;
      }
    }
    return std::sqrt(sum(squares));
  }

  [[gnu::always_inline]] void add_fluid_rate(const double* from, double* to, Index rows) const {
    const Index width = width_;
    const double centre = centre_;
    const double* j = coupling_.data();
    for (Index h = 0; h < 2 * width; h += lanes) {  // cosines take from sines, and sines from them
      const Pack kappa = h < width ? -load(&kappa_[h]) : load(&kappa_[h - width]);
      const double* g = from + (h < width ? h + width : h - width);
      Pack below{};
      Pack here = load(g);
#pragma GCC unroll 3
      for (Index n = 0; n < rows; ++n) {
        const Pack above = n + 1 < rows ? load(g + 2 * (n + 1) * width) : Pack{};
        Pack flux = centre * here;
        if (n > 0) flux += j[n] * below;
        if (n + 1 < rows) flux += j[n + 1] * above;
        double* rate = to + 2 * n * width + h;
        store(rate, load(rate) + kappa * flux);
        below = std::exchange(here, above);
      }
    }
  }

  Index rows_;
  Vector coupling_;  ///< j_n
  double centre_;
  double top_speed_;

  // Of the window. The operators are scaled by 2 / radius_.
  Index rank_ = 0;
  Index width_ = 0;
  double radius_ = 0;
  Vector kappa_;
  Matrix outlets_, inlets_;  ///< scratch
  Vector from_coordinates_;  ///< to the last row and the coordinates
  Vector from_last_row_;     ///< to the coordinates
};

}  // namespace kinrom::detail
