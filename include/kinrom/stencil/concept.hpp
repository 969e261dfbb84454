// What a derivative in x must provide. Either form gives a D that is skew-symmetric and kills
// constants, and the Poisson solve is derived from the same D, so every stencil conserves.
#pragma once

#include <cmath>
#include <concepts>
#include <cstddef>
#include <string_view>

#include <kinrom/detail/check.hpp>

namespace kinrom {
namespace detail {

/// (D g)_j = sum_d weights[d - 1] (g_{j+d} - g_{j-d}) / dx, for d = 1 ... weights.size().
template <class S>
concept LocalStencil = requires {
  { S::weights[0] } -> std::convertible_to<double>;
  requires S::weights.size() > 0;
};

/// D exp(ikx) = i wavenumber(k dx) / dx exp(ikx), for 0 < k dx < pi.
template <class S>
concept SpectralStencil = requires(double theta) {
  { S::wavenumber(theta) } -> std::same_as<double>;
};

template <class S>
concept LocalOrSpectral = LocalStencil<S> || SpectralStencil<S>;

// A compiler names the first concept that fails, and so these two say what is wrong.
// NOLINTBEGIN(readability-identifier-naming)
template <class S>
concept wavenumber_is_static_and_returns_double =
    LocalOrSpectral<S> || !requires(S stencil) { stencil.wavenumber(1.0); };

template <class S>
concept weights_are_static_constexpr =
    LocalOrSpectral<S> || !requires(S stencil) { stencil.weights; };
// NOLINTEND(readability-identifier-naming)

}  // namespace detail

template <class S>
concept SpatialStencil =
    detail::wavenumber_is_static_and_returns_double<S> && detail::weights_are_static_constexpr<S> &&
    detail::LocalOrSpectral<S> && requires {
      { S::name } -> std::convertible_to<std::string_view>;
      { S::order } -> std::convertible_to<int>;
    };

/// The wave number that the stencil sees in exp(ikx). Linear theory applies at this one.
template <SpatialStencil Stencil>
double modified_wavenumber(double k, double spacing) {
  detail::require_finite("k", k);
  detail::require_positive("spacing", spacing);
  if constexpr (detail::LocalStencil<Stencil>) {
    double sum = 0;
    for (std::size_t d = 1; d <= Stencil::weights.size(); ++d) {
      sum += 2 * Stencil::weights[d - 1] * std::sin(double(d) * k * spacing);
    }
    return sum / spacing;
  } else {
    return Stencil::wavenumber(k * spacing) / spacing;
  }
}

}  // namespace kinrom
