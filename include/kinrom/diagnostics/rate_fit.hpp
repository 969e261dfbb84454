// Damping and growth rates from a time series of amplitudes.
#pragma once

#include <cmath>
#include <cstddef>
#include <limits>
#include <numbers>
#include <utility>
#include <vector>

#include <kinrom/detail/check.hpp>
#include <kinrom/detail/xtensor.hpp>

namespace kinrom {

struct FitOptions {
  double from = 0;
  double until = std::numeric_limits<double>::infinity();
  bool peaks = true;  ///< fit the local maxima of a standing wave; false: every sample
};

/// For an amplitude that goes as |cos(omega t)| exp(gamma t).
struct RateFit {
  double gamma;
  double omega;        ///< from the spacing of the peaks; 0 if every sample was fitted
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

/// The top (t, y) of the parabola through three samples, the middle one the highest.
inline std::pair<double, double> summit(const double* t, const double* y) {
  const double rise = (y[1] - y[0]) / (t[1] - t[0]);
  const double bend = ((y[2] - y[1]) / (t[2] - t[1]) - rise) / (t[2] - t[0]);
  const double top = (t[0] + t[1]) / 2 - rise / (2 * bend);
  return {top, y[0] + (top - t[0]) * (rise + bend * (top - t[1]))};
}

}  // namespace detail

/// Fits a straight line to the logarithm of the amplitude.
inline RateFit fit_rate(const xt::xtensor<double, 1>& time, const xt::xtensor<double, 1>& amplitude,
                        const FitOptions& options = {}) {
  const std::size_t count = time.size();
  detail::require_count("the number of amplitudes", amplitude.size(), count, count);
  if (!(options.from < options.until)) {
    detail::refuse("until = ", options.until, ", but it must be > from = ", options.from);
  }
  for (std::size_t i = 0; i < count; ++i) {
    detail::require_finite("time", time[i]);
    detail::require_non_negative("amplitude", amplitude[i]);
    if (i > 0) detail::require_positive("the step between two times", time[i] - time[i - 1]);
  }

  std::vector<double> times;
  std::vector<double> logarithms;
  std::vector<double> phases;
  for (std::size_t i = 0; i < count; ++i) {
    if (time[i] < options.from || time[i] > options.until) continue;
    std::pair point{time[i], amplitude[i]};
    if (options.peaks) {
      if (i == 0 || i + 1 == count) continue;
      if (amplitude[i] <= amplitude[i - 1] || amplitude[i] < amplitude[i + 1]) continue;
      point = detail::summit(&time[i - 1], &amplitude[i - 1]);
    }
    detail::require_positive("amplitude", point.second);
    phases.push_back(std::numbers::pi * double(times.size()));
    times.push_back(point.first);
    logarithms.push_back(std::log(point.second));
  }
  if (times.size() < 2) {
    detail::refuse(
        "the fit has ", times.size(), " points, but it needs at least 2: widen its span",
        options.peaks ? ", or set peaks = false for a mode that does not oscillate" : "");
  }
  return {detail::slope(times, logarithms), options.peaks ? detail::slope(times, phases) : 0,
          times.size()};
}

}  // namespace kinrom
