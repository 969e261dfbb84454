// Any bytes are refused with FileError, or give an archive whose byte form is as long.
#include <kinrom/detail/archive_bytes.hpp>

#include <cstdlib>

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  try {
    const auto archive = kinrom::detail::from_bytes(std::as_bytes(std::span(data, size)));
    if (to_bytes(archive).size() != size) std::abort();
  } catch (const kinrom::FileError&) {
    return 0;
  }
  return 0;
}
