// Hermite, second-order differences and classical Runge-Kutta in one loop, with no policies and no
// checks. It has the library's vector type and row layout, so only the structure differs.
#pragma once

#include <utility>

#include <kinrom/detail/denormals.hpp>
#include <kinrom/detail/pack.hpp>

#include "solvers/plain_plasma.hpp"

namespace bench {

class HandLoop {
 public:
  HandLoop(PlainPlasma plasma, const Matrix& first)
      : plasma_(std::move(plasma)),
        state_(Matrix::Zero(kinrom::detail::padded(plasma_.points), first.cols())),
        stage_(state_),
        slope_(state_),
        next_(state_),
        field_(Vector::Zero(state_.rows())),
        flux_(Vector::Zero(state_.rows() + 2 * halo)) {
    state_.topRows(plasma_.points) = first;
  }

  Matrix state() const { return state_.topRows(plasma_.points); }
  void evaluate() { rate(state_); }

  void step(double h) {
    [[maybe_unused]] const kinrom::detail::FlushDenormals mode;
    rate(state_);
    combine(state_, h / 6, h / 2);
    rate(stage_);
    combine(next_, h / 3, h / 2);
    rate(stage_);
    combine(next_, h / 3, h);
    rate(stage_);
    state_ = next_ + h / 6 * slope_;
  }

 private:
  static constexpr Index halo = 8;

  /// slope = dC/dt
  void rate(const Matrix& c) {
    using kinrom::detail::lanes;
    using kinrom::detail::load;
    using kinrom::detail::store;
    plasma_.solve_field(c, rho_, field_);
    const Index points = plasma_.points;
    const double unit = 1 / (2 * plasma_.spacing);
    const double* field = field_.data();
    double* flux = flux_.data() + halo;
    for (Index n = 0; n < c.cols(); ++n) {
      const PlainPlasma::Row k = plasma_.rows[n];
      const double* here = &c(0, n);
      const double* below = k.down != 0 ? &c(0, n - 1) : here;
      const double* above = k.up != 0 ? &c(0, n + 1) : here;
      double* out = &slope_(0, n);
      for (Index j = 0; j < points; j += lanes) {
        store(flux + j, unit * k.down * load(below + j) + unit * k.shift * load(here + j) +
                            unit * k.up * load(above + j));
      }
      flux[-1] = flux[points - 1];
      flux[points] = flux[0];
      for (Index j = 0; j < points; j += lanes) {
        store(out + j, k.push * load(field + j) * load(below + j) -
                           (load(flux + j + 1) - load(flux + j - 1)) - k.damping * load(here + j));
      }
      for (Index j = points; j % lanes != 0; ++j) out[j] = 0;
    }
  }

  /// next = sum + weight slope, and stage = state + reach slope.
  void combine(const Matrix& sum, double weight, double reach) {
    using kinrom::detail::load;
    const double* from = sum.data();
    const double* state = state_.data();
    const double* slope = slope_.data();
    double* next = next_.data();
    double* stage = stage_.data();
    for (Index i = 0, size = sum.size(); i < size; i += kinrom::detail::lanes) {
      const kinrom::detail::Pack k = load(slope + i);
      kinrom::detail::store(next + i, load(from + i) + weight * k);
      kinrom::detail::store(stage + i, load(state + i) + reach * k);
    }
  }

  PlainPlasma plasma_;
  Matrix state_, stage_, slope_, next_;
  Vector rho_, field_, flux_;
};

}  // namespace bench
