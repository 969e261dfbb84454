// The outcomes of a sweep as bytes, for the same program in another process.
#pragma once

#include <array>
#include <bit>
#include <concepts>
#include <cstddef>
#include <cstring>
#include <exception>
#include <span>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#include <kinrom/detail/access.hpp>
#include <kinrom/detail/check.hpp>
#include <kinrom/detail/eigen.hpp>
#include <kinrom/study/failure.hpp>
#include <kinrom/study/outcome.hpp>

namespace kinrom::detail {

template <class T>
concept EigenPlain = std::derived_from<T, Eigen::PlainObjectBase<T>>;

template <class T>
inline constexpr bool sendable = std::is_trivially_copyable_v<T> && !std::is_pointer_v<T>;
template <class T>
inline constexpr bool sendable<std::vector<T>> = sendable<T>;
template <EigenPlain T>
inline constexpr bool sendable<T> = std::is_trivially_copyable_v<typename T::Scalar>;
template <>
inline constexpr bool sendable<std::string> = true;

/// Nothing, a trivially copyable type, a string, an Eigen vector or matrix, or a vector of these.
template <class T>
concept Sendable = std::is_void_v<T> || sendable<T>;

template <class T>
void put_values(std::vector<std::byte>& bytes, const T* values, std::size_t count) {
  const auto more = std::as_bytes(std::span(values, count));
  bytes.insert(bytes.end(), more.begin(), more.end());
}

template <Sendable T>
void put_value(std::vector<std::byte>& bytes, const T& value) {
  if constexpr (EigenPlain<T>) {
    put_value(bytes, std::array{value.rows(), value.cols()});
    put_values(bytes, value.data(), to_size(value.size()));
  } else if constexpr (std::is_trivially_copyable_v<T>) {
    put_values(bytes, &value, 1);
  } else {
    put_value(bytes, value.size());
    for (const auto& element : value) put_value<typename T::value_type>(bytes, element);
  }
}

/// Moves the front of `rest` into `out`.
inline void take_bytes(std::span<const std::byte>& rest, std::span<std::byte> out) {
  if (out.size() > rest.size()) refuse("a result is cut short: all ranks must run the same sweep");
  if (!out.empty()) std::memcpy(out.data(), rest.data(), out.size());
  rest = rest.subspan(out.size());
}

template <Sendable T>
T take_value(std::span<const std::byte>& rest) {
  if constexpr (EigenPlain<T>) {
    const auto [rows, columns] = take_value<std::array<Index, 2>>(rest);
    T value;
    value.resize(rows, columns);
    take_bytes(rest, std::as_writable_bytes(std::span(value.data(), to_size(value.size()))));
    return value;
  } else if constexpr (std::is_trivially_copyable_v<T>) {
    std::array<std::byte, sizeof(T)> raw{};
    take_bytes(rest, raw);
    return std::bit_cast<T>(raw);
  } else {
    T list;
    for (auto left = take_value<std::size_t>(rest); left > 0; --left) {
      list.push_back(take_value<typename T::value_type>(rest));
    }
    return list;
  }
}

template <Sendable Result>
void put_outcome(std::vector<std::byte>& bytes, const Outcome<Result>& outcome) {
  put_value(bytes, outcome.ok());
  if (!outcome.ok()) {
    const Failure failure = Failure::of(Access::inside(outcome));
    put_value(bytes, failure.kind);
    put_value(bytes, failure.message);
  } else if constexpr (!std::is_void_v<Result>) {
    put_value(bytes, outcome.value());
  }
}

template <Sendable Result>
Outcome<Result> take_outcome(std::span<const std::byte>& rest) {
  if (!take_value<bool>(rest)) {
    const Failure failure{take_value<Failure::Kind>(rest), take_value<std::string>(rest)};
    return {Access{}, [&]() -> Result { std::rethrow_exception(failure.exception()); }};
  }
  if constexpr (std::is_void_v<Result>) {
    return {Access{}, [] {}};
  } else {
    auto value = take_value<Result>(rest);
    return {Access{}, [&] { return std::move(value); }};
  }
}

}  // namespace kinrom::detail
