// An exception as plain data, so that it can be reworded or sent elsewhere and keep its type.
#pragma once

#include <cstddef>
#include <cstdint>
#include <exception>
#include <new>
#include <stdexcept>
#include <string>
#include <string_view>
#include <typeinfo>

#include <kinrom/detail/check.hpp>
#include <kinrom/errors.hpp>

namespace kinrom::detail {

struct Failure {
  enum class Kind : std::uint8_t { convergence, file, argument, range, logic, memory, runtime };

  Kind kind = Kind::runtime;
  std::string message{};
  bool exact = false;  ///< whether exception() has the very type that was thrown, and its message

  static Failure of(const std::exception_ptr& exception) {
    try {
      std::rethrow_exception(exception);
    } catch (const ConvergenceError& error) {
      return of(Kind::convergence, error);
    } catch (const FileError& error) {
      return of(Kind::file, error);
    } catch (const std::invalid_argument& error) {
      return of(Kind::argument, error);
    } catch (const std::out_of_range& error) {
      return of(Kind::range, error);
    } catch (const std::logic_error& error) {
      return of(Kind::logic, error);
    } catch (const std::bad_alloc& error) {
      return {Kind::memory, error.what()};
    } catch (const std::runtime_error& error) {
      return of(Kind::runtime, error);
    } catch (const std::exception& error) {
      return {Kind::runtime, error.what()};
    } catch (...) {
      return {Kind::runtime, "an exception that is not a std::exception"};
    }
  }

  /// The same, with "kinrom: place: " before the cause.
  Failure at(std::string_view place) const {
    constexpr std::string_view prefix = "kinrom: ";
    const std::size_t cause = message.starts_with(prefix) ? prefix.size() : 0;
    return {kind, text(prefix, place, ": ", message.substr(cause)), exact};
  }

  std::exception_ptr exception() const {
    switch (kind) {
      case Kind::convergence:
        return std::make_exception_ptr(ConvergenceError(message));
      case Kind::file:
        return std::make_exception_ptr(FileError(message));
      case Kind::argument:
        return std::make_exception_ptr(std::invalid_argument(message));
      case Kind::range:
        return std::make_exception_ptr(std::out_of_range(message));
      case Kind::logic:
        return std::make_exception_ptr(std::logic_error(message));
      case Kind::memory:
        return std::make_exception_ptr(std::bad_alloc());
      default:
        return std::make_exception_ptr(std::runtime_error(message));
    }
  }

 private:
  template <class Error>
  static Failure of(Kind kind, const Error& error) {
    return {kind, error.what(), typeid(error) == typeid(Error)};
  }
};

/// Returns work(). Its exception names the case as list[index], unless that would change its type.
template <class Work>
decltype(auto) for_case(std::string_view list, std::size_t index, const Work& work) {
  try {
    return work();
  } catch (...) {
    const Failure failure = Failure::of(std::current_exception());
    if (!failure.exact) throw;
    std::rethrow_exception(failure.at(text(list, "[", index, "]")).exception());
  }
}

}  // namespace kinrom::detail
