// What other programs do to kinrom's files.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include <kinrom/io/detail/hdf5_write.hpp>

#include "support.hpp"

namespace io_test {

using kinrom::detail::H5Handle;

inline H5Handle open_hdf5(const fs::path& path, unsigned mode = H5F_ACC_RDWR) {
  return H5Handle(H5Fopen(path.c_str(), mode, H5P_DEFAULT));
}

/// Adds an attribute, or replaces it.
inline void set_attribute(hid_t file, const std::string& name,
                          const kinrom::detail::Archive::Entry& value) {
  const auto leaf = name.rfind('/') + 1;
  const H5Handle owner(H5Oopen(file, ('/' + name.substr(0, leaf)).c_str(), H5P_DEFAULT));
  if (H5Aexists(*owner, &name[leaf]) > 0) H5Adelete(*owner, &name[leaf]);
  kinrom::detail::Hdf5Writer(*owner).write(&name[leaf], value);
}

inline bool has_attribute(const fs::path& path, const char* name) {
  return H5Aexists(*open_hdf5(path, H5F_ACC_RDONLY), name) > 0;
}

/// Adds one to the last value of a dataset.
inline void change_value(const fs::path& path, const char* name) {
  const H5Handle file = open_hdf5(path);
  const H5Handle dataset(H5Dopen2(*file, name, H5P_DEFAULT));
  std::vector<double> values(H5Sget_simple_extent_npoints(*H5Handle(H5Dget_space(*dataset))));
  H5Dread(*dataset, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, values.data());
  values.back() += 1;
  H5Dwrite(*dataset, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, values.data());
}

/// A copy that may be written to.
inline fs::path copy_of(const fs::path& from, const fs::path& to) {
  put(to, contents(from));
  return to;
}

#ifdef KINROM_TEST_H5REPACK
using ToolOptions = std::vector<std::string>;

inline void repack(const fs::path& path, ToolOptions command) {
  const std::string packed = path.string() + ".packed";
  command.insert(command.begin(), KINROM_TEST_H5REPACK);
  command.insert(command.end(), {path.string(), packed});
  REQUIRE(run_program(command));
  fs::rename(packed, path);
}

/// Leaves a file that has the content in its group "run".
inline void move_to_group(const fs::path& path, bool format_1) {
  const std::string copy = path.string() + ".copy";
  if (format_1) repack(path, {});  // h5copy 1.10 crashes on the root as that format stores it
  REQUIRE(run_program({KINROM_TEST_H5COPY, "-i", path, "-o", copy, "-s", "/", "-d", "/run"}));
  fs::rename(copy, path);
}
#endif

}  // namespace io_test
