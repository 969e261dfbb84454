// Output for runs that have a magnetic field, or a grid of two axes.
#pragma once

#include <algorithm>
#include <string>

#include "output.hpp"

namespace examples {

inline void write_energies(const std::string& folder, const kinrom::Recorder& history) {
  write(folder + "/time", history.time());
  write(folder + "/field_energy", history.field_energy());
  write(folder + "/magnetic_energy", history.magnetic_energy());
  write(folder + "/energy", history.energy());
}

/// Values on the grid as [x, y].
inline void write_plane(const std::string& name, const kinrom::Grid& grid,
                        const Eigen::VectorXd& values) {
  auto plane = xt::xtensor<double, 2>::from_shape({grid.points, grid.y.points});
  std::copy(values.begin(), values.end(), plane.data());
  write(name, plane);
}

}  // namespace examples
