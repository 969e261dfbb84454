// An archive with one entry of each sort.
#pragma once

#include <cstdint>

#include <kinrom/detail/archive.hpp>

namespace io_test {

using kinrom::detail::Archive;

inline Archive sample_archive() {
  Archive archive("sample");
  archive.set_text("basis", "Hermite é");
  archive.set_text("species/name", "");
  archive.set_number("grid/length", 1234.5);
  archive.set_count("grid/points", UINT64_MAX);
  archive.set_array("species/0/modes", {2, 3}, {"mode", "x"}, {1, 2, 3, 4, 5, 6});
  archive.set_array("species/0/empty", {0, 3}, {"", "x"}, {});
  archive.set_array("scalar", {}, {}, {7});
  return archive;
}

}  // namespace io_test
