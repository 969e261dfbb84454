// Counts the program's heap allocations. It replaces malloc, so only one file may include it.
#pragma once

#include <atomic>
#include <cstddef>
#include <cstdlib>

#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
#define KINROM_TEST_SANITIZED
#elif defined(__has_feature)
#if __has_feature(address_sanitizer) || __has_feature(thread_sanitizer)
#define KINROM_TEST_SANITIZED
#endif
#endif

namespace kinrom::test {

inline std::atomic<std::size_t> allocations = 0;

// A sanitizer has its own malloc, and only glibc lets a replacement call the original.
#if defined(__GLIBC__) && !defined(KINROM_TEST_SANITIZED)
inline constexpr bool allocations_are_counted = true;

// NOLINTBEGIN: the names and the definitions are the C library's
extern "C" {
void* __libc_malloc(std::size_t);
void* __libc_calloc(std::size_t, std::size_t);
void* __libc_realloc(void*, std::size_t);
void* __libc_memalign(std::size_t, std::size_t);

void* malloc(std::size_t size) noexcept {
  ++allocations;
  return __libc_malloc(size);
}
void* calloc(std::size_t count, std::size_t size) noexcept {
  ++allocations;
  return __libc_calloc(count, size);
}
void* realloc(void* old, std::size_t size) noexcept {
  ++allocations;
  return __libc_realloc(old, size);
}
void* aligned_alloc(std::size_t alignment, std::size_t size) noexcept {
  ++allocations;
  return __libc_memalign(alignment, size);
}
}
// NOLINTEND
#else
inline constexpr bool allocations_are_counted = false;
#endif

}  // namespace kinrom::test
