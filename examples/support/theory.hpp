// Linear theory: the waves of a plasma made of Maxwellians, to hold the simulations against.
#pragma once

#include <cmath>
#include <complex>
#include <numbers>
#include <stdexcept>
#include <vector>

namespace examples {

/// Particles of unit charge, of either sign.
struct Population {
  double density = 1;
  double thermal_speed = 1;
  double drift = 0;
  double mass = 1;
};

/// The root omega + i gamma of the dispersion relation near `guess`, by Newton's method on
///   1 + sum of n / m * integral over t > 0 of t exp(i (omega - k u) t - (k v_th t)^2 / 2) = 0.
inline std::complex<double> linear_wave(const std::vector<Population>& plasma, double k,
                                        std::complex<double> guess) {
  constexpr std::complex<double> i(0, 1);
  constexpr int intervals = 2000;
  std::complex<double> omega = guess;
  for (int iteration = 0; iteration < 50; ++iteration) {
    std::complex<double> value = 1;
    std::complex<double> slope = 0;
    for (const auto& [density, thermal_speed, drift, mass] : plasma) {
      const double h = 12 / (k * thermal_speed * intervals);
      for (int j = 1; j < intervals; ++j) {  // Simpson's rule; the integrand is 0 at both ends
        const double t = j * h;
        const double mixing = k * thermal_speed * t;
        const auto term = (j % 2 == 1 ? 4 : 2) * h / 3 * density / mass * t *
                          std::exp(i * (omega - k * drift) * t - mixing * mixing / 2);
        value += term;
        slope += i * t * term;
      }
    }
    omega -= value / slope;
    if (std::abs(value) < 1e-10) return omega;
  }
  throw std::runtime_error("the dispersion relation has no root near the guess");
}

/// The rate gamma < 0 of the case landau(alpha), from the Bohm-Gross frequency as a guess.
inline double landau_rate(double alpha) {
  const double thermal_speed = alpha / std::numbers::sqrt2;
  const double guess = std::sqrt(1 + 3 * thermal_speed * thermal_speed);
  return linear_wave({{.thermal_speed = thermal_speed}}, 1, guess).imag();
}

}  // namespace examples
