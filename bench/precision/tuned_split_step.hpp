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

namespace bench::tuned {

using kinrom::detail::lanes, kinrom::detail::load, kinrom::detail::Pack, kinrom::detail::store;
using std::numbers::pi;

/// Exchanges the real and the imaginary parts.
inline Pack swapped(Pack a) {
  return [a]<Index... Lane>(std::integer_sequence<Index, Lane...>) {
    return kinrom::detail::pick<(Lane ^ 1)...>(a, a);
  }(std::make_integer_sequence<Index, lanes>());
}

inline Pack signs() {
  Pack sign{};
  for (Index lane = 0; lane < lanes; ++lane) sign[lane] = lane % 2 == 0 ? 1 : -1;
  return sign;
}

/// `count` transforms of `sizes`, whose entries are `stride` complex numbers apart.
inline Plan plan(std::vector<int> sizes, int count, std::array<int, 2> stride, int apart,
                 double* in, double* out, int sign) {
  return Plan(fftw_plan_many_dft(int(sizes.size()), sizes.data(), count, as_fftw(in), nullptr,
                                 stride[0], apart, as_fftw(out), nullptr, stride[1], apart, sign,
                                 FFTW_MEASURE | FFTW_DESTROY_INPUT));
}

/// Turns the harmonics h and -h of a line in v. Their sum and their difference hold the real and
/// the imaginary parts of the harmonic h of each velocity. phase(j) gives cosines and signed sines.
/// Returns the sum over v of that harmonic.
template <class Phase>
std::complex<double> turn_pair(double* plus, double* minus, Index size, const Phase& phase) {
  Pack reals{};
  Pack imaginaries{};
  for (Index j = 0; j < size; j += lanes) {
    const auto [cosine, sine] = phase(j);
    const Pack s = load(plus + j) + load(minus + j);
    const Pack t = swapped(load(plus + j) - load(minus + j));
    const Pack real = cosine * s - sine * t;
    const Pack imaginary = sine * s + cosine * t;
    store(plus + j, real + swapped(imaginary));
    store(minus + j, real - swapped(imaginary));
    reals += real;
    imaginaries += imaginary;
  }
  return {kinrom::detail::sum(reals), kinrom::detail::sum(signs() * imaginaries)};
}

/// The kick of a line in v, between its half-size transforms. The term Z_m is U + V, from the wave
/// numbers m and m - nv / 2. They get the phases t^m and t^m r, and the filter.
class LineKick {
 public:
  /// A filtered kick damps the wave number eta by exp(-decay (eta / eta_max)^12).
  LineKick(int nv, double decay) : table_(nv, 6) {
    for (int j = 0; j < nv; ++j) {
      const double eta = double(j >> 1) * 2 / nv;
      table_.row(j) << (1 - std::sin(pi * eta)) / 2, std::cos(pi * eta) / 2, 1, 1,
          std::exp(-decay * std::pow(eta, 12)), std::exp(-decay * std::pow(1 - eta, 12));
    }
  }

  /// `count` lines that are nv + 8 apart, for t = exp(2 pi i turn).
  void apply(double* z, double* out, Index count, double turn, bool filtered) const {
    Pack counts{};
    for (Index lane = 0; lane < lanes; ++lane) counts[lane] = double(lane >> 1);
    const Index size = table_.rows();
    const Index filter = filtered ? 4 : 2;
    const double* table = table_.data();
    const Pack turns = Pack{} + turn;
    const auto [first, stride, r] = kinrom::detail::rotations<3>(
        {turns * counts, turns * (lanes / 2.0), turns * (-0.5 * double(size))});
    const Pack stride_sine = stride.sine * signs();
    const Pack r_sine = r.sine * signs();
    const double unit = 1 / double(size);
    for (Index line = 0; line < count; ++line, z += size + 8, out += size + 8) {
      Pack cosine = first.cosine * (2 * unit);
      Pack sine = first.sine * (2 * unit) * signs();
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
      out[0] = (z[0] + z[1] + sawtooth) * unit;
      out[1] = (z[0] + z[1] - sawtooth) * unit;
    }
  }

 private:
  Matrix table_;
};

class SplitStep {
 public:
  /// nx is even, and nv a multiple of 8. The wave number eta decays at rate (eta / eta_max)^12.
  SplitStep(double length, int nx, double v_max, int nv, double dt, int order, double rate)
      : length_(length),
        v_max_(v_max),
        dt_(dt),
        nx_(nx),
        nv_(nv),
        stages_(order),
        line_kick_(nv, rate * stages_.filter_weight() * dt) {
    for (Matrix* array : {&f_, &spectrum_, &kicked_}) array->setZero(nv + 8, nx);
    for (const double a : stages_.streams) phases_.push_back(stream_phases(a * dt));
    no_phases_ = stream_phases(0);
    const int pitch = nv / 2 + 4;
    to_k_ = plan({nx}, nv / 2, {pitch, pitch}, 1, f_.data(), spectrum_.data(), FFTW_FORWARD);
    from_k_ = plan({nx}, nv / 2, {pitch, pitch}, 1, spectrum_.data(), f_.data(), FFTW_BACKWARD);
    to_eta_ = plan({nv / 2}, nx, {1, 1}, pitch, f_.data(), spectrum_.data(), FFTW_FORWARD);
    from_eta_ = plan({nv / 2}, nx, {1, 1}, pitch, kicked_.data(), f_.data(), FFTW_BACKWARD);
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
    const auto push = [&](std::size_t s, double weight) { kick(weight * dt_, stages_.filters(s)); };
    stages_.step(std::exchange(first_, false), push, [&](std::size_t i) { stream(phases_[i]); });
  }

  const std::vector<double>& field() const { return field_; }

 private:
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

  void stream(const Matrix& phases) {
    fftw_execute(to_k_.get());
    spectrum_.col(0) *= 1.0 / nx_;
    spectrum_.col(nx_ / 2) *= 1.0 / nx_;
    harmonics_.front() = harmonics_.back() = 0;
    for (int h = 1; 2 * h < nx_; ++h) {
      const double* phase = &phases(0, 2 * h);
      const auto density =
          turn_pair(&spectrum_(0, h), &spectrum_(0, nx_ - h), nv_, [phase, size = nv_](Index j) {
            return std::pair(load(phase + j), load(phase + size + j));
          });
      const double factor = v_max_ * length_ / (nv_ * pi * h);  // dv / k
      harmonics_[h] = {-factor * density.imag(), factor * density.real()};
    }
    fftw_execute(from_k_.get());
    fftw_execute(to_field_.get());
  }

  void kick(double tau, bool filtered) {
    fftw_execute(to_eta_.get());
    for (int i = 0; i < nx_; ++i)
      line_kick_.apply(&spectrum_(0, i), &kicked_(0, i), 1, field_[i] * tau / (2 * v_max_),
                       filtered);
    fftw_execute(from_eta_.get());
  }

  double length_, v_max_, dt_;
  int nx_, nv_;
  Stages stages_;
  LineKick line_kick_;
  bool first_ = true;
  Matrix f_, spectrum_, kicked_;  ///< [v, x], with room after each column
  Matrix no_phases_;
  std::vector<Matrix> phases_;
  std::vector<std::complex<double>> harmonics_ = std::vector<std::complex<double>>(nx_ / 2 + 1);
  std::vector<double> field_ = std::vector<double>(nx_);
  Plan to_k_, from_k_, to_eta_, from_eta_, to_field_;
};

}  // namespace bench::tuned
