// Argument checks. They stay in release builds, and name the field, its value and what is allowed.
#pragma once

#include <cmath>
#include <cstddef>
#include <initializer_list>
#include <locale>
#include <sstream>
#include <stdexcept>
#include <string>
#include <string_view>
#include <type_traits>

#include <kinrom/detail/ieee.hpp>

namespace kinrom::detail {

/// Refers to anything that a stream can print. With it, a new message costs little to compile.
class Printable {
 public:
  Printable(const char* words) : value_(words), print_(print_words) {}

  template <class Value>
    requires(!std::is_array_v<Value>)
  Printable(const Value& value) : value_(&value), print_(print_as<Value>) {}

  void print(std::ostream& out) const { print_(out, value_); }

 private:
  static void print_words(std::ostream& out, const void* words) {
    out << static_cast<const char*>(words);
  }

  template <class Value>
  static void print_as(std::ostream& out, const void* value) {
    out << *static_cast<const Value*>(value);
  }

  const void* value_;
  void (*print_)(std::ostream&, const void*);
};

/// Prints alike whatever the global locale.
[[gnu::noinline]] inline std::string joined(std::initializer_list<Printable> parts) {
  std::ostringstream out;
  out.imbue(std::locale::classic());
  out.precision(10);
  for (const Printable& part : parts) part.print(out);
  return out.str();
}

[[noreturn, gnu::noinline]] inline void throw_refusal(std::initializer_list<Printable> parts) {
  throw std::invalid_argument(joined({"kinrom: ", joined(parts)}));
}

/// Joins the parts as a stream would print them.
template <class... Parts>
std::string text(const Parts&... parts) {
  return joined({parts...});
}

template <class... Parts>
[[noreturn]] void refuse(const Parts&... parts) {
  throw_refusal({parts...});
}

[[gnu::noinline]] inline void require_finite(std::string_view field, double value) {
  if (!is_finite(value)) refuse(field, " = ", value, ", but it must be finite");
}

[[gnu::noinline]] inline void require_positive(std::string_view field, double value) {
  if (!is_finite(value) || value <= 0) {
    refuse(field, " = ", value, ", but it must be finite and > 0");
  }
}

[[gnu::noinline]] inline void require_non_negative(std::string_view field, double value) {
  if (!is_finite(value) || value < 0) {
    refuse(field, " = ", value, ", but it must be finite and >= 0");
  }
}

/// 0 <= value < 1
inline void require_fraction(std::string_view field, double value) {
  if (is_nan(value) || value < 0 || value >= 1) {
    refuse(field, " = ", value, ", but it must be >= 0 and < 1");
  }
}

/// least <= value <= most
[[gnu::noinline]] inline void require_count(std::string_view field, std::size_t value,
                                            std::size_t least, std::size_t most) {
  if (value < least || value > most) {
    refuse(field, " = ", value, ", but it must be >= ", least, " and <= ", most);
  }
}

inline void require_index(std::string_view field, std::size_t value, std::size_t count) {
  if (value >= count) refuse(field, " = ", value, ", but it must be < ", count);
}

[[noreturn, gnu::noinline]] inline void refuse_moved_from(std::string_view what) {
  throw std::logic_error(
      text("kinrom: this ", what, " has been moved from: assign another to it before it is used"));
}

/// A message without the "kinrom: " that it begins with.
inline std::string_view cause_of(std::string_view message) {
  constexpr std::string_view prefix = "kinrom: ";
  return message.substr(message.starts_with(prefix) ? prefix.size() : 0);
}

}  // namespace kinrom::detail
