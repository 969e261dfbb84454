// The numbers of a .npy file: any real type, byte order and layout in, row-major out.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <complex>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <filesystem>
#include <limits>
#include <span>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

#include <kinrom/detail/archive.hpp>
#include <kinrom/detail/ieee.hpp>
#include <kinrom/io/detail/atomic_file.hpp>
#include <kinrom/io/detail/npy_header.hpp>

namespace kinrom::detail {

inline constexpr char npy_native_order = std::endian::native == std::endian::little ? '<' : '>';

/// IEEE 754 binary16: a sign, 5 bits of exponent and 10 of fraction.
struct NpyHalf {
  std::uint16_t bits;

  explicit operator double() const {
    const int exponent = bits / 1024 % 32;
    const int fraction = bits % 1024;
    double size =
        exponent == 0 ? std::ldexp(fraction, -24) : std::ldexp(1024 + fraction, exponent - 25);
    if (exponent == 31) size = fraction == 0 ? positive_infinity() : not_a_number();
    return bits >= 32768 ? -size : size;
  }
};

template <class Stored>
double decode_npy_value(const std::byte* bytes, bool swap) {
  std::array<std::byte, sizeof(Stored)> raw{};
  std::memcpy(raw.data(), bytes, raw.size());
  if (swap) std::reverse(raw.begin(), raw.end());
  return static_cast<double>(std::bit_cast<Stored>(raw));
}

/// An open .npy file of the wanted rank, known to hold exactly the data that its header claims.
class NpyReader {
 public:
  NpyReader(const std::filesystem::path& path, std::size_t rank)
      : file_(path), header_(read_npy_header(file_)), type_(find_type()) {
    const auto claimed = Archive::describe(shape());
    if (shape().size() != rank) {
      file_.fail("has shape ", claimed, " of rank ", shape().size(), ", but rank ", rank,
                 " was asked for");
    }
    const auto count = element_count(shape());
    if (!count) file_.fail("the shape ", claimed, " is too large");
    bytes_ = *count * type_.width;
    const std::uint64_t held = file_.size() - header_.data_offset;
    if (held != bytes_) {
      file_.fail(held < bytes_ ? "truncated" : "too long", ": the shape ", claimed, " needs ",
                 bytes_, " bytes of data, but there are ", held);
    }
  }

  [[nodiscard]] const std::vector<std::size_t>& shape() const { return header_.shape; }

  /// Fills a row-major array of shape().
  void read(double* values) const {
    // The axes in the order in which the file runs through them, fastest first.
    struct Axis {
      std::size_t extent, stride, index;
    };
    std::vector<Axis> axes;
    std::size_t stride = 1;
    for (auto extent = shape().rbegin(); extent != shape().rend(); stride *= *extent++) {
      axes.push_back({*extent, stride, 0});
    }
    if (header_.fortran_order) std::reverse(axes.begin(), axes.end());

    const bool swap = header_.type.front() == (npy_native_order == '<' ? '>' : '<');
    std::size_t target = 0;
    file_.scan(header_.data_offset, header_.data_offset + bytes_,
               [&](std::uint64_t /*offset*/, std::span<const std::byte> block) {
                 for (std::size_t at = 0; at < block.size(); at += type_.width) {
                   values[target] = type_.decode(&block[at], swap);
                   for (Axis& axis : axes) {
                     target += axis.stride;
                     if (++axis.index < axis.extent) break;
                     target -= axis.stride * axis.extent;
                     axis.index = 0;
                   }
                 }
               });
  }

 private:
  struct Type {
    std::string_view code;
    std::size_t width;
    double (*decode)(const std::byte*, bool);
  };

  template <class Stored>
  static Type type(std::string_view code) {
    return {code, sizeof(Stored), decode_npy_value<Stored>};
  }

  [[nodiscard]] Type find_type() const {
    std::string_view code = header_.type;
    if (code.find_first_of("<>|=") == 0) code.remove_prefix(1);
    for (const Type& known :
         {type<double>("f8"), type<float>("f4"), type<NpyHalf>("f2"), type<std::int64_t>("i8"),
          type<std::int32_t>("i4"), type<std::int16_t>("i2"), type<std::int8_t>("i1"),
          type<std::uint64_t>("u8"), type<std::uint32_t>("u4"), type<std::uint16_t>("u2"),
          type<std::uint8_t>("u1"), type<std::uint8_t>("b1")}) {
      if (known.code == code) return known;
    }
    file_.fail("holds the type '", header_.type, "', but it must be real, of at most 64 bits");
  }

  File file_;
  NpyHeader header_;
  Type type_;
  std::uint64_t bytes_ = 0;
};

template <class T>
concept NpyScalar =
    (std::is_arithmetic_v<T> && sizeof(T) <= 8) || std::is_same_v<T, std::complex<float>> ||
    std::is_same_v<T, std::complex<double>>;

template <NpyScalar T>
std::string npy_type() {
  char letter = 'c';
  if (std::is_floating_point_v<T>) letter = 'f';
  if (std::is_integral_v<T>) letter = std::is_signed_v<T> ? 'i' : 'u';
  if (std::is_same_v<T, bool>) letter = 'b';
  return text(sizeof(T) == 1 ? '|' : npy_native_order, letter, sizeof(T));
}

/// Writes the values that successive calls of `next()` give, in row-major order.
template <NpyScalar T, class Next>
void write_npy_values(const std::filesystem::path& path, const std::vector<std::size_t>& shape,
                      Next next) {
  const auto count = element_count(shape);
  if (!count) refuse("the shape ", Archive::describe(shape), " is too large to write");
  const std::string header = format_npy_header(npy_type<T>(), shape);
  AtomicFile output(path);
  output.file().write(0, std::as_bytes(std::span(header)));
  const std::size_t bytes = *count * sizeof(T);
  std::vector<std::byte> block;
  for (std::size_t done = 0; done < bytes; done += block.size()) {
    block.resize(std::min(File::block, bytes - done));
    for (std::size_t at = 0; at < block.size(); at += sizeof(T)) {
      const T value = next();
      std::memcpy(&block[at], &value, sizeof(T));
    }
    output.file().write(header.size() + done, block);
  }
  output.commit();
}

}  // namespace kinrom::detail
