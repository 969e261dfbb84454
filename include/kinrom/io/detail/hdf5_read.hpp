// Reads an HDF5 file back into an Archive: the entries that kinrom wrote, each checked, and nothing
// that another program has added.
#pragma once

#include <fcntl.h>
#include <hdf5.h>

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
#include <kinrom/io/detail/format_1.hpp>
#include <kinrom/io/detail/hdf5_checksums.hpp>
#include <kinrom/io/detail/hdf5_entries.hpp>
#include <kinrom/io/detail/hdf5_heaps.hpp>
#include <kinrom/io/detail/hdf5_library.hpp>

namespace kinrom::detail {

struct Hdf5ReadOptions {
  /// Is given the name of each group and dataset. One for which it is true is left out, whole.
  std::function<bool(const std::string&)> skip{};
  /// Growing datasets are checked, but come with no records.
  bool without_records = false;

  /// `key` is as in Checksums.
  [[nodiscard]] bool skips(const std::string& key) const {
    if (!skip) return false;
    for (auto end = key.find('/', 1); end != std::string::npos; end = key.find('/', end + 1)) {
      if (skip(key.substr(1, end - 1))) return true;
    }
    return key.front() == '/' && skip(key.substr(1));
  }
};

/// Lives inside with_hdf5(). Throws FileError unless the file is of a known version and of `kind`.
class Hdf5Reader {
 public:
  /// Messages speak of `name`. An empty `kind` takes a file of any.
  Hdf5Reader(const std::filesystem::path& path, const std::filesystem::path& name,
             std::string_view kind)
      : kind_(kind),
        handle_(open(path, name)),
        file_(::fcntl(descriptor_of(*handle_), F_DUPFD_CLOEXEC, 0), name, File::Adopt{}),
        root_(at("/", [&] { return h5_content_group(*handle_); })) {
    require_sound_heaps(file_);
    check_identity();
  }

  [[nodiscard]] hid_t root() const { return *root_; }
  [[nodiscard]] const std::string& kind() const { return kind_; }
  [[nodiscard]] bool is_format_1() const { return !checksums_; }

  /// The checksum that a journal continues. A copy of a file of format 1 may have lost it.
  [[nodiscard]] std::optional<std::uint32_t> content_checksum() const {
    if (checksums_) return checksums_->total();
    const auto seal = Seal::written_in(file_);
    return seal ? std::optional(seal->crc) : std::nullopt;
  }

  [[nodiscard]] Archive read(const Hdf5ReadOptions& options) const {
    if (!checksums_) return read_format_1(options);
    std::vector<std::string> keys;
    for (const auto& [key, crc] : checksums_->by_key) {
      if (key != "@format" && key != "@format_version" && key != "@kind") keys.push_back(key);
    }
    return read_keys(keys, options);
  }

  /// The shape and the axes of a dataset, without its values.
  [[nodiscard]] Archive::Array outline(const std::string& name) const {
    Archive::Array array = at(name, [&] {
      return h5_read_outline(*H5Handle(H5Dopen2(root(), name.c_str(), H5P_DEFAULT)));
    });
    const auto count = element_count(array.shape);
    if (!count || *count * sizeof(double) / best_compression > file_.size()) {
      file_.fail("damaged: '", name, "' claims the shape ", Archive::describe(array.shape),
                 ", which is more than the file holds");
    }
    return array;
  }

  /// `key` is as in Checksums.
  void verify(const std::string& key, std::uint32_t crc) const {
    if (!checksums_) return;
    const auto listed = checksums_->by_key.find(key);
    if (listed == checksums_->by_key.end() || listed->second != crc) {
      file_.fail("damaged or edited: the checksum of '", key.substr(1), "' does not match");
    }
  }

 private:
  /// No filter of HDF5's own packs an array into less than this part of its size.
  static constexpr std::uint64_t best_compression = 2048;

  static H5Handle open(const std::filesystem::path& path, const std::filesystem::path& name) {
    const File regular(path);  // names what is wrong with the path, and never waits for a pipe
    try {
      return h5_open(path, H5F_ACC_RDONLY);
    } catch (const Hdf5Failure& failure) {
      const std::string cause = failure.what();
      if (cause.find("lock file") != std::string::npos) file_error(name, "cannot open: ", cause);
      if (cause.find("truncated") != std::string::npos) file_error(name, "truncated (", cause, ")");
      file_error(name, "not a kinrom HDF5 file, or a damaged or truncated one (", cause, ")");
    }
  }

  /// The path may lead to a newer file by now.
  static int descriptor_of(hid_t file) {
    void* descriptor = nullptr;
    h5_check(H5Fget_vfd_handle(file, H5P_DEFAULT, &descriptor));
    return *static_cast<int*>(descriptor);
  }

  /// Runs `work`, and blames a failure on the object `name`.
  template <class Work>
  auto at(std::string_view name, Work work) const -> decltype(work()) {
    try {
      return work();
    } catch (const Hdf5Failure& failure) {
      file_.fail("damaged: '", name, "' is missing or cannot be read (", failure.what(), ")");
    } catch (const std::invalid_argument& error) {
      file_.fail("damaged (", error.what(), ")");
    }
  }

  /// The version comes first: nothing else in a newer file need be understood.
  void check_identity() {
    Archive identity(file_.name().string());
    const auto fetch = [&](const std::string& name) {
      at(name, [&] { identity.set(name, h5_read_attribute(root(), name)); });
    };
    if (at("format", [&] { return h5_check(H5Aexists(root(), "format")); }) == 0) {
      file_.fail("an HDF5 file, but not one written by kinrom: 'format' is missing");
    }
    fetch("format");
    if (identity.string("format") != hdf5_format_name) file_.fail("damaged, or not a kinrom file");
    fetch("format_version");
    const auto version = identity.count("format_version", 1);
    if (version > hdf5_format_version) {
      file_.fail("format version ", version, " is newer than this kinrom, which reads up to ",
                 hdf5_format_version);
    }
    fetch("kind");
    at(checksums_name, [&] {
      if (version == 1 && h5_check(H5Lexists(root(), checksums_name, H5P_DEFAULT)) == 0) return;
      checksums_ = Checksums::read(root(), best_compression * file_.size());
    });
    for (const auto& [name, entry] : identity.entries()) verify('@' + name, entry_checksum(entry));
    if (kind_.empty()) kind_ = identity.string("kind");
    if (identity.string("kind") != kind_) {
      file_.fail("its kind is '", identity.string("kind"), "', but '", kind_, "' was asked for");
    }
  }

  [[nodiscard]] Archive read_keys(const std::vector<std::string>& keys,
                                  const Hdf5ReadOptions& options) const {
    Archive archive(file_.name().string());
    for (const std::string& key : keys) {
      if (options.skips(key)) continue;
      at(key.substr(1), [&] { archive.set(key.substr(1), entry(key, options.without_records)); });
    }
    return archive;
  }

  [[nodiscard]] Archive::Entry entry(const std::string& key, bool without_records) const {
    const auto verified = [&](Archive::Entry found) {
      verify(key, entry_checksum(found));
      return found;
    };
    if (key.front() == '@') return verified(h5_read_attribute(root(), key.substr(1)));
    const H5Handle dataset(H5Dopen2(root(), &key[1], H5P_DEFAULT));
    Archive::Array array = outline(key.substr(1));
    if (without_records && has_records(array)) {
      verify(key, h5_records_checksum(*dataset));
      array.shape.front() = 0;
      return array;
    }
    std::vector<double> values(*element_count(array.shape));
    if (!values.empty()) {
      h5_check(H5Dread(*dataset, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, values.data()));
    }
    array.storage = std::move(values);
    return verified(std::move(array));
  }

  /// If the bytes are no longer those that were sealed, the content must still give them. A series
  /// grew in steps that cannot be retraced, and has only the checksums of HDF5's chunks.
  [[nodiscard]] Archive read_format_1(const Hdf5ReadOptions& options) const {
    const auto keys = at("/", [&] {
      const auto basis = h5_read_attribute(root(), "basis");
      using Entry = Archive::Entry;
      return format_1_keys(root(), kind_, basis != Entry("Hermite") && basis != Entry("Legendre"));
    });
    const auto seal = Seal::written_in(file_);
    if (seal && kind_ != "series" && Seal::of_bytes(file_) != *seal) {
      const Seal again = Seal::of_content(read_keys(keys, {}), kind_);
      // Another size means another HDF5, and then only a file that has kept its size is suspect.
      if (again != *seal && (again.size == seal->size || file_.size() == seal->size)) {
        file_.fail("damaged or edited: the checksum does not match");
      }
    }
    return read_keys(keys, options);
  }

  std::string kind_;
  H5Handle handle_;
  File file_;
  H5Handle root_;
  std::optional<Checksums> checksums_;
};

inline Archive read_hdf5(const std::filesystem::path& path, std::string_view kind,
                         const Hdf5ReadOptions& options = {}) {
  return with_hdf5(path, [&] { return Hdf5Reader(path, path, kind).read(options); });
}

}  // namespace kinrom::detail
