// NaN and infinity, by their bits. Under -ffast-math a compiler assumes that neither exists, and
// folds std::isfinite, std::isnan and comparisons that count on them. It cannot see through a
// volatile.
#pragma once

#include <bit>
#include <cstdint>

namespace kinrom::detail {

inline constexpr std::uint64_t exponent_bits = 0x7ff0'0000'0000'0000;

inline std::uint64_t unsigned_bits(double value) {
  const volatile auto bits = std::bit_cast<std::uint64_t>(value);
  return bits << 1U >> 1U;
}

inline double from_bits(std::uint64_t bits) {
  const volatile std::uint64_t hidden = bits;
  return std::bit_cast<double>(std::uint64_t{hidden});
}

inline bool is_finite(double value) { return unsigned_bits(value) < exponent_bits; }
inline bool is_infinite(double value) { return unsigned_bits(value) == exponent_bits; }
inline bool is_nan(double value) { return unsigned_bits(value) > exponent_bits; }

inline double positive_infinity() { return from_bits(exponent_bits); }
inline double not_a_number() { return from_bits(exponent_bits | exponent_bits >> 1U); }

}  // namespace kinrom::detail
