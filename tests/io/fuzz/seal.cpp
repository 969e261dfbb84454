// Any bytes are refused with FileError, or have a seal that matches them.
#include <kinrom/io/detail/seal.hpp>

#include <cstdlib>

#include "input.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace kinrom::detail;
  try {
    const auto crc = verify_seal(File(as_file(data, size)));
    if (crc != checksum(std::as_bytes(std::span(data, size)).subspan(seal_size))) std::abort();
  } catch (const kinrom::FileError&) {
    return 0;
  }
  return 0;
}
