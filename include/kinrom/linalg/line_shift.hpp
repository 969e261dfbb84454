// The line kernel: multiplies each harmonic of real periodic lines by a factor, one line in each
// lane and each with factors of its own. With the powers of one number that shifts the line, which
// is all that streaming is, and all that a kick is on a grid of velocities.
//
// The even and the odd values of a line of 2 m make one complex line, with the transform Z. If
// harmonic k gets the factor p, and harmonic m - k the conjugate of q, then with Y = conj Z_{m-k}
//
//   Z_k <- (S - sin(t) D) Z_k + i cos(t) D Y,   Y <- (S + sin(t) D) Y - i cos(t) D Z_k,
//   S = (p + q) / 2,   D = (p - q) / 2,   t = pi k / m.
//
// A line of odd length is transformed as it is, and has q = p.
#pragma once

#include <array>
#include <cmath>
#include <memory>
#include <numbers>
#include <vector>

#include <kinrom/detail/eigen.hpp>
#include <kinrom/detail/shared_table.hpp>
#include <kinrom/linalg/butterfly.hpp>
#include <kinrom/linalg/lane_fft.hpp>
#include <kinrom/linalg/loops.hpp>
#include <kinrom/linalg/pack.hpp>

namespace kinrom::detail {

/// `count` lines of packs. Pack j of line i is at i spacing + j stride.
struct LineBatch {
  Index stride = lanes;
  Index count = 1;
  Index spacing = 0;
};

/// Holds its factors and scratch, so each thread needs its own.
class LineShift {
 public:
  explicit LineShift(Index length)
      : odd_(length % 2 == 1),
        size_(odd_ ? length : length / 2),
        plan_(shared_table(length, [this] { return Plan(size_); })),
        mixing_(zeros((size_ / 2 + 1) * mixing_size)),
        work_(2 * size_ * ComplexPack::size + plan_->fft.scratch_size()) {}

  /// Harmonic h gets factor(h), for 0 < h < length / 2. The mean and the sawtooth get real ones.
  template <class Factor>
  void set_factors(double mean, double sawtooth, const Factor& factor) {
    const double unit = set_ends(mean, sawtooth);
    for (Index k = 1; 2 * k <= size_; ++k) {
      const ComplexPack p = factor(k) * unit;
      set_mixing(k, p, odd_ ? p : factor(size_ - k).conjugate() * unit);
    }
  }

  /// Harmonic h gets gain[h] turn^h, and the sawtooth, which cannot move, only its gain. Null
  /// stands for gains of 1.
  void set_shift(ComplexPack turn, const double* gain = nullptr) {
    if (gain == nullptr) gain = plan_->ones.data();
    const double unit = set_ends(gain[0], gain[odd_ ? 0 : size_]);
    ComplexPack p{Pack{} + unit, Pack{}};
    ComplexPack q = p;  // turn^(k - m)
    ComplexPack power = turn.conjugate();
    for (Index rest = odd_ ? 0 : size_; rest > 0; rest /= 2, power = power * power) {
      if (rest % 2 == 1) q = q * power;
    }
    for (Index k = 1; 2 * k <= size_; ++k) {
      p = p * turn;
      q = q * turn;
      set_mixing(k, p * gain[k], q * gain[odd_ ? k : size_ - k]);
    }
  }

  /// `from` and `to` are the same, or apart.
  void apply(const double* from, double* to, const LineBatch& lines) {
    switch (odd_ ? 0 : size_) {
      case 2: return in_registers<2>(from, to, lines);
      case 3: return in_registers<3>(from, to, lines);
      case 4: return in_registers<4>(from, to, lines);
      case 5: return in_registers<5>(from, to, lines);
      case 6: return in_registers<6>(from, to, lines);
      case 8: return in_registers<8>(from, to, lines);
      case 10: return in_registers<10>(from, to, lines);
      case 12: return in_registers<12>(from, to, lines);
      case 16: return in_registers<16>(from, to, lines);
      default:
        for (Index i = 0; i < lines.count; ++i)
          through_memory(from + i * lines.spacing, to + i * lines.spacing, lines.stride);
    }
  }

 private:
  /// For each pair of harmonics: S - sin(t) D, S + sin(t) D and i cos(t) D.
  static constexpr Index mixing_size = 3 * ComplexPack::size;

  struct Plan {
    LaneFft fft;
    std::vector<double> cosines, sines, ones;

    explicit Plan(Index size) : fft(size), ones(to_size(size + 1), 1) {
      for (Index k = 0; 2 * k <= size; ++k) {
        cosines.push_back(std::cos(std::numbers::pi * double(k) / double(size)));
        sines.push_back(std::sin(std::numbers::pi * double(k) / double(size)));
      }
    }
  };

  /// Returns what is left to multiply the factors by: the 1/2 of S and D, and the transforms' 1/m.
  double set_ends(double mean, double sawtooth) {
    mean_ = unit_ * mean;
    sawtooth_ = unit_ * (odd_ ? mean : sawtooth);
    return unit_;
  }

  [[gnu::always_inline]] void set_mixing(Index k, ComplexPack p, ComplexPack q) {
    double* to = mixing_.data() + k * mixing_size;
    const ComplexPack sum = p + q;
    const ComplexPack difference = p - q;
    (sum - difference * plan_->sines[k]).put(to);
    (sum + difference * plan_->sines[k]).put(to + ComplexPack::size);
    (difference.times_minus_i() * -plan_->cosines[k]).put(to + 2 * ComplexPack::size);
  }

  /// Z_0 holds the sums of the even and of the odd values.
  [[gnu::always_inline]] ComplexPack mix_ends(ComplexPack z) const {
    const Pack mean = mean_ * (z.re + z.im);
    const Pack sawtooth = z.re - z.im;
    return {mean + sawtooth_ * sawtooth, mean - sawtooth_ * sawtooth};
  }

  /// The new Z_k and Z_{m-k}. Each part is one chain of multiply-adds.
  [[gnu::always_inline]] static std::array<ComplexPack, 2> mix(const double* mixing, ComplexPack z,
                                                               ComplexPack w) {
    const ComplexPack a = ComplexPack::at(mixing);
    const ComplexPack b = ComplexPack::at(mixing + ComplexPack::size);
    const ComplexPack c = ComplexPack::at(mixing + 2 * ComplexPack::size);
    return {{{a.re * z.re - a.im * z.im + c.re * w.re + c.im * w.im,
              a.re * z.im + a.im * z.re - c.re * w.im + c.im * w.re},
             {b.re * w.re + b.im * w.im - c.re * z.re + c.im * z.im,
              b.re * w.im - b.im * w.re + c.re * z.im + c.im * z.re}}};
  }

  /// A short line is one butterfly. Its inverse is the same butterfly on the terms in reverse.
  template <Index Size>
  [[gnu::noinline]] void in_registers(const double* from, double* to, const LineBatch& lines) const {
    const auto [stride, count, spacing] = lines;
    const double* mixing = mixing_.data();
    for (Index i = 0; i < count; ++i, from += spacing, to += spacing) {
      std::array<ComplexPack, Size> z;
      LaneFft::Source{from, stride, 2 * stride}.read(z);
      butterfly<Size>(z);
      z[0] = mix_ends(z[0]);
#pragma GCC unroll 8
      for (Index k = 1; 2 * k <= Size; ++k) {
        const auto pair = mix(mixing + k * mixing_size, z[k], z[Size - k]);
        z[k] = pair[1];
        z[Size - k] = pair[0];
      }
      butterfly<Size>(z);
      double* at = to;
#pragma GCC unroll 16
      for (Index j = 0; j < Size; ++j) LaneFft::Target{to, stride, 2 * stride}.write(at, z[j], 1);
    }
  }

  void through_memory(const double* from, double* to, Index stride) {
    const Index size = size_;
    const LaneFft::Target z{work_.data()};
    const LaneFft::Target line{z.re + size * ComplexPack::size};  // for an odd length
    double* scratch = line.re + size * ComplexPack::size;
    const Index to_im = odd_ ? lanes : stride;
    for (Index j = 0; odd_ && j < size; ++j) line.set(j, {load(from + j * stride), Pack{}});
    plan_->fft.transform({odd_ ? line.re : from, to_im, 2 * to_im}, z, scratch);
    z.set(0, mix_ends(z[0]));
    const double* mixing = mixing_.data();
    for (Index k = 1; 2 * k <= size; ++k) {
      const auto pair = mix(mixing + k * mixing_size, z[k], z[size - k]);
      z.set(k, pair[1]);
      z.set(size - k, pair[0]);
    }
    plan_->fft.transform(z, {odd_ ? line.re : to, to_im, 2 * to_im}, scratch);
    for (Index j = 0; odd_ && j < size; ++j) store(to + j * stride, line[j].re);
  }

  bool odd_;
  Index size_;  ///< m, of the complex line
  double unit_ = 0.5 / double(size_);
  std::shared_ptr<const Plan> plan_;
  double mean_ = 0;
  double sawtooth_ = 0;
  Vector mixing_, work_;
};

}  // namespace kinrom::detail
