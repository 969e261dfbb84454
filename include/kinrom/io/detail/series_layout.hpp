// What a series file holds: fixed entries, and tables whose columns grow together by records.
#pragma once

#include <cstddef>
#include <map>
#include <string>
#include <string_view>
#include <utility>
#include <variant>

#include <kinrom/detail/archive.hpp>
#include <kinrom/io/detail/hdf5_library.hpp>

namespace kinrom::detail {

class SeriesLayout {
 public:
  /// The shape of one record of each column, by the column's name within its table.
  using Table = std::map<std::string, Archive::Shape>;

  /// `fixed` is written once. A file can only be resumed with the same entries.
  explicit SeriesLayout(Archive fixed = {}) : archive_(std::move(fixed)) {}

  /// Adds the dataset "table/name" with the axes ("record", axes...). A table is a top-level group,
  /// and has a column "step" of its own.
  void add_column(const std::string& table, const std::string& name, Archive::Shape shape = {},
                  Archive::Axes axes = {}) {
    constexpr std::size_t most = (std::size_t{1} << 29U) - 1;  // HDF5's chunks are under 4 GB
    if (table.find('/') != std::string::npos) refuse("the table name '", table, "' has a '/'");
    require_count("the size of a record of " + name, element_count(shape).value_or(0), 1, most);
    if (!tables_.contains(table)) {
      archive_.set_array(table + "/step", {0}, {std::string(record_axis)}, {});
      tables_[table] = {};
    }
    Archive::Shape with_records = shape;
    with_records.insert(with_records.begin(), 0);
    axes.emplace(axes.begin(), record_axis);
    archive_.set_array(table + '/' + name, std::move(with_records), std::move(axes), {});
    tables_[table][name] = std::move(shape);
  }

  /// The contents of a file with no records yet.
  [[nodiscard]] const Archive& archive() const { return archive_; }
  [[nodiscard]] const std::map<std::string, Table>& tables() const { return tables_; }

  /// A record has one array for each column of its table, and nothing else.
  void require_record(const std::string& table, const Archive& record) const {
    const auto columns = tables_.find(table);
    if (columns == tables_.end()) refuse("the series has no table '", table, "'");
    for (const auto& [name, shape] : columns->second) {
      const auto found = record.entries().find(name);
      const auto* array =
          found == record.entries().end() ? nullptr : std::get_if<Archive::Array>(&found->second);
      if (array == nullptr || array->shape != shape) {
        refuse("a record of '", table, "' needs '", name, "' of shape ", Archive::describe(shape));
      }
    }
    if (record.entries().size() != columns->second.size()) {
      refuse("a record of '", table, "' has an entry that is none of its columns");
    }
  }

  /// Throws FileError unless `stored`, a file read without its records, has this layout, but for
  /// the entry `excused`, which it may lack.
  void require_same(const Archive& stored, std::string_view excused = {}) const {
    for (const auto& [name, entry] : archive_.entries()) {
      const auto found = stored.entries().find(name);
      if (found == stored.entries().end()) {
        if (name != excused) stored.fail("cannot resume: '", name, "' is missing");
      } else if (found->second != entry) {
        stored.fail("cannot resume: '", name, "' differs in this run");
      }
    }
    for (const auto& [name, entry] : stored.entries()) {
      if (!archive_.contains(name)) stored.fail("cannot resume: this run has no '", name, "'");
    }
  }

 private:
  Archive archive_;
  std::map<std::string, Table> tables_;
};

}  // namespace kinrom::detail
