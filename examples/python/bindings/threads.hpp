// Work without the GIL: how Ctrl-C reaches it, and how two threads are kept off one object.
#pragma once

#include <atomic>
#include <chrono>
#include <future>
#include <map>
#include <mutex>
#include <stdexcept>
#include <thread>
#include <type_traits>

#include "any_integrator.hpp"
#include "warnings.hpp"

namespace kinrom::python {

inline constexpr std::chrono::milliseconds signal_interval{50};

/// That of the sweep for which this thread works, if any.
inline thread_local const std::atomic<bool>* sweep_stop = nullptr;

/// Call it often, without the GIL. It throws if the work is to end.
class Poll {
 public:
  /// `report`, if there is one, is called as often as signals are looked for.
  explicit Poll(nb::handle report = nb::none()) : report_(report) {}

  void operator()() {
    if ((stop_ != nullptr && *stop_) || is_left_behind()) throw Stopped{};
    if (Clock::now() < due_) return;
    const Acquired gil;
    if (PyErr_CheckSignals() != 0) throw nb::python_error();
    Warnings::deliver();
    if (!report_.is_none()) call_python(report_);
    due_ = Clock::now() + signal_interval;
  }

 private:
  using Clock = std::chrono::steady_clock;

  nb::handle report_;
  const std::atomic<bool>* stop_ = sweep_stop;
  Clock::time_point due_ = Clock::now() + signal_interval;
};

/// Returns work(stop), which runs on another thread, since only the main one is told of signals.
/// After one it sets `stop`, waits for the work to end, and throws what the handler threw.
template <class Work>
auto interruptible(const Work& work) {
  Poll poll;
  return without_gil([&] {
    std::atomic<bool> stop = false;
    auto result = std::async(std::launch::async, [&] { return work(stop); });
    try {
      while (result.wait_for(signal_interval / 2) != std::future_status::ready) poll();
    } catch (...) {
      stop = true;
      throw;
    }
    return result.get();
  });
}

/// While it lives no other thread may use the object, and this one may only read it, as an observer
/// reads its solver.
class Claim {
 public:
  explicit Claim(const void* object) : object_(object) {
    const std::scoped_lock lock(mutex);
    if (!owners.emplace(object, std::this_thread::get_id()).second) refuse();
  }

  /// To read without the GIL. This thread may have a claim already.
  struct Reading {};
  Claim(const void* object, Reading /*only*/) {
    const std::scoped_lock lock(mutex);
    const auto [found, fresh] = owners.emplace(object, std::this_thread::get_id());
    if (found->second != std::this_thread::get_id()) refuse();
    if (fresh) object_ = object;
  }

  Claim(const Claim&) = delete;
  Claim& operator=(const Claim&) = delete;
  ~Claim() {
    const std::scoped_lock lock(mutex);
    owners.erase(object_);
  }

  /// To read while the GIL is held.
  template <class Object>
  static const Object& read(const Object& object) {
    const std::scoped_lock lock(mutex);
    const auto found = owners.find(&object);
    if (found != owners.end() && found->second != std::this_thread::get_id()) refuse();
    return object;
  }

 private:
  [[noreturn]] static void refuse() {
    throw std::runtime_error(
        "kinrom: this object is in use by a run. Give each thread its own solver and observers, "
        "and let an observer only read its solver");
  }

  static inline std::mutex mutex;
  static inline std::map<const void*, std::thread::id> owners;

  const void* object_ = nullptr;
};

/// A const member function, bound so that it respects claims. `Self` is the class that inherits it.
template <class Self = void, class Owner, class Result, class... Arguments>
auto reading(Result (Owner::*member)(Arguments...) const) {
  using Object = std::conditional_t<std::is_void_v<Self>, Owner, Self>;
  return [member](const Object& object, Arguments... arguments) {
    Result result = (Claim::read(object).*member)(arguments...);
    if constexpr (requires { requires std::same_as<decltype(result.data()), double*>; }) {
      return to_numpy(std::move(result));
    } else {
      return result;
    }
  };
}

}  // namespace kinrom::python
