// exp(X) y for an X whose spectrum lies near [-i z, i z], by its Chebyshev series:
//   exp(X) = J_0(z) + 2 sum_k J_k(z) P_k,   P_0 = 1,   P_1 = X / z,   P_{k+1} = P_{k-1} + 2 X P_k /
//   z.
// It takes little more than z products with X, where Taylor's series takes e z and loses digits.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include <kinrom/detail/eigen.hpp>
#include <kinrom/dynamics/split/series.hpp>
#include <kinrom/linalg/pack.hpp>

namespace kinrom::detail {

class WaveSeries {
 public:
  static constexpr double longest = 64;  ///< the largest |z|

  WaveSeries() = default;

  explicit WaveSeries(double z) : count_(Index(std::abs(z) + 11 * std::cbrt(std::abs(z))) + 8) {
    if (std::abs(z) < 1e-17) {
      count_ = 1;
      weights_[0] = 1;
      return;
    }
    // Miller's recurrence, down from where J_k is below round-off. apply() normalises it.
    const double inverse = 2 / z;
    weights_[count_] = 1e-100;
    for (Index k = count_; k > 0; --k)
      weights_[k - 1] = double(k) * inverse * weights_[k] - weights_[k + 1];
    weights_[0] /= 2;
    double total = 0;
    for (Index k = 0; k <= count_; k += 2) total += weights_[k];
    for (Index k = 0; k <= count_; ++k) weights_[k] *= 1 / total;
    least_ = Index(std::abs(z)) + 2;
  }

  /// y <- exp(X) y, to `tolerance` of its largest entry, and exactly for what X leaves alone.
  /// add(p, q) does q += 2 X p / z. y has `size` entries in whole packs, and `work` twice as many.
  template <class Add>
  void apply(double* y, Index size, double tolerance, double* work, const Add& add) const {
    double* before = work;
    double* now = work + size;
    const double enough = tolerance * largest_magnitude(y, size);
    for (Index i = 0; i < size; i += lanes) {
      store(before + i, load(y + i));
      store(now + i, Pack{});
      store(y + i, weights_[0] * load(y + i));
    }
    add(before, now);
    for (Index i = 0; i < size; i += lanes) store(now + i, 0.5 * load(now + i));

    double total = weights_[0];
    for (Index k = 1;; ++k) {
      add_multiple(y, weights_[k], now, size);
      if (k % 2 == 0) total += weights_[k];
      // P_k stays of size 1 for a spectrum on the axis, but grows for one beside it.
      const double next = std::abs(weights_[k + 1]);
      if (k >= count_) break;
      if (k >= least_ && next <= tolerance && next * largest_magnitude(now, size) <= enough) break;
      add(now, before);
      std::swap(now, before);
    }
    for (Index i = 0; i < size; i += lanes) store(y + i, 1 / total * load(y + i));
  }

 private:
  std::array<double, 120> weights_{};
  Index count_ = 0;
  Index least_ = 0;  ///< before this the weights may pass through zero
};

/// A flow for one length of time, of an operator whose norm is at most `radius`.
struct StreamLeg {
  double time = 0;
  Index pieces = 0;
  WaveSeries series;

  StreamLeg() = default;
  StreamLeg(double radius, double length)
      : time(length),
        pieces(count_pieces(radius * std::abs(time), WaveSeries::longest)),
        series(radius * time / double(pieces)) {}
};

}  // namespace kinrom::detail
