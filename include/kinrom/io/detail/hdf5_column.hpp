// A dataset that grows by records along its first axis.
#pragma once

#include <hdf5.h>

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include <kinrom/detail/archive.hpp>
#include <kinrom/io/detail/hdf5_entries.hpp>
#include <kinrom/io/detail/hdf5_library.hpp>
#include <kinrom/io/detail/hdf5_write.hpp>

namespace kinrom::detail {

/// Whether a dataset can take records as it is. Another program may have fixed its size, given it a
/// filter that loses digits, or chosen chunks for which hdf5_size_bound() does not hold.
inline bool grows_in_place(hid_t dataset) {
  auto largest = h5_extents(dataset);
  h5_check(H5Sget_simple_extent_dims(*H5Handle(H5Dget_space(dataset)), nullptr, largest.data()));
  const H5Handle options(H5Dget_create_plist(dataset));
  for (auto left = static_cast<unsigned>(h5_check(H5Pget_nfilters(*options))); left-- > 0;) {
    const auto id = H5Pget_filter2(*options, left, nullptr, nullptr, nullptr, 0, nullptr, nullptr);
    if (id != H5Z_FILTER_DEFLATE && id != H5Z_FILTER_SHUFFLE && id != H5Z_FILTER_FLETCHER32) {
      return false;
    }
  }
  return largest.front() == H5S_UNLIMITED &&
         h5_chunk(dataset) == record_chunk(h5_extents(dataset)) &&
         H5Tget_size(*H5Handle(H5Dget_type(dataset))) == sizeof(double);
}

/// Those of any type that `to` lacks.
inline void h5_copy_attributes(hid_t from, hid_t to) {
  for (const std::string& name : h5_attribute_names(from)) {
    if (h5_check(H5Aexists(to, name.c_str())) > 0) continue;
    const H5Handle source(H5Aopen(from, name.c_str(), H5P_DEFAULT));
    const H5Handle type(H5Aget_type(*source));
    const H5Handle space(H5Aget_space(*source));
    const auto count = static_cast<std::size_t>(h5_check(H5Sget_simple_extent_npoints(*space)));
    H5Handle copy(H5Acreate2(to, name.c_str(), *type, *space, H5P_DEFAULT, H5P_DEFAULT));
    if (count > 0) {
      std::vector<std::byte> bytes(count * H5Tget_size(*type));
      h5_check(H5Aread(*source, *type, bytes.data()));
      const herr_t written = H5Awrite(*copy, *type, bytes.data());
#if H5_VERSION_GE(1, 12, 0)
      H5Treclaim(*type, *space, H5P_DEFAULT, bytes.data());
#else
      H5Dvlen_reclaim(*type, *space, H5P_DEFAULT, bytes.data());
#endif
      h5_check(written);
    }
    copy.close();
  }
}

/// Lives inside with_hdf5(). Small records are gathered, since each call of HDF5 is slow.
class Hdf5Column {
 public:
  /// `empty` is the column without records. A dataset that cannot grow is made anew from it.
  Hdf5Column(hid_t root, const std::string& name, const Archive::Array& empty)
      : dataset_(H5Dopen2(root, name.c_str(), H5P_DEFAULT)) {
    for (std::size_t axis = 1; axis < empty.shape.size(); ++axis) record_size_ *= empty.shape[axis];
    if (grows_in_place(*dataset_)) return;
    const H5Handle old = std::move(dataset_);
    h5_check(H5Ldelete(root, name.c_str(), H5P_DEFAULT));
    Hdf5Writer(root).write(name, empty);
    dataset_ = H5Handle(H5Dopen2(root, name.c_str(), H5P_DEFAULT));
    h5_copy_attributes(*old, *dataset_);
    h5_scan_records(*old, [&](std::span<const double> values) { append(values); });
    write();
  }

  [[nodiscard]] std::size_t records() const {
    return h5_extents(*dataset_).front() + gathered_.size() / record_size_;
  }

  void resize(std::size_t records) {
    auto shape = h5_extents(*dataset_);
    shape.front() = records;
    h5_check(H5Dset_extent(*dataset_, shape.data()));
  }

  void append(std::span<const double> records) {
    gathered_.insert(gathered_.end(), records.begin(), records.end());
    if (gathered_.size() * sizeof(double) >= File::block) write();
  }

  std::vector<double> read(std::size_t first, std::size_t count) {
    write();
    return h5_read_records(*dataset_, first, count);
  }

  /// Returns the checksum of the entry.
  std::uint32_t close() {
    write();
    const std::uint32_t crc = h5_records_checksum(*dataset_);
    dataset_.close();
    return crc;
  }

 private:
  void write() {
    if (gathered_.empty()) return;
    const std::size_t count = gathered_.size() / record_size_;
    const std::size_t end = records();
    resize(end);
    const H5Records added(*dataset_, end - count, count);
    h5_check(H5Dwrite(*dataset_, H5T_NATIVE_DOUBLE, *added.in_memory, *added.in_file, H5P_DEFAULT,
                      gathered_.data()));
    gathered_.clear();
  }

  H5Handle dataset_;
  std::size_t record_size_ = 1;
  std::vector<double> gathered_;
};

}  // namespace kinrom::detail
