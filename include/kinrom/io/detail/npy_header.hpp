// The header of a .npy file, versions 1 to 3: a signature, a length and a Python dictionary.
#pragma once

#include <algorithm>
#include <array>
#include <charconv>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <system_error>
#include <vector>

#include <kinrom/io/detail/file.hpp>

namespace kinrom::detail {

inline constexpr std::string_view npy_signature = "\x93NUMPY";

struct NpyHeader {
  std::string type;  ///< such as "<f8"
  bool fortran_order = false;
  std::vector<std::size_t> shape;
  std::uint64_t data_offset = 0;
};

/// Reads {'descr': '<f8', 'fortran_order': False, 'shape': (2, 3), } with its keys in any order.
class NpyDictionaryParser {
 public:
  NpyDictionaryParser(std::string_view dictionary, const File& file)
      : rest_(dictionary), file_(&file) {}

  NpyHeader parse() && {
    NpyHeader header;
    std::vector<std::string_view> missing = {"descr", "fortran_order", "shape"};
    expect("{");
    list("}", [&] {
      const auto key = quoted();
      if (std::erase(missing, key) == 0) malformed("an unknown or repeated key");
      expect(":");
      if (key == "descr") {
        if (accept("[")) file_->fail("holds records, but it must hold real numbers");
        header.type = quoted();
      } else if (key == "fortran_order") {
        header.fortran_order = accept("True");
        if (!header.fortran_order) expect("False");
      } else {
        expect("(");
        list(")", [&] { header.shape.push_back(extent()); });
      }
    });
    if (!missing.empty()) malformed("no key '", missing.front(), "'");
    skip_space();
    if (!rest_.empty()) malformed("text after the dictionary");
    return header;
  }

 private:
  template <class... Parts>
  [[noreturn]] void malformed(const Parts&... parts) const {
    file_->fail("damaged .npy header: ", parts...);
  }

  void skip_space() {
    rest_.remove_prefix(std::min(rest_.find_first_not_of(" \t\r\n"), rest_.size()));
  }

  bool accept(std::string_view token) {
    skip_space();
    if (!rest_.starts_with(token)) return false;
    rest_.remove_prefix(token.size());
    return true;
  }

  void expect(std::string_view token) {
    if (!accept(token)) malformed("expected ", token);
  }

  template <class Item>
  void list(std::string_view close, Item item) {
    while (!accept(close)) {
      item();
      if (!accept(",")) return expect(close);
    }
  }

  std::string_view quoted() {
    const bool single = accept("'");
    if (!single) expect("\"");
    const auto end = rest_.find(single ? '\'' : '"');
    if (end == std::string_view::npos) malformed("a string has no end");
    const auto value = rest_.substr(0, end);
    rest_.remove_prefix(end + 1);
    return value;
  }

  std::size_t extent() {
    skip_space();
    std::size_t value = 0;
    const auto [end, error] = std::from_chars(rest_.data(), rest_.data() + rest_.size(), value);
    if (error != std::errc{}) malformed("an extent of the shape is negative, huge or no number");
    rest_.remove_prefix(static_cast<std::size_t>(end - rest_.data()));
    accept("L");  // Python 2 wrote long integers so
    return value;
  }

  std::string_view rest_;
  const File* file_;
};

inline NpyHeader read_npy_header(const File& file) {
  constexpr std::size_t longest = std::size_t{1} << 20U;
  std::string start(std::min<std::uint64_t>(file.size(), 8), '\0');
  file.read(0, std::as_writable_bytes(std::span(start)));
  if (!npy_signature.starts_with(std::string_view(start).substr(0, 6))) {
    file.fail("not a .npy file");
  }
  if (start.size() < 8) file.fail("truncated at byte ", start.size());
  const int major = static_cast<unsigned char>(start[6]);
  const int minor = static_cast<unsigned char>(start[7]);
  if (major < 1 || major > 3 || minor != 0) {
    file.fail(".npy version ", major, '.', minor, ", but it must be 1.0, 2.0 or 3.0");
  }

  const std::size_t width = major == 1 ? 2 : 4;
  std::array<std::byte, 4> digits{};
  file.read(8, std::span(digits).first(width));
  std::size_t length = 0;
  for (std::size_t i = 0; i < width; ++i) length |= static_cast<std::size_t>(digits[i]) << (8 * i);
  if (length > longest) file.fail("damaged .npy header: it claims ", length, " bytes");

  std::string dictionary(length, '\0');
  file.read(8 + width, std::as_writable_bytes(std::span(dictionary)));
  NpyHeader header = NpyDictionaryParser(dictionary, file).parse();
  header.data_offset = 8 + width + length;
  return header;
}

/// The version 1 header of a row-major array, padded so that the data start at a multiple of 64.
inline std::string format_npy_header(std::string_view type, std::span<const std::size_t> shape) {
  require_count("the number of axes", shape.size(), 0, 32);  // NumPy's limit
  std::string extents;
  for (const std::size_t extent : shape) extents += text(extents.empty() ? "" : ", ", extent);
  if (shape.size() == 1) extents += ',';
  auto dictionary =
      text("{'descr': '", type, "', 'fortran_order': False, 'shape': (", extents, "), }");
  dictionary.append(63 - (10 + dictionary.size()) % 64, ' ') += '\n';
  return text(npy_signature, '\1', '\0', static_cast<char>(dictionary.size() % 256),
              static_cast<char>(dictionary.size() / 256), dictionary);
}

}  // namespace kinrom::detail
