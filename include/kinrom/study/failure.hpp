// An exception as plain data, so that it can be reworded or sent elsewhere and keep its type.
#pragma once

#include <cstddef>
#include <cstdint>
#include <exception>
#include <new>
#include <stdexcept>
#include <string>
#include <string_view>
#include <tuple>
#include <typeinfo>

#include <kinrom/detail/check.hpp>
#include <kinrom/errors.hpp>

namespace kinrom::detail {

struct Failure {
  /// The types that are kept, each before its bases. Any other becomes the last.
  using Errors = std::tuple<std::bad_alloc, ConvergenceError, FileError, std::invalid_argument,
                            std::out_of_range, std::logic_error, std::runtime_error>;
  using Kind = std::uint8_t;  ///< an index of Errors
  static constexpr Kind out_of_memory = 0;
  static constexpr Kind other = std::tuple_size_v<Errors> - 1;

  Kind kind = other;
  std::string message{};
  bool exact = false;  ///< whether exception() has the very type that was thrown, and its message

  template <Kind K = 0>
  static Failure of(const std::exception_ptr& exception) {
    using Error = std::tuple_element_t<K, Errors>;
    try {
      std::rethrow_exception(exception);
    } catch (const Error& error) {
      return {K, error.what(), K != out_of_memory && typeid(error) == typeid(Error)};
    } catch (const std::exception& error) {
      if constexpr (K < other) return of<K + 1>(exception);
      return {other, error.what()};
    } catch (...) {
      return {other, "an exception that is not a std::exception"};
    }
  }

  /// The same, with "kinrom: place: " before the cause.
  Failure at(std::string_view place) const {
    return {kind, text("kinrom: ", place, ": ", cause_of(message)), exact};
  }

  template <Kind K = out_of_memory + 1>
  std::exception_ptr exception() const {
    if (kind == out_of_memory) return std::make_exception_ptr(std::bad_alloc());
    if constexpr (K < other) {
      if (kind != K) return exception<K + 1>();
    }
    return std::make_exception_ptr(std::tuple_element_t<K, Errors>(message));
  }

  /// Throws exception(). Unless that is exact, the one that is being handled is nested in it.
  template <Kind K = out_of_memory + 1>
  [[noreturn]] void throw_nested() const {
    if (exact || kind == out_of_memory) std::rethrow_exception(exception());
    if constexpr (K < other) {
      if (kind != K) throw_nested<K + 1>();
    }
    std::throw_with_nested(std::tuple_element_t<K, Errors>(message));
  }
};

/// Returns work(). Its exception names the place, unless that would change its type.
template <class Work>
decltype(auto) at_place(std::string_view place, const Work& work) {
  try {
    return work();
  } catch (...) {
    const Failure failure = Failure::of(std::current_exception());
    if (!failure.exact) throw;
    std::rethrow_exception(failure.at(place).exception());
  }
}

/// Likewise, where the place is list[index].
template <class Work>
decltype(auto) for_case(std::string_view list, std::size_t index, const Work& work) {
  return at_place(text(list, "[", index, "]"), work);
}

}  // namespace kinrom::detail
