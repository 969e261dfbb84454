// A table that is derived from an immutable object when it is first asked for, and then shared by
// all who use that object, on any thread.
#pragma once

#include <memory>
#include <mutex>

namespace kinrom::detail {

/// A copy starts empty, since its owner may yet be changed.
class Memo {
 public:
  Memo() = default;
  ~Memo() = default;
  Memo(const Memo& /*other*/) {}
  // NOLINTNEXTLINE(bugprone-unhandled-self-assignment): the table is only made again
  Memo& operator=(const Memo& /*other*/) {
    table_.reset();
    return *this;
  }

  /// make(), or what it gave before. Every caller must ask for the same type.
  template <class Make>
  auto get(const Make& make) const {
    using Table = const decltype(make());
    const std::lock_guard lock(mutex_);
    if (!table_) table_ = std::make_shared<Table>(make());
    return std::static_pointer_cast<Table>(table_);
  }

 private:
  mutable std::mutex mutex_;
  mutable std::shared_ptr<const void> table_;
};

}  // namespace kinrom::detail
