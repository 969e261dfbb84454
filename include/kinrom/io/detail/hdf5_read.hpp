// Reads an HDF5 file that write_hdf5 wrote back into an Archive.
#pragma once

#include <hdf5.h>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <kinrom/detail/archive.hpp>
#include <kinrom/io/detail/hdf5_library.hpp>

namespace kinrom::detail {

struct Hdf5ReadOptions {
  /// Is given the name of each group and dataset. One for which it is true is left out, whole.
  std::function<bool(const std::string&)> skip{};
  /// Growing datasets come with their axes, but with no records.
  bool without_records = false;
};

inline std::vector<hsize_t> h5_extents(hid_t space) {
  std::vector<hsize_t> extents(
      static_cast<std::size_t>(h5_check(H5Sget_simple_extent_ndims(space))));
  h5_check(H5Sget_simple_extent_dims(space, extents.data(), nullptr));
  return extents;
}

class Hdf5Reader {
 public:
  Hdf5Reader(const File& file, Hdf5ReadOptions options)
      : options_(std::move(options)),
        archive_(file.name().string()),
        values_left_(file.size() / sizeof(double)),
        file_(h5_open(file.name(), H5F_ACC_RDONLY)) {}

  Archive read(std::string_view kind) && {
    try {
      const H5Handle root(H5Gopen2(*file_, "/", H5P_DEFAULT));
      check_identity(*root, kind);
      read_group(*root, "");
    } catch (const std::invalid_argument& error) {
      archive_.fail("damaged (", error.what(), ")");
    }
    return std::move(archive_);
  }

 private:
  /// The version comes first: nothing else in a newer file need be understood.
  void check_identity(hid_t root, std::string_view kind) const {
    const auto fetch = [&](const char* name) {
      if (h5_check(H5Aexists(root, name)) == 0) archive_.fail("'", name, "' is missing");
      return read_attribute(root, name);
    };
    Archive identity = archive_;
    identity.set("format", fetch("format"));
    if (identity.string("format") != hdf5_format_name) identity.fail("not a kinrom file");
    identity.set("format_version", fetch("format_version"));
    if (const auto version = identity.count("format_version", 1); version > hdf5_format_version) {
      identity.fail("format version ", version, " is newer than this kinrom, which reads up to ",
                    hdf5_format_version);
    }
    identity.set("kind", fetch("kind"));
    if (identity.string("kind") != kind) {
      identity.fail("its kind is '", identity.string("kind"), "', but '", kind, "' was asked for");
    }
  }

  void read_group(hid_t group, const std::string& prefix) {
    if (prefix.size() > Archive::longest_name) archive_.fail("its groups nest too deeply");
    using Names = std::vector<std::string>;
    Names attributes;
    const auto add_attribute = [](hid_t, const char* name, const H5A_info_t*, void* names) {
      static_cast<Names*>(names)->emplace_back(name);
      return herr_t{0};
    };
    h5_check(
        H5Aiterate2(group, H5_INDEX_NAME, H5_ITER_NATIVE, nullptr, add_attribute, &attributes));
    for (const auto& name : attributes) {
      if (prefix.empty() && (name == "format" || name == "format_version" || name == "kind"))
        continue;
      archive_.set(prefix + name, read_attribute(group, name.c_str()));
    }

    Names children;
    const auto add_child = [](hid_t, const char* name, const H5L_info_t* link, void* names) {
      if (link->type == H5L_TYPE_HARD) static_cast<Names*>(names)->emplace_back(name);
      return herr_t{0};
    };
    h5_check(H5Literate(group, H5_INDEX_NAME, H5_ITER_NATIVE, nullptr, add_child, &children));
    for (const auto& child : children) {
      const std::string name = prefix + child;
      if (options_.skip && options_.skip(name)) continue;
      const H5Handle object(H5Oopen(group, child.c_str(), H5P_DEFAULT));
      if (H5Iget_type(*object) == H5I_GROUP) {
        read_group(*object, name + '/');
      } else {
        read_array(*object, name);
      }
    }
  }

  [[nodiscard]] Archive::Entry read_attribute(hid_t owner, const char* name) const {
    const H5Handle attribute(H5Aopen(owner, name, H5P_DEFAULT));
    const auto type = H5Tget_class(*H5Handle(H5Aget_type(*attribute)));
    if (type == H5T_STRING) return read_strings(*attribute, 1, name).front();
    require_size(*attribute, 1, name);
    if (type == H5T_INTEGER) {
      std::uint64_t count = 0;
      h5_check(H5Aread(*attribute, H5T_NATIVE_UINT64, &count));
      return count;
    }
    double number = 0;
    h5_check(H5Aread(*attribute, H5T_NATIVE_DOUBLE, &number));
    return number;
  }

  void require_size(hid_t attribute, std::size_t size, std::string_view name) const {
    const auto found = h5_check(H5Sget_simple_extent_npoints(*H5Handle(H5Aget_space(attribute))));
    if (static_cast<std::size_t>(found) != size) {
      archive_.fail("an attribute at '", name, "' has ", found, " values, but it must have ", size);
    }
  }

  [[nodiscard]] std::vector<std::string> read_strings(hid_t attribute, std::size_t count,
                                                      std::string_view name) const {
    require_size(attribute, count, name);
    std::vector<char*> pointers(count);
    h5_check(H5Aread(attribute, *string_type_, pointers.data()));
    std::vector<std::string> strings;
    for (char* pointer : pointers) {
      strings.emplace_back(pointer == nullptr ? "" : pointer);
      H5free_memory(pointer);
    }
    return strings;
  }

  void read_array(hid_t dataset, const std::string& name) {
    const auto extents = h5_extents(*H5Handle(H5Dget_space(dataset)));
    Archive::Shape shape(extents.begin(), extents.end());
    Archive::Axes axes;
    if (!shape.empty()) {
      const H5Handle labels(H5Aopen(dataset, hdf5_axes_attribute, H5P_DEFAULT));
      axes = read_strings(*labels, shape.size(), name);
      if (options_.without_records && axes.front() == record_axis) shape.front() = 0;
    }
    // Nothing is compressed, so all arrays together are no larger than the file.
    const auto count = element_count(shape);
    if (!count || *count > values_left_) {
      archive_.fail("'", name, "' claims the shape ", Archive::describe(shape),
                    ", which is more than the file holds");
    }
    values_left_ -= *count;
    std::vector<double> values(*count);
    if (!values.empty()) {
      h5_check(H5Dread(dataset, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, values.data()));
    }
    archive_.set_array(name, std::move(shape), std::move(axes), std::move(values));
  }

  Hdf5ReadOptions options_;
  Archive archive_;
  std::uint64_t values_left_;
  H5Handle file_;
  H5Handle string_type_ = h5_string_type();
};

/// Throws FileError unless the file is whole, of a version that is known, and of this `kind`.
inline Archive read_hdf5(const std::filesystem::path& path, std::string_view kind,
                         const Hdf5ReadOptions& options = {}) {
  // HDF5 opens by name, so a writer may have put another file there since this one was verified.
  constexpr int attempts = 100;
  for (int attempt = 0; attempt < attempts; ++attempt) {
    const File file(path);
    verify_seal(file);
    auto archive = with_hdf5(path, [&]() -> std::optional<Archive> {
      Hdf5Reader reader(file, options);
      if (file.was_replaced()) return std::nullopt;
      return std::move(reader).read(kind);
    });
    if (archive) return std::move(*archive);
  }
  file_error(path, "it is replaced faster than it can be read");
}

}  // namespace kinrom::detail
