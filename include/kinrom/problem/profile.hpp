// Values that may depend on the position.
#pragma once

#include <concepts>
#include <functional>
#include <type_traits>
#include <utility>

#include <kinrom/detail/check.hpp>
#include <kinrom/detail/eigen.hpp>

namespace kinrom {

/// Components that a problem lacks are ignored on input, and 0 on output.
using Vector = Eigen::Vector3d;

/// A double or a Vector that is the same everywhere, or a callable T(const Vector& x).
template <class T>
class Profile {
 public:
  Profile(T value) : value_(std::move(value)) {}

  template <class Expression>
    requires std::same_as<T, Vector>
  Profile(const Eigen::MatrixBase<Expression>& value) : value_(value) {}

  Profile(double x, double y, double z)
    requires std::same_as<T, Vector>
      : value_(x, y, z) {}

  template <class F>
    requires(!std::same_as<F, Profile> && !std::convertible_to<F, T> &&
             std::is_invocable_r_v<T, F&, const Vector&>)
  Profile(F function) : function_(std::move(function)) {
    if (!function_) detail::refuse("a Profile is an empty function, but it must be callable");
  }

  [[gnu::noinline]] T operator()(const Vector& x) const {
    return function_ ? function_(x) : value_;
  }

  /// Null if it depends on the position.
  const T* uniform() const { return function_ ? nullptr : &value_; }

 private:
  static T zero() {
    if constexpr (std::same_as<T, Vector>) {
      return {0, 0, 0};
    } else {
      return 0;
    }
  }

  T value_ = zero();
  std::function<T(const Vector&)> function_;
};

}  // namespace kinrom
