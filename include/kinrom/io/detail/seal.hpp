// The size and checksum of a whole HDF5 file, kept in its user block, which HDF5 itself ignores.
//
// HDF5 leaves parts of a file unchecked (its string heap, for one) and can crash on damage that it
// does find, so it only ever opens a file whose seal has been verified.
#pragma once

#include <algorithm>
#include <charconv>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>

#include <kinrom/io/detail/crc32.hpp>
#include <kinrom/io/detail/file.hpp>

namespace kinrom::detail {

inline constexpr std::size_t seal_size = 512;
inline constexpr std::string_view seal_start = "kinrom size ";

/// "kinrom size S crc32 C\n" in decimal, then zeros. C covers all that follows the seal.
inline std::string format_seal(std::uint64_t size, std::uint32_t crc) {
  std::string seal = text(seal_start, size, " crc32 ", crc, '\n');
  seal.resize(seal_size, '\0');
  return seal;
}

inline std::uint32_t checksum_after_seal(const File& file) {
  std::uint32_t crc = 0;
  file.scan(seal_size, file.size(),
            [&](std::uint64_t /*offset*/, std::span<const std::byte> block) {
              crc = checksum(block, crc);
            });
  return crc;
}

/// Returns the checksum.
inline std::uint32_t write_seal(const File& file) {
  const std::uint32_t crc = checksum_after_seal(file);
  const std::string seal = format_seal(file.size(), crc);
  file.write(0, std::as_bytes(std::span(seal)));
  return crc;
}

/// Returns the checksum, or throws a FileError that says what is wrong with the file.
inline std::uint32_t verify_seal(const File& file) {
  constexpr std::string_view hdf5_signature = "\x89HDF\r\n\x1a\n";
  const std::uint64_t size = file.size();
  std::string start(std::min<std::uint64_t>(size, seal_size + hdf5_signature.size()), '\0');
  file.read(0, std::as_writable_bytes(std::span(start)));
  if (start.starts_with(hdf5_signature)) file.fail("an HDF5 file, but not one written by kinrom");
  if (seal_start.starts_with(start)) file.fail("truncated at byte ", size);
  if (!start.starts_with(seal_start)) {
    file.fail(start.ends_with(hdf5_signature) ? "damaged, or not written by kinrom: no checksum"
                                              : "not a kinrom HDF5 file");
  }
  std::uint64_t written = 0;
  std::from_chars(start.data() + seal_start.size(), start.data() + start.size(), written);
  if (size < written) file.fail("truncated: it has ", size, " of ", written, " bytes");
  const std::uint32_t crc = checksum_after_seal(file);
  if (!start.starts_with(format_seal(size, crc))) {
    file.fail("damaged, or changed by another program: the checksum does not match");
  }
  return crc;
}

}  // namespace kinrom::detail
