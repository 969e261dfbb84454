// The floating-point mode of kinrom's own work. High velocity modes start at zero and grow through
// the denormal range, where arithmetic can be a hundred times slower, so kernels treat denormals as
// zero. They also round to nearest and trap nothing, whatever the caller does: an iteration may
// overflow before it gives up. The caller's mode is restored afterwards, and for its callbacks.
#pragma once

#include <cstdint>

#if defined(__SSE2__)
#include <xmmintrin.h>
#endif

namespace kinrom::detail {

/// Holds this thread's mode while it lives, on x86 and 64-bit ARM. Elsewhere it does nothing.
class SavedMode {
 public:
  SavedMode(const SavedMode&) = delete;
  SavedMode& operator=(const SavedMode&) = delete;

 protected:
  SavedMode() = default;
  ~SavedMode() {
    set_mode(saved_);
    outermost = outer_;
  }

  void set_own(bool flushes) {
    if (outermost == nullptr) outermost = this;
    set_mode((saved_ & ~cleared) | masked | (flushes ? flush : 0));
  }

  static void set_callers() {
    if (outermost != nullptr) set_mode(outermost->saved_);
    outermost = nullptr;
  }

 private:
#if defined(__SSE2__)
  static constexpr std::uint64_t flush = 0x8040;    // MXCSR: FTZ for results, DAZ for operands
  static constexpr std::uint64_t masked = 0x1f80;   // the traps
  static constexpr std::uint64_t cleared = 0x6000;  // the rounding
  static std::uint64_t mode() { return _mm_getcsr(); }
  static void set_mode(std::uint64_t bits) { _mm_setcsr(static_cast<unsigned>(bits)); }
#elif defined(__aarch64__)
  static constexpr std::uint64_t flush = 1U << 24U;  // FPCR: FZ, for both
  static constexpr std::uint64_t masked = 0;
  static constexpr std::uint64_t cleared = 0xc09f00;  // the rounding and the traps
  static std::uint64_t mode() {
    std::uint64_t bits = 0;
    __asm__ __volatile__("mrs %0, fpcr" : "=r"(bits));
    return bits;
  }
  static void set_mode(std::uint64_t bits) {
    __asm__ __volatile__("msr fpcr, %0" : : "r"(bits) : "memory");
  }
#else
  static constexpr std::uint64_t flush = 0, masked = 0, cleared = 0;
  static std::uint64_t mode() { return 0; }
  static void set_mode(std::uint64_t /*bits*/) {}
#endif

  /// The one that has saved the caller's mode, while kinrom's own is set.
  static inline thread_local const SavedMode* outermost = nullptr;

  std::uint64_t saved_ = mode();
  const SavedMode* outer_ = outermost;
};

/// For kernels.
struct FlushDenormals : SavedMode {
  FlushDenormals() { set_own(true); }
};

/// For setting a run up, which leaves denormals as they are.
struct NoTraps : SavedMode {
  NoTraps() { set_own(false); }
};

/// For a user's function, and for starting threads, which inherit the mode for good.
struct CallersMode : SavedMode {
  CallersMode() { set_callers(); }
};

}  // namespace kinrom::detail
