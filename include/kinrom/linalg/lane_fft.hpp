// The discrete Fourier transform of as many complex lines as a pack has lanes, one line in each.
// Lanes never meet, so nothing is shuffled, and any length vectorises as well as a power of two.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <complex>
#include <memory>
#include <numbers>
#include <type_traits>
#include <vector>

#include <kinrom/detail/eigen.hpp>
#include <kinrom/linalg/butterfly.hpp>
#include <kinrom/linalg/pack.hpp>

namespace kinrom::detail {

/// at += distance. The compiler must not see through it, or it keeps the address of every entry of
/// a butterfly in a register of its own, and spends longer on those than on the sums.
template <class Double>
[[gnu::always_inline]] inline void advance(Double*& at, Index distance) {
  at += distance;
  __asm__("" : "+r"(at));
}

/// Entry j has its real parts at re + j stride, and its imaginary parts `to_im` after them.
template <class Double>
struct LaneLine {
  Double* re;
  Index to_im = lanes;
  Index stride = ComplexPack::size;

  [[gnu::always_inline]] ComplexPack operator[](Index j) const {
    return {load_once(re + j * stride), load_once(re + j * stride + to_im)};
  }
  [[gnu::always_inline]] void set(Index j, ComplexPack z) const {
    store(re + j * stride, z.re);
    store(re + j * stride + to_im, z.im);
  }

  /// The first entries, `step` strides apart, and back.
  template <std::size_t Count>
  [[gnu::always_inline]] void read(std::array<ComplexPack, Count>& z, Index step = 1) const {
    Double* at = re;
#pragma GCC unroll 24
    for (std::size_t j = 0; j < Count; ++j, advance(at, step * stride))
      z[j] = {load_once(at), load_once(at + to_im)};
  }
  [[gnu::always_inline]] void write(Double*& at, ComplexPack z, Index step) const {
    store(at, z.re);
    store(at + to_im, z.im);
    advance(at, step * stride);
  }

  /// Between two such views the transform is its own inverse, times the length.
  LaneLine exchanged() const { return {re + to_im, -to_im, stride}; }
  operator LaneLine<const double>() const { return {re, to_im, stride}; }
};

/// A plan, which threads may share. It is Stockham's algorithm: each pass takes butterflies of one
/// size from one array to another, and the terms come out in order.
class LaneFft {
 public:
  using Source = LaneLine<const double>;
  using Target = LaneLine<double>;

  /// Whether a length has no prime factor above 7. Any other takes some ten times as long.
  static constexpr bool is_quick(Index length) {
    for (const Index prime : {2, 3, 5, 7}) {
      while (length % prime == 0) length /= prime;
    }
    return length == 1;
  }

  explicit LaneFft(Index length) : length_(length) {
    for (Index j = 0; j < length; ++j) roots_.push_back(root(j, length));
    if (!is_quick(length)) convolve_instead();
    for (Index rest = length; rest > 1 && !longer_; rest /= passes_.front().radix)
      passes_.insert(passes_.begin(), last_pass(rest));
  }

  Index scratch_size() const {
    return ComplexPack::size * (longer_ ? 4 * longer_->length_ : 2 * length_);
  }

  /// out_k = sum_j in_j exp(-2 pi i j k / length). The lines must not overlap.
  void transform(const Source& in, const Target& out, double* scratch) const {
    if (longer_) return convolve(in, out, scratch);
    Index done = 1;
    Source from{in.re, in.to_im, in.stride};
    for (std::size_t i = 0; i + 1 < passes_.size(); done *= passes_[i++].radix) {
      const Target to{scratch + i % 2 * length_ * ComplexPack::size};
      passes_[i].run(*this, from, to, done);
      from = to;
    }
    passes_.back().run(*this, from, out, done);
  }

 private:
  struct Pass {
    Index radix;
    /// `done` is the product of the radices before this one.
    void (*run)(const LaneFft&, const Source& in, const Target& out, Index done);
  };

  static std::complex<double> root(Index j, Index n) {
    return std::polar(1.0, -2 * std::numbers::pi * double(2 * j > n ? j - n : j) / double(n));
  }

  /// The largest radix that the registers hold, unless that would leave a pass of 2. The last pass
  /// has no factors between its butterflies, and so the most registers to spare.
  static Pass last_pass(Index rest) {
    constexpr std::array<Pass, 6> larger{
        {{8, pass<8>}, {6, pass<6>}, {5, pass<5>}, {4, pass<4>}, {7, pass<7>}, {3, pass<3>}}};
    for (const Pass& one : larger) {
      if (rest % one.radix == 0 && (rest != 2 * one.radix || one.radix % 2 == 1)) return one;
    }
    return {2, pass<2>};
  }

  template <Index Radix>
  static void pass(const LaneFft& plan, const Source& in, const Target& out, Index done) {
    const Index apart = plan.length_ / Radix;
    const std::complex<double>* roots = plan.roots_.data();
    Source from = in;
    Target to = out;
    const auto butterflies = [&](Index first, auto twiddled) __attribute__((always_inline)) {
      for (Index q = 0; q < done; ++q, from.re += from.stride, to.re += to.stride) {
        std::array<ComplexPack, Radix> z;
        from.read(z, apart);
        butterfly<Radix>(z);
        double* at = to.re;
        const std::complex<double>* root = roots;
#pragma GCC unroll 8
        for (Index j = 0; j < Radix; ++j, advance(root, first))
          to.write(at, twiddled && j > 0 ? z[j].times(root->real(), root->imag()) : z[j], done);
      }
      to.re += (Radix - 1) * done * to.stride;
    };
    butterflies(0, std::false_type());
    for (Index first = done; first < apart; first += done) butterflies(first, std::true_type());
  }

  /// Bluestein's method: with the chirp c_j = exp(-pi i j^2 / length), the transform is c times the
  /// convolution of c z with 1 / c, which a longer transform of a good size can make.
  void convolve_instead() {
    const Index size = to_index(std::bit_ceil(to_size(2 * length_ - 1)));
    longer_ = std::make_shared<const LaneFft>(size);
    std::vector<double> work(to_size(scratch_size()));
    const Target line{work.data() + longer_->scratch_size()};
    const Target image{line.re + size * ComplexPack::size};
    for (Index j = 0; j < length_; ++j) {
      const std::complex<double> c = roots_[j] = root(j * j % (2 * length_), 2 * length_);
      for (const Index at : {j, (size - j) % size})
        line.set(at, {Pack{} + c.real(), Pack{} - c.imag()});
    }
    longer_->transform(line, image, work.data());
    for (Index k = 0; k < size; ++k)
      filter_.emplace_back(image[k].re[0] / double(size), image[k].im[0] / double(size));
  }

  void convolve(const Source& in, const Target& out, double* scratch) const {
    const auto times = [](ComplexPack z, std::complex<double> c) {
      return z.times(c.real(), c.imag());
    };
    const Index size = longer_->length_;
    const Target line{scratch + longer_->scratch_size()};
    const Target image{line.re + size * ComplexPack::size};
    // A constant and a lone first entry are taken out, since they must come through exactly.
    const ComplexPack lone = in[0] - in[1];
    ComplexPack total{};
    for (Index j = 0; j < size; ++j)
      line.set(j, j > 0 && j < length_ ? times(in[j] - in[1], roots_[j]) : ComplexPack{});
    for (Index j = 0; j < length_; ++j) total = total + in[j];
    longer_->transform(line, image, scratch);
    for (Index k = 0; k < size; ++k) image.set(k, times(image[k], filter_[k]));
    longer_->transform(image.exchanged(), line.exchanged(), scratch);
    for (Index k = 0; k < length_; ++k)
      out.set(k, k == 0 ? total : lone + times(line[k], roots_[k]));
  }

  Index length_;
  std::vector<Pass> passes_;
  std::vector<std::complex<double>> roots_;   ///< exp(-2 pi i j / length), or else the chirp
  std::shared_ptr<const LaneFft> longer_;     ///< for Bluestein's method, with
  std::vector<std::complex<double>> filter_;  ///< the transform of 1 / c
};

}  // namespace kinrom::detail
