// Labels, and the .npy files that plot.py reads. They go under the working directory.
#pragma once

#include <array>
#include <cstddef>
#include <filesystem>
#include <sstream>
#include <string>

#include <kinrom/fom.hpp>
#include <kinrom/io/npy.hpp>

namespace examples {

template <class... Parts>
std::string label(const Parts&... parts) {
  std::ostringstream text;
  (text << ... << parts);
  return text.str();
}

/// Writes NAME.npy, and makes the folders in its name.
template <class Array>
void write(const std::string& name, const Array& array) {
  const std::filesystem::path path = std::filesystem::current_path() / (name + ".npy");
  std::filesystem::create_directories(path.parent_path());
  kinrom::write_npy(array, path);
}

inline void write_history(const std::string& folder, const kinrom::Recorder& history) {
  write(folder + "/time", history.time());
  write(folder + "/amplitude", history.field_amplitude());
  write(folder + "/field_energy", history.field_energy());
  write(folder + "/mass", history.mass());
  write(folder + "/momentum", history.momentum());
  write(folder + "/energy", history.energy());
}

/// f[x, v] of all species together, with its axes and its time.
template <class Solver>
void write_frame(const std::string& folder, const Solver& solver, double v_min, double v_max) {
  const Eigen::VectorXd v = Eigen::VectorXd::LinSpaced(301, v_min, v_max);
  auto f = solver.distribution(0, v);
  for (std::size_t s = 1; s < Solver::species_count; ++s) f += solver.distribution(s, v);
  write(folder + "/f", f);
  write(folder + "/x", solver.grid().coordinates());
  write(folder + "/v", v);
  write(folder + "/time", std::array{solver.time()});
}

}  // namespace examples
