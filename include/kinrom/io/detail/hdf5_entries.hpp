// Reads single entries from an open HDF5 file. All of it lives inside with_hdf5().
#pragma once

#include <hdf5.h>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include <kinrom/detail/archive.hpp>
#include <kinrom/io/detail/hdf5_checksums.hpp>
#include <kinrom/io/detail/hdf5_library.hpp>

namespace kinrom::detail {

inline void h5_require_size(hid_t attribute, std::size_t size) {
  const auto found = h5_check(H5Sget_simple_extent_npoints(*H5Handle(H5Aget_space(attribute))));
  if (std::cmp_not_equal(found, size)) throw Hdf5Failure(text(found, " values in place of ", size));
}

inline std::vector<std::string> h5_read_strings(hid_t attribute, std::size_t count) {
  h5_require_size(attribute, count);
  std::vector<char*> pointers(count);
  h5_check(H5Aread(attribute, *h5_string_type(), pointers.data()));
  std::vector<std::string> strings;
  for (char* pointer : pointers) {
    strings.emplace_back(pointer == nullptr ? "" : pointer);
    H5free_memory(pointer);
  }
  return strings;
}

inline Archive::Entry h5_read_attribute(hid_t root, const std::string& name) {
  const auto leaf = name.rfind('/') + 1;  // 0 at the root
  const H5Handle group(H5Gopen2(root, ("./" + name.substr(0, leaf)).c_str(), H5P_DEFAULT));
  const H5Handle attribute(H5Aopen(*group, &name[leaf], H5P_DEFAULT));
  const auto type = H5Tget_class(*H5Handle(H5Aget_type(*attribute)));
  if (type == H5T_STRING) return h5_read_strings(*attribute, 1).front();
  h5_require_size(*attribute, 1);
  if (type == H5T_INTEGER) {
    std::uint64_t count = 0;
    h5_check(H5Aread(*attribute, H5T_NATIVE_UINT64, &count));
    return count;
  }
  double number = 0;
  h5_check(H5Aread(*attribute, H5T_NATIVE_DOUBLE, &number));
  return number;
}

/// The shape and the axes of a dataset, without its values.
inline Archive::Array h5_read_outline(hid_t dataset) {
  const auto extents = h5_extents(dataset);
  Archive::Array array{{extents.begin(), extents.end()}, {}, {}};
  if (!extents.empty()) {
    const H5Handle labels(H5Aopen(dataset, hdf5_axes_attribute, H5P_DEFAULT));
    array.axes = h5_read_strings(*labels, extents.size());
  }
  return array;
}

/// Empty unless the dataset is stored in chunks.
inline std::vector<hsize_t> h5_chunk(hid_t dataset) {
  const H5Handle options(H5Dget_create_plist(dataset));
  if (H5Pget_layout(*options) != H5D_CHUNKED) return {};
  auto chunk = h5_extents(dataset);
  h5_check(H5Pget_chunk(*options, static_cast<int>(chunk.size()), chunk.data()));
  return chunk;
}

/// A run of records of a dataset, as a selection in the file and a space in memory.
struct H5Records {
  H5Records(hid_t dataset, hsize_t first, hsize_t count)
      : in_file(H5Dget_space(dataset)), in_memory(H5Screate(H5S_SIMPLE)) {
    auto shape = h5_extents(dataset);
    shape.front() = count;
    std::vector<hsize_t> start = {first};
    start.resize(shape.size());
    h5_check(H5Sselect_hyperslab(*in_file, H5S_SELECT_SET, start.data(), nullptr, shape.data(),
                                 nullptr));
    h5_check(
        H5Sset_extent_simple(*in_memory, static_cast<int>(shape.size()), shape.data(), nullptr));
  }

  H5Handle in_file;
  H5Handle in_memory;
};

inline std::vector<double> h5_read_records(hid_t dataset, hsize_t first, hsize_t count) {
  if (count == 0) return {};
  const H5Records records(dataset, first, count);
  std::vector<double> values(
      static_cast<std::size_t>(h5_check(H5Sget_simple_extent_npoints(*records.in_memory))));
  h5_check(H5Dread(dataset, H5T_NATIVE_DOUBLE, *records.in_memory, *records.in_file, H5P_DEFAULT,
                   values.data()));
  return values;
}

/// Calls `visit(values)` on all records, some whole chunks at a time: a series may outgrow memory.
template <class Visit>
void h5_scan_records(hid_t dataset, Visit visit) {
  const auto shape = h5_extents(dataset);
  const auto chunk = h5_chunk(dataset);
  const hsize_t height = chunk.empty() ? 1 : chunk.front();
  hsize_t bytes = height * sizeof(double);
  for (std::size_t axis = 1; axis < shape.size(); ++axis) bytes *= shape[axis];
  if (bytes == 0) return;
  const hsize_t stride = height * (File::block / bytes + 1);
  for (hsize_t first = 0; first < shape.front(); first += stride) {
    visit(h5_read_records(dataset, first, std::min(stride, shape.front() - first)));
  }
}

/// The entry_checksum() of a growing dataset.
inline std::uint32_t h5_records_checksum(hid_t dataset) {
  std::uint32_t crc = entry_checksum(h5_read_outline(dataset));
  h5_scan_records(
      dataset, [&](std::span<const double> values) { crc = checksum(std::as_bytes(values), crc); });
  return crc;
}

}  // namespace kinrom::detail
