// A dataset that grows by records along its first axis.
#pragma once

#include <hdf5.h>

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include <kinrom/io/detail/hdf5_library.hpp>
#include <kinrom/io/detail/hdf5_read.hpp>

namespace kinrom::detail {

/// Lives inside with_hdf5(). Small records are gathered, since each call of HDF5 is slow.
class Hdf5Column {
 public:
  Hdf5Column(hid_t file, const std::string& name)
      : dataset_(H5Dopen2(file, name.c_str(), H5P_DEFAULT)),
        shape_(h5_extents(*H5Handle(H5Dget_space(*dataset_)))) {}

  void cut_to(std::size_t records) {
    if (records >= shape_.front()) return;
    shape_.front() = records;
    h5_check(H5Dset_extent(*dataset_, shape_.data()));
  }

  void append(std::span<const double> record) {
    gathered_.insert(gathered_.end(), record.begin(), record.end());
    ++gathered_records_;
    if (gathered_.size() * sizeof(double) >= File::block) write();
  }

  void close() {
    write();
    dataset_.close();
  }

 private:
  void write() {
    if (gathered_records_ == 0) return;
    std::vector<hsize_t> start = {shape_.front()};
    start.resize(shape_.size());
    auto added = shape_;
    added.front() = gathered_records_;
    shape_.front() += gathered_records_;
    h5_check(H5Dset_extent(*dataset_, shape_.data()));
    const H5Handle to(H5Dget_space(*dataset_));
    h5_check(
        H5Sselect_hyperslab(*to, H5S_SELECT_SET, start.data(), nullptr, added.data(), nullptr));
    const H5Handle from(H5Screate_simple(static_cast<int>(added.size()), added.data(), nullptr));
    h5_check(H5Dwrite(*dataset_, H5T_NATIVE_DOUBLE, *from, *to, H5P_DEFAULT, gathered_.data()));
    gathered_.clear();
    gathered_records_ = 0;
  }

  H5Handle dataset_;
  std::vector<hsize_t> shape_;
  std::vector<double> gathered_;
  hsize_t gathered_records_ = 0;
};

}  // namespace kinrom::detail
