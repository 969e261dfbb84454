// A basis in two or three velocities, phi(v) = phi_i(v_x) phi_j(v_y) phi_k(v_z). It has no
// operators of its own: those of each axis act along it.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <string_view>
#include <tuple>

#include <kinrom/basis/concept.hpp>

namespace kinrom {

/// In an array [mode, x] the mode is (i Nj + j) Nk + k. Solvers need <kinrom/dimensions.hpp>.
template <VelocityBasis... Axes>
struct Product {
  static_assert(sizeof...(Axes) == 2 || sizeof...(Axes) == 3, "a Product has two or three axes");
  static_assert((detail::AxisBasis<Axes> && ...), "an axis of a Product cannot be a Product");

  std::tuple<Axes...> axes{};

  Product() = default;
  Product(const Axes&... each) : axes(each...) {}

  /// The density is scale() x C_0.
  double scale() const {
    return std::apply([](const Axes&... each) { return (each.scale() * ...); }, axes);
  }

 private:
  static constexpr auto letters = [] {
    std::array<char, (std::string_view(Axes::name).size() + ...) + 3 * sizeof...(Axes)> all{};
    char* end = all.data();
    for (const std::string_view axis : {std::string_view(Axes::name)...})
      end = std::copy_n(" x ", 3, std::copy(axis.begin(), axis.end(), end));
    return all;
  }();

 public:
  static constexpr std::string_view name{letters.data(),
                                         letters.size() - 3};  ///< "Hermite x Legendre"
  static constexpr bool is_product = true;
};

}  // namespace kinrom
