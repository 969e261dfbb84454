// A tree of named arrays and attributes: what a model or a solver becomes on its way to a file or
// to another process.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <limits>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <variant>
#include <vector>

#include <kinrom/detail/check.hpp>
#include <kinrom/detail/ieee.hpp>
#include <kinrom/errors.hpp>

namespace kinrom::detail {

/// The product of the extents; none if those that are not zero multiply to more than 2^56.
inline std::optional<std::size_t> element_count(std::span<const std::size_t> shape) {
  constexpr std::size_t most = (std::numeric_limits<std::size_t>::max() >> 8U) + 1;
  std::size_t count = 1;
  bool empty = false;
  for (const std::size_t extent : shape) {
    if (extent > most / count) return std::nullopt;
    empty = empty || extent == 0;
    count *= std::max<std::size_t>(extent, 1);
  }
  return empty ? 0 : count;
}

/// Entries are named like paths, "species/0/modes". An entry cannot also be a folder of others.
/// Setters throw std::invalid_argument. Getters check what was stored and throw FileError.
class Archive {
 public:
  using Shape = std::vector<std::size_t>;
  using Axes = std::vector<std::string>;

  /// In the shape that a getter expects: an axis of any length.
  static constexpr std::size_t any = std::numeric_limits<std::size_t>::max();
  static constexpr std::size_t most_axes = 32;
  static constexpr std::size_t longest_name = 1024;

  /// Row-major: the last axis runs fastest.
  struct Array {
    Shape shape;
    Axes axes;
    std::variant<std::vector<double>, std::span<const double>> storage;

    [[nodiscard]] std::span<const double> values() const {
      return std::visit([](const auto& held) { return std::span<const double>(held); }, storage);
    }
    friend bool operator==(const Array& a, const Array& b) {
      const auto x = a.values();
      const auto y = b.values();
      return a.shape == b.shape && a.axes == b.axes &&
             std::equal(x.begin(), x.end(), y.begin(), y.end());
    }
  };
  using Entry = std::variant<Array, std::string, std::uint64_t, double>;
  using Entries = std::map<std::string, Entry, std::less<>>;

  Archive() = default;
  /// `source` says in error messages where the entries came from.
  explicit Archive(std::string source) : source_(std::move(source)) {}

  void set_text(const std::string& name, std::string value) { set(name, std::move(value)); }
  void set_count(const std::string& name, std::uint64_t value) { set(name, value); }
  void set_number(const std::string& name, double value) { set(name, value); }
  void set_array(const std::string& name, Shape shape, Axes axes, std::vector<double> values) {
    set(name, Array{std::move(shape), std::move(axes), std::move(values)});
  }
  /// Copies nothing: `values` must outlive the archive and its copies.
  void borrow_array(const std::string& name, Shape shape, Axes axes,
                    std::span<const double> values) {
    set(name, Array{std::move(shape), std::move(axes), values});
  }

  void set(const std::string& name, Entry entry) {
    require_free(name);
    if (const auto* value = std::get_if<std::string>(&entry)) require_no_null(name, *value);
    if (const auto* value = std::get_if<Array>(&entry)) require_consistent(name, *value);
    entries_.emplace(name, std::move(entry));
  }

  /// Whether `name` is an entry or a folder of entries.
  [[nodiscard]] bool contains(const std::string& name) const {
    const auto first = entries_.lower_bound(name + '/');
    return entries_.contains(name) ||
           (first != entries_.end() && first->first.starts_with(name + '/'));
  }

  [[nodiscard]] const std::string& string(std::string_view name) const {
    return find<std::string>(name, "text");
  }

  [[nodiscard]] std::uint64_t count(
      std::string_view name, std::uint64_t least = 0,
      std::uint64_t most = std::numeric_limits<std::uint64_t>::max()) const {
    const auto value = find<std::uint64_t>(name, "a whole number");
    if (value < least || value > most) {
      fail("'", name, "' = ", value, ", but it must be >= ", least, " and <= ", most);
    }
    return value;
  }

  /// A finite number.
  [[nodiscard]] double number(std::string_view name) const {
    const auto value = find<double>(name, "a real number");
    if (!is_finite(value)) fail("'", name, "' = ", value, ", but it must be finite");
    return value;
  }

  /// An array of the given shape, in which an extent may be `any`. It may hold NaN or infinity.
  [[nodiscard]] const Array& raw_array(std::string_view name, const Shape& shape) const {
    const auto& found = find<Array>(name, "an array");
    const auto fits = [](std::size_t want, std::size_t have) {
      return want == any || want == have;
    };
    if (!std::equal(shape.begin(), shape.end(), found.shape.begin(), found.shape.end(), fits)) {
      fail("'", name, "' has shape ", describe(found.shape), ", but it must be ", describe(shape));
    }
    return found;
  }

  /// As raw_array(), and every value is finite.
  [[nodiscard]] const Array& array(std::string_view name, const Shape& shape) const {
    const auto& found = raw_array(name, shape);
    for (const double value : found.values()) {
      if (!is_finite(value)) fail("'", name, "' holds ", value, ", but it must be finite");
    }
    return found;
  }

  /// Throws a FileError that names the source.
  template <class... Parts>
  [[noreturn]] void fail(const Parts&... parts) const {
    throw FileError(text("kinrom: ", source_, ": ", parts...), source_);
  }

  [[nodiscard]] const Entries& entries() const { return entries_; }

  static std::string describe(const Shape& shape) {
    std::string list;
    for (const std::size_t extent : shape) {
      list += (list.empty() ? "" : ", ") + (extent == any ? "any" : std::to_string(extent));
    }
    return '(' + list + ')';
  }

 private:
  template <class T>
  [[nodiscard]] const T& find(std::string_view name, std::string_view type) const {
    const auto found = entries_.find(name);
    if (found == entries_.end()) fail("'", name, "' is missing");
    if (!std::holds_alternative<T>(found->second)) fail("'", name, "' is not ", type);
    return std::get<T>(found->second);
  }

  void require_free(const std::string& name) const {
    require_count("the length of an entry's name", name.size(), 1, longest_name);
    require_no_null(name, name);
    const std::string framed = '/' + name + '/';
    if (framed.find("//") != std::string::npos || framed.find("/./") != std::string::npos) {
      refuse("the name '", name, "' has an empty part");
    }
    bool taken = contains(name);
    for (auto end = name.find('/'); end != std::string::npos; end = name.find('/', end + 1)) {
      taken = taken || entries_.contains(std::string_view(name).substr(0, end));
    }
    if (taken) refuse("the name '", name, "' clashes with an earlier entry");
  }

  static void require_no_null(std::string_view name, std::string_view value) {
    if (value.find('\0') != std::string_view::npos) refuse("a null character in '", name, "'");
  }

  static void require_consistent(std::string_view name, const Array& array) {
    require_count("the number of axes", array.shape.size(), 0, most_axes);
    if (array.axes.size() != array.shape.size() ||
        element_count(array.shape) != array.values().size()) {
      refuse("'", name, "' has shape ", describe(array.shape), ", but ", array.axes.size(),
             " axis names and ", array.values().size(), " values");
    }
    for (const auto& axis : array.axes) require_no_null(name, axis);
  }

  std::string source_ = "archive";
  Entries entries_;
};

}  // namespace kinrom::detail
