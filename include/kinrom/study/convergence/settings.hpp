// The settings of a full run that are not physics, as plain numbers, and the ways to change them.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <numbers>
#include <vector>

namespace kinrom::detail {

/// As Hermite, Legendre and Sinc.
enum class AxisKind : std::uint8_t { unbounded, bounded, grid };

/// The least size from `least` up at which transforms are quick: a product of 2, 3 and 5 that is
/// even, and from 12 up a multiple of 4.
inline std::size_t quick_size(double least) {
  for (auto size = std::max<std::size_t>(std::size_t(std::ceil(least)), 4);; ++size) {
    std::size_t rest = size;
    for (const std::size_t factor : {2, 3, 5}) {
      while (rest % factor == 0) rest /= factor;
    }
    if (rest == 1 && size % (size < 12 ? 2 : 4) == 0) return size;
  }
}

/// The nearest quick size that is at least `factor` times as large, or below 1 at most. There is
/// none below 4.
inline std::size_t next_size(std::size_t size, double factor) {
  if (factor > 1) return quick_size(factor * double(size));
  auto lower = std::size_t(factor * double(size));
  while (lower > 4 && quick_size(double(lower)) != lower) --lower;
  return std::max<std::size_t>(lower, 4);
}

struct VelocityAxis {
  AxisKind kind;
  std::size_t modes;
  double low, high;  ///< the interval; 0 and the scale if it is unbounded

  bool operator==(const VelocityAxis&) const = default;

  /// The highest wave number in v that it holds. Streaming takes a wave k there by t = reach / k.
  double reach() const {
    const auto count = double(modes);
    if (kind == AxisKind::unbounded) return std::sqrt(2 * count) / (high - low);
    return (kind == AxisKind::grid ? std::numbers::pi : 2) * count / (high - low);
  }

  /// Adds or drops modes and keeps the reach, by moving the ends. `below` is the low end's share.
  void extend(std::size_t count, double below) {
    const double spacing = (high - low) / double(modes);
    const double more = double(count) - double(modes);
    low -= std::floor(below * more) * spacing;
    high = low + double(count) * spacing;
    modes = count;
  }
};

struct SpeciesSettings {
  std::vector<VelocityAxis> axes;
  double rate;  ///< collision_rate

  bool operator==(const SpeciesSettings&) const = default;
};

struct Settings {
  std::array<std::size_t, 3> points;  ///< 1 along an axis that is absent
  std::vector<SpeciesSettings> species;
  double dt;
  int stages;  ///< 0 unless the integrator has a choice

  bool operator==(const Settings&) const = default;

  std::size_t space_axes() const { return std::size_t(3 - std::ranges::count(points, 1)); }
  std::size_t velocity_axes() const { return species[0].axes.size(); }

  bool damped() const {
    return std::ranges::any_of(species, [](const auto& own) { return own.rate > 0; });
  }
  bool has_interval() const {
    return std::ranges::any_of(species[0].axes,
                               [](const auto& axis) { return axis.kind != AxisKind::unbounded; });
  }

  Settings more_points(double factor) const {
    Settings next = *this;
    for (std::size_t& count : next.points)
      count = count > 1 ? quick_size(factor * double(count)) : 1;
    return next;
  }

  Settings more_modes(double factor) const {
    return with_each_axis(
        [&](VelocityAxis& axis) { axis.modes = quick_size(factor * double(axis.modes)); });
  }

  Settings wider(double factor) const {
    return with_each_axis([&](VelocityAxis& axis) {
      if (axis.kind != AxisKind::unbounded)
        axis.extend(quick_size(factor * double(axis.modes)), 0.5);
    });
  }

  Settings rates_times(double factor) const {
    Settings next = *this;
    for (SpeciesSettings& own : next.species) own.rate *= factor;
    return next;
  }

  Settings with_step(double step) const {
    Settings next = *this;
    next.dt = step;
    return next;
  }

  template <class Change>
  Settings with_each_axis(const Change& change) const {
    Settings next = *this;
    for (SpeciesSettings& own : next.species) {
      for (VelocityAxis& axis : own.axes) change(axis);
    }
    return next;
  }
};

}  // namespace kinrom::detail
