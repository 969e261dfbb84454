// The kind of field in a problem, and what it holds at t = 0 besides the plasma's own.
#pragma once

#include <functional>
#include <optional>
#include <vector>

#include <kinrom/problem/profile.hpp>

namespace kinrom {

/// An applied electric field, amplitude(t) * shape(x). A travelling wave is two of them.
struct Driver {
  Profile<Vector> shape;
  std::function<double(double t)> amplitude;
};

///   dE/dt = c^2 curl B - J,   dB/dt = -curl E,   energy (E^2 + c^2 B^2) / 2,   force q (E + v x B)
struct Fields {
  std::optional<double> light_speed{};  ///< c; none: electrostatic
  Vector background{0, 0, 0};           ///< a uniform, fixed B, with either kind of field
  Profile<Vector> magnetic{0, 0, 0};    ///< B at t = 0, less the background; needs light_speed
  Profile<Vector> electric{0, 0, 0};    ///< added to Gauss's E; free of divergence; needs it too
  std::vector<Driver> drivers{};
};

}  // namespace kinrom
