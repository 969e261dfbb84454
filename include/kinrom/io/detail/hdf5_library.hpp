// Access to the HDF5 C library: one thread at a time, silent, and with identifiers that close.
#pragma once

#include <hdf5.h>

#include <cstdint>
#include <filesystem>
#include <mutex>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>

#include <kinrom/io/detail/atomic_file.hpp>
#include <kinrom/io/detail/seal.hpp>

#if !H5_VERSION_GE(1, 10, 2)
#error "kinrom needs HDF5 1.10.2 or later"
#endif

namespace kinrom::detail {

inline constexpr std::string_view hdf5_format_name = "kinrom";
inline constexpr std::uint64_t hdf5_format_version = 1;
/// The attribute in which h5py and HDF5's own tools look for the names of axes.
inline constexpr const char* hdf5_axes_attribute = "DIMENSION_LABELS";
/// A dataset whose first axis has this name can grow along it.
inline constexpr std::string_view record_axis = "record";

/// A failure inside with_hdf5(), which adds the name of the file.
struct Hdf5Failure : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// Passes on the result of an HDF5 call, unless it is a failure.
template <class Result>
Result h5_check(Result result) {
  if (static_cast<std::int64_t>(result) >= 0) return result;
  std::string cause = "unknown error";
  const auto innermost = [](unsigned depth, const H5E_error2_t* error, void* out) -> herr_t {
    if (depth == 0 && error->desc != nullptr) *static_cast<std::string*>(out) = error->desc;
    return 0;
  };
  H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, innermost, &cause);
  throw Hdf5Failure("HDF5 reports: " + cause);
}

/// Owns an identifier of any type.
class H5Handle {
 public:
  explicit H5Handle(hid_t id) : id_(h5_check(id)) {}
  H5Handle(H5Handle&& other) noexcept : id_(std::exchange(other.id_, -1)) {}
  H5Handle& operator=(H5Handle&&) = delete;
  ~H5Handle() {
    if (id_ >= 0) H5Idec_ref(id_);
  }

  hid_t operator*() const { return id_; }
  /// Closing writes, so a writer must hear of a failure.
  void close() { h5_check(H5Idec_ref(std::exchange(id_, -1))); }

 private:
  hid_t id_;
};

/// Turns off HDF5's printing of errors, and puts the caller's handler back at the end.
class H5Silence {
 public:
  H5Silence() {
#ifndef H5_NO_DEPRECATED_SYMBOLS
    H5Eauto_is_v2(H5E_DEFAULT, &is_v2_);
    if (is_v2_ == 0) {
      H5Eget_auto1(&handler_v1_, &data_);
      H5Eset_auto1(nullptr, nullptr);
      return;
    }
#endif
    H5Eget_auto2(H5E_DEFAULT, &handler_, &data_);
    H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
  }
  H5Silence(const H5Silence&) = delete;
  H5Silence& operator=(const H5Silence&) = delete;
  ~H5Silence() {
    H5Eclear2(H5E_DEFAULT);
#ifndef H5_NO_DEPRECATED_SYMBOLS
    if (is_v2_ == 0) H5Eset_auto1(handler_v1_, data_);
#endif
    if (is_v2_ != 0) H5Eset_auto2(H5E_DEFAULT, handler_, data_);
  }

 private:
#ifndef H5_NO_DEPRECATED_SYMBOLS
  H5E_auto1_t handler_v1_ = nullptr;
#endif
  H5E_auto2_t handler_ = nullptr;
  void* data_ = nullptr;
  unsigned is_v2_ = 1;
};

inline std::mutex hdf5_mutex;

/// Runs `work`, which may call HDF5, on behalf of the file `name`. Calls do not nest.
template <class Work>
auto with_hdf5(const std::filesystem::path& name, Work work) {
  const std::scoped_lock lock(hdf5_mutex);
  const H5Silence silence;
  try {
    return work();
  } catch (const Hdf5Failure& failure) {
    file_error(name, failure.what());
  }
}

/// The layout of HDF5 1.10, whichever version writes it.
inline H5Handle h5_file_access() {
  H5Handle access(H5Pcreate(H5P_FILE_ACCESS));
  h5_check(H5Pset_fapl_sec2(*access));
  h5_check(H5Pset_sieve_buf_size(*access, 0));  // arrays move whole, so it would only add a copy
  h5_check(H5Pset_libver_bounds(*access, H5F_LIBVER_V110, H5F_LIBVER_V110));
#if H5_VERSION_GE(1, 12, 1) || (H5_VERSION_GE(1, 10, 7) && H5_VERS_MINOR == 10)
  // No file is changed under its own name, and cluster file systems often have no locks.
  h5_check(H5Pset_file_locking(*access, false, true));
#endif
  return access;
}

inline H5Handle h5_open(const std::filesystem::path& path, unsigned mode) {
  const H5Handle access = h5_file_access();
  if (mode == H5F_ACC_RDONLY) {
    // A reader meets each object once. Caching them all takes more memory than small arrays do.
    H5AC_cache_config_t cache{};
    cache.version = H5AC__CURR_CACHE_CONFIG_VERSION;
    h5_check(H5Pget_mdc_config(*access, &cache));
    cache.set_initial_size = true;
    cache.initial_size = cache.min_size = cache.max_size = 32768;
    h5_check(H5Pset_mdc_config(*access, &cache));
  }
  return H5Handle(H5Fopen(path.c_str(), mode, *access));
}

/// Variable-length UTF-8, which h5py reads as str.
inline H5Handle h5_string_type() {
  H5Handle type(H5Tcopy(H5T_C_S1));
  h5_check(H5Tset_size(*type, H5T_VARIABLE));
  h5_check(H5Tset_cset(*type, H5T_CSET_UTF8));
  return type;
}

/// Lets `edit(file)` change the HDF5 file in `output`, then seals and commits it, and returns its
/// checksum. HDF5 1.10 does not survive a close that fails for lack of space, so `growth`, a bound
/// on the bytes added, is reserved first. HDF5 gives back what it does not use.
template <class Edit>
std::uint32_t edit_and_commit(AtomicFile& output, std::uint64_t growth, Edit edit) {
  output.file().reserve(growth);
  with_hdf5(output.file().name(), [&] {
    H5Handle file = h5_open(output.temporary(), H5F_ACC_RDWR);
    edit(*file);
    file.close();
  });
  const std::uint32_t crc = write_seal(output.file());
  output.commit();
  return crc;
}

}  // namespace kinrom::detail
