// The split-step solver of split_step.hpp in 1D1V, made as fast as we know how. FFTW vectorises its
// complex transforms far better than its real ones, so neighbours in v are taken as one complex
// number, and parted again in the loops that apply the phases. It can also filter the highest wave
// numbers in v, which puts off recurrence as kinrom's collision rate does.
#pragma once

#include <array>
#include <cmath>
#include <complex>
#include <cstddef>
#include <numbers>
#include <utility>
#include <vector>

#include <kinrom/linalg/even_odd.hpp>
#include <kinrom/linalg/pack.hpp>
#include <kinrom/linalg/rotation.hpp>

#include "precision/fftw.hpp"
#include "support/measure.hpp"

namespace bench {

class TunedSplitStep {
 public:
  /// nx is even, and nv a multiple of 8. The wave number eta decays at rate (eta / eta_max)^12.
  TunedSplitStep(double length, int nx, double v_max, int nv, double dt, int order, double rate)
      : length_(length), v_max_(v_max), dt_(dt), nx_(nx), nv_(nv), stages_(order) {
    for (Matrix* array : {&f_, &spectrum_, &kicked_}) array->setZero(nv + 8, nx);
    for (const double a : stages_.streams) phases_.push_back(stream_phases(a * dt));
    no_phases_ = stream_phases(0);
    kick_table_.resize(nv, 6);
    for (int j = 0; j < nv; ++j) {
      const double eta = double(j >> 1) * 2 / nv;
      const double time = order == 2 ? dt : dt / 2;
      kick_table_.row(j) << (1 - std::sin(pi * eta)) / 2, std::cos(pi * eta) / 2, 1, 1,
          std::exp(-rate * time * std::pow(eta, 12)),
          std::exp(-rate * time * std::pow(1 - eta, 12));
    }
    const auto plan = [](int size, int count, int stride, int apart, Matrix& in, Matrix& out,
                         int sign) {
      return Plan(fftw_plan_many_dft(1, &size, count, as_fftw(in.data()), nullptr, stride, apart,
                                     as_fftw(out.data()), nullptr, stride, apart, sign,
                                     FFTW_MEASURE | FFTW_DESTROY_INPUT));
    };
    const int pitch = nv / 2 + 4;
    to_k_ = plan(nx, nv / 2, pitch, 1, f_, spectrum_, FFTW_FORWARD);
    from_k_ = plan(nx, nv / 2, pitch, 1, spectrum_, f_, FFTW_BACKWARD);
    to_eta_ = plan(nv / 2, nx, 1, pitch, f_, spectrum_, FFTW_FORWARD);
    from_eta_ = plan(nv / 2, nx, 1, pitch, kicked_, f_, FFTW_BACKWARD);
    to_field_.reset(
        fftw_plan_dft_c2r_1d(nx, as_fftw(harmonics_.data()), field_.data(), FFTW_MEASURE));
  }

  /// f = density(x) profile(v)
  void start(const auto& density, const auto& profile) {
    for (int j = 0; j < nv_; ++j) spectrum_(j, 0) = profile(std::array{velocity(j)});
    for (int i = 0; i < nx_; ++i)
      f_.col(i).head(nv_) = density(std::array{i * length_ / nx_}) * spectrum_.col(0).head(nv_);
    stream(no_phases_);
    first_ = true;
  }

  void step() {
    // The filter goes with the two long kicks, or with Strang's one.
    const auto push = [&](std::size_t s, double weight) {
      kick(weight * dt_, stages_.kicks.size() == 1 || s == 1 || s == 5 ? 4 : 2);
    };
    stages_.step(std::exchange(first_, false), push, [&](std::size_t i) { stream(phases_[i]); });
  }

  const std::vector<double>& field() const { return field_; }

 private:
  using Pack = kinrom::detail::Pack;
  static constexpr Index lanes = kinrom::detail::lanes;
  static constexpr double pi = std::numbers::pi;

  /// Exchanges the real and the imaginary parts.
  static Pack swapped(Pack a) {
    return [a]<Index... Lane>(std::integer_sequence<Index, Lane...>) {
      return kinrom::detail::pick<(Lane ^ 1)...>(a, a);
    }(std::make_integer_sequence<Index, lanes>());
  }

  static Pack signs() {
    Pack sign{};
    for (Index lane = 0; lane < lanes; ++lane) sign[lane] = lane % 2 == 0 ? 1 : -1;
    return sign;
  }

  double velocity(int j) const { return v_max_ * (2.0 * j / nv_ - 1); }

  /// Cosines and signed sines, [v, (harmonic, which)], with the factor of the transforms.
  Matrix stream_phases(double tau) const {
    Matrix table(nv_, nx_);
    for (int h = 0; 2 * h < nx_; ++h) {
      for (int j = 0; j < nv_; ++j) {
        const double angle = -tau * 2 * pi * h / length_ * velocity(j);
        table(j, 2 * h) = std::cos(angle) / (2 * nx_);
        table(j, 2 * h + 1) = (j % 2 == 0 ? 1 : -1) * std::sin(angle) / (2 * nx_);
      }
    }
    return table;
  }

  /// The sum and the difference of the harmonics h and -h hold the real and the imaginary parts of
  /// the harmonic h of each velocity.
  void stream(const Matrix& phases) {
    using kinrom::detail::load, kinrom::detail::store, kinrom::detail::sum;
    fftw_execute(to_k_.get());
    spectrum_.col(0) *= 1.0 / nx_;
    spectrum_.col(nx_ / 2) *= 1.0 / nx_;
    harmonics_.front() = harmonics_.back() = 0;
    for (int h = 1; 2 * h < nx_; ++h) {
      double* plus = &spectrum_(0, h);
      double* minus = &spectrum_(0, nx_ - h);
      const double* phase = &phases(0, 2 * h);
      Pack reals{};
      Pack imaginaries{};
      for (Index j = 0; j < nv_; j += lanes) {
        const Pack s = load(plus + j) + load(minus + j);
        const Pack t = swapped(load(plus + j) - load(minus + j));
        const Pack real = load(phase + j) * s - load(phase + nv_ + j) * t;
        const Pack imaginary = load(phase + nv_ + j) * s + load(phase + j) * t;
        store(plus + j, real + swapped(imaginary));
        store(minus + j, real - swapped(imaginary));
        reals += real;
        imaginaries += imaginary;
      }
      const double factor = v_max_ * length_ / (nv_ * pi * h);  // dv / k
      harmonics_[h] = {-factor * sum(signs() * imaginaries), factor * sum(reals)};
    }
    fftw_execute(from_k_.get());
    fftw_execute(to_field_.get());
  }

  /// The term Z_m of the half-size transform is U + V, from the wave numbers m and m - nv / 2. They
  /// get the phases t^m and t^m r, and the filter from two columns of the table.
  void kick(double tau, Index filter) {
    using kinrom::detail::load, kinrom::detail::store;
    fftw_execute(to_eta_.get());
    Pack counts{};
    for (Index lane = 0; lane < lanes; ++lane) counts[lane] = double(lane >> 1);
    const Index size = nv_;
    const double* table = kick_table_.data();
    for (int i = 0; i < nx_; ++i) {
      const Pack turns = Pack{} + field_[i] * tau / (2 * v_max_);
      const auto [first, stride, r] = kinrom::detail::rotations<3>(
          {turns * counts, turns * (lanes / 2.0), turns * (-0.5 * nv_)});
      Pack cosine = first.cosine * (2.0 / nv_);
      Pack sine = first.sine * (2.0 / nv_) * signs();
      const Pack stride_sine = stride.sine * signs();
      const Pack r_sine = r.sine * signs();
      double* z = &spectrum_(0, i);
      double* out = &kicked_(0, i);
      z[size] = z[0];
      z[size + 1] = z[1];
      for (Index j = 0; j < size; j += lanes) {
        const Pack mirrored = kinrom::detail::reversed(load(z + size + 2 - lanes - j));
        const Pack u = load(table + j) * load(z + j) + load(table + size + j) * mirrored;
        const Pack v = load(table + (filter + 1) * size + j) * (load(z + j) - u);
        const Pack w = load(table + filter * size + j) * u + r.cosine * v - r_sine * swapped(v);
        store(out + j, cosine * w - sine * swapped(w));
        sine = std::exchange(cosine, cosine * stride.cosine - sine * stride_sine) * stride_sine +
               sine * stride.cosine;
      }
      const double sawtooth = (z[0] - z[1]) * r.cosine[0] * table[(filter + 1) * size];
      out[0] = (z[0] + z[1] + sawtooth) / nv_;
      out[1] = (z[0] + z[1] - sawtooth) / nv_;
    }
    fftw_execute(from_eta_.get());
  }

  double length_, v_max_, dt_;
  int nx_, nv_;
  Stages stages_;
  bool first_ = true;
  Matrix f_, spectrum_, kicked_;  ///< [v, x], with room after each column
  Matrix no_phases_, kick_table_;
  std::vector<Matrix> phases_;
  std::vector<std::complex<double>> harmonics_ = std::vector<std::complex<double>>(nx_ / 2 + 1);
  std::vector<double> field_ = std::vector<double>(nx_);
  Plan to_k_, from_k_, to_eta_, from_eta_, to_field_;
};

}  // namespace bench
