// Any bytes are replayed as a journal, or refused with FileError.
#include <kinrom/io/detail/journal.hpp>

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace kinrom::detail;
  // A journal must have a name of its own, since it removes itself when it is empty.
  static const auto path = std::filesystem::temp_directory_path() / text("kinrom-", ::getpid());
  File(path, O_RDWR | O_CREAT).write(0, std::as_bytes(std::span(data, size)));
  try {
    Journal(path).replay([](auto base) { return base == 0; }, [](const Archive&) { return true; });
  } catch (const kinrom::FileError&) {
    // A refusal is a right answer.
  }
  ::unlink(path.c_str());
  return 0;
}
