// Warnings: what does not stop a run, but may make its result wrong.
#pragma once

#include <cstdio>
#include <functional>
#include <mutex>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace kinrom {
namespace detail {

struct WarningHandler {
  std::mutex mutex;
  std::function<void(std::string_view)> function;

  /// It is never destroyed, since a run in a global's destructor may still warn.
  static WarningHandler& current() {
    static auto* const handler = new WarningHandler;
    return *handler;
  }
};

/// While it lives, this thread's warnings come here in place of the handler. They are then those of
/// a trial run, whose settings the user did not choose.
class HeldWarnings {
 public:
  HeldWarnings() : outer_(std::exchange(current(), this)) {}
  HeldWarnings(const HeldWarnings&) = delete;
  HeldWarnings& operator=(const HeldWarnings&) = delete;
  ~HeldWarnings() { current() = outer_; }

  static HeldWarnings*& current() {
    thread_local HeldWarnings* innermost = nullptr;
    return innermost;
  }

  std::vector<std::string> messages;

 private:
  HeldWarnings* outer_;
};

/// Without a handler it is written only if `prints`: by one of the ranks that share a run.
inline void warn(std::string_view message, bool prints = true) {
  if (HeldWarnings* held = HeldWarnings::current())
    return void(held->messages.emplace_back(message));
  WarningHandler& handler = WarningHandler::current();
  std::unique_lock lock(handler.mutex);
  const auto function = handler.function;
  lock.unlock();
  if (function) return function(message);
  if (prints) std::fprintf(stderr, "%.*s\n", int(message.size()), message.data());
}

}  // namespace detail

/// Warnings go to this handler, or to standard error if it is empty, as it is at first. A run calls
/// it on its own thread, so a sweep may call it on several at once. It may throw: the solver has
/// then finished its step.
inline void set_warning_handler(std::function<void(std::string_view)> handler) {
  const std::lock_guard lock(detail::WarningHandler::current().mutex);
  std::swap(detail::WarningHandler::current().function, handler);
}

}  // namespace kinrom
