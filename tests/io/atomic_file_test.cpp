// A file is replaced whole or not at all.
#include <kinrom/io/detail/atomic_file.hpp>

#include "support.hpp"

namespace io_test {
namespace {

void replace_with(const fs::path& path, const std::string& bytes) {
  kinrom::detail::AtomicFile output(path);
  output.file().write(0, std::as_bytes(std::span(bytes)));
  output.commit();
}

TEST_CASE("a replaced file keeps its permissions and the links to it") {
  const Scratch scratch;
  put(scratch / "file", "old");
  const auto permissions = fs::perms::owner_read | fs::perms::owner_write;
  fs::permissions(scratch / "file", permissions);
  fs::create_symlink("file", scratch / "link");
  replace_with(scratch / "link", "new");
  CHECK(contents(scratch / "file") == "new");
  CHECK(fs::status(scratch / "file").permissions() == permissions);
  CHECK(scratch.files() == 2);
}

TEST_CASE("a full disk or a kill leaves the old file") {
  const Scratch scratch;
  const auto path = scratch / "file";
  put(path, "old");
  CHECK(fails_on_full_disk(10, [&] { replace_with(path, std::string(11, 'x')); }));
  CHECK(scratch.files() == 1);
  CHECK(was_killed(wait_for(start_child([&] {
    const kinrom::detail::AtomicFile output(path);
    output.file().reserve(100);
    std::raise(SIGKILL);
  }))));
  CHECK(contents(path) == "old");
}

TEST_CASE("only a regular file in an existing folder is replaced") {
  const Scratch scratch;
  check_file_error(scratch / "no/file", "cannot write",
                   [&] { replace_with(scratch / "no/file", ""); });
  check_file_error(scratch / "", "not a regular file", [&] { replace_with(scratch / "", ""); });
  fs::create_symlink("loop", scratch / "loop");
  check_file_error(scratch / "loop", "cannot write", [&] { replace_with(scratch / "loop", ""); });
}

}  // namespace
}  // namespace io_test
