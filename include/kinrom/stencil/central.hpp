// Central finite differences.
#pragma once

#include <array>
#include <string_view>

namespace kinrom {

template <int Order>
struct Central {
  static_assert(Order == 2 || Order == 4 || Order == 6, "Central has the orders 2, 4 and 6");

  static constexpr int order = Order;
  static constexpr std::string_view name =
      std::array{"Central<2>", "Central<4>", "Central<6>"}[Order / 2 - 1];
  static constexpr auto weights = [] {
    if constexpr (Order == 2) {
      return std::array{1.0 / 2};
    } else if constexpr (Order == 4) {
      return std::array{2.0 / 3, -1.0 / 12};
    } else {
      return std::array{3.0 / 4, -3.0 / 20, 1.0 / 60};
    }
  }();
};

}  // namespace kinrom
