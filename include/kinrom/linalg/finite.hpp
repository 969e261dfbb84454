// The check that every step ends with. It is vectorised, and holds under -ffast-math; neither is so
// of Eigen 3.4's allFinite().
#pragma once

#include <atomic>
#include <cstdint>
#include <cstring>

#include <kinrom/detail/eigen.hpp>
#include <kinrom/detail/ieee.hpp>
#include <kinrom/linalg/pack.hpp>
#include <kinrom/linalg/threads.hpp>

namespace kinrom::detail {

[[gnu::noinline]] inline bool all_finite(const double* x, Index size) {
  using Bits = std::uint64_t __attribute__((vector_size(sizeof(Pack))));
  // The compiler must not know what was stored here.
  const double* const volatile hidden = x;
  x = hidden;

  // Adding one to an exponent of all ones carries into the sign.
  Bits carries{};
  Index i = 0;
  for (; i + lanes <= size; i += lanes) {
    Bits bits;
    std::memcpy(&bits, x + i, sizeof bits);
    carries |= (bits & exponent_bits) + (std::uint64_t{1} << 52U);
  }
  std::uint64_t any = 0;
  for (Index lane = 0; lane < lanes; ++lane) any |= carries[lane];
  bool finite = any >> 63U == 0;
  for (; i < size; ++i) finite = finite && is_finite(x[i]);
  return finite;
}

/// For a padded vector.
inline bool all_finite(const Vector& y) {
  std::atomic<bool> finite = true;
  for_each_piece(y.size(), [&](Index begin, Index end) {
    if (!all_finite(y.data() + begin, end - begin)) finite = false;
  });
  return finite;
}

}  // namespace kinrom::detail
