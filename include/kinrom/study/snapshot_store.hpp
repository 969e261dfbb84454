// Where snapshots wait between their run and the models that learn it: in memory up to a budget,
// and past that in a scratch file.
#pragma once

#include <cerrno>
#include <cstddef>
#include <cstdio>
#include <filesystem>
#include <memory>
#include <mutex>
#include <random>
#include <string>
#include <string_view>
#include <system_error>
#include <utility>

#include <kinrom/detail/check.hpp>
#include <kinrom/detail/eigen.hpp>
#include <kinrom/errors.hpp>
#include <kinrom/pod/tall_matrix.hpp>

namespace kinrom::detail {

/// Threads may share it.
class SnapshotStore {
 public:
  struct Ticket {
    std::shared_ptr<const Columns> in_memory{};
    std::fpos_t place{};
    std::size_t columns = 0;
    Index rows = 0;
  };

  /// No `folder` means the system's temporary one.
  SnapshotStore(std::size_t budget, std::filesystem::path folder)
      : bytes_left_(budget), folder_(std::move(folder)) {}

  /// Whether the budget has run out.
  bool has_spilt() {
    const std::scoped_lock lock(mutex_);
    return file_ != nullptr;
  }

  /// The columns must be of one height.
  Ticket put(Columns columns) {
    Ticket ticket{.columns = columns.size(), .rows = height(columns)};
    const std::size_t bytes = ticket.columns * to_size(ticket.rows) * sizeof(double);
    const std::scoped_lock lock(mutex_);
    if (bytes <= bytes_left_) {
      bytes_left_ -= bytes;
      ticket.in_memory = std::make_shared<const Columns>(std::move(columns));
      return ticket;
    }
    if (!file_) open();
    bool good =
        std::fseek(file_.get(), 0, SEEK_END) == 0 && std::fgetpos(file_.get(), &ticket.place) == 0;
    for (const Vector& column : columns)
      good = good && std::fwrite(column.data(), bytes / ticket.columns, 1, file_.get()) == 1;
    if (!good || std::fflush(file_.get()) != 0) fail("write");
    return ticket;
  }

  std::shared_ptr<const Columns> get(const Ticket& ticket) {
    if (ticket.in_memory) return ticket.in_memory;
    Columns columns(ticket.columns);
    const std::size_t bytes = to_size(ticket.rows) * sizeof(double);
    const std::scoped_lock lock(mutex_);
    bool good = std::fsetpos(file_.get(), &ticket.place) == 0;
    for (Vector& column : columns) {
      column.resize(ticket.rows);
      good = good && std::fread(column.data(), bytes, 1, file_.get()) == 1;
    }
    if (!good) fail("read");
    return std::make_shared<const Columns>(std::move(columns));
  }

 private:
  struct Close {
    void operator()(std::FILE* file) const { std::fclose(file); }
  };

  /// The file loses its name at once. So the system frees it when it is closed, even by a kill.
  void open() {
    std::error_code error;
    if (folder_.empty()) folder_ = std::filesystem::temp_directory_path(error);
    if (error) fail("make", error);
    std::random_device random;
    const std::string name = (folder_ / text("kinrom-", random(), "-", random())).string();
    file_.reset(std::fopen(name.c_str(), "w+bx"));
    if (!file_) fail("make");
    std::filesystem::remove(name, error);
  }

  [[noreturn]] void fail(std::string_view action,
                         std::error_code cause = {errno, std::generic_category()}) const {
    throw FileError(
        text("kinrom: cannot ", action, " a scratch file for snapshots in '", folder_.string(),
             "': ", cause.message(), ". Give another scratch_folder, or more snapshot_memory"),
        folder_.string(), cause.value());
  }

  std::size_t bytes_left_;
  std::filesystem::path folder_;
  std::unique_ptr<std::FILE, Close> file_;
  std::mutex mutex_;
};

}  // namespace kinrom::detail
