// High velocity modes start at zero and grow through the denormal range, where arithmetic can be a
// hundred times slower. Kernels treat denormals as zero and then restore the caller's mode.
#pragma once

#if defined(__SSE2__)
#include <xmmintrin.h>
#endif

namespace kinrom::detail {

/// Flushes denormals to zero on this thread while it lives. Other processors need no such mode.
class FlushDenormals {
 public:
  FlushDenormals(const FlushDenormals&) = delete;
  FlushDenormals& operator=(const FlushDenormals&) = delete;

#if defined(__SSE2__)
  FlushDenormals() { _mm_setcsr(saved_ | flush_results | flush_operands); }
  ~FlushDenormals() { _mm_setcsr(saved_); }

 private:
  static constexpr unsigned flush_results = 0x8000;
  static constexpr unsigned flush_operands = 0x0040;
  unsigned saved_ = _mm_getcsr();
#else
  FlushDenormals() = default;
#endif
};

}  // namespace kinrom::detail
