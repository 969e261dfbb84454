// What became of one case of a sweep.
#pragma once

#include <exception>
#include <optional>
#include <string>
#include <type_traits>
#include <utility>
#include <variant>

#include <kinrom/detail/access.hpp>
#include <kinrom/study/failure.hpp>

namespace kinrom {

/// The result of a call, or the exception that it threw.
template <class Result>
class Outcome {
  static constexpr bool is_void = std::is_void_v<Result>;

 public:
  template <class Call>
  Outcome(detail::Access /*key*/, const Call& call) {
    try {
      if constexpr (is_void) {
        call();
      } else {
        result_.emplace(call());
      }
    } catch (...) {
      inside_ = std::current_exception();
    }
  }

  bool ok() const { return !inside_; }

  /// The result. If the case failed, this throws its exception again.
  decltype(auto) value() const& {
    require_ok();
    if constexpr (!is_void) return *result_;
  }

  Result value() && {
    require_ok();
    if constexpr (!is_void) return *std::move(result_);
  }

  /// The message of the case's exception; empty if there was none.
  std::string error() const { return ok() ? "" : detail::Failure::of(inside_).message; }

 private:
  friend detail::Access;

  void require_ok() const {
    if (inside_) std::rethrow_exception(inside_);
  }

  std::optional<std::conditional_t<is_void, std::monostate, Result>> result_;
  std::exception_ptr inside_;  ///< null unless the call threw
};

}  // namespace kinrom
