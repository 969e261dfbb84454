// Any bytes are read as a .npy file, or refused with FileError.
#include <kinrom/io/detail/npy_data.hpp>

#include "input.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace kinrom::detail;
  const auto path = as_file(data, size);
  try {
    const NpyReader reader(path, read_npy_header(File(path)).shape.size());
    std::vector<double> values(element_count(reader.shape()).value());
    reader.read(values.data());
  } catch (const kinrom::FileError&) {
    return 0;
  }
  return 0;
}
