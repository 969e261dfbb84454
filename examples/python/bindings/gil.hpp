// Giving up the GIL and taking it again, also while the interpreter ends around a daemon thread.
//
// Before 3.14, Python ends a thread that asks for the GIL by then with pthread_exit. That unwinds
// its stack, and in a C++ destructor it aborts the process. Here such a thread sleeps for ever
// instead.
#pragma once

#include <atomic>
#include <chrono>
#include <thread>

#include "arrays.hpp"

namespace kinrom::python {

inline bool interpreter_is_ending() { return Py_IsInitialized() == 0; }

/// How many Released there are, in all and on this thread. Those of sleeping threads do not count.
inline std::atomic<int> released_count = 0;
inline thread_local int own_released_count = 0;
/// Whether this is the thread that ends the interpreter. It may go on using it.
inline thread_local bool ends_interpreter = false;

/// Whether this thread is known to Python only because an Acquired made it so.
inline thread_local bool is_adopted = false;

/// Whether this is one of the library's own threads.
inline bool is_worker() { return is_adopted || PyGILState_GetThisThreadState() == nullptr; }

inline bool is_left_behind() { return interpreter_is_ending() && !ends_interpreter; }

[[noreturn]] inline void sleep_for_ever() {
  released_count -= own_released_count;
  for (;;) std::this_thread::sleep_for(std::chrono::hours(1));
}

/// Returns call(), a call of Python's C API. That throws nothing, so only pthread_exit unwinds it.
template <class Call>
[[gnu::noinline]] auto outliving_exit(const Call& call) {
  struct Guard {
    bool returned = false;
    ~Guard() {
      if (!returned) sleep_for_ever();
    }
  } guard;
  const auto result = call();
  guard.returned = true;
  return result;
}

/// Runs end at their next step, and must do so before the process destroys the library's statics.
/// One that is blocked in a callback never ends, and does no harm.
inline void wait_for_runs_left_behind() {
  constexpr int most_milliseconds = 1000;
  for (int waited = 0; released_count > 0 && waited < most_milliseconds; ++waited)
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
}

/// Without the GIL while it lives.
class Released {
 public:
  Released() {
    ends_interpreter = interpreter_is_ending();  // no other thread has the GIL by then
    ++released_count;
    ++own_released_count;
    state_ = PyEval_SaveThread();
  }
  Released(const Released&) = delete;
  Released& operator=(const Released&) = delete;
  ~Released() {
    if (is_left_behind()) sleep_for_ever();
    outliving_exit([this] {
      PyEval_RestoreThread(state_);
      return true;
    });
    --released_count;
    --own_released_count;
  }

 private:
  PyThreadState* state_;
};

/// With the GIL while it lives, on any thread.
class Acquired {
 public:
  Acquired() {
    if (is_left_behind()) sleep_for_ever();
    const bool unknown_to_python = PyGILState_GetThisThreadState() == nullptr;
    state_ = outliving_exit(PyGILState_Ensure);
    if (unknown_to_python) keep_thread_state();
  }
  Acquired(const Acquired&) = delete;
  Acquired& operator=(const Acquired&) = delete;
  ~Acquired() { PyGILState_Release(state_); }

 private:
  /// Until the thread ends. A new state for each call would take system calls, which cost far more
  /// than a driver's amplitude does.
  static void keep_thread_state() {
    is_adopted = true;
    thread_local const struct Kept {
      PyGILState_STATE state = PyGILState_Ensure();
      ~Kept() {
        if (interpreter_is_ending()) return;
        const Acquired gil;
        PyGILState_Release(state);
      }
    } kept;
  }

  PyGILState_STATE state_;
};

/// With the GIL. A Python function may give it up, and not get it back.
template <class... Arguments>
nb::object call_python(nb::handle function, const Arguments&... arguments) {
  const nb::tuple all = nb::make_tuple(arguments...);
  PyObject* result = outliving_exit([&] { return PyObject_CallObject(function.ptr(), all.ptr()); });
  if (result == nullptr) throw nb::python_error();
  return nb::steal(result);
}

}  // namespace kinrom::python
