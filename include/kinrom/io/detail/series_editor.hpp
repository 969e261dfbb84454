// The tables of a series file, while records are cut from them and added to them.
#pragma once

#include <hdf5.h>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <variant>

#include <kinrom/detail/archive.hpp>
#include <kinrom/io/detail/hdf5_checksums.hpp>
#include <kinrom/io/detail/hdf5_column.hpp>
#include <kinrom/io/detail/hdf5_write.hpp>
#include <kinrom/io/detail/series_layout.hpp>

namespace kinrom::detail {

/// The one entry that a series of format 1 lacks. It gets that of the run that resumes it.
inline constexpr const char* model_checksum_name = "model_checksum";

/// Lives inside edit_hdf5(), on a file that has been checked against the layout.
class SeriesEditor {
 public:
  /// Keeps the records at or before the step `until`.
  SeriesEditor(hid_t root, const SeriesLayout& layout, std::uint64_t until)
      : root_(root), layout_(&layout) {
    for (const auto& [table, names] : layout.tables()) {
      Hdf5Column& step = open(table + "/step");
      const auto steps = step.read(0, step.records());
      const auto end = std::upper_bound(steps.begin(), steps.end(), static_cast<double>(until));
      const auto kept = static_cast<std::size_t>(end - steps.begin());
      if (kept > 0) last_steps_[table] = static_cast<std::uint64_t>(steps[kept - 1]);
      step.resize(kept);
      for (const auto& [name, shape] : names) {
        Hdf5Column& column = open(table + '/' + name);
        if (column.records() != steps.size()) {
          throw Hdf5Failure(text("damaged: '", table, '/', name, "' has ", column.records(),
                                 " records for ", steps.size(), " steps"));
        }
        column.resize(kept);
      }
    }
  }

  /// The room needed for the columns that must be made anew, with their attributes.
  static std::uint64_t room_to_open(hid_t root, const SeriesLayout& layout, const File& file) {
    std::uint64_t values = 0;
    for (const auto& [name, entry] : layout.archive().entries()) {
      const auto* array = std::get_if<Archive::Array>(&entry);
      if (array == nullptr || !has_records(*array)) continue;
      const H5Handle dataset(H5Dopen2(root, name.c_str(), H5P_DEFAULT));
      if (grows_in_place(*dataset)) continue;
      values += 1 + element_count(h5_read_outline(*dataset).shape).value_or(0);
    }
    return values == 0 ? 0 : values * (sizeof(double) + 1) + file.size();
  }

  /// Of the tables that have records.
  [[nodiscard]] const std::map<std::string, std::uint64_t>& last_steps() const {
    return last_steps_;
  }

  /// Adds an item of the journal, unless the table has got that far.
  void append(const Archive& item) {
    const std::string& table = item.string("table");
    if (!layout_->tables().contains(table)) item.fail("the series has no table '", table, "'");
    if (last_steps_.contains(table) && last_steps_[table] >= item.count("step")) return;
    const auto step = static_cast<double>(last_steps_[table] = item.count("step"));
    columns_.at(table + "/step").append({&step, 1});
    for (const auto& [name, shape] : layout_->tables().at(table)) {
      const auto& array = item.raw_array("values/" + name, {element_count(shape).value_or(0)});
      columns_.at(table + '/' + name).append(array.values());
    }
  }

  /// Calls `show(table, step, record)` for each table. The record's arrays are flat.
  template <class Show>
  void show_last_records(const Show& show) {
    for (const auto& [table, names] : layout_->tables()) {
      if (!last_steps_.contains(table)) {
        show(table, std::nullopt, Archive());
        continue;
      }
      Archive record;
      for (const auto& [name, shape] : names) {
        Hdf5Column& column = columns_.at(table + '/' + name);
        record.set_array(name, {element_count(shape).value_or(0)}, {""},
                         column.read(column.records() - 1, 1));
      }
      show(table, last_steps_[table], record);
    }
  }

  /// Leaves a file of the present format, and returns the checksum of its content.
  std::uint32_t close(std::string_view kind, bool was_format_1) {
    if (was_format_1) {
      const Hdf5Writer writer(root_);
      const auto replace = [&](const char* name, std::uint64_t value) {
        if (h5_check(H5Aexists(root_, name)) > 0) h5_check(H5Adelete(root_, name));
        writer.write(name, value);
      };
      replace("format_version", hdf5_format_version);
      if (layout_->archive().contains(model_checksum_name)) {
        replace(model_checksum_name, layout_->archive().count(model_checksum_name));
      }
    }
    Checksums checksums;
    checksums.add(file_identity(kind));
    checksums.add(layout_->archive());
    for (auto& [name, column] : columns_) checksums.by_key['/' + name] = column.close();
    checksums.write(root_);
    return checksums.total();
  }

 private:
  Hdf5Column& open(const std::string& name) {
    const auto& empty = std::get<Archive::Array>(layout_->archive().entries().at(name));
    return columns_.try_emplace(name, root_, name, empty).first->second;
  }

  hid_t root_;
  const SeriesLayout* layout_;
  std::map<std::string, Hdf5Column> columns_;
  std::map<std::string, std::uint64_t> last_steps_;
};

}  // namespace kinrom::detail
