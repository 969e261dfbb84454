// A file of archives that only grows, so that a killed writer can lose no more than its last one.
#pragma once

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <span>
#include <vector>

#include <kinrom/detail/archive_bytes.hpp>
#include <kinrom/detail/crc32.hpp>
#include <kinrom/io/detail/file.hpp>

namespace kinrom::detail {

/// Each archive carries `base`, the checksum of the content that it continues. Once that has
/// changed the archive no longer counts, even if the writer dies before it clears the journal.
class Journal {
 public:
  /// Opens or creates the journal, and locks it where the file system can.
  explicit Journal(const std::filesystem::path& path) : file_(path, O_RDWR | O_CREAT) {
    if (!file_.try_lock(LOCK_EX) || file_.status().st_nlink == 0) {
      file_.fail("another writer has this series open");
    }
    end_ = file_.size();
  }

  Journal(const Journal&) = delete;
  Journal& operator=(const Journal&) = delete;
  ~Journal() {
    if (end_ == 0) ::unlink(file_.name().c_str());
  }

  [[nodiscard]] std::uint64_t size() const { return end_; }

  /// Adds the archive whole or not at all. A journal that was found must be cut first.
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

  /// Calls `visit(archive)` on each whole archive for which `counts(base)`, until that returns
  /// false. Returns the size of what came before.
  template <class Counts, class Visit>
  std::uint64_t replay(Counts counts, Visit visit) const {
    std::vector<std::byte> bytes;
    std::uint64_t at = 0;
    for (Head head{}; end_ - at >= sizeof head; at += sizeof head + head.size) {
      file_.read(at, std::as_writable_bytes(std::span(&head, 1)));
      if (head.own_crc != checksum_of(head)) damaged();
      if (head.size > end_ - at - sizeof head) break;
      if (!counts(head.base)) continue;
      bytes.resize(head.size);
      file_.read(at + sizeof head, bytes);
      if (head.crc != checksum(bytes)) damaged();
      if (!visit(from_bytes(bytes, file_.name().string()))) break;
    }
    return at;
  }

  void cut_to(std::uint64_t size) {
    file_.truncate(size);
    end_ = size;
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
