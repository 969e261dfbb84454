// The in-memory archive and its byte form.
#include <kinrom/detail/archive.hpp>
#include <kinrom/detail/archive_bytes.hpp>

#include <cmath>

#include "sample_archive.hpp"
#include "support.hpp"

namespace io_test {
namespace {

TEST_CASE("an archive's getters check presence, type, range, shape and finiteness") {
  Archive archive = sample_archive();
  archive.set_number("nan", NAN);
  archive.set_array("inf", {2}, {"x"}, {0, HUGE_VAL});
  CHECK(archive.number("grid/length") == 1234.5);
  CHECK(archive.array("species/0/modes", {Archive::any, 3}).values()[4] == 5);
  CHECK(archive.contains("species/0"));
  CHECK_FALSE(archive.contains("spec"));
  check_file_error("sample", "'dt' is missing", [&] { return archive.number("dt"); });
  check_file_error("sample", "not a whole number", [&] { return archive.count("grid/length"); });
  check_file_error("sample", "<= 9", [&] { return archive.count("grid/points", 1, 9); });
  check_file_error("sample", "finite", [&] { return archive.number("nan"); });
  check_file_error("sample", "finite", [&] { return archive.array("inf", {2}); });
  check_file_error("sample", "(2, 3), but it must be (any)",
                   [&] { return archive.array("species/0/modes", {Archive::any}); });
}

TEST_CASE("an archive refuses what a file could not hold") {
  Archive archive = sample_archive();
  for (const char* name : {"", "/a", "a/", "a//b", "a/./b", "basis", "basis/a", "species/0"}) {
    CHECK_THROWS_AS(archive.set_count(name, 1), std::invalid_argument);
  }
  CHECK_THROWS_AS(archive.set_text("a", std::string(1, '\0')), std::invalid_argument);
  CHECK_THROWS_AS(archive.set_array("a", {2}, {"x"}, {1}), std::invalid_argument);
  CHECK_THROWS_AS(archive.set_array("a", {1}, {}, {1}), std::invalid_argument);
  CHECK_THROWS_AS(archive.set_array("a", {1UL << 32U, 1UL << 32U}, {"x", "y"}, {}),
                  std::invalid_argument);
}

TEST_CASE("borrowing an array copies nothing") {
  const std::vector<double> values{1, 2, 3};
  Archive archive;
  archive.borrow_array("a", {3}, {"x"}, values);
  CHECK(archive.array("a", {3}).values().data() == values.data());
}

TEST_CASE("the byte form gives the archive back, and no part of it passes for the whole") {
  using kinrom::detail::from_bytes;
  auto bytes = to_bytes(sample_archive());
  CHECK(from_bytes(bytes).entries() == sample_archive().entries());
  for (std::size_t size = 0; size < bytes.size(); ++size) {
    check_file_error("rank 1", "truncated", [&] { from_bytes({bytes.data(), size}, "rank 1"); });
  }
  bytes.emplace_back();
  CHECK_THROWS_AS(from_bytes(bytes), kinrom::FileError);
}

}  // namespace
}  // namespace io_test
