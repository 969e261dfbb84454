// An Archive as one run of bytes, for another process on the same kind of machine.
//
// Numbers take 8 bytes in native order, and a string is its length and its characters. After the
// signature and the number of entries, each entry is its name, its index in Archive::Entry and its
// value. An array is its rank, the extent and name of each axis, and its values.
#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <span>
#include <stdexcept>
#include <string>
#include <utility>
#include <variant>
#include <vector>

#include <kinrom/detail/archive.hpp>

namespace kinrom::detail {

inline constexpr std::uint64_t archive_signature = 0x31416d6f726e696b;  // "kinromA1"

/// Hands the byte form of a value to `sink(std::span<const std::byte>)`, piece by piece. The
/// checksums in files are those of these bytes, so they must not change.
template <class Sink>
void emit_value(std::uint64_t count, const Sink& sink) {
  sink(std::as_bytes(std::span(&count, 1)));
}

template <class Sink>
void emit_value(double number, const Sink& sink) {
  sink(std::as_bytes(std::span(&number, 1)));
}

template <class Sink>
void emit_value(const std::string& string, const Sink& sink) {
  emit_value(std::uint64_t{string.size()}, sink);
  sink(std::as_bytes(std::span(string)));
}

template <class Sink>
void emit_value(const Archive::Array& array, const Sink& sink) {
  emit_value(std::uint64_t{array.shape.size()}, sink);
  for (std::size_t axis = 0; axis < array.shape.size(); ++axis) {
    emit_value(std::uint64_t{array.shape[axis]}, sink);
    emit_value(array.axes[axis], sink);
  }
  sink(std::as_bytes(array.values()));
}

template <class Sink>
void emit_entry(const Archive::Entry& entry, const Sink& sink) {
  emit_value(std::uint64_t{entry.index()}, sink);
  std::visit([&](const auto& value) { emit_value(value, sink); }, entry);
}

template <class Sink>
void emit_bytes(const Archive& archive, const Sink& sink) {
  emit_value(archive_signature, sink);
  emit_value(std::uint64_t{archive.entries().size()}, sink);
  for (const auto& [name, entry] : archive.entries()) {
    emit_value(name, sink);
    emit_entry(entry, sink);
  }
}

inline std::vector<std::byte> to_bytes(const Archive& archive) {
  std::size_t size = 0;
  emit_bytes(archive, [&](std::span<const std::byte> piece) { size += piece.size(); });
  std::vector<std::byte> bytes(size);
  std::byte* next = bytes.data();
  emit_bytes(archive, [&](std::span<const std::byte> piece) {
    if (!piece.empty()) std::memcpy(next, piece.data(), piece.size());
    next += piece.size();
  });
  return bytes;
}

/// Reads the byte form. Every length is held against the bytes left before anything is allocated.
class ArchiveParser {
 public:
  ArchiveParser(std::span<const std::byte> bytes, std::string source)
      : rest_(bytes), archive_(std::move(source)) {}

  Archive parse() && {
    if (next<std::uint64_t>() != archive_signature) archive_.fail("not a kinrom archive");
    for (auto left = next<std::uint64_t>(); left > 0; --left) {
      const std::string name = next_string();
      try {
        archive_.set(name, next_entry());
      } catch (const std::invalid_argument& error) {
        archive_.fail("damaged (", error.what(), ")");
      }
    }
    if (!rest_.empty()) archive_.fail(rest_.size(), " bytes follow the last entry");
    return std::move(archive_);
  }

 private:
  std::span<const std::byte> take(std::uint64_t size) {
    if (size > rest_.size()) archive_.fail("truncated: ", rest_.size(), " bytes left of ", size);
    const auto taken = rest_.first(size);
    rest_ = rest_.subspan(size);
    return taken;
  }

  template <class Number>
  Number next() {
    Number value{};
    std::memcpy(&value, take(sizeof value).data(), sizeof value);
    return value;
  }

  std::string next_string() {
    const auto bytes = take(next<std::uint64_t>());
    return {reinterpret_cast<const char*>(bytes.data()), bytes.size()};
  }

  Archive::Array next_array() {
    Archive::Array array;
    const auto rank = next<std::uint64_t>();
    if (rank > Archive::most_axes) archive_.fail("an array claims ", rank, " axes");
    for (std::uint64_t axis = 0; axis < rank; ++axis) {
      array.shape.push_back(next<std::uint64_t>());
      array.axes.push_back(next_string());
    }
    const auto count = element_count(array.shape);
    if (!count) archive_.fail("an array claims the shape ", Archive::describe(array.shape));
    const auto bytes = take(*count * sizeof(double));
    std::vector<double> values(*count);
    if (!bytes.empty()) std::memcpy(values.data(), bytes.data(), bytes.size());
    array.storage = std::move(values);
    return array;
  }

  Archive::Entry next_entry() {
    switch (next<std::uint64_t>()) {
      case 0:
        return next_array();
      case 1:
        return next_string();
      case 2:
        return next<std::uint64_t>();
      case 3:
        return next<double>();
      default:
        archive_.fail("an entry is of an unknown type");
    }
  }

  std::span<const std::byte> rest_;
  Archive archive_;
};

/// The result owns its arrays. Throws FileError, naming `source`, if the bytes are no archive.
inline Archive from_bytes(std::span<const std::byte> bytes, std::string source = "message") {
  return ArchiveParser(bytes, std::move(source)).parse();
}

}  // namespace kinrom::detail
