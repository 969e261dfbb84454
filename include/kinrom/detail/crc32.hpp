// CRC-32 as zlib computes it, so that Python's zlib.crc32 can check a file.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>

namespace kinrom::detail {

/// Table k holds the remainder of each byte followed by k zero bytes.
using Crc32Tables = std::array<std::array<std::uint32_t, 256>, 16>;

inline Crc32Tables make_crc32_tables() {
  Crc32Tables tables{};
  for (std::uint32_t byte = 0; byte < 256; ++byte) {
    std::uint32_t remainder = byte;
    for (auto& table : tables) {
      for (int bit = 0; bit < 8; ++bit)
        remainder = (remainder >> 1U) ^ (remainder % 2 * 0xedb88320U);
      table[byte] = remainder;
    }
  }
  return tables;
}

/// `before` is the checksum of the bytes that precede these. Takes 16 bytes at a time.
inline std::uint32_t checksum(std::span<const std::byte> bytes, std::uint32_t before = 0) {
  static const Crc32Tables tables = make_crc32_tables();
  std::uint32_t state = ~before;
  for (; bytes.size() >= 16; bytes = bytes.subspan(16)) {
    std::uint32_t next = 0;
#pragma GCC unroll 16
    for (std::size_t k = 0; k < 16; ++k) {
      const std::size_t i = 15 - k;
      const std::uint32_t carried = i < 4 ? (state >> (8 * i)) & 0xffU : 0;
      next ^= tables[k][static_cast<std::uint32_t>(bytes[i]) ^ carried];
    }
    state = next;
  }
  for (const std::byte byte : bytes) {
    state = (state >> 8U) ^ tables[0][(state ^ static_cast<std::uint32_t>(byte)) & 0xffU];
  }
  return ~state;
}

}  // namespace kinrom::detail
