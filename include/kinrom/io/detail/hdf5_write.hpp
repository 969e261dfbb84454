// Writes an Archive as an HDF5 file: folders are groups, arrays are datasets with named axes, and
// the other entries are attributes of their folder.
#pragma once

#include <hdf5.h>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <set>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include <kinrom/detail/archive.hpp>
#include <kinrom/detail/archive_bytes.hpp>
#include <kinrom/io/detail/hdf5_library.hpp>

namespace kinrom::detail {

/// The size of a chunk of a growing dataset, unless one record is larger.
inline constexpr std::size_t hdf5_chunk_bytes = 4096;

inline bool has_records(const Archive::Array& array) {
  return !array.axes.empty() && array.axes.front() == record_axis;
}

/// Adds entries to an open file. Nothing gets a time stamp, so equal archives give equal files.
class Hdf5Writer {
 public:
  explicit Hdf5Writer(hid_t file) : file_(file) {
    h5_check(H5Pset_obj_track_times(*group_options_, false));
    h5_check(H5Pset_char_encoding(*link_options_, H5T_CSET_UTF8));
  }

  void write(const std::string& name, const Archive::Entry& entry) {
    for (auto end = name.find('/'); end != std::string::npos; end = name.find('/', end + 1)) {
      const auto [folder, is_new] = groups_.insert(name.substr(0, end));
      if (!is_new) continue;
      H5Handle(H5Gcreate2(file_, folder->c_str(), *link_options_, *group_options_, H5P_DEFAULT))
          .close();
    }
    if (const auto* array = std::get_if<Archive::Array>(&entry)) return write_array(name, *array);

    const auto leaf = name.rfind('/') + 1;  // 0 at the root
    const H5Handle group(H5Gopen2(file_, ('/' + name.substr(0, leaf)).c_str(), H5P_DEFAULT));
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
      auto chunk = shape;
      hsize_t record_bytes = sizeof(double);
      for (std::size_t axis = 1; axis < chunk.size(); ++axis) {
        record_bytes *= chunk[axis] = std::max<hsize_t>(chunk[axis], 1);
      }
      chunk.front() = std::max<hsize_t>(hdf5_chunk_bytes / record_bytes, 1);
      h5_check(H5Pset_chunk(*options, rank, chunk.data()));
      h5_check(H5Pset_fletcher32(*options));
    }
    const bool holds_steps = has_records(array) && name.substr(name.find('/') + 1) == "step";
    const H5Handle space(H5Screate_simple(rank, shape.data(), largest.data()));
    H5Handle dataset(H5Dcreate2(file_, name.c_str(), holds_steps ? H5T_STD_U64LE : H5T_IEEE_F64LE,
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

  hid_t file_;
  H5Handle group_options_{H5Pcreate(H5P_GROUP_CREATE)};
  H5Handle link_options_{H5Pcreate(H5P_LINK_CREATE)};
  H5Handle string_type_ = h5_string_type();
  std::set<std::string> groups_;
};

/// A generous bound on the size of the file: the contents, and room for HDF5's own structures.
inline std::uint64_t hdf5_size_bound(const Archive& archive) {
  std::uint64_t bound = 32768;
  emit_bytes(archive, [&](std::span<const std::byte> piece) { bound += piece.size(); });
  for (const auto& [name, entry] : archive.entries()) {
    const auto depth = static_cast<std::uint64_t>(std::count(name.begin(), name.end(), '/'));
    bound += 1024 * (depth + 2) + 4 * name.size();
    const auto* array = std::get_if<Archive::Array>(&entry);
    if (array != nullptr && has_records(*array)) {
      bound += 2 * hdf5_chunk_bytes + array->values().size_bytes() / 8;
    }
  }
  return bound;
}

/// Replaces the file at `path`, or throws and leaves it as it was. Returns the file's checksum.
/// `kind` says what the file holds. The names "format", "format_version" and "kind" are taken.
inline std::uint32_t write_hdf5(const Archive& archive, const std::filesystem::path& path,
                                std::string_view kind) {
  Archive identity;
  identity.set_text("format", std::string(hdf5_format_name));
  identity.set_count("format_version", hdf5_format_version);
  identity.set_text("kind", std::string(kind));
  for (const auto& [name, entry] : identity.entries()) {
    if (archive.contains(name)) refuse("the name '", name, "' is reserved in a file");
  }

  AtomicFile output(path);
  output.file().reserve(4096);  // so that it is not HDF5 that finds the disk full
  with_hdf5(path, [&] {
    const H5Handle options(H5Pcreate(H5P_FILE_CREATE));
    h5_check(H5Pset_userblock(*options, seal_size));
    h5_check(H5Pset_obj_track_times(*options, false));
    H5Handle(H5Fcreate(output.temporary().c_str(), H5F_ACC_TRUNC, *options, *h5_file_access()))
        .close();
  });
  return edit_and_commit(output, hdf5_size_bound(archive), [&](hid_t file) {
    Hdf5Writer writer(file);
    for (const auto& [name, entry] : identity.entries()) writer.write(name, entry);
    for (const auto& [name, entry] : archive.entries()) writer.write(name, entry);
  });
}

}  // namespace kinrom::detail
