// Damping and growth rates from a time series of amplitudes.
#pragma once

#include <algorithm>
#include <cmath>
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
    detail::refuse(
        "the fit has ", phases.size(), " points, but it needs at least 2: widen its span",
        options.peaks ? ", or set peaks = false for a mode that does not oscillate" : "");
  }
  const double gamma = detail::slope(points.times, points.logarithms);
  detail::require_above_floor(points, gamma, top_time, top);
  return {gamma, options.peaks ? detail::slope(points.times, phases) : 0, phases.size()};
}

}  // namespace kinrom
