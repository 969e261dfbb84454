// Discrete Fourier transforms of a few complex packs, written out so that they stay in registers:
//   z_k <- sum_j z_j exp(-2 pi i j k / N).
// Each takes a constant to a first term and exact zeros, so a uniform plasma stays uniform.
#pragma once

#include <array>
#include <bit>
#include <cstddef>
#include <numbers>
#include <numeric>

#include <kinrom/detail/eigen.hpp>
#include <kinrom/linalg/pack.hpp>

namespace kinrom::detail {

/// One complex number in each lane. In memory the imaginary parts follow the real ones.
struct ComplexPack {
  Pack re, im;

  static constexpr Index size = 2 * lanes;

  [[gnu::always_inline]] static ComplexPack at(const double* from) {
    return {load_once(from), load_once(from + lanes)};
  }
  [[gnu::always_inline]] void put(double* to) const {
    store(to, re);
    store(to + lanes, im);
  }

  [[gnu::always_inline]] ComplexPack operator+(ComplexPack z) const {
    return {re + z.re, im + z.im};
  }
  [[gnu::always_inline]] ComplexPack operator-(ComplexPack z) const {
    return {re - z.re, im - z.im};
  }
  [[gnu::always_inline]] ComplexPack operator*(double x) const { return {x * re, x * im}; }
  [[gnu::always_inline]] ComplexPack operator*(ComplexPack z) const {
    return {re * z.re - im * z.im, re * z.im + im * z.re};
  }
  [[gnu::always_inline]] ComplexPack times(double x, double y) const {  ///< by x + i y
    return {x * re - y * im, y * re + x * im};
  }
  [[gnu::always_inline]] ComplexPack times_minus_i() const { return {im, -re}; }
  [[gnu::always_inline]] ComplexPack conjugate() const { return {re, -im}; }
};

/// exp(-2 pi i j / N) for each j, by its Taylor series, since std::polar is not constexpr.
template <Index N>
inline constexpr auto roots_of_unity = [] {
  std::array<std::array<double, 2>, N> roots{};
  for (Index j = 0; j < N; ++j) {
    const long double angle = -2 * std::numbers::pi_v<long double> * (2 * j > N ? j - N : j) / N;
    std::array<long double, 2> sum{};
    long double term = 1;
    for (int k = 0; k < 40; term *= (k % 2 == 0 ? angle : -angle) / (k + 1), ++k)
      sum[k % 2] += term;
    roots[j] = {double(sum[0]), double(sum[1])};
  }
  return roots;
}();

template <Index N>
[[gnu::always_inline]] inline void butterfly(std::array<ComplexPack, N>& z);

/// For an odd prime, from the sums s_j and the differences d_j of z_j and z_{N-j}:
///   z_k, z_{N-k} <- z_0 + sum_j cos(2 pi j k / N) s_j -+ i sum_j sin(2 pi j k / N) d_j.
/// The cosines add up to -1/2, which lets each s_j be taken relative to the first.
template <Index N>
[[gnu::always_inline]] inline void prime_butterfly(std::array<ComplexPack, N>& z) {
  constexpr Index half = N / 2;
  std::array<ComplexPack, half + 1> s;
  std::array<ComplexPack, half + 1> d;
  const ComplexPack first = z[1] + z[N - 1];
  const ComplexPack base = z[0] - first * 0.5;
#pragma GCC unroll 8
  for (Index j = 1; j <= half; ++j) {
    z[0] = z[0] + (z[j] + z[N - j]);
    s[j] = (z[j] + z[N - j]) - first;
    d[j] = (z[j] - z[N - j]).times_minus_i();
  }
#pragma GCC unroll 8
  for (Index k = 1; k <= half; ++k) {
    ComplexPack even = base;
    ComplexPack odd = d[1];  // over the first sine, which then joins the last sums
#pragma GCC unroll 8
    for (Index j = 2; j <= half; ++j) {
      even = even + s[j] * roots_of_unity<N>[j * k % N][0];
      odd = odd + d[j] * (roots_of_unity<N>[j * k % N][1] / roots_of_unity<N>[k][1]);
    }
    z[k] = even - odd * roots_of_unity<N>[k][1];
    z[N - k] = even + odd * roots_of_unity<N>[k][1];
  }
}

/// For N = A B, by transforms of the sizes A and B. Coprime sizes need no factors between the two
/// (Good and Thomas); the others do (Cooley and Tukey).
template <Index A, Index B>
[[gnu::always_inline]] inline void composite_butterfly(std::array<ComplexPack, A * B>& z) {
  constexpr Index n = A * B;
  constexpr bool coprime = std::gcd(A, B) == 1;
  std::array<std::array<ComplexPack, B>, A> rows;
#pragma GCC unroll 8
  for (Index b = 0; b < B; ++b) {
    std::array<ComplexPack, A> column;
#pragma GCC unroll 8
    for (Index a = 0; a < A; ++a) column[a] = z[(a * B + b * (coprime ? A : 1)) % n];
    butterfly<A>(column);
#pragma GCC unroll 8
    for (Index a = 0; a < A; ++a) {
      const Index turn = coprime ? 0 : a * b;
      const ComplexPack turned =
          column[a].times(roots_of_unity<n>[turn][0], roots_of_unity<n>[turn][1]);
      rows[a][b] = turn == 0 ? column[a] : 4 * turn == n ? column[a].times_minus_i() : turned;
    }
  }
#pragma GCC unroll 8
  for (Index a = 0; a < A; ++a) butterfly<B>(rows[a]);
#pragma GCC unroll 24
  for (Index k = 0; k < n; ++k) z[k] = rows[k % A][coprime ? k % B : k / A];
}

template <Index N>
[[gnu::always_inline]] inline void butterfly(std::array<ComplexPack, N>& z) {
  if constexpr (N == 2) {
    z = {z[0] + z[1], z[0] - z[1]};
  } else if constexpr (N % 2 == 1) {
    prime_butterfly<N>(z);
  } else {
    constexpr Index odd = N >> std::countr_zero(std::size_t{N});
    constexpr Index factor = odd > 1 ? odd : N > 4 ? 4 : 2;
    composite_butterfly<factor, N / factor>(z);
  }
}

}  // namespace kinrom::detail
