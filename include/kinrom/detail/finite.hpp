// The check that every step ends with. It is vectorised, which Eigen 3.4's allFinite() is not.
#pragma once

#include <atomic>

#include <kinrom/detail/eigen.hpp>
#include <kinrom/detail/pack.hpp>
#include <kinrom/detail/threads.hpp>

namespace kinrom::detail {

/// For a padded vector.
inline bool all_finite(const Vector& y) {
  std::atomic<bool> finite = true;
  for_each_piece(y.size(), [&, x = y.data()](Index begin, Index end) {
    Pack first{};  // 0 times anything but a finite number is NaN
    Pack second{};
    const Index half = (end - begin) / (2 * lanes) * lanes;
    for (Index i = begin; i < end - half; i += lanes) {
      first += 0.0 * load(x + i);
      second += 0.0 * load(x + i + half);
    }
    if (sum(first + second) != 0) finite = false;
  });
  return finite;
}

}  // namespace kinrom::detail
