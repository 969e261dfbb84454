// The drivers of a run, on its grid.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <stdexcept>
#include <vector>

#include <kinrom/detail/check.hpp>
#include <kinrom/detail/denormals.hpp>
#include <kinrom/detail/eigen.hpp>
#include <kinrom/linalg/pack.hpp>
#include <kinrom/problem/plasma.hpp>

namespace kinrom::detail {

/// What a state with drivers or a host's terms holds after all else. Each has a rate, so that every
/// integrator takes them at its own stages, and accounts for them exactly as it applies them.
struct DriverIntegrals {
  static constexpr Index time = 0;
  static constexpr Index work = 1;
  static constexpr Index impulse = 2;  ///< along x, then y and z
  static constexpr Index mass = 5;
  static constexpr Index size = padded(6);
};

inline void require_amplitudes(const std::vector<GridDriver>& drivers) {
  if (drivers.empty() || drivers.front().amplitude) return;
  throw std::logic_error(
      "kinrom: this run has drivers, which a file cannot hold: give them to "
      "attach_drivers() before it goes on");
}

/// 0 while a run from a file waits for its drivers.
inline double amplitude_of(const std::vector<GridDriver>& drivers, std::size_t i, double time) {
  [[maybe_unused]] const CallersMode mode;
  const double amplitude = drivers[i].amplitude ? drivers[i].amplitude(time) : 0;
  if (!is_finite(amplitude))
    refuse("fields.drivers[", i, "].amplitude(", time, ") = ", amplitude,
           ", but it must be finite");
  return amplitude;
}

inline void require_same_shapes(const std::vector<GridDriver>& given,
                                const std::vector<GridDriver>& own) {
  require_count("the number of drivers", given.size(), own.size(), own.size());
  for (std::size_t i = 0; i < own.size(); ++i) {
    const Index size = std::ssize(own[i].shape);
    if (largest_difference(given[i].shape.data(), own[i].shape.data(), size) >
        1e-12 * largest_magnitude(own[i].shape.data(), size)) {
      refuse("drivers[", i,
             "].shape differs from the one that this run had, but it must be the same");
    }
  }
}

/// Adds to a padded row for each velocity axis.
inline void add_drivers(const std::vector<GridDriver>& drivers, double time, const Domain& domain,
                        double* rows) {
  const Index pitch = padded(domain.all_points());
  for (std::size_t i = 0; i < drivers.size(); ++i) {
    const std::vector<double>& shape = drivers[i].shape;
    const double amplitude = amplitude_of(drivers, i, time);
    if (!domain.is_spread()) {
      add_multiple(rows, amplitude, shape.data(), std::ssize(shape));
      continue;
    }
    domain.require_same("a driver's amplitude", amplitude, 1e-13 * std::abs(amplitude));
    for (Index a = 0; a * pitch < std::ssize(shape); ++a) {
      for (Index j = 0; j < domain.points(); ++j)
        rows[a * domain.pitch() + j] += amplitude * shape[to_size(a * pitch + domain.first() + j)];
    }
  }
}

}  // namespace kinrom::detail
