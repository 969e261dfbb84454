// Gives a fuzzer's bytes a path, without touching a disk.
#pragma once

#include <sys/mman.h>

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <span>

#include <kinrom/io/detail/file.hpp>

inline std::filesystem::path as_file(const std::uint8_t* data, std::size_t size) {
  using kinrom::detail::File;
  static const File file(::memfd_create("input", 0), "input", File::Adopt{});
  file.truncate(0);
  file.write(0, std::as_bytes(std::span(data, size)));
  return kinrom::detail::text("/proc/self/fd/", file.descriptor());
}
