// A large array costs a fault for each page that is first touched, and its rows lie on so many
// pages that the processor forgets where. Huge pages mend both, but Linux gives them on request
// only.
#pragma once

#include <cstddef>
#include <memory>

#if defined(__linux__)
#include <sys/mman.h>
#endif

#include <kinrom/detail/eigen.hpp>

namespace kinrom::detail {

/// For an array that has not been written yet. It concerns only pages that lie wholly inside.
inline void ask_for_huge_pages([[maybe_unused]] double* array, [[maybe_unused]] Index size) {
#if defined(MADV_HUGEPAGE)
  constexpr std::size_t page = std::size_t{2} << 20;
  void* start = array;
  std::size_t bytes = to_size(size) * sizeof(double);
  if (bytes < 2 * page || std::align(page, page, start, bytes) == nullptr) return;
  madvise(start, bytes / page * page, MADV_HUGEPAGE);  // a refusal leaves plain pages
#endif
}

}  // namespace kinrom::detail
