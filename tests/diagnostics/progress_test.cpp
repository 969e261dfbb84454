// The progress display, in a file and on a terminal.
#include <algorithm>
#include <array>
#include <cstdio>
#include <cstdlib>
#include <string>

#include <fcntl.h>
#include <unistd.h>

#include "support/runs.hpp"

namespace kinrom::test {
namespace {

/// All that can be read from a descriptor until its end.
std::string drained(int descriptor) {
  std::string text;
  std::array<char, 256> buffer{};
  for (ssize_t n = 0; (n = read(descriptor, buffer.data(), buffer.size())) > 0;) {
    text.append(buffer.data(), to_size(n));
  }
  return text;
}

TEST_CASE("in a file, progress is a plain line per quarter of each run") {
  std::FILE* file = std::tmpfile();
  REQUIRE(file != nullptr);
  Progress progress(2, "wave", file);
  Fom<1>(wave(), {0.1}).advance_to(2, progress);
  Fom<1>(wave(), {0.1}).advance_to(2, progress);
  lseek(fileno(file), 0, SEEK_SET);
  const std::string text = drained(fileno(file));
  std::fclose(file);
  CAPTURE(text);
  CHECK(std::count(text.begin(), text.end(), '\n') == 8);
  CHECK(text.starts_with("wave 25%  t = 0.5 "));
  CHECK(text.find(" s left\nwave 100%  t = 2 ") != std::string::npos);
  CHECK(text.ends_with(" s in all\n"));
  CHECK(text.find_first_of("\r\033") == std::string::npos);
}

TEST_CASE("on a terminal, progress is one line that redraws itself") {
  const int master = posix_openpt(O_RDWR | O_NOCTTY);
  REQUIRE(master >= 0);
  REQUIRE(grantpt(master) == 0);
  REQUIRE(unlockpt(master) == 0);
  std::FILE* terminal = fdopen(open(ptsname(master), O_WRONLY | O_NOCTTY), "w");
  REQUIRE(terminal != nullptr);
  Fom<1>(wave(), {0.1}).advance_to(1, Progress(1, "wave", terminal));
  std::fclose(terminal);
  const std::string text = drained(master);
  close(master);
  CAPTURE(text);
  CHECK(std::count(text.begin(), text.end(), '\n') == 1);
  CHECK(text.starts_with("\rwave [## "));
  CHECK(text.find("\rwave [" + std::string(25, '#') + "] 100%") != std::string::npos);
}

TEST_CASE("progress needs an end and a stream") {
  for (const double bad : {0.0, -1.0, not_a_number}) CHECK_REFUSES(Progress{bad}, "until = ");
  CHECK_REFUSES(Progress(1, "", nullptr), "stream is null");
}

}  // namespace
}  // namespace kinrom::test
