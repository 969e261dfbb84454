// An HDF5 file that grows during a run and survives a kill at any moment.
//
// HDF5 cannot promise that of a file that it is changing. So a record first goes to a journal,
// "NAME.journal", and from time to time the journal is folded into a copy of the file, which then
// replaces it. The file is always whole, and the file and its journal together hold every record.
#pragma once

#include <sys/file.h>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <exception>
#include <filesystem>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <set>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <variant>

#include <kinrom/detail/archive.hpp>
#include <kinrom/io/detail/hdf5_read.hpp>
#include <kinrom/io/detail/hdf5_write.hpp>
#include <kinrom/io/detail/journal.hpp>
#include <kinrom/io/detail/series_editor.hpp>
#include <kinrom/io/detail/series_layout.hpp>

namespace kinrom::detail {

/// One writer per file. It can be neither copied nor moved.
class SeriesFile {
 public:
  /// Steps pass through doubles, which are exact up to here.
  static constexpr std::uint64_t largest_step = std::uint64_t{1} << 53U;

  struct Resumption {
    std::uint64_t step = largest_step;
    /// Is shown the last record that each table would keep, and its step, if there is one. It
    /// throws to leave the file and the journal as they were.
    std::function<void(const std::string& table, std::optional<std::uint64_t>, const Archive&)>
        check{};
  };

  /// Without `resume`, replaces the file by one with no records. With it, opens the file, which
  /// must exist and have the same layout, and keeps the records at or before that step.
  SeriesFile(const std::filesystem::path& path, std::string_view kind, SeriesLayout layout,
             const std::optional<Resumption>& resume = std::nullopt)
      : path_(follow_links(path)),
        kind_(kind),
        layout_(std::move(layout)),
        journal_(path_.string() + ".journal") {
    if (resume) {
      fold(*resume);
    } else {
      crc_ = write_hdf5(layout_.archive(), path_, kind);
      journal_.cut_to(0);
    }
  }

  SeriesFile(const SeriesFile&) = delete;
  SeriesFile& operator=(const SeriesFile&) = delete;
  /// Flushes. If that fails, the records stay in the journal; call flush() to hear of it.
  ~SeriesFile() {
    try {
      flush();
      journal_.cut_to(0);
    } catch (const std::exception&) {  // NOLINT(bugprone-empty-catch)
    }
  }

  /// The step of the last record of `table`, if it has any.
  [[nodiscard]] std::optional<std::uint64_t> last_step(const std::string& table) const {
    const auto found = last_steps_.find(table);
    return found == last_steps_.end() ? std::nullopt : std::optional(found->second);
  }

  /// `record` holds an array for each column, named as in the table. Steps must rise. On return the
  /// record is safe from a kill; after a throw it has not been added.
  void append(const std::string& table, std::uint64_t step, const Archive& record) {
    layout_.require_record(table, record);
    const auto last = last_step(table);
    require_count("step", step, last ? *last + 1 : 0, largest_step);
    // Folding costs as much as the file is long, so it waits until the file would grow by half.
    if (journal_.size() > std::max<std::uint64_t>(folded_size_ / 2, 1U << 20U) &&
        (!held_ || held_->is_free()) && Original(path_).is_free()) {
      flush();
    }

    Archive item;
    item.set_text("table", table);
    item.set_count("step", step);
    for (const auto& [name, entry] : record.entries()) {
      const auto values = std::get<Archive::Array>(entry).values();
      item.borrow_array("values/" + name, {values.size()}, {""}, values);
    }
    journal_.append(*crc_, item);
    last_steps_[table] = step;
  }

  /// Puts every record into the HDF5 file, where other programs see it and a power cut spares it.
  void flush() {
    if (journal_.size() > 0 || held_) fold({largest_step, {}});
  }

 private:
  /// The file that a fold copies. If another program is writing to it, what that adds later goes to
  /// a file that has lost its name. So it is held, with the journal, and the next fold starts from
  /// it again, unless its successor has been edited too.
  struct Original {
    explicit Original(const std::filesystem::path& path) : file(path) {}

    /// HDF5 locks a file that it writes. From here on it cannot, until this is destroyed.
    [[nodiscard]] bool is_free() const { return file.try_lock(LOCK_SH); }

    File file;
    std::uint64_t until = largest_step;  ///< its records past this step are void
    std::optional<std::uint32_t> crc;    ///< of its content, if that is known
    std::set<std::uint64_t> later_crcs;  ///< of the content of its successors
    std::uint32_t successor_bytes = 0;   ///< the checksum of the last of them, as it was written
  };

  /// Replaces the file by a copy that has the records of both it and the journal up to `to.step`.
  void fold(const Resumption& to) {
    auto old = std::move(held_);
    if (!old || File(path_).checksum_from(0) != old->successor_bytes) {
      old = std::make_unique<Original>(path_);
      old->until = to.step;
      old->crc = crc_;
    }
    const bool is_free = old->is_free();
    AtomicFile output(path_);
    old->file.scan(0, old->file.size(),
                   [&](std::uint64_t offset, auto block) { output.file().write(offset, block); });

    // Each column may start a chunk and a block of its chunk index, which is far smaller than 1/16.
    std::uint64_t growth = hdf5_size_bound(layout_.archive()) + journal_.size() +
                           (output.file().size() + journal_.size()) / 16;
    bool is_format_1 = false;
    with_hdf5(path_, [&] {
      const Hdf5Reader reader(output.temporary(), path_, kind_);
      if (old->crc && reader.content_checksum() != old->crc) {
        old->file.fail("replaced while this run was writing it");
      }
      old->crc = reader.content_checksum();
      is_format_1 = reader.is_format_1();
      layout_.require_same(reader.read({.without_records = true}),
                           is_format_1 ? model_checksum_name : "");
      growth += SeriesEditor::room_to_open(reader.root(), layout_, output.file());
    });

    std::uint32_t crc = 0;
    std::uint64_t replayed = 0;
    std::map<std::string, std::uint64_t> last_steps;
    edit_hdf5(output, growth, [&](hid_t root) {
      SeriesEditor editor(root, layout_, old->until);
      const auto counts = [&](std::uint64_t base) {
        return !old->crc || base == *old->crc || old->later_crcs.contains(base);
      };
      replayed = journal_.replay(counts, [&](const Archive& item) {
        if (item.count("step") <= to.step) editor.append(item);
        return item.count("step") <= to.step;
      });
      last_steps = editor.last_steps();
      if (to.check) editor.show_last_records(to.check);
      crc = editor.close(kind_, is_format_1);
    });
    if (!is_free) old->successor_bytes = output.file().checksum_from(0);
    old->later_crcs.insert(crc);
    folded_size_ = output.file().size();
    output.commit();

    crc_ = crc;
    last_steps_ = std::move(last_steps);
    journal_.cut_to(is_free ? 0 : replayed);
    if (!is_free) held_ = std::move(old);
  }

  std::filesystem::path path_;
  std::string kind_;
  SeriesLayout layout_;
  Journal journal_;
  std::map<std::string, std::uint64_t> last_steps_;
  std::optional<std::uint32_t> crc_;  ///< of the file's content
  std::unique_ptr<Original> held_;
  std::uint64_t folded_size_ = 0;
};

}  // namespace kinrom::detail
