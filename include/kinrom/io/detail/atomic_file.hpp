// Replaces a file all at once: after a kill or a full disk there is the old file or the new one.
#pragma once

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <cstdint>
#include <cstdio>
#include <filesystem>
#include <system_error>

#include <kinrom/io/detail/file.hpp>

namespace kinrom::detail {

/// The absolute path that `path` leads to through symbolic links. It need not exist.
inline std::filesystem::path follow_links(const std::filesystem::path& path) {
  constexpr int most_links = 40;
  std::error_code error;
  auto target = std::filesystem::absolute(path, error);
  if (error) system_file_error(path, "write", error.value());
  for (int links = 0; std::filesystem::is_symlink(target, error); ++links) {
    if (links == most_links) system_file_error(path, "write", ELOOP);
    target = target.parent_path() / std::filesystem::read_symlink(target, error);
  }
  return target;
}

/// A temporary file, ".kinrom-PID-N.tmp" beside the target, that commit() renames to the target.
/// It is removed if there is no commit; only a killed process leaves one behind.
class AtomicFile {
 public:
  explicit AtomicFile(const std::filesystem::path& path)
      : target_(follow_links(path)), file_(create(path), path, File::Adopt{}) {}

  AtomicFile(const AtomicFile&) = delete;
  AtomicFile& operator=(const AtomicFile&) = delete;
  ~AtomicFile() {
    if (!committed_) ::unlink(temporary_.c_str());
  }

  /// The temporary file. Its messages name the target.
  [[nodiscard]] const File& file() const { return file_; }
  [[nodiscard]] const std::filesystem::path& temporary() const { return temporary_; }

  void commit() {
    file_.sync();
    if (std::rename(temporary_.c_str(), target_.c_str()) != 0) {
      system_file_error(file_.name(), "replace");
    }
    committed_ = true;
    // This makes the rename outlast a power cut. Not every file system offers it.
    const int folder = ::open(target_.parent_path().c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (folder >= 0) {
      sync_to_disk(folder);
      ::close(folder);
    }
  }

 private:
  int create(const std::filesystem::path& name) {
    struct stat old {};
    const bool replaces = ::stat(target_.c_str(), &old) == 0;
    if (replaces) require_regular(name, old, "write");
    if (replaces && ::access(target_.c_str(), W_OK) != 0) system_file_error(name, "write");
    static std::atomic<std::uint64_t> serial{0};
    for (;;) {
      temporary_ = target_.parent_path() / text(".kinrom-", ::getpid(), '-', serial++, ".tmp");
      const int descriptor =
          ::open(temporary_.c_str(), O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
      if (descriptor >= 0) {
        if (replaces) ::fchmod(descriptor, old.st_mode & 0777U);
        return descriptor;
      }
      if (errno != EEXIST) system_file_error(name, "write");
    }
  }

  std::filesystem::path target_;
  std::filesystem::path temporary_;
  File file_;
  bool committed_ = false;
};

}  // namespace kinrom::detail
