// Argument checks. They stay in release builds, and name the field, its value and what is allowed.
#pragma once

#include <cmath>
#include <cstddef>
#include <locale>
#include <sstream>
#include <stdexcept>
#include <string>
#include <string_view>
#include <type_traits>

#include <kinrom/detail/ieee.hpp>

namespace kinrom::detail {

/// A stream that prints alike whatever the global locale.
class Message {
 public:
  [[gnu::noinline]] Message() {
    out_.imbue(std::locale::classic());
    out_.precision(10);
  }
  [[gnu::noinline]] ~Message() = default;

  template <class Part>
  [[gnu::noinline]] void add(const Part& part) {
    out_ << part;
  }
  [[gnu::noinline]] std::string str() const { return out_.str(); }

 private:
  std::ostringstream out_;
};

/// Joins the parts as a stream would print them.
template <class... Parts>
std::string text(const Parts&... parts) {
  Message message;
  (message.add<std::decay_t<const Parts>>(parts), ...);
  return message.str();
}

template <class... Parts>
[[noreturn]] void refuse(const Parts&... parts) {
  throw std::invalid_argument(text("kinrom: ", parts...));
}

inline void require_finite(std::string_view field, double value) {
  if (!is_finite(value)) refuse(field, " = ", value, ", but it must be finite");
}

inline void require_positive(std::string_view field, double value) {
  if (!is_finite(value) || value <= 0) {
    refuse(field, " = ", value, ", but it must be finite and > 0");
  }
}

inline void require_non_negative(std::string_view field, double value) {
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
inline void require_count(std::string_view field, std::size_t value, std::size_t least,
                          std::size_t most) {
  if (value < least || value > most) {
    refuse(field, " = ", value, ", but it must be >= ", least, " and <= ", most);
  }
}

inline void require_index(std::string_view field, std::size_t value, std::size_t count) {
  if (value >= count) refuse(field, " = ", value, ", but it must be < ", count);
}

}  // namespace kinrom::detail
