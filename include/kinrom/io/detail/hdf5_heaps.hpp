// HDF5 keeps strings in "global heaps", the one structure in kinrom's files that has no checksum.
// It trusts the sizes in them, and hangs or crashes on a wrong one, so these are checked first.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>

#include <kinrom/io/detail/file.hpp>

namespace kinrom::detail {

/// A heap and each object in it begin with 16 bytes, of which the last 8 are a size. The objects,
/// padded to 8 bytes, must fill the heap. The one with index 0 is the free space at its end.
inline bool is_sound_heap(const File& file, std::uint64_t begin) {
  constexpr std::size_t head = 16;
  std::string heap(head, '\0');
  const auto number = [&](std::size_t at, std::size_t bytes) {
    std::uint64_t value = 0;
    while (bytes-- > 0) value = value << 8U | static_cast<unsigned char>(heap[at + bytes]);
    return value;
  };
  file.read(begin, std::as_writable_bytes(std::span(heap)));
  if (number(8, 8) < 4096 || number(8, 8) > file.size() - begin) return false;
  heap.resize(number(8, 8));
  file.read(begin, std::as_writable_bytes(std::span(heap)));
  for (std::size_t at = head; at + head <= heap.size();) {
    const std::uint64_t size = number(at + 8, 8);
    if (number(at, 2) == 0) return size == heap.size() - at;
    if (size > heap.size() - at - head) return false;
    at += head + (size + 7) / 8 * 8;
  }
  return true;
}

inline void require_sound_heaps(const File& file) {
  constexpr std::string_view signature("GCOL\1\0\0\0", 8);
  std::string block;
  for (std::uint64_t begin = 0, end = file.size(); begin < end; begin += File::block) {
    block.resize(std::min<std::uint64_t>(File::block + signature.size() - 1, end - begin));
    file.read(begin, std::as_writable_bytes(std::span(block)));
    for (std::size_t at = 0; (at = block.find(signature, at)) != std::string::npos; ++at) {
      if (!is_sound_heap(file, begin + at)) file.fail("damaged: the strings at byte ", begin + at);
    }
  }
}

}  // namespace kinrom::detail
