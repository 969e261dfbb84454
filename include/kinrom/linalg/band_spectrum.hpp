// The spectrum of a matrix like a basis' J. Its eigenvalues are all distinct, so each comes from
// bisection and each vector from one twisted factorisation (Parlett and Dhillon, 1997).
#pragma once

#include <cmath>

#include <kinrom/detail/eigen.hpp>
#include <kinrom/linalg/pack.hpp>

namespace kinrom::detail {

/// The largest eigenvalues of the symmetric matrix T with T(n, n - 1) = band[n] and nothing else.
inline Vector band_eigenvalues(const Vector& band, Index count) {
  Vector values(padded(count));
  for (Index first = 0; first < values.size(); first += lanes) {
    Pack larger_ones{};  // how many eigenvalues lie above the one sought
    for (Index lane = 0; lane < lanes; ++lane) larger_ones[lane] = double(first + lane);
    Pack low{};
    double span = 2 * band.cwiseAbs().maxCoeff();
    for (int halving = 0; halving < 60; ++halving) {
      span /= 2;
      const Pack trial = low + span;
      Pack pivot = trial;
      Pack above{};  // each negative pivot of trial - T is an eigenvalue above the trial
      for (Index n = 1; n < band.size(); ++n) {
        pivot = trial - band[n] * band[n] / pivot;
        pivot = magnitude(pivot) > 1e-30 * trial ? pivot : 1e-30 * trial;
        above += pivot < 0 ? Pack{} + 1 : Pack{};
      }
      low = above > larger_ones ? trial : low;
    }
    store(&values[first], low);
  }
  return values.head(count);
}

/// All that are >= 0.
inline Vector band_eigenvalues(const Vector& band) {
  return band_eigenvalues(band, (band.size() + 1) / 2);
}

inline double band_radius(const Vector& band) { return band_eigenvalues(band, 1)[0]; }

/// Eliminates from both ends towards the entry at which the eigenvector is largest.
inline Vector band_eigenvector(const Vector& band, double value) {
  const Index size = band.size();
  const double tiny = 1e-30 * band.cwiseAbs().maxCoeff();
  const auto safe = [tiny](double pivot) { return std::abs(pivot) > tiny ? pivot : tiny; };
  Vector down(size);
  Vector up(size);
  down[0] = up[size - 1] = safe(value);
  for (Index n = 1, m = size - 1; n < size; ++n, --m) {
    down[n] = safe(value - band[n] * band[n] / down[n - 1]);
    up[m - 1] = safe(value - band[m] * band[m] / up[m]);
  }
  Index twist = 0;
  for (Index n = 1; n < size; ++n) {
    if (std::abs(down[n] + up[n] - value) < std::abs(down[twist] + up[twist] - value)) twist = n;
  }
  Vector z(size);
  z[twist] = 1;
  for (Index n = twist; n > 0; --n) z[n - 1] = band[n] * z[n] / down[n - 1];
  for (Index n = twist + 1; n < size; ++n) z[n] = band[n] * z[n - 1] / up[n];
  return z;
}

}  // namespace kinrom::detail
