// The discrete Fourier transform in O(n log n) for any n, on Eigen's FFT. That alone takes O(n^2)
// for a prime n, so a size with a large factor becomes a convolution of a good size (Bluestein).
#pragma once

#include <bit>
#include <complex>
#include <numbers>

#include <kinrom/detail/eigen.hpp>

#include <unsupported/Eigen/FFT>

namespace kinrom::detail {

class Dft {
 public:
  explicit Dft(Index size) : size_(size) {
    Index rest = size;
    for (const Index factor : {2, 3, 5, 7}) {
      while (rest % factor == 0) rest /= factor;
    }
    const Index length = rest == 1 ? size : to_index(std::bit_ceil(to_size(2 * size - 1)));
    in_.setZero(length);
    out_.setZero(length);
    if (length != size) {
      chirp_.resize(size);
      for (Index j = 0; j < size; ++j) {
        chirp_[j] = std::polar(1.0, -std::numbers::pi * double(j * j % (2 * size)) / double(size));
        in_[j] = in_[(length - j) % length] = std::conj(chirp_[j]) / double(length);
      }
    }
    run();  // this also makes Eigen's plan, so that transform() does not allocate
    filter_ = out_;
  }

  /// z_h <- sum_j z_j exp(-2 pi i h j / n)
  void transform(Eigen::ArrayXcd& z) {
    if (chirp_.size() == 0) {
      in_ = z;
      run();
      z = out_;
      return;
    }
    in_.setZero();
    in_.head(size_) = z * chirp_;
    run();
    in_ = (out_ * filter_).conjugate();
    run();
    z = out_.head(size_).conjugate() * chirp_;
  }

 private:
  void run() { fft_.fwd(out_.data(), in_.data(), in_.size()); }

  Index size_;
  Eigen::FFT<double> fft_;
  Eigen::ArrayXcd in_, out_, chirp_, filter_;
};

}  // namespace kinrom::detail
