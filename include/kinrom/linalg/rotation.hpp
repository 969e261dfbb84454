// Cosines and sines for a whole pack, from the diagonal Pade approximant of the exponential:
//   exp(i phi) = (P + i Q) / (P - i Q),   P + i Q = sum_k c_k (i phi)^k,   |phi| <= pi.
// Its error is below 3e-15, and its modulus is 1 whatever the error.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <numbers>

#include <kinrom/detail/eigen.hpp>
#include <kinrom/linalg/pack.hpp>

namespace kinrom::detail {

inline constexpr double turns_per_radian = std::numbers::inv_pi / 2;

struct Rotation {
  Pack cosine;
  Pack sine;

  /// x + i y <- exp(i phi) (x + i y)
  [[gnu::always_inline]] void turn(double* x, double* y) const {
    const Pack real = load(x);
    const Pack imaginary = load(y);
    store(x, cosine * real - sine * imaginary);
    store(y, sine * real + cosine * imaginary);
  }
};

/// c_k (2 pi)^k, with the sign of i^k.
inline constexpr std::array pade_terms = [] {
  constexpr Index degree = 10;
  std::array<double, degree + 1> c{1};
  for (Index k = 0; k < degree; ++k) {
    const double ratio = double(degree - k) / double((2 * degree - k) * (k + 1));
    c[k + 1] = (k % 2 == 0 ? 1 : -1) * c[k] * ratio / turns_per_radian;
  }
  return c;
}();

/// By the angles 2 pi turns, for |turns| < 1e9. Each is one long chain of operations, so several
/// are made side by side.
template <std::size_t Count>
[[gnu::always_inline]] inline std::array<Rotation, Count> rotations(std::array<Pack, Count> turns) {
  using Whole = std::int32_t __attribute__((vector_size(lanes * sizeof(std::int32_t))));
  constexpr std::int32_t bias = 1 << 30;  // conversion cuts towards zero
  std::array<Pack, Count> square;
  std::array<Pack, Count> p;
  std::array<Pack, Count> q;
#pragma GCC unroll 4
  for (std::size_t i = 0; i < Count; ++i) {
    const Whole nearest = __builtin_convertvector(turns[i] + (bias + 0.5), Whole) - bias;
    turns[i] -= __builtin_convertvector(nearest, Pack);
    square[i] = turns[i] * turns[i];
    p[i] = pade_terms[10] * square[i] + pade_terms[8];
    q[i] = Pack{} + pade_terms[9];
  }
#pragma GCC unroll 16
  for (std::size_t s = 0; s < 4 * Count; ++s) {
    const std::size_t i = s % Count;
    p[i] = p[i] * square[i] + pade_terms[6 - s / Count * 2];
    q[i] = q[i] * square[i] + pade_terms[7 - s / Count * 2];
  }
  std::array<Rotation, Count> all;
#pragma GCC unroll 4
  for (std::size_t i = 0; i < Count; ++i) {
    q[i] *= turns[i];
    const Pack factor = (q[i] + q[i]) / (p[i] * p[i] + q[i] * q[i]);
    all[i] = {1 - factor * q[i], factor * p[i]};
  }
  return all;
}

/// Calls use(j, the rotation by turns factors[j]) for j = 0 ... count - 1.
template <class Use>
[[gnu::always_inline]] inline void for_each_rotation(Pack turns, const double* factors, Index count,
                                                     const Use& use) {
  Index j = 0;
  for (; j + 4 <= count; j += 4) {
    const double* f = factors + j;
    const auto four = rotations<4>({turns * f[0], turns * f[1], turns * f[2], turns * f[3]});
#pragma GCC unroll 4
    for (Index i = 0; i < 4; ++i) use(j + i, four[to_size(i)]);
  }
  for (; j < count; ++j) use(j, rotations<1>({turns * factors[j]})[0]);
}

}  // namespace kinrom::detail
