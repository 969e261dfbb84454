// Any bytes pass the check of HDF5's string heaps, or are refused with FileError.
#include <kinrom/io/detail/hdf5_heaps.hpp>

#include "input.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  try {
    require_sound_heaps(kinrom::detail::File(as_file(data, size)));
  } catch (const kinrom::FileError&) {
    return 0;
  }
  return 0;
}
