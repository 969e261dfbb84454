// The library's warnings, on their way to Python's. They may come from any thread and from inside a
// step, so they wait until the run is between two steps or has ended. A filter may then raise them.
#pragma once

#include <exception>
#include <mutex>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>
#include <vector>

#include "gil.hpp"

namespace kinrom::python {

class Warnings {
 public:
  /// It needs no GIL.
  static void add(std::string_view message) {
    const std::scoped_lock lock(mutex);
    (is_worker() ? of_workers() : own()).emplace_back(message);
  }

  /// With the GIL: those of this thread, and of the library's own threads.
  static void deliver() {
    std::vector<std::string> due = std::exchange(own(), {});
    {
      const std::scoped_lock lock(mutex);
      for (std::string& message : std::exchange(of_workers(), {}))
        due.push_back(std::move(message));
    }
    for (const std::string& message : due)
      call_python(nb::module_::import_("kinrom._warnings").attr("warn"), message);
  }

 private:
  static std::vector<std::string>& own() {
    thread_local std::vector<std::string> messages;
    return messages;
  }

  static std::vector<std::string>& of_workers() {
    static std::vector<std::string> messages;
    return messages;
  }

  static inline std::mutex mutex;
};

/// Returns work(), and delivers its warnings. Those before a failure often explain it.
template <class Work>
auto without_gil(const Work& work) {
  const auto released = [&] {
    const Released gil;
    return work();
  };
  try {
    if constexpr (std::is_void_v<decltype(work())>) {
      released();
      Warnings::deliver();
    } else {
      auto result = released();
      Warnings::deliver();
      return result;
    }
  } catch (const std::exception&) {
    Warnings::deliver();
    throw;
  }
}

}  // namespace kinrom::python
