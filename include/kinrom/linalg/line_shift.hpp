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
// A line of odd length is transformed whole, and has q = p. So is one whose length has no quick
// FFT, by CosineSums, while those are quicker than the FFT that any length has.
#pragma once

#include <array>
#include <cmath>
#include <memory>
#include <numbers>
#include <optional>
#include <vector>

#include <kinrom/detail/eigen.hpp>
#include <kinrom/detail/shared_table.hpp>
#include <kinrom/linalg/butterfly.hpp>
#include <kinrom/linalg/cosine_sums.hpp>
#include <kinrom/linalg/lane_fft.hpp>
#include <kinrom/linalg/pack.hpp>
#include <kinrom/linalg/rotation.hpp>

namespace kinrom::detail {

/// `count` lines of packs. Pack j of line i is at i spacing + j stride.
struct LineBatch {
  Index stride = lanes;
  Index count = 1;
  Index spacing = 0;
};

/// Holds scratch, so each thread needs its own. The factors are a table of table_size() numbers,
/// which one of the set functions fills and which then serves any number of lines.
class LineShift {
 public:
  explicit LineShift(Index length)
      : length_(length),
        whole_(length % 2 == 1 || is_summed(length)),
        size_(whole_ ? length : length / 2),
        plan_(shared_table(length, [this] { return Plan(size_, is_summed(length_)); })),
        work_(plan_->sums ? 2 * plan_->sums->room() * ComplexPack::size
                          : 2 * size_ * ComplexPack::size + plan_->fft->scratch_size()) {}

  Index table_size() const { return lanes + size_ / 2 * mixing_size; }

  /// Harmonic h gets factor(h), for 0 < h < length / 2. The mean and the sawtooth get real ones.
  template <class Factor>
  void set_factors(double* table, double mean, double sawtooth, const Factor& factor) const {
    set_ends(table, mean, sawtooth);
    for (Index k = 1; 2 * k <= size_; ++k) {
      const ComplexPack p = factor(k) * unit_;
      set_mixing(table, k, p, whole_ ? p : factor(size_ - k).conjugate() * unit_, plan_->angles[k]);
    }
  }

  /// All that set_shift() needs of the turns. It is one long chain of operations, so a caller with
  /// several shifts to make finds these first, side by side.
  using Turns = std::array<Rotation, 2>;
  [[gnu::always_inline]] Turns prepare(Pack turns) const {
    return rotations<2>({0.5 * turns, -double(whole_ ? 0 : size_) * turns});
  }

  /// Harmonic h gets gain[h] exp(2 pi i h turns), and the sawtooth, which cannot move, only its
  /// gain. Null stands for gains of 1.
  ///
  /// The powers come from Reinsch's form of their recurrence, whose errors stay small for small
  /// angles: with u = exp(i pi turns), p_{k+1} - p_k = (p_k - p_{k-1}) - (2 Im u)^2 p_k.
  [[gnu::noinline]] void set_shift(double* table, const Turns& turns,
                                   const double* gain = nullptr) const {
    const Index size = size_;
    const Index top = whole_ ? 0 : size;
    if (gain == nullptr) gain = plan_->ones.data();
    set_ends(table, gain[0], gain[length_ / 2]);
    const auto [half, first] = turns;
    const Pack bend = -4 * half.sine * half.sine;
    const ComplexPack rise{0.5 * bend, 2 * half.sine * half.cosine};  // exp(2 pi i turns) - 1
    ComplexPack p{Pack{} + unit_, Pack{}};
    ComplexPack q{unit_ * first.cosine, unit_ * first.sine};
    ComplexPack p_rise = rise * unit_;
    ComplexPack q_rise = rise * q;
    const Angle* angles = plan_->angles.data();
    const double* far_gain = gain + top;
    const Index back = top == 0 ? 1 : -1;
    for (Index k = 1; 2 * k <= size; ++k) {
      p = p + p_rise;
      q = q + q_rise;
      p_rise = {p_rise.re + bend * p.re, p_rise.im + bend * p.im};
      q_rise = {q_rise.re + bend * q.re, q_rise.im + bend * q.im};
      set_mixing(table, k, p * gain[k], q * far_gain[back * k], angles[k]);
    }
  }

  /// `from` and `to` are the same, or apart.
  void apply(const double* table, const double* from, double* to, const LineBatch& lines) {
    switch (whole_ ? 0 : size_) {
      case 2:
        return in_registers<2>(table, from, to, lines);
      case 3:
        return in_registers<3>(table, from, to, lines);
      case 4:
        return in_registers<4>(table, from, to, lines);
      case 5:
        return in_registers<5>(table, from, to, lines);
      case 6:
        return in_registers<6>(table, from, to, lines);
      case 8:
        return in_registers<8>(table, from, to, lines);
      case 10:
        return in_registers<10>(table, from, to, lines);
      case 12:
        return in_registers<12>(table, from, to, lines);
      case 16:
        return in_registers<16>(table, from, to, lines);
      case 20:
        return in_registers<20>(table, from, to, lines);
      case 24:
        return in_registers<24>(table, from, to, lines);
      default:
        for (Index i = 0; i < lines.count; ++i, from += lines.spacing, to += lines.spacing)
          plan_->sums ? by_sums(table, from, to, lines.stride)
                      : through_memory(table, from, to, lines.stride);
    }
  }

 private:
  /// A table begins with a pack for the mean and the sawtooth. Then it has, for each k from 1 on,
  /// S - sin(t) D, S + sin(t) D and i cos(t) D.
  static constexpr Index mixing_size = 3 * ComplexPack::size;
  static constexpr Index place(Index k) { return lanes + (k - 1) * mixing_size; }

  /// Measured on AVX2: up to these lengths the sums beat an odd FFT, and Bluestein's.
  static constexpr bool is_summed(Index length) {
    return LaneFft::is_quick(length) ? length % 2 == 1 && length < 100 : length < 500;
  }

  struct Angle {
    double cosine, sine;
  };

  struct Plan {
    std::optional<LaneFft> fft;
    std::optional<CosineSums> sums;
    std::vector<Angle> angles;  ///< t
    std::vector<double> ones;

    Plan(Index size, bool summed) : ones(to_size(size + 1), 1) {
      if (summed) {
        sums.emplace(size);
      } else {
        fft.emplace(size);
      }
      for (Index k = 0; 2 * k <= size; ++k) {
        const double t = std::numbers::pi * double(k) / double(size);
        angles.push_back({std::cos(t), std::sin(t)});
      }
    }
  };

  void set_ends(double* table, double mean, double sawtooth) const {
    table[0] = unit_ * mean;
    table[1] = unit_ * (length_ % 2 == 1 ? mean : sawtooth);
  }

  [[gnu::always_inline]] static void set_mixing(double* table, Index k, ComplexPack p,
                                                ComplexPack q, Angle t) {
    double* to = table + place(k);
    const ComplexPack sum = p + q;
    const ComplexPack difference = p - q;
    (sum - difference * t.sine).put(to);
    (sum + difference * t.sine).put(to + ComplexPack::size);
    ComplexPack{(q.im - p.im) * t.cosine, difference.re * t.cosine}.put(to + 2 * ComplexPack::size);
  }

  /// Z_0 holds the sums of the even and of the odd values.
  [[gnu::always_inline]] static ComplexPack mix_ends(const double* table, ComplexPack z) {
    const Pack mean = table[0] * (z.re + z.im);
    const Pack sawtooth = z.re - z.im;
    return {mean + table[1] * sawtooth, mean - table[1] * sawtooth};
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
  [[gnu::noinline]] static void in_registers(const double* table, const double* from, double* to,
                                             const LineBatch& lines) {
    const auto [stride, count, spacing] = lines;

    for (Index i = 0; i < count; ++i, from += spacing, to += spacing) {
      std::array<ComplexPack, Size> z;
      LaneFft::Source{from, stride, 2 * stride}.read(z);
      butterfly<Size>(z);
      z[0] = mix_ends(table, z[0]);
#pragma GCC unroll 12
      for (Index k = 1; 2 * k <= Size; ++k) {
        const auto pair = mix(table + place(k), z[k], z[Size - k]);
        z[k] = pair[1];
        z[Size - k] = pair[0];
      }
      butterfly<Size>(z);
      double* at = to;
#pragma GCC unroll 24
      for (Index j = 0; j < Size; ++j) LaneFft::Target{to, stride, 2 * stride}.write(at, z[j], 1);
    }
  }

  void through_memory(const double* table, const double* from, double* to, Index stride) {
    const Index size = size_;
    const LaneFft::Target z{work_.data()};
    const LaneFft::Target line{z.re + size * ComplexPack::size};  // for an odd length
    double* scratch = line.re + size * ComplexPack::size;
    const Index to_im = whole_ ? lanes : stride;
    for (Index j = 0; whole_ && j < size; ++j) line.set(j, {load(from + j * stride), Pack{}});
    plan_->fft->transform({whole_ ? line.re : from, to_im, 2 * to_im}, z, scratch);
    z.set(0, mix_ends(table, z[0]));

    for (Index k = 1; 2 * k <= size; ++k) {
      const auto pair = mix(table + place(k), z[k], z[size - k]);
      z.set(k, pair[1]);
      z.set(size - k, pair[0]);
    }
    plan_->fft->transform(z, {whole_ ? line.re : to, to_im, 2 * to_im}, scratch);
    for (Index j = 0; whole_ && j < size; ++j) store(to + j * stride, line[j].re);
  }

  /// Harmonic k is a_k - i b_k. The first value is taken out, so that a constant line is exact.
  void by_sums(const double* table, const double* from, double* to, Index stride) {
    const Index n = length_;
    const LaneFft::Target parts{work_.data()};
    const LaneFft::Target terms{parts.re + plan_->sums->room() * ComplexPack::size};
    const Pack first = load(from);
    for (Index j = 0; 2 * j <= n; ++j) {
      const Pack low = load(from + j * stride) - first;
      const Pack high = j == 0 || 2 * j == n ? Pack{} : load(from + (n - j) * stride) - first;
      parts.set(j, {low + high, low - high});
    }
    plan_->sums->apply(parts.re, terms.re);
    parts.set(0, {2 * table[0] * (terms[0].re + double(n) * first), Pack{}});
    for (Index k = 1; 2 * k < n; ++k)
      parts.set(k, terms[k] * ComplexPack::at(table + place(k)).conjugate() * 2);
    if (n % 2 == 0) parts.set(n / 2, terms[n / 2] * (2 * table[1]));
    plan_->sums->apply(parts.re, terms.re);
    for (Index j = 0; 2 * j <= n; ++j) {
      store(to + (j == 0 ? 0 : n - j) * stride, terms[j].re - terms[j].im);
      store(to + j * stride, terms[j].re + terms[j].im);
    }
  }

  Index length_;
  bool whole_;                         ///< whether the line is not halved
  Index size_;                         ///< m, of the complex line
  double unit_ = 0.5 / double(size_);  ///< the 1/2 of S and D, and the 1/m of the transforms
  std::shared_ptr<const Plan> plan_;
  Vector work_;
};

}  // namespace kinrom::detail
