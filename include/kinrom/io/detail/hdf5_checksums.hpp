// The list of a file's entries, each with the checksum of its value. It says which objects in the
// file are kinrom's, and whether they hold what was written, however HDF5 has them stored.
#pragma once

#include <hdf5.h>

#include <charconv>
#include <cstddef>
#include <cstdint>
#include <map>
#include <span>
#include <string>
#include <string_view>
#include <variant>

#include <kinrom/detail/archive.hpp>
#include <kinrom/detail/archive_bytes.hpp>
#include <kinrom/detail/crc32.hpp>
#include <kinrom/io/detail/hdf5_library.hpp>

namespace kinrom::detail {

inline constexpr const char* checksums_name = "kinrom_checksums";

inline std::uint32_t entry_checksum(const Archive::Entry& entry) {
  std::uint32_t crc = 0;
  emit_entry(entry, [&](std::span<const std::byte> piece) { crc = checksum(piece, crc); });
  return crc;
}

struct Checksums {
  /// A key is the name of an entry, after '/' for a dataset or '@' for an attribute.
  std::map<std::string, std::uint32_t> by_key;

  void add(const Archive& archive) {
    for (const auto& [name, entry] : archive.entries()) {
      if (name.find('\n') != std::string::npos) refuse("a line break in the name '", name, "'");
      by_key[(std::holds_alternative<Archive::Array>(entry) ? '/' : '@') + name] =
          entry_checksum(entry);
    }
  }

  /// The checksum of the whole content.
  [[nodiscard]] std::uint32_t total() const {
    const std::string list = lines();
    return checksum(std::as_bytes(std::span(list)));
  }

  /// Its length depends only on the keys, so a list that is there is overwritten in place.
  void write(hid_t root) const {
    const std::string list = lines() + digits(total());
    const H5Handle type = string_type(list.size());
    const H5Handle options(H5Pcreate(H5P_DATASET_CREATE));
    h5_check(H5Pset_obj_track_times(*options, false));
    H5Handle dataset(h5_check(H5Lexists(root, checksums_name, H5P_DEFAULT)) > 0
                         ? H5Dopen2(root, checksums_name, H5P_DEFAULT)
                         : H5Dcreate2(root, checksums_name, *type, *H5Handle(H5Screate(H5S_SCALAR)),
                                      H5P_DEFAULT, *options, H5P_DEFAULT));
    h5_check(H5Dwrite(*dataset, *type, H5S_ALL, H5S_ALL, H5P_DEFAULT, list.data()));
    dataset.close();
  }

  /// Throws Hdf5Failure if the list is damaged, or claims more than `most` bytes.
  static Checksums read(hid_t root, std::uint64_t most) {
    const H5Handle dataset(H5Dopen2(root, checksums_name, H5P_DEFAULT));
    const std::size_t size = H5Tget_size(*H5Handle(H5Dget_type(*dataset)));
    if (size > most || !h5_extents(*dataset).empty()) throw Hdf5Failure("it has the wrong size");
    std::string list(size, '\0');
    h5_check(H5Dread(*dataset, *string_type(size), H5S_ALL, H5S_ALL, H5P_DEFAULT, list.data()));

    Checksums found;
    std::string_view rest = list;
    for (std::size_t end = 0; (end = rest.find('\n')) < rest.size() && end > width + 1;) {
      const std::string key(rest.substr(width + 1, end - width - 1));
      std::from_chars(rest.data(), rest.data() + width, found.by_key[key]);
      rest.remove_prefix(end + 1);
    }
    if (list != found.lines() + digits(found.total())) {
      throw Hdf5Failure("its checksum does not match");
    }
    return found;
  }

 private:
  static constexpr std::size_t width = 10;

  static std::string digits(std::uint32_t crc) {
    const std::string number = std::to_string(crc);
    return std::string(width - number.size(), '0') + number;
  }

  static H5Handle string_type(std::size_t size) {
    H5Handle type = h5_string_type(size);
    h5_check(H5Tset_strpad(*type, H5T_STR_NULLPAD));
    return type;
  }

  [[nodiscard]] std::string lines() const {
    std::string list;
    for (const auto& [key, crc] : by_key) list += digits(crc) + ' ' + key + '\n';
    return list;
  }
};

}  // namespace kinrom::detail
