// The spectral derivative, exact for every harmonic below the sawtooth, on any number of points.
#pragma once

#include <limits>
#include <string_view>

namespace kinrom {

struct Fourier {
  static constexpr int order = std::numeric_limits<int>::max();  ///< beyond any power of dx
  static constexpr std::string_view name = "Fourier";
  static constexpr double wavenumber(double theta) { return theta; }
};

}  // namespace kinrom
