// Work space that a const function may borrow, although threads share its owner to read it.
#pragma once

#include <mutex>
#include <utility>

namespace kinrom::detail {

template <class Value>
class Guarded {
 public:
  explicit Guarded(Value value) : value_(std::move(value)) {}
  ~Guarded() = default;
  Guarded(const Guarded& other) : value_(other.copy()) {}
  Guarded(Guarded&& other) noexcept : value_(std::move(other.value_)) {}
  Guarded& operator=(const Guarded& other) {
    if (this != &other) value_ = other.copy();
    return *this;
  }
  Guarded& operator=(Guarded&& other) noexcept {
    value_ = std::move(other.value_);
    return *this;
  }

  /// Without a lock: for the owner's own use, and for what no borrower changes.
  Value& operator*() { return value_; }
  Value* operator->() { return &value_; }
  const Value* operator->() const { return &value_; }

  /// Returns use(value), while all other borrowers wait.
  template <class Use>
  auto borrow(const Use& use) const {
    const std::lock_guard lock(mutex_);
    return use(value_);
  }

 private:
  Value copy() const {
    const std::lock_guard lock(mutex_);
    return value_;
  }

  mutable std::mutex mutex_;
  mutable Value value_;
};

}  // namespace kinrom::detail
