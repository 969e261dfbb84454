// Makes HDF5 files that are whole but wrong.
#pragma once

#include <filesystem>

#include <kinrom/io/detail/hdf5_library.hpp>

namespace io_test {

/// Changes a file through HDF5, and gives it a valid checksum again.
template <class Edit>
void edit_sealed(const std::filesystem::path& path, Edit edit) {
  edit(*kinrom::detail::H5Handle(H5Fopen(path.c_str(), H5F_ACC_RDWR, H5P_DEFAULT)));
  write_seal(kinrom::detail::File(path, O_RDWR));
}

}  // namespace io_test
