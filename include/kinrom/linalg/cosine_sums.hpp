// The real Fourier transform of a line of packs by its plain sums, for lengths that have no quick
// FFT. Cosines see only the even part of a line and sines only the odd, which halves the work:
//   a_k = sum_j even_j cos(2 pi j k / n),   b_k = sum_j odd_j sin(2 pi j k / n),   j, k <= n / 2.
// Both matrices are symmetric, so the same sums lead back.
#pragma once

#include <array>
#include <cmath>
#include <numbers>
#include <vector>

#include <kinrom/detail/eigen.hpp>
#include <kinrom/linalg/butterfly.hpp>

namespace kinrom::detail {

class CosineSums {
 public:
  explicit CosineSums(Index length) : count_(length / 2 + 1) {
    for (Index first = 0; first < count_; first += block) {
      for (Index i = 0; i < count_ * block; ++i) {
        const Index turn = i / block * (first + i % block) % length;
        const double angle = 2 * std::numbers::pi * double(turn) / double(length);
        table_.push_back({std::cos(angle), 2 * turn == length ? 0 : std::sin(angle)});
      }
    }
  }

  /// The ComplexPacks that a result needs room for.
  Index room() const { return (count_ + block - 1) / block * block; }

  /// From the ComplexPacks (even_j, odd_j) to (a_k, b_k).
  void apply(const double* in, double* out) const {
    const std::array<double, 2>* entry = table_.data();
    for (Index first = 0; first < count_; first += block, out += block * ComplexPack::size) {
      std::array<ComplexPack, block> sums{};
      for (Index j = 0; j < count_; ++j, entry += block) {
        const ComplexPack z = ComplexPack::at(in + j * ComplexPack::size);
#pragma GCC unroll 4
        for (Index i = 0; i < block; ++i)
          sums[i] = {sums[i].re + entry[i][0] * z.re, sums[i].im + entry[i][1] * z.im};
      }
#pragma GCC unroll 4
      for (Index i = 0; i < block; ++i) sums[i].put(out + i * ComplexPack::size);
    }
  }

 private:
  static constexpr Index block = 4;  ///< harmonics at a time: eight sums keep the multipliers busy

  Index count_;
  std::vector<std::array<double, 2>> table_;  ///< cosine and sine, [k in a block, j, block]
};

}  // namespace kinrom::detail
