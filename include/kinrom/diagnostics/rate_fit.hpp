// Frequencies, and rates of damping and growth, from a time series of amplitudes.
#pragma once

#include <algorithm>
#include <cmath>
#include <complex>
#include <concepts>
#include <cstddef>
#include <limits>
#include <numbers>
#include <vector>

#include <kinrom/detail/check.hpp>
#include <kinrom/detail/ieee.hpp>
#include <kinrom/detail/xtensor.hpp>
#include <kinrom/diagnostics/fit_points.hpp>

namespace kinrom {

struct FitOptions {
  double from = 0;
  double until = std::numeric_limits<double>::max();  ///< not infinity, which -ffast-math lacks
  bool peaks = true;  ///< fit the local maxima of a standing wave; false: every sample
};

/// For an amplitude that goes as |cos(omega t)| exp(gamma t), or as exp(-i omega t + gamma t).
struct RateFit {
  double gamma;
  double omega;        ///< from the peaks or the phase; 0 if every real sample was fitted
  std::size_t points;  ///< how many went into the fit
};

namespace detail {

/// Of the least-squares line through the points (x, y).
inline double slope(const std::vector<double>& x, const std::vector<double>& y) {
  double mean = 0;
  for (const double value : x) mean += value / double(x.size());
  double xy = 0;
  double xx = 0;
  for (std::size_t i = 0; i < x.size(); ++i) {
    xy += (x[i] - mean) * (y[i] - y[0]);
    xx += (x[i] - mean) * (x[i] - mean);
  }
  return xy / xx;
}

}  // namespace detail

/// Fits a straight line to the logarithm of the amplitude. Refuses a span that holds noise.
inline RateFit fit_rate(const xt::xtensor<double, 1>& time, const xt::xtensor<double, 1>& amplitude,
                        const FitOptions& options = {}) {
  const std::size_t count = time.size();
  detail::require_count("the number of amplitudes", amplitude.size(), count, count);
  if (detail::is_nan(options.from) || detail::is_nan(options.until) ||
      options.until <= options.from) {
    detail::refuse("until = ", options.until, ", but it must be > from = ", options.from);
  }
  double top = 0;
  double top_time = 0;
  for (std::size_t i = 0; i < count; ++i) {
    detail::require_finite("time", time[i]);
    detail::require_non_negative("amplitude", amplitude[i]);
    if (i > 0) detail::require_positive("the step between two times", time[i] - time[i - 1]);
    if (amplitude[i] > top) top_time = time[i];
    top = std::max(top, amplitude[i]);
  }

  const detail::DistinctSamples samples(time.data(), amplitude.data(), count);
  const auto points = detail::pick_points(samples, options.from, options.until, options.peaks, top);
  std::vector<double> phases;
  for (std::size_t i = 0; i < points.times.size(); ++i)
    phases.push_back(std::numbers::pi * double(i));
  if (phases.size() < 2) {
    detail::refuse("the fit has ", phases.size(),
                   " points, but it needs at least 2: widen its span",
                   options.peaks ? ", fit the complex field_mode() of a travelling wave, or set "
                                   "peaks = false for a mode that does not oscillate"
                                 : "");
  }
  const double gamma = detail::slope(points.times, points.logarithms);
  detail::require_above_floor(points, gamma, top_time, top);
  return {gamma, options.peaks ? detail::slope(points.times, phases) : 0, phases.size()};
}

namespace detail {

/// Whether complex numbers lie on one line through 0, and on both sides of it.
inline bool is_standing(const std::vector<std::complex<double>>& wave) {
  constexpr double sine = 0.01;  // of the angle from that line, at which a number is on it
  std::complex<double> top = 0;
  for (const std::complex<double>& z : wave) top = std::abs(z) > std::abs(top) ? z : top;
  bool both_sides = false;
  for (std::size_t i = 0; i < wave.size(); ++i) {
    // Beside a node the wave is too small to have a direction, so a neighbour gives its size.
    const double size = std::abs(wave[i]) + std::abs(wave[i == 0 ? wave.size() / 2 : i - 1]);
    const std::complex<double> turned = wave[i] * std::polar(1.0, -std::arg(top));
    if (std::abs(turned.imag()) > sine * size) return false;
    both_sides = both_sides || turned.real() < 0;
  }
  return both_sides;
}

/// The omega of exp(-i omega t), from a line through the phase.
inline double phase_frequency(const std::vector<double>& time,
                              const std::vector<std::complex<double>>& wave) {
  std::vector<double> phase{0};
  for (std::size_t i = 1; i < wave.size(); ++i) {
    const double turn = std::arg(wave[i - 1]) - std::arg(wave[i]);
    phase.push_back(phase.back() + std::remainder(turn, 2 * std::numbers::pi));
  }
  const double omega = slope(time, phase);
  for (std::size_t i = 0; i < wave.size(); ++i) phase[i] -= omega * (time[i] - time[0]);
  // A second wave of r times the size makes the phase swing by 2 asin r. This allows r = 0.68.
  const auto [least, most] = std::minmax_element(phase.begin(), phase.end());
  if (*most - *least > 1.5) {
    refuse("the phase strays from a line by ", *most - *least, " radians, so the span holds more ",
           "than one wave: set from and until to where one is much the largest");
  }
  return omega;
}

inline RateFit fit_wave(const xt::xtensor<double, 1>& time,
                        const std::vector<std::complex<double>>& mode, FitOptions options) {
  require_count("the number of amplitudes", mode.size(), time.size(), time.size());
  xt::xtensor<double, 1> amplitude = time;
  std::vector<double> span;
  std::vector<std::complex<double>> wave;
  for (std::size_t i = 0; i < mode.size(); ++i) {
    amplitude[i] = std::abs(mode[i]);
    if (time[i] < options.from || time[i] > options.until) continue;
    span.push_back(time[i]);
    wave.push_back(mode[i]);
  }
  options.peaks = options.peaks && is_standing(wave);
  RateFit fit = fit_rate(time, amplitude, options);
  if (!options.peaks) fit.omega = phase_frequency(span, wave);
  return fit;
}

}  // namespace detail

/// For the complex history of a harmonic, such as Recorder::field_mode(). omega is above 0 for a
/// wave that travels towards +x, and needs more than two samples a period. A standing wave is
/// fitted by its peaks.
template <class Expression>
  requires(xt::is_xexpression<Expression>::value &&
           std::same_as<typename Expression::value_type, std::complex<double>>)
RateFit fit_rate(const xt::xtensor<double, 1>& time, const Expression& mode,
                 const FitOptions& options = {}) {
  detail::require_count("the number of axes of the amplitudes", mode.dimension(), 1, 1);
  return detail::fit_wave(time, {mode.begin(), mode.end()}, options);
}

}  // namespace kinrom
