// Fourier modes of a field on the grid.
#pragma once

#include <complex>
#include <cstddef>
#include <numbers>

#include <kinrom/detail/check.hpp>
#include <kinrom/detail/eigen.hpp>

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

}  // namespace kinrom
