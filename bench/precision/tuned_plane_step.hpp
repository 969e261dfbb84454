// The tuned split-step solver in 2D2V. Neighbours in v_y are one complex number. Each pass works on
// a part of f that stays in the first cache, from the forward transform to the inverse: streaming
// on one v_x at a time, and a kick on one point.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <cstddef>
#include <utility>
#include <vector>

#include "precision/tuned_split_step.hpp"

namespace bench::tuned {

class PlaneStep {
 public:
  /// As for SplitStep, on both axes.
  PlaneStep(double length, int nx, double v_max, int nv, double dt, int order, double rate)
      : length_(length),
        v_max_(v_max),
        dt_(dt),
        nx_(nx),
        nv_(nv),
        stages_(order),
        decay_(rate * stages_.filter_weight() * dt),
        line_kick_(nv, decay_),
        f_(Matrix::Zero(nv + 8, (nv + 1) * nx * nx)),
        waves_(Matrix::Zero(nv + 8, std::max(nv, nx * nx))),
        kicked_(waves_) {
    for (const double a : stages_.streams) phases_.push_back(stream_phases(a * dt));
    no_phases_ = stream_phases(0);
    for (int m = 0; 2 * m <= nv; ++m)
      gains_.push_back(std::exp(-decay_ * std::pow(2.0 * m / nv, 12)));
    const int line = nv / 2 + 4;
    const int point = line * (nv + 1);
    to_k_ = plan({nx, nx}, nv / 2, {point, line}, 1, f_.data(), waves_.data(), FFTW_FORWARD);
    from_k_ = plan({nx, nx}, nv / 2, {line, point}, 1, waves_.data(), f_.data(), FFTW_BACKWARD);
    to_eta_x_ = plan({nv}, nv / 2, {line, line}, 1, f_.data(), waves_.data(), FFTW_FORWARD);
    from_eta_x_ = plan({nv}, nv / 2, {line, line}, 1, waves_.data(), kicked_.data(), FFTW_BACKWARD);
    to_eta_y_ = plan({nv / 2}, nv, {1, 1}, line, kicked_.data(), waves_.data(), FFTW_FORWARD);
    from_eta_y_ = plan({nv / 2}, nv, {1, 1}, line, kicked_.data(), f_.data(), FFTW_BACKWARD);
    to_field_.reset(fftw_plan_dft_2d(nx, nx, as_fftw(harmonics_.data()), as_fftw(both_.data()),
                                     FFTW_BACKWARD, FFTW_MEASURE));
  }

  /// f = density(x) profile(v)
  void start(const auto& density, const auto& profile) {
    for (int j = 0; j < nv_ * nv_; ++j)
      kicked_(j % nv_, j / nv_) = profile(std::array{velocity(j / nv_), velocity(j % nv_)});
    for (int i = 0; i < nx_ * nx_; ++i) {
      const int x = i / nx_;
      f_.middleCols(i * (nv_ + 1), nv_) =
          density(std::array{x * length_ / nx_, i % nx_ * length_ / nx_}) * kicked_.leftCols(nv_);
    }
    stream(no_phases_);
    first_ = true;
  }

  void step() {
    const auto push = [&](std::size_t s, double weight) { kick(weight * dt_, stages_.filters(s)); };
    stages_.step(std::exchange(first_, false), push, [&](std::size_t i) { stream(phases_[i]); });
  }

  /// E_x
  const std::vector<double>& field() {
    for (std::size_t i = 0; i < both_.size(); ++i) field_[i] = both_[i].real();
    return field_;
  }

 private:
  using Complex = std::complex<double>;

  double velocity(int j) const { return v_max_ * (2.0 * j / nv_ - 1); }
  double wavenumber(int h) const {
    return 2 * h == nx_ ? 0 : 2 * pi / length_ * (2 * h < nx_ ? h : h - nx_);
  }

  /// Cosines and sines, [v, (harmonic, which)], along either axis.
  Matrix stream_phases(double tau) const {
    Matrix table(nv_, 2 * nx_);
    for (int h = 0; h < nx_; ++h) {
      for (int j = 0; j < nv_; ++j) {
        table(j, 2 * h) = std::cos(tau * wavenumber(h) * velocity(j));
        table(j, 2 * h + 1) = -std::sin(tau * wavenumber(h) * velocity(j));
      }
    }
    return table;
  }

  void stream(const Matrix& phases) {
    const int points = nx_ * nx_;
    const auto opposite = [&](int h) {
      return (nx_ - h / nx_) % nx_ * nx_ + (nx_ - h % nx_) % nx_;
    };
    std::fill(harmonics_.begin(), harmonics_.end(), 0);
    for (int row = 0; row < nv_; ++row) {
      fftw_execute_dft(to_k_.get(), as_fftw(&f_(0, row)), as_fftw(waves_.data()));
      for (int h = 0; h < points; ++h) {
        if (opposite(h) == h) waves_.col(h) *= 1.0 / points;
        if (opposite(h) <= h) continue;
        const double cosine = phases(row, h / nx_ * 2) / (2 * points);
        const double sine = phases(row, h / nx_ * 2 + 1) / (2 * points);
        const double* phase = &phases(0, h % nx_ * 2);
        harmonics_[h] +=
            turn_pair(&waves_(0, h), &waves_(0, opposite(h)), nv_, [=, size = nv_](Index j) {
              const Pack c = load(phase + j);
              const Pack s = load(phase + size + j);
              return std::pair(cosine * c - sine * s, signs() * (sine * c + cosine * s));
            });
      }
      fftw_execute_dft(from_k_.get(), as_fftw(waves_.data()), as_fftw(&f_(0, row)));
    }
    for (int h = 0; h < points; ++h) {  // to the harmonics of E_x + i E_y
      if (opposite(h) <= h) continue;
      const Complex k(wavenumber(h / nx_), wavenumber(h % nx_));
      const Complex density = harmonics_[h] * std::pow(2 * v_max_ / nv_, 2) / std::norm(k);
      harmonics_[h] = Complex(0, 1) * k * density;
      harmonics_[opposite(h)] = Complex(0, -1) * k * std::conj(density);
    }
    fftw_execute(to_field_.get());
  }

  void kick(double tau, bool filtered) {
    for (int i = 0; i < nx_ * nx_; ++i) {
      double* point = &f_(0, i * (nv_ + 1));
      const Complex turns = both_[i] * tau / (2 * v_max_);
      fftw_execute_dft(to_eta_x_.get(), as_fftw(point), as_fftw(waves_.data()));
      const Complex turn = std::polar(1.0, 2 * pi * turns.real());
      Complex power = 1.0 / nv_;
      for (int m = 0; 2 * m <= nv_; ++m, power *= turn) {
        const Complex factor = filtered ? gains_[m] * power : power;
        const bool real = m == 0 || 2 * m == nv_;
        multiply(&waves_(0, m), real ? factor.real() : factor);
        if (!real) multiply(&waves_(0, nv_ - m), std::conj(factor));
      }
      fftw_execute(from_eta_x_.get());
      fftw_execute(to_eta_y_.get());
      line_kick_.apply(waves_.data(), kicked_.data(), nv_, turns.imag(), filtered);
      fftw_execute_dft(from_eta_y_.get(), as_fftw(kicked_.data()), as_fftw(point));
    }
  }

  void multiply(double* z, Complex factor) const {
    const Pack sine = factor.imag() * signs();
    for (Index j = 0; j < nv_; j += lanes)
      store(z + j, factor.real() * load(z + j) - sine * swapped(load(z + j)));
  }

  double length_, v_max_, dt_;
  int nx_, nv_;
  Stages stages_;
  double decay_;
  LineKick line_kick_;
  bool first_ = true;
  Matrix f_;  ///< [v_y, (v_x, point)], with room after each line and each point
  Matrix waves_, kicked_, no_phases_;
  std::vector<Matrix> phases_;
  std::vector<double> gains_;
  std::vector<Complex> harmonics_ = std::vector<Complex>(nx_ * nx_);
  std::vector<Complex> both_ = harmonics_;  ///< E_x + i E_y
  std::vector<double> field_ = std::vector<double>(nx_ * nx_);
  Plan to_k_, from_k_, to_eta_x_, from_eta_x_, to_eta_y_, from_eta_y_, to_field_;
};

}  // namespace bench::tuned
