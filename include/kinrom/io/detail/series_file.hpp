// An HDF5 file that grows during a run and survives a kill at any moment.
//
// HDF5 cannot promise that of a file that it is changing. So a record first goes to a journal,
// "NAME.journal", and from time to time the journal is folded into a copy of the file, which then
// replaces it. The file is always whole, and the file and its journal together hold every record.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <exception>
#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <variant>

#include <kinrom/detail/archive.hpp>
#include <kinrom/io/detail/hdf5_column.hpp>
#include <kinrom/io/detail/hdf5_read.hpp>
#include <kinrom/io/detail/hdf5_write.hpp>
#include <kinrom/io/detail/journal.hpp>
#include <kinrom/io/detail/series_layout.hpp>

namespace kinrom::detail {

/// One writer per file. It can be neither copied nor moved.
class SeriesFile {
 public:
  /// Steps pass through doubles, which are exact up to here.
  static constexpr std::uint64_t largest_step = std::uint64_t{1} << 53U;

  /// Without `resume_at`, replaces the file by one with no records. With it, opens the file, which
  /// must exist and have the same layout, and keeps the records at or before that step.
  SeriesFile(const std::filesystem::path& path, std::string_view kind, SeriesLayout layout,
             std::optional<std::uint64_t> resume_at = std::nullopt)
      : path_(follow_links(path)),
        layout_(std::move(layout)),
        journal_(path_.string() + ".journal") {
    if (resume_at) {
      layout_.require_same(read_hdf5(path_, kind, {.without_records = true}));
      fold(*resume_at, kept_records(kind, *resume_at));
    } else {
      crc_ = write_hdf5(layout_.archive(), path_, kind);
      journal_.clear();
    }
  }

  SeriesFile(const SeriesFile&) = delete;
  SeriesFile& operator=(const SeriesFile&) = delete;
  /// Flushes. If that fails, the records stay in the journal; call flush() to hear of it.
  ~SeriesFile() {
    try {
      flush();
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
    if (journal_.size() > std::max<std::uint64_t>(folded_size_ / 2, 1U << 20U)) flush();

    Archive item;
    item.set_text("table", table);
    item.set_count("step", step);
    for (const auto& [name, entry] : record.entries()) {
      const auto values = std::get<Archive::Array>(entry).values();
      item.borrow_array("values/" + name, {values.size()}, {""}, values);
    }
    journal_.append(crc_, item);
    last_steps_[table] = step;
  }

  /// Puts every record into the HDF5 file, where other programs see it and a power cut spares it.
  void flush() {
    if (journal_.size() > 0) fold(largest_step, {});
  }

 private:
  using Counts = std::map<std::string, std::size_t>;

  /// For each table, how many of the file's records are at or before `step`.
  Counts kept_records(std::string_view kind, std::uint64_t step) {
    const auto skip = [](const std::string& name) {
      return name.find('/') != std::string::npos && name.substr(name.find('/')) != "/step";
    };
    const Archive stored = read_hdf5(path_, kind, {.skip = skip});
    Counts kept;
    for (const auto& [table, columns] : layout_.tables()) {
      const auto steps = stored.array(table + "/step", {Archive::any}).values();
      const auto end = std::upper_bound(steps.begin(), steps.end(), static_cast<double>(step));
      kept[table] = static_cast<std::size_t>(end - steps.begin());
      if (end != steps.begin()) last_steps_[table] = static_cast<std::uint64_t>(*(end - 1));
    }
    crc_ = verify_seal(File(path_));
    return kept;
  }

  /// Replaces the file by a copy that is cut to `kept` and has the journal's records up to `until`.
  void fold(std::uint64_t until, const Counts& kept) {
    const File old(path_);
    AtomicFile output(path_);
    old.scan(0, old.size(), [&](std::uint64_t offset, std::span<const std::byte> block) {
      output.file().write(offset, block);
    });
    if (verify_seal(output.file()) != crc_) old.fail("replaced while this run was writing it");

    // Each column may start a chunk and a block of its chunk index, which is far smaller than 1/16.
    const std::uint64_t growth =
        hdf5_size_bound(layout_.archive()) + journal_.size() + (old.size() + journal_.size()) / 16;
    auto last_steps = last_steps_;
    crc_ = edit_and_commit(output, growth, [&](hid_t file) {
      std::map<std::string, Hdf5Column> columns;
      for (const auto& [table, names] : layout_.tables()) {
        const auto open = [&, &table = table](const std::string& name) {
          const std::string full = table + '/' + name;
          auto& column = columns.try_emplace(full, file, full).first->second;
          if (kept.contains(table)) column.cut_to(kept.at(table));
        };
        open("step");
        for (const auto& [name, shape] : names) open(name);
      }
      journal_.replay(crc_, [&](const Archive& item) {
        if (item.count("step") > until) return;
        append_to(columns, item);
        last_steps[item.string("table")] = item.count("step");
      });
      for (auto& [name, column] : columns) column.close();
    });
    last_steps_ = std::move(last_steps);
    folded_size_ = output.file().size();
    journal_.clear();
  }

  void append_to(std::map<std::string, Hdf5Column>& columns, const Archive& item) const {
    const std::string& table = item.string("table");
    if (!layout_.tables().contains(table)) item.fail("the series has no table '", table, "'");
    const std::string prefix = table + '/';
    const auto step = static_cast<double>(item.count("step"));
    columns.at(prefix + "step").append({&step, 1});
    for (const auto& [name, shape] : layout_.tables().at(table)) {
      const auto& array = item.raw_array("values/" + name, {element_count(shape).value_or(0)});
      columns.at(prefix + name).append(array.values());
    }
  }

  std::filesystem::path path_;
  SeriesLayout layout_;
  Journal journal_;
  std::map<std::string, std::uint64_t> last_steps_;
  std::uint32_t crc_ = 0;
  std::uint64_t folded_size_ = 0;
};

}  // namespace kinrom::detail
