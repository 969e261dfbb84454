// Writes an Archive as an HDF5 file: folders are groups, arrays are datasets with named axes, and
// the other entries are attributes of their folder.
#pragma once

#include <hdf5.h>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include <kinrom/detail/archive.hpp>
#include <kinrom/detail/archive_bytes.hpp>
#include <kinrom/io/detail/atomic_file.hpp>
#include <kinrom/io/detail/hdf5_checksums.hpp>
#include <kinrom/io/detail/hdf5_library.hpp>

namespace kinrom::detail {

/// The size of a chunk of a growing dataset, unless one record is larger.
inline constexpr std::size_t hdf5_chunk_bytes = 4096;

inline bool has_records(const Archive::Array& array) {
  return !array.axes.empty() && array.axes.front() == record_axis;
}

/// The chunk of a growing dataset of this shape.
inline std::vector<hsize_t> record_chunk(std::vector<hsize_t> shape) {
  hsize_t record_bytes = sizeof(double);
  for (std::size_t axis = 1; axis < shape.size(); ++axis) {
    record_bytes *= shape[axis] = std::max<hsize_t>(shape[axis], 1);
  }
  shape.front() = std::max<hsize_t>(hdf5_chunk_bytes / record_bytes, 1);
  return shape;
}

/// The options of a new group or file. h5copy 1.10 crashes on a group whose attributes have moved
/// out of its header, as they would once there are more than eight.
inline H5Handle h5_group_options(hid_t of, std::uint64_t version) {
  H5Handle options(H5Pcreate(of));
  h5_check(H5Pset_obj_track_times(*options, false));
  if (version > 1) h5_check(H5Pset_attr_phase_change(*options, 65535, 0));
  return options;
}

/// Adds entries to a group. Nothing gets a time stamp, so equal archives give equal files. Those of
/// format 1 are checked by writing them again, so with that `version` no byte may ever change.
class Hdf5Writer {
 public:
  explicit Hdf5Writer(hid_t root, std::uint64_t version = hdf5_format_version)
      : root_(root), version_(version) {
    h5_check(H5Pset_char_encoding(*link_options_, H5T_CSET_UTF8));
  }

  /// An array that has a shape but no values gives a dataset to be filled later.
  void write(const std::string& name, const Archive::Entry& entry) const {
    for (auto end = name.find('/'); end != std::string::npos; end = name.find('/', end + 1)) {
      const std::string folder = name.substr(0, end);
      if (h5_check(H5Lexists(root_, folder.c_str(), H5P_DEFAULT)) > 0) continue;
      H5Handle(H5Gcreate2(root_, folder.c_str(), *link_options_, *group_options_, H5P_DEFAULT))
          .close();
    }
    if (const auto* array = std::get_if<Archive::Array>(&entry)) return write_array(name, *array);

    const auto leaf = name.rfind('/') + 1;  // 0 at the root
    const H5Handle group(H5Gopen2(root_, ("./" + name.substr(0, leaf)).c_str(), H5P_DEFAULT));
    const H5Handle scalar(H5Screate(H5S_SCALAR));
    if (const auto* string = std::get_if<std::string>(&entry)) {
      const char* characters = string->c_str();
      attach(*group, &name[leaf], *string_type_, *scalar, &characters);
    } else if (const auto* count = std::get_if<std::uint64_t>(&entry)) {
      attach(*group, &name[leaf], H5T_NATIVE_UINT64, *scalar, count);
    } else {
      attach(*group, &name[leaf], H5T_NATIVE_DOUBLE, *scalar, &std::get<double>(entry));
    }
  }

 private:
  static void attach(hid_t owner, const char* name, hid_t type, hid_t space, const void* value) {
    H5Handle attribute(H5Acreate2(owner, name, type, space, H5P_DEFAULT, H5P_DEFAULT));
    h5_check(H5Awrite(*attribute, type, value));
    attribute.close();
  }

  void write_array(const std::string& name, const Archive::Array& array) const {
    const std::vector<hsize_t> shape(array.shape.begin(), array.shape.end());
    const auto rank = static_cast<int>(shape.size());
    auto largest = shape;
    const H5Handle options(H5Pcreate(H5P_DATASET_CREATE));
    h5_check(H5Pset_obj_track_times(*options, false));
    if (has_records(array)) {
      largest.front() = H5S_UNLIMITED;
      h5_check(H5Pset_chunk(*options, rank, record_chunk(shape).data()));
      h5_check(H5Pset_fletcher32(*options));
    } else if (element_count(array.shape) == 0 && version_ > 1) {
      // h5repack fails to choose a chunk for an empty dataset, so this one comes with its own.
      std::replace(largest.begin(), largest.end(), hsize_t{0}, H5S_UNLIMITED);
      h5_check(H5Pset_chunk(*options, rank, std::vector<hsize_t>(shape.size(), 1).data()));
    }
    const bool holds_steps = has_records(array) && name.substr(name.find('/') + 1) == "step";
    const H5Handle space(H5Screate_simple(rank, shape.data(), largest.data()));
    H5Handle dataset(H5Dcreate2(root_, name.c_str(), holds_steps ? H5T_STD_U64LE : H5T_IEEE_F64LE,
                                *space, *link_options_, *options, H5P_DEFAULT));
    if (!array.values().empty()) {
      h5_check(H5Dwrite(*dataset, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT,
                        array.values().data()));
    }
    if (rank > 0) {
      std::vector<const char*> labels;
      labels.reserve(array.axes.size());
      for (const auto& axis : array.axes) labels.push_back(axis.c_str());
      const hsize_t count = labels.size();
      const H5Handle list(H5Screate_simple(1, &count, nullptr));
      attach(*dataset, hdf5_axes_attribute, *string_type_, *list, labels.data());
    }
    dataset.close();
  }

  hid_t root_;
  std::uint64_t version_;
  H5Handle group_options_ = h5_group_options(H5P_GROUP_CREATE, version_);
  H5Handle link_options_{H5Pcreate(H5P_LINK_CREATE)};
  H5Handle string_type_ = h5_string_type();
};

/// A generous bound on the size of the file: the contents, and room for HDF5's own structures.
inline std::uint64_t hdf5_size_bound(const Archive& archive) {
  std::uint64_t bound = 32768;
  emit_bytes(archive, [&](std::span<const std::byte> piece) { bound += piece.size(); });
  for (const auto& [name, entry] : archive.entries()) {
    const auto depth = static_cast<std::uint64_t>(std::count(name.begin(), name.end(), '/'));
    bound += 1024 * (depth + 2) + 5 * name.size();
    const auto* array = std::get_if<Archive::Array>(&entry);
    if (array != nullptr && has_records(*array)) {
      bound += 2 * hdf5_chunk_bytes + array->values().size_bytes() / 8;
    }
  }
  return bound;
}

/// Lets `edit(group)` change the HDF5 file in `output`. HDF5 1.10 does not survive a close that
/// fails for lack of space, so `growth`, a bound on the bytes added, is reserved first. HDF5 gives
/// back what it does not use.
template <class Edit>
void edit_hdf5(const AtomicFile& output, std::uint64_t growth, Edit edit) {
  output.file().reserve(growth);
  with_hdf5(output.file().name(), [&] {
    H5Handle file = h5_open(output.temporary(), H5F_ACC_RDWR);
    edit(*h5_content_group(*file));
    file.close();
  });
}

/// In format 1, the bytes at the start of a file that HDF5 ignores.
inline constexpr std::size_t format_1_user_block = 512;

/// Makes `output` an HDF5 file with nothing in it.
inline void create_hdf5(const AtomicFile& output, std::uint64_t version = hdf5_format_version) {
  output.file().reserve(4096);  // so that it is not HDF5 that finds the disk full
  with_hdf5(output.file().name(), [&] {
    const H5Handle options = h5_group_options(H5P_FILE_CREATE, version);
    if (version == 1) h5_check(H5Pset_userblock(*options, format_1_user_block));
    H5Handle(H5Fcreate(output.temporary().c_str(), H5F_ACC_TRUNC, *options, *h5_file_access()))
        .close();
  });
}

/// The entries that a file has besides those of its archive. `kind` says what it holds.
inline Archive file_identity(std::string_view kind, std::uint64_t version = hdf5_format_version) {
  Archive identity;
  identity.set_text("format", std::string(hdf5_format_name));
  identity.set_count("format_version", version);
  identity.set_text("kind", std::string(kind));
  return identity;
}

/// Replaces the file at `path`, or throws and leaves it as it was. Returns the checksum of its
/// content.
inline std::uint32_t write_hdf5(const Archive& archive, const std::filesystem::path& path,
                                std::string_view kind) {
  for (const char* name : {"format", "format_version", "kind", checksums_name}) {
    if (archive.contains(name)) refuse("the name '", name, "' is reserved in a file");
  }
  const Archive identity = file_identity(kind);
  Checksums checksums;
  checksums.add(identity);
  checksums.add(archive);

  AtomicFile output(path);
  create_hdf5(output);
  edit_hdf5(output, hdf5_size_bound(archive), [&](hid_t root) {
    const Hdf5Writer writer(root);
    for (const auto& [name, entry] : identity.entries()) writer.write(name, entry);
    for (const auto& [name, entry] : archive.entries()) writer.write(name, entry);
    checksums.write(root);
  });
  output.commit();
  return checksums.total();
}

}  // namespace kinrom::detail
