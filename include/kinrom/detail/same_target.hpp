// Stops a program whose translation units differ in the width of a pack or in how Eigen aligns
// memory. The linker keeps one copy of each inline function, so such a program would crash.
#pragma once

#include <cstdio>
#include <cstdlib>

#include <Eigen/Core>

// Each of these names is thread-local on one side of a difference only. ELF linkers refuse such a
// pair and print the name; units that agree share it like any inline variable.
#ifdef __ELF__
namespace kinrom::detail::give_all_units_the_same_march {

#ifdef __AVX__
[[gnu::used]] inline thread_local char only_some_have_avx;
#else
[[gnu::used]] inline char only_some_have_avx;
#endif

#ifdef __AVX512F__
[[gnu::used]] inline thread_local char only_some_have_avx512;
#else
[[gnu::used]] inline char only_some_have_avx512;
#endif

#if EIGEN_DEFAULT_ALIGN_BYTES > 16
[[gnu::used]] inline thread_local char only_some_align_eigen_beyond_16;
#else
[[gnu::used]] inline char only_some_align_eigen_beyond_16;
#endif

#if EIGEN_DEFAULT_ALIGN_BYTES > 32
[[gnu::used]] inline thread_local char only_some_align_eigen_beyond_32;
#else
[[gnu::used]] inline char only_some_align_eigen_beyond_32;
#endif

}  // namespace kinrom::detail::give_all_units_the_same_march
#endif

namespace kinrom::detail {

#if defined(__AVX512F__)
constexpr int own_target = 1000 * EIGEN_DEFAULT_ALIGN_BYTES + 512;
#elif defined(__AVX__)
constexpr int own_target = 1000 * EIGEN_DEFAULT_ALIGN_BYTES + 256;
#else
constexpr int own_target = 1000 * EIGEN_DEFAULT_ALIGN_BYTES + 128;
#endif

inline int linked_target() { return own_target; }

/// Runs in each unit as it is loaded, for what a linker lets through, such as a shared library.
[[gnu::constructor]] static void require_same_target() {
  int (*const volatile kept_by_linker)() = linked_target;
  if (kept_by_linker() == own_target) return;
  std::fputs(
      "kinrom: parts of this program differ in their vector width or in Eigen's alignment. Give "
      "all that include kinrom the same -march.\n",
      stderr);
  std::_Exit(EXIT_FAILURE);
}

}  // namespace kinrom::detail
