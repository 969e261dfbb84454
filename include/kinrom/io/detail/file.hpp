// A POSIX file whose every failure is a FileError that names the file and the cause.
#pragma once

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <span>
#include <system_error>
#include <utility>
#include <vector>

#include <kinrom/detail/check.hpp>
#include <kinrom/detail/crc32.hpp>
#include <kinrom/errors.hpp>

namespace kinrom::detail {

template <class... Parts>
[[noreturn]] void file_error(const std::filesystem::path& path, const Parts&... parts) {
  throw FileError(text("kinrom: ", path.string(), ": ", parts...), path.string());
}

/// `code` is a value of errno.
[[noreturn]] inline void system_file_error(const std::filesystem::path& path, const char* action,
                                           int code = errno) {
  throw FileError(text("kinrom: ", path.string(), ": cannot ", action, ": ",
                       std::generic_category().message(code)),
                  path.string(), code);
}

inline void require_regular(const std::filesystem::path& path, const struct stat& status,
                            const char* action) {
  if (S_ISREG(status.st_mode)) return;
  throw FileError(text("kinrom: ", path.string(), ": cannot ", action, ": not a regular file"),
                  path.string(), S_ISDIR(status.st_mode) ? EISDIR : 0);
}

/// As fsync(2). On macOS that stops at the drive's cache, which only F_FULLFSYNC empties. Not every
/// file system there has it.
inline int sync_to_disk(int descriptor) {
#ifdef F_FULLFSYNC
  if (::fcntl(descriptor, F_FULLFSYNC) != -1) return 0;
  if (errno == EIO || errno == ENOSPC) return -1;
#endif
  return ::fsync(descriptor);
}

class File {
 public:
  /// How much is read or written at a time where a file is streamed.
  static constexpr std::size_t block = std::size_t{1} << 18U;

  /// Opens a regular file with the flags of open(2). O_NONBLOCK keeps a pipe from hanging the call.
  explicit File(const std::filesystem::path& path, int flags = O_RDONLY)
      : File(::open(path.c_str(), flags | O_CLOEXEC | O_NONBLOCK, 0666), path, Adopt{}) {
    require_regular(name_, status(), "open");
  }

  /// Takes over the result of open(2). Messages speak of `name`.
  struct Adopt {};
  File(int descriptor, const std::filesystem::path& name, Adopt /*tag*/)
      : descriptor_(descriptor >= 0 ? descriptor : (system_file_error(name, "open"), -1)),
        name_(name) {}

  File(const File&) = delete;
  File& operator=(const File&) = delete;
  ~File() { ::close(descriptor_); }

  [[nodiscard]] int descriptor() const { return descriptor_; }
  [[nodiscard]] const std::filesystem::path& name() const { return name_; }
  [[nodiscard]] std::uint64_t size() const { return static_cast<std::uint64_t>(status().st_size); }

  [[nodiscard]] struct stat status() const {
    struct stat result {};
    if (::fstat(descriptor_, &result) != 0) system_file_error(name_, "inspect");
    return result;
  }

  /// Takes a lock of flock(2) until the file is closed. False only if another's is in the way.
  [[nodiscard]] bool try_lock(int kind) const {
    return ::flock(descriptor_, kind | LOCK_NB) == 0 || errno != EWOULDBLOCK;
  }

  void read(std::uint64_t offset, std::span<std::byte> bytes) const {
    while (!bytes.empty()) {
      const auto done = ::pread(descriptor_, bytes.data(), std::min(bytes.size(), largest_call),
                                static_cast<off_t>(offset));
      if (done == 0) fail("truncated at byte ", size());
      const std::size_t count = transferred(done, "read");
      offset += count;
      bytes = bytes.subspan(count);
    }
  }

  /// Calls `visit(offset, bytes)` on each block of [begin, end).
  template <class Visit>
  void scan(std::uint64_t begin, std::uint64_t end, Visit visit) const {
    std::vector<std::byte> buffer;
    for (; begin < end; begin += buffer.size()) {
      buffer.resize(std::min<std::uint64_t>(block, end - begin));
      read(begin, buffer);
      visit(begin, std::span<const std::byte>(buffer));
    }
  }

  [[nodiscard]] std::uint32_t checksum_from(std::uint64_t begin) const {
    std::uint32_t crc = 0;
    scan(begin, size(), [&](std::uint64_t /*offset*/, auto bytes) { crc = checksum(bytes, crc); });
    return crc;
  }

  void write(std::uint64_t offset, std::span<const std::byte> bytes) const {
    while (!bytes.empty()) {
      const auto done = ::pwrite(descriptor_, bytes.data(), std::min(bytes.size(), largest_call),
                                 static_cast<off_t>(offset));
      const std::size_t count = transferred(done, "write");
      offset += count;
      bytes = bytes.subspan(count);
    }
  }

  /// Adds `extra` zero bytes that take real space, so that a full disk shows now and not later.
  void reserve(std::uint64_t extra) const {
    const std::uint64_t begin = size();
#ifdef __linux__
    const int error =
        ::posix_fallocate(descriptor_, static_cast<off_t>(begin), static_cast<off_t>(extra));
    if (error == 0) return;
    if (error == ENOSPC || error == EDQUOT || error == EFBIG)
      system_file_error(name_, "write", error);
#endif
    const std::vector<std::byte> zeros(block);
    for (std::uint64_t done = 0; done < extra; done += block) {
      write(begin + done, std::span(zeros).first(std::min<std::uint64_t>(block, extra - done)));
    }
  }

  void truncate(std::uint64_t size) const {
    if (::ftruncate(descriptor_, static_cast<off_t>(size)) != 0) system_file_error(name_, "write");
  }

  /// Returns once the contents are on the disk.
  void sync() const {
    if (sync_to_disk(descriptor_) != 0 && errno != EINVAL) system_file_error(name_, "write");
  }

  template <class... Parts>
  [[noreturn]] void fail(const Parts&... parts) const {
    file_error(name_, parts...);
  }

 private:
  static constexpr std::size_t largest_call = std::size_t{1} << 30U;

  [[nodiscard]] std::size_t transferred(ssize_t result, const char* action) const {
    if (result >= 0) return static_cast<std::size_t>(result);
    if (errno != EINTR) system_file_error(name_, action);
    return 0;
  }

  int descriptor_;
  std::filesystem::path name_;
};

}  // namespace kinrom::detail
