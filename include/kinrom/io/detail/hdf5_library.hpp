// Access to the HDF5 C library: one thread at a time, silent, and with identifiers that close.
#pragma once

#include <hdf5.h>

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <mutex>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <kinrom/io/detail/file.hpp>

#if !H5_VERSION_GE(1, 10, 2)
#error "kinrom needs HDF5 1.10.2 or later"
#endif

namespace kinrom::detail {

inline constexpr std::string_view hdf5_format_name = "kinrom";
inline constexpr std::uint64_t hdf5_format_version = 2;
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
  H5Handle& operator=(H5Handle&& other) noexcept {
    std::swap(id_, other.id_);
    return *this;
  }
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

inline std::recursive_mutex hdf5_mutex;

/// Runs `work`, which may call HDF5, on behalf of the file `name`.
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

/// Writes the layout of HDF5 1.10, and opens a file whoever else has it open.
inline H5Handle h5_file_access() {
  H5Handle access(H5Pcreate(H5P_FILE_ACCESS));
  h5_check(H5Pset_fapl_sec2(*access));
  h5_check(H5Pset_sieve_buf_size(*access, 0));  // arrays move whole, so it would only add a copy
  h5_check(H5Pset_libver_bounds(*access, H5F_LIBVER_V110, H5F_LIBVER_LATEST));
#if H5_VERSION_GE(1, 12, 1) || (H5_VERSION_GE(1, 10, 7) && H5_VERS_MINOR == 10)
  // No file is changed under its own name, and cluster file systems often have no locks.
  h5_check(H5Pset_file_locking(*access, false, true));
#endif
  // As h5clear does: pass over the mark of a writer that has the file open, or was killed.
  if (hbool_t clear = true; H5Pexist(*access, "clear_status_flags") > 0) {
    h5_check(H5Pset(*access, "clear_status_flags", &clear));
  }
  return access;
}

inline H5Handle h5_open(const std::filesystem::path& path, unsigned mode) {
  const H5Handle access = h5_file_access();
  if (mode == H5F_ACC_RDONLY) {
    // HDF5 joins two openings of a file by one driver, and refuses if their settings differ. With
    // nothing to log, this driver reads as the default one does, under another name.
    h5_check(H5Pset_fapl_log(*access, nullptr, 0, 0));
    // A reader meets each object once. Caching them all takes more memory than small arrays do.
    H5AC_cache_config_t cache{};
    cache.version = H5AC__CURR_CACHE_CONFIG_VERSION;
    h5_check(H5Pget_mdc_config(*access, &cache));
    cache.set_initial_size = true;
    cache.initial_size = cache.min_size = cache.max_size = 131072;
    h5_check(H5Pset_mdc_config(*access, &cache));
  }
  return H5Handle(H5Fopen(path.c_str(), mode, *access));
}

inline std::vector<hsize_t> h5_extents(hid_t dataset) {
  const H5Handle space(H5Dget_space(dataset));
  std::vector<hsize_t> extents(
      static_cast<std::size_t>(h5_check(H5Sget_simple_extent_ndims(*space))));
  h5_check(H5Sget_simple_extent_dims(*space, extents.data(), nullptr));
  return extents;
}

/// The names of the attributes of a group or a dataset.
inline std::vector<std::string> h5_attribute_names(hid_t owner) {
  std::vector<std::string> names;
  const auto add = [](hid_t, const char* name, const H5A_info_t*, void* list) {
    static_cast<std::vector<std::string>*>(list)->emplace_back(name);
    return herr_t{0};
  };
  h5_check(H5Aiterate2(owner, H5_INDEX_NAME, H5_ITER_NATIVE, nullptr, add, &names));
  return names;
}

/// The group that holds kinrom's entries: the root, or else the one group in it that has an
/// attribute "format", since h5copy can copy a root only to a group.
inline H5Handle h5_content_group(hid_t file) {
  std::vector<std::string> found;
  const auto add = [](hid_t root, const char* name, const H5L_info_t* link, void* list) {
    if (link->type == H5L_TYPE_HARD && H5Aexists_by_name(root, name, "format", H5P_DEFAULT) > 0) {
      static_cast<std::vector<std::string>*>(list)->emplace_back(name);
    }
    return herr_t{0};
  };
  if (h5_check(H5Aexists(file, "format")) == 0) {
    h5_check(H5Literate(file, H5_INDEX_NAME, H5_ITER_NATIVE, nullptr, add, &found));
  }
  return H5Handle(H5Gopen2(file, found.size() == 1 ? found.front().c_str() : "/", H5P_DEFAULT));
}

/// UTF-8. Of variable length, h5py reads it as str.
inline H5Handle h5_string_type(std::size_t size = H5T_VARIABLE) {
  H5Handle type(H5Tcopy(H5T_C_S1));
  h5_check(H5Tset_size(*type, size));
  h5_check(H5Tset_cset(*type, H5T_CSET_UTF8));
  return type;
}

}  // namespace kinrom::detail
