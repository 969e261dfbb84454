// A Fourier split-step Vlasov-Poisson solver for electrons on fixed ions, in 1D1V or 2D2V.
// It is the plain, fast method that a user would otherwise write: the speed to beat, and an
// independent check of results.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <cstddef>
#include <numbers>
#include <numeric>
#include <utility>
#include <vector>

#include "precision/fftw.hpp"

namespace bench {

template <int D>
class SplitStep {
 public:
  using Point = std::array<double, D>;

  /// nx and nv points on every axis, both even.
  SplitStep(double length, int nx, double v_max, int nv, double dt, int order)
      : length_(length),
        v_max_(v_max),
        dt_(dt),
        stages_(order),
        nx_(nx),
        nv_(nv),
        xs_(cube(nx)),
        vs_(cube(nv)),
        ks_(xs_ / nx * (nx / 2 + 1)),
        etas_(vs_ / nv * (nv / 2 + 1)) {
    for (const double a : stages_.streams) stream_phases_.push_back(stream_phase(a * dt));
    no_phase_ = stream_phase(0);
    f_.resize(xs_ * vs_);
    spectrum_.resize(std::max(ks_ * vs_, xs_ * etas_));
    rho_.resize(ks_);
    work_.resize(ks_);
    powers_.fill(Spectrum(nv / 2 + 1));
    const std::array x{nx, nx};
    const std::array v{nv, nv};
    to_k_.reset(fftw_plan_many_dft_r2c(D, x.data(), vs_, f_.data(), nullptr, vs_, 1,
                                       as_fftw(spectrum_.data()), nullptr, vs_, 1, FFTW_MEASURE));
    from_k_.reset(fftw_plan_many_dft_c2r(D, x.data(), vs_, as_fftw(spectrum_.data()), nullptr, vs_,
                                         1, f_.data(), nullptr, vs_, 1, FFTW_MEASURE));
    to_eta_.reset(fftw_plan_many_dft_r2c(D, v.data(), xs_, f_.data(), nullptr, 1, vs_,
                                         as_fftw(spectrum_.data()), nullptr, 1, etas_,
                                         FFTW_MEASURE));
    from_eta_.reset(fftw_plan_many_dft_c2r(D, v.data(), xs_, as_fftw(spectrum_.data()), nullptr, 1,
                                           etas_, f_.data(), nullptr, 1, vs_, FFTW_MEASURE));
    for (int a = 0; a < D; ++a) {
      field_[a].resize(xs_);
      to_field_[a].reset(
          fftw_plan_dft_c2r(D, x.data(), as_fftw(work_.data()), field_[a].data(), FFTW_MEASURE));
    }
  }

  /// f = density(x) profile(v)
  void start(const auto& density, const auto& profile) {
    std::vector<double> shape(vs_);
    for (int j = 0; j < vs_; ++j) shape[j] = profile(velocity(j));
    for (int i = 0; i < xs_; ++i) {
      const double n = density(point(i, nx_, 0, length_ / nx_));
      for (int j = 0; j < vs_; ++j) f_[i * vs_ + j] = n * shape[j];
    }
    stream(no_phase_);
    first_ = true;
  }

  void step() {
    stages_.step(
        std::exchange(first_, false), [&](std::size_t, double weight) { kick(weight * dt_); },
        [&](std::size_t i) { stream(stream_phases_[i]); });
  }

  /// One component of E on the grid, the last axis running fastest.
  const std::vector<double>& field(int axis = 0) const { return field_[axis]; }

 private:
  using Complex = std::complex<double>;
  using Spectrum = std::vector<Complex>;

  static int cube(int n) { return D == 1 ? n : n * n; }
  static Complex times(Complex a, Complex b) {  // operator* checks for NaN and does not vectorize
    return {a.real() * b.real() - a.imag() * b.imag(), a.real() * b.imag() + a.imag() * b.real()};
  }
  static Point point(int i, int n, double origin, double spacing) {
    Point p{};
    for (int a = D - 1; a >= 0; --a, i /= n) p[a] = origin + i % n * spacing;
    return p;
  }
  Point velocity(int j) const { return point(j, nv_, -v_max_, 2 * v_max_ / nv_); }
  Point wave_vector(int i) const {  // zero along an axis at its Nyquist harmonic
    Point k{};
    for (int a = D - 1, count = nx_ / 2 + 1; a >= 0; --a, i /= count, count = nx_) {
      const int h = 2 * (i % count) > nx_ ? i % count - nx_ : i % count;
      k[a] = 2 * h == nx_ ? 0 : h * 2 * std::numbers::pi / length_;
    }
    return k;
  }
  static double dot(const Point& a, const Point& b) {
    return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
  }

  Spectrum stream_phase(double tau) const {
    Spectrum phase(ks_ * vs_);
    for (int i = 0; i < ks_; ++i)
      for (int j = 0; j < vs_; ++j)
        phase[i * vs_ + j] = std::polar(1.0 / xs_, -tau * dot(wave_vector(i), velocity(j)));
    return phase;
  }

  /// f(x, v) <- f(x - v tau, v), then div E = mean n - n
  void stream(const Spectrum& phase) {
    fftw_execute(to_k_.get());
    for (int i = 0; i < ks_ * vs_; ++i) spectrum_[i] = times(spectrum_[i], phase[i]);
    const double cell = std::pow(2 * v_max_ / nv_, D);
    for (int i = 0; i < ks_; ++i)
      rho_[i] = -cell * std::reduce(&spectrum_[i * vs_], &spectrum_[i * vs_] + vs_);
    fftw_execute(from_k_.get());
    for (int a = 0; a < D; ++a) {
      for (int i = 0; i < ks_; ++i) {
        const Point k = wave_vector(i);
        work_[i] = dot(k, k) == 0 ? 0 : times(rho_[i], {0, -k[a] / dot(k, k)});
      }
      fftw_execute(to_field_[a].get());
    }
  }

  /// p_m = first exp(i m angle)
  static void fill_powers(Spectrum& p, double first, double angle) {
    p[0] = first;
    Complex turn = std::polar(1.0, angle);
    for (std::size_t done = 1; done < p.size(); done *= 2, turn = times(turn, turn)) {
      for (std::size_t m = 0; m < std::min(done, p.size() - done); ++m)
        p[done + m] = times(p[m], turn);
    }
  }

  /// f(x, v) <- f(x, v + E tau)
  void kick(double tau) {
    fftw_execute(to_eta_.get());
    const int half = nv_ / 2 + 1;
    for (int i = 0; i < xs_; ++i) {
      for (int a = 0; a < D; ++a)
        fill_powers(powers_[a], a == 0 ? 1.0 / vs_ : 1.0,
                    field_[a][i] * tau * std::numbers::pi / v_max_);
      Complex* row = &spectrum_[i * etas_];
      for (int r = 0; r < etas_ / half; ++r, row += half) {
        const Complex outer = r < half ? powers_[0][r] : std::conj(powers_[0][nv_ - r]);
        for (int m = 0; m < half; ++m)
          row[m] = times(row[m], D == 1 ? powers_[0][m] : times(outer, powers_[D - 1][m]));
      }
    }
    fftw_execute(from_eta_.get());
  }

  double length_, v_max_, dt_;
  Stages stages_;
  bool first_ = true;
  int nx_, nv_, xs_, vs_, ks_, etas_;  // points per axis; values in x, v and their half spectra
  std::vector<double> f_;
  std::vector<Spectrum> stream_phases_;
  std::array<Spectrum, D> powers_;
  Spectrum no_phase_, spectrum_, rho_, work_;
  std::array<std::vector<double>, D> field_;
  Plan to_k_, from_k_, to_eta_, from_eta_;
  std::array<Plan, D> to_field_;
};

}  // namespace bench
