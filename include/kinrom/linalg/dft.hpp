// The discrete Fourier transform in O(n log n) for any n, on Eigen's FFT. That alone takes O(n^2)
// for a prime n, so a size with a large factor becomes a convolution of a good size (Bluestein).
#pragma once

#include <algorithm>
#include <bit>
#include <complex>
#include <cstddef>
#include <numbers>
#include <vector>

#include <kinrom/detail/eigen.hpp>

#include <unsupported/Eigen/FFT>

namespace kinrom::detail {

using Complex = std::complex<double>;

/// a b, without the standard's special cases for infinities, which keep a loop from vectorising.
inline Complex times(Complex a, Complex b) {
  return {a.real() * b.real() - a.imag() * b.imag(), a.real() * b.imag() + a.imag() * b.real()};
}

class Dft {
 public:
  explicit Dft(std::size_t size) {
    std::size_t rest = size;
    for (const std::size_t factor : {2, 3, 5, 7}) {
      while (rest % factor == 0) rest /= factor;
    }
    const std::size_t length = rest == 1 ? size : std::bit_ceil(2 * size - 1);
    in_.resize(length);
    out_.resize(length);
    if (length != size) chirp_.resize(size);
    for (std::size_t j = 0; j < chirp_.size(); ++j) {
      chirp_[j] = std::polar(1.0, -std::numbers::pi * double(j * j % (2 * size)) / double(size));
      in_[j] = in_[(length - j) % length] = std::conj(chirp_[j]) / double(length);
    }
    run();  // this also makes Eigen's plan, so that transform() does not allocate
    filter_ = out_;
  }

  /// z_h <- sum_j z_j exp(-2 pi i h j / n), for any contiguous container of n complex numbers.
  template <class Values>
  void transform(Values& values) {
    Complex* z = values.data();
    if (chirp_.empty()) {
      std::copy_n(z, in_.size(), in_.data());
      run();
      std::copy_n(out_.data(), out_.size(), z);
      return;
    }
    for (std::size_t j = 0; j < in_.size(); ++j)
      in_[j] = j < chirp_.size() ? times(z[j], chirp_[j]) : 0;
    run();
    for (std::size_t j = 0; j < in_.size(); ++j) in_[j] = std::conj(times(out_[j], filter_[j]));
    run();
    for (std::size_t j = 0; j < chirp_.size(); ++j) z[j] = times(std::conj(out_[j]), chirp_[j]);
  }

 private:
  void run() { fft_.fwd(out_.data(), in_.data(), static_cast<int>(in_.size())); }

  Eigen::FFT<double>::impl_type fft_;  ///< without the wrapper, which can only copy its plans
  std::vector<Complex> in_, out_, chirp_, filter_;
};

}  // namespace kinrom::detail
