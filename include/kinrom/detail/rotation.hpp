// Cosines and sines for a whole pack, from the diagonal Pade approximant of the exponential:
//   exp(i phi) = (P + i Q) / (P - i Q),   P + i Q = sum_k c_k (i phi)^k,   |phi| <= pi.
// Its error is below 3e-15, and its modulus is 1 whatever the error.
#pragma once

#include <array>
#include <cstdint>
#include <numbers>

#include <kinrom/detail/eigen.hpp>
#include <kinrom/detail/pack.hpp>

namespace kinrom::detail {

inline constexpr double turns_per_radian = std::numbers::inv_pi / 2;

struct Rotation {
  Pack cosine{};
  Pack sine{};

  /// By the angle 2 pi turns, for |turns| < 1e9.
  [[gnu::always_inline]] explicit Rotation(Pack turns) {
    using Whole = std::int32_t __attribute__((vector_size(lanes * sizeof(std::int32_t))));
    constexpr std::int32_t bias = 1 << 30;  // conversion cuts towards zero
    const Whole nearest = __builtin_convertvector(turns + (bias + 0.5), Whole) - bias;
    const Pack rest = turns - __builtin_convertvector(nearest, Pack);
    const Pack square = rest * rest;
    Pack p = terms[degree] * square + terms[degree - 2];
    Pack q = Pack{} + terms[degree - 1];
#pragma GCC unroll 4
    for (Index k = degree - 4; k >= 0; k -= 2) {
      p = p * square + terms[k];
      q = q * square + terms[k + 1];
    }
    q *= rest;
    const Pack factor = (q + q) / (p * p + q * q);
    cosine = 1 - factor * q;
    sine = factor * p;
  }

  /// x + i y <- exp(i phi) (x + i y)
  [[gnu::always_inline]] void turn(double* x, double* y) const {
    const Pack real = load(x);
    const Pack imaginary = load(y);
    store(x, cosine * real - sine * imaginary);
    store(y, sine * real + cosine * imaginary);
  }

 private:
  static constexpr Index degree = 10;

  /// c_k (2 pi)^k, with the sign of i^k.
  static constexpr std::array<double, degree + 1> terms = [] {
    std::array<double, degree + 1> c{1};
    for (Index k = 0; k < degree; ++k) {
      const double ratio = double(degree - k) / double((2 * degree - k) * (k + 1));
      c[k + 1] = (k % 2 == 0 ? 1 : -1) * c[k] * ratio / turns_per_radian;
    }
    return c;
  }();
};

}  // namespace kinrom::detail
