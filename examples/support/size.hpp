// Each example has two sizes: its own, and a small one for the tests, which define KINROM_SMALL.
#pragma once

namespace examples {

#ifdef KINROM_SMALL
inline constexpr bool is_small = true;
#else
inline constexpr bool is_small = false;
#endif

template <class T>
constexpr T sized(T full, T small) {
  return is_small ? small : full;
}

}  // namespace examples
