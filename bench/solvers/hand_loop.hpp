// Hermite, second-order differences and classical Runge-Kutta in one loop, with no policies and no
// checks. It has the library's vector type and row layout, so only the structure differs.
#pragma once

#include <utility>

#include <kinrom/detail/denormals.hpp>
#include <kinrom/linalg/pack.hpp>

#include "solvers/plain_plasma.hpp"

namespace bench {

class HandLoop {
 public:
  HandLoop(PlainPlasma plasma, const Matrix& first)
      : plasma_(std::move(plasma)),
        state_(Matrix::Zero(kinrom::detail::padded(plasma_.points), first.cols())),
        stage_(state_),
        slope_(state_),
        sum_(state_),
        field_(Vector::Zero(state_.rows())) {
    state_.topRows(plasma_.points) = first;
  }

  Matrix state() const { return state_.topRows(plasma_.points); }
  void evaluate() { rate(state_); }

  void step(double h) {
    [[maybe_unused]] const kinrom::detail::FlushDenormals mode;
    rate(state_);
    sum_ = slope_;
    for (const double reach : {0.5, 0.5, 1.0}) {
      stage_ = state_ + reach * h * slope_;
      rate(stage_);
      sum_ += (1 / reach) * slope_;
    }
    state_ += h / 6 * sum_;
  }

 private:
  /// slope = dC/dt. The grid is odd, so the last pack of a row always has a lane to spare.
  void rate(const Matrix& c) {
    using kinrom::detail::lanes, kinrom::detail::load, kinrom::detail::Pack, kinrom::detail::slide;
    plasma_.solve_field(c, rho_, field_);
    const Index last = plasma_.points / lanes * lanes;
    const Index used = plasma_.points - last;
    Pack inside{};
    Pack spare{};
    for (Index lane = 0; lane < used; ++lane) inside[lane] = 1;
    spare[used] = 1;
    const double unit = 1 / (2 * plasma_.spacing);
    const double* field = field_.data();

    for (Index n = 0; n < c.cols(); ++n) {
      const PlainPlasma::Row k = plasma_.rows[n];
      const double* row = &c(0, n);
      const double* below = k.down != 0 ? &c(0, n - 1) : row;
      const double* above = k.up != 0 ? &c(0, n + 1) : row;
      double* out = &slope_(0, n);
      const auto flux = [=](Index j) {
        return unit * k.down * load(below + j) + unit * k.shift * load(row + j) +
               unit * k.up * load(above + j);
      };
      const auto finish = [=](Index j, Pack difference) {
        kinrom::detail::store(out + j, k.push * load(field + j) * load(below + j) - difference -
                                           k.damping * load(row + j));
      };

      Pack here = flux(0);
      const double wrapped = here[0];
      Pack before = Pack{} + flux(last)[used - 1];
      for (Index j = 0; j < last; j += lanes) {
        const Pack after = flux(j + lanes);
        finish(j, slide<1>(here, after) - slide<lanes - 1>(before, here));
        before = std::exchange(here, after);
      }
      here += wrapped * spare;
      finish(last, inside * (slide<1>(here, here) - slide<lanes - 1>(before, here)));
    }
  }

  PlainPlasma plasma_;
  Matrix state_, stage_, slope_, sum_;
  Vector rho_, field_;
};

}  // namespace bench
