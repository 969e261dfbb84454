// High velocity modes start at zero and grow through the denormal range, where arithmetic can be a
// hundred times slower. Kernels treat denormals as zero and then restore the caller's mode.
#pragma once

#include <cstdint>

#if defined(__SSE2__)
#include <xmmintrin.h>
#endif

namespace kinrom::detail {

/// Sets whether this thread flushes denormals to zero while it lives, on x86 and 64-bit ARM. On
/// other processors it does nothing.
template <bool Flush>
class DenormalMode {
 public:
  DenormalMode() { set_mode(Flush ? saved_ | flush : saved_ & ~flush); }
  ~DenormalMode() { set_mode(saved_); }
  DenormalMode(const DenormalMode&) = delete;
  DenormalMode& operator=(const DenormalMode&) = delete;

 private:
#if defined(__SSE2__)
  static constexpr std::uint64_t flush = 0x8040;  // MXCSR: FTZ for results, DAZ for operands
  static std::uint64_t mode() { return _mm_getcsr(); }
  static void set_mode(std::uint64_t bits) { _mm_setcsr(static_cast<unsigned>(bits)); }
#elif defined(__aarch64__)
  static constexpr std::uint64_t flush = 1U << 24U;  // FPCR: FZ, for both
  static std::uint64_t mode() {
    std::uint64_t bits = 0;
    __asm__ __volatile__("mrs %0, fpcr" : "=r"(bits));
    return bits;
  }
  static void set_mode(std::uint64_t bits) {
    __asm__ __volatile__("msr fpcr, %0" : : "r"(bits) : "memory");
  }
#else
  static constexpr std::uint64_t flush = 0;
  static std::uint64_t mode() { return 0; }
  static void set_mode(std::uint64_t /*bits*/) {}
#endif

  std::uint64_t saved_ = mode();
};

using FlushDenormals = DenormalMode<true>;
using KeepDenormals = DenormalMode<false>;  ///< for a user's function that a step calls

}  // namespace kinrom::detail
