// Picks the points for a fit of a rate, and tells them from round-off noise. An amplitude does not
// say what it is the difference of, so noise is known by its shape and never by its size alone.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numbers>
#include <utility>
#include <vector>

#include <kinrom/detail/check.hpp>

namespace kinrom::detail {

/// The top (t, y) of the parabola through three samples, the middle one the highest.
inline std::pair<double, double> summit(const double* t, const double* y) {
  const double rise = (y[1] - y[0]) / (t[1] - t[0]);
  const double bend = ((y[2] - y[1]) / (t[2] - t[1]) - rise) / (t[2] - t[0]);
  const double top = (t[0] + t[1]) / 2 - rise / (2 * bend);
  return {top, y[0] + (top - t[0]) * (rise + bend * (top - t[1]))};
}

/// What a fit is made from: samples or the summits of peaks.
struct FitPoints {
  std::vector<double> times;
  std::vector<double> logarithms;

  [[gnu::noinline]] void add(double time, double amplitude) {
    require_positive("amplitude", amplitude);
    times.push_back(time);
    logarithms.push_back(std::log(amplitude));
  }
};

/// The samples, less those that follow another by under 1e-3 of the mean step. Which of two such is
/// higher is up to round-off, so they would make false peaks.
struct DistinctSamples {
  std::vector<double> time;
  std::vector<double> amplitude;

  DistinctSamples(const double* t, const double* y, std::size_t count) {
    for (std::size_t i = 0; i < count; ++i) {
      if (i > 0 && (t[i] - time.back()) * double(count) < 1e-3 * (t[count - 1] - t[0])) continue;
      time.push_back(t[i]);
      amplitude.push_back(y[i]);
    }
  }

  /// Whether sample i is `factor` times above its neighbours.
  bool is_peak(std::size_t i, double factor) const {
    return i > 0 && i + 1 < time.size() && amplitude[i] > factor * amplitude[i - 1] &&
           amplitude[i] >= factor * amplitude[i + 1];
  }

  std::pair<double, double> summit_at(std::size_t i) const {
    return summit(&time[i - 1], &amplitude[i - 1]);
  }
};

[[noreturn]] inline void refuse_noise(double time, const char* sign) {
  refuse("the amplitude looks like round-off noise at t = ", time, ": ", sign,
         ". Set from and until to a span in which the wave is above the noise");
}

/// A wave's peaks are evenly spaced, however coarsely it is sampled. Those of noise are not, and
/// come within a few samples of each other.
class PeakSpacing {
 public:
  void add(std::size_t sample, double time) {
    if (last_sample_ > 0) {
      const double step = time - last_time_;
      shortest_ = longest_ == 0 ? step : std::min(shortest_, step);
      longest_ = std::max(longest_, step);
      crowded_ = crowded_ || sample - last_sample_ <= 4;
      if (crowded_ && longest_ > 1.75 * shortest_) refuse_noise(time, "it jitters");
    }
    last_sample_ = sample;
    last_time_ = time;
  }

 private:
  std::size_t last_sample_ = 0;
  double last_time_ = 0;
  double shortest_ = 0;
  double longest_ = 0;
  bool crowded_ = false;
};

/// A wave too weak to change the last digit of the density leaves the field frozen. This is the
/// amplitude that stands still for longest, or 0 if none does, or only the highest.
inline double frozen_level(const DistinctSamples& samples, double top) {
  double level = 0;
  std::size_t longest = 2;
  std::size_t repeats = 0;
  for (std::size_t i = 1; i < samples.time.size(); ++i) {
    const double amplitude = samples.amplitude[i];
    const bool still = amplitude == samples.amplitude[i - 1] && amplitude > 0 && amplitude < top;
    repeats = still ? repeats + 1 : 0;
    if (repeats > longest) level = amplitude;
    longest = std::max(longest, repeats);
  }
  return level;
}

/// The summits of the peaks in a span, or all its samples. `top` is the highest of the series.
inline FitPoints pick_points(const DistinctSamples& samples, double from, double until, bool peaks,
                             double top) {
  const double frozen = frozen_level(samples, top);
  const double floor = frozen < 1e-3 * top ? 100 * frozen : 0;
  FitPoints points;
  PeakSpacing spacing;
  for (std::size_t i = 0; i < samples.time.size(); ++i) {
    std::pair point{samples.time[i], samples.amplitude[i]};
    if (point.first < from || point.first > until) continue;
    // A small ripple spoils a count of peaks, but not a line through every sample.
    if (samples.is_peak(i, peaks ? 1 : 1.1)) {
      spacing.add(i, samples.summit_at(i).first);
      if (peaks) point = samples.summit_at(i);
    } else if (peaks) {
      continue;
    }
    points.add(point.first, point.second);
    if (point.second < floor || point.second == frozen) {
      refuse_noise(point.first, "it is near a level at which it stands still");
    }
  }
  return points;
}

/// Far below the highest sample, a point is believed only if the line accounts for it: the line
/// must pass near it, and make half of the fall from that sample.
inline void require_above_floor(const FitPoints& points, double gamma, double top_time,
                                double top) {
  const std::size_t count = points.times.size();
  const auto level = [&](std::size_t i) {
    return points.logarithms[i] - gamma * (points.times[i] - points.times[0]);
  };
  double mean = 0;
  for (std::size_t i = 0; i < count; ++i) mean += level(i) / double(count);
  for (std::size_t i = 0; i < count; ++i) {
    const double above = level(i) - mean;
    const double fall = std::log(top) - points.logarithms[i] + std::min(above, 0.0);
    if (fall < 8 * std::numbers::ln10) continue;
    if (above > 1 || std::abs(gamma * (top_time - points.times[i])) < fall / 2) {
      refuse_noise(points.times[i], "it levels off below 1e-8 of its highest value");
    }
  }
}

}  // namespace kinrom::detail
