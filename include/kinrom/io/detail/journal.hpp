// A file of archives that only grows, so that a killed writer can lose no more than its last one.
#pragma once

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>

#include <cerrno>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <span>
#include <vector>

#include <kinrom/detail/archive_bytes.hpp>
#include <kinrom/io/detail/crc32.hpp>
#include <kinrom/io/detail/file.hpp>

namespace kinrom::detail {

/// Each archive carries `base`, the checksum of the file that the journal continues. Once that file
/// is replaced the archives no longer count, even if the writer dies before it clears them.
class Journal {
 public:
  /// Opens or creates the journal, and locks it where the file system can.
  explicit Journal(const std::filesystem::path& path) : file_(path, O_RDWR | O_CREAT) {
    const bool busy = ::flock(file_.descriptor(), LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK;
    if (busy || file_.status().st_nlink == 0) file_.fail("another writer has this series open");
    end_ = file_.size();
  }

  Journal(const Journal&) = delete;
  Journal& operator=(const Journal&) = delete;
  ~Journal() {
    if (end_ == 0) ::unlink(file_.name().c_str());
  }

  [[nodiscard]] std::uint64_t size() const { return end_; }

  /// Adds the archive whole or not at all. A journal that was found must be cleared first.
  void append(std::uint32_t base, const Archive& archive) {
    const auto bytes = to_bytes(archive);
    Head head{bytes.size(), base, checksum(bytes), 0};
    head.own_crc = checksum_of(head);
    try {
      file_.write(end_, std::as_bytes(std::span(&head, 1)));
      file_.write(end_ + sizeof head, bytes);
    } catch (const FileError&) {
      file_.truncate(end_);
      throw;
    }
    end_ += sizeof head + bytes.size();
  }

  /// Calls `visit(archive)` on each whole archive that continues `base`.
  template <class Visit>
  void replay(std::uint32_t base, Visit visit) const {
    std::vector<std::byte> bytes;
    for (std::uint64_t at = 0; end_ - at >= sizeof(Head); at += bytes.size()) {
      Head head{};
      file_.read(at, std::as_writable_bytes(std::span(&head, 1)));
      at += sizeof head;
      if (head.own_crc != checksum_of(head)) damaged();
      if (head.size > end_ - at) return;
      bytes.resize(head.size);
      if (head.base != base) continue;
      file_.read(at, bytes);
      if (head.crc != checksum(bytes)) damaged();
      visit(from_bytes(bytes, file_.name().string()));
    }
  }

  void clear() {
    file_.truncate(0);
    end_ = 0;
  }

 private:
  struct Head {
    std::uint64_t size, base, crc, own_crc;
  };

  static std::uint32_t checksum_of(const Head& head) {
    return checksum(std::as_bytes(std::span(&head, 1)).first(offsetof(Head, own_crc)));
  }

  [[noreturn]] void damaged() const {
    file_.fail("damaged: a checksum does not match. Remove it to go on without its records");
  }

  File file_;
  std::uint64_t end_ = 0;
};

}  // namespace kinrom::detail
