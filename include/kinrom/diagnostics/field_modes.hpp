// Fourier modes of a field on the grid.
#pragma once

#include <array>
#include <complex>
#include <cstddef>
#include <cstdlib>
#include <numbers>

#include <kinrom/basis/axes.hpp>
#include <kinrom/detail/check.hpp>
#include <kinrom/detail/eigen.hpp>
#include <kinrom/problem/grid.hpp>

namespace kinrom {

/// The mean of E_j exp(-2 pi i harmonic j / points). A cosine of amplitude A gives A / 2.
inline std::complex<double> fourier_mode(const Eigen::Ref<const Eigen::VectorXd>& field,
                                         std::size_t harmonic) {
  if (field.size() == 0) detail::refuse("the field has 0 points, but it must have at least 1");
  detail::require_count("harmonic", harmonic, 0, detail::to_size(field.size()) / 2);
  const auto turn =
      std::polar(1.0, -2 * std::numbers::pi * double(harmonic) / double(field.size()));
  std::complex<double> sum = 0;
  for (Eigen::Index j = field.size() - 1; j >= 0; --j) sum = sum * turn + field[j];
  return sum / double(field.size());
}

/// The mean of E exp(-i k . x), where k_a = 2 pi harmonics[a] / length_a may have either sign.
inline std::complex<double> fourier_mode(const Eigen::Ref<const Eigen::VectorXd>& field,
                                         const Grid& grid, const std::array<int, 3>& harmonics) {
  detail::validate(grid);
  detail::require_count("the number of points of the field", detail::to_size(field.size()),
                        grid.size(), grid.size());
  std::array<std::complex<double>, 3> turn;
  for (std::size_t a = 0; a < 3; ++a) {
    const std::size_t points = grid.axis(a).points;
    detail::require_count(detail::text("the size of the harmonic along ", detail::axis_names[a]),
                          std::size_t(std::llabs(harmonics[a])), 0, points / 2);
    turn[a] = std::polar(1.0, -2 * std::numbers::pi * harmonics[a] / double(points));
  }
  Eigen::Index left = field.size();
  std::complex<double> sum = 0;
  for (std::size_t i = 0; i < grid.points; ++i) {
    std::complex<double> plane = 0;
    for (std::size_t j = 0; j < grid.y.points; ++j) {
      std::complex<double> line = 0;
      for (std::size_t k = 0; k < grid.z.points; ++k) line = line * turn[2] + field[--left];
      plane = plane * turn[1] + line;
    }
    sum = sum * turn[0] + plane;
  }
  return sum / double(field.size());
}

}  // namespace kinrom
