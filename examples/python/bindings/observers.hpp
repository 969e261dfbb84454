// The observers of a run: those of the library, which need no GIL, and Python's callables.
#pragma once

#include <cstddef>
#include <deque>
#include <exception>
#include <filesystem>
#include <functional>
#include <optional>
#include <utility>
#include <vector>

#include <kinrom/io/file_recorder.hpp>

#include "callables.hpp"
#include "engine.hpp"
#include "threads.hpp"

namespace kinrom::python {

/// A FileRecorder that can let go of its file while Python still refers to it, as a traceback does.
class Series {
 public:
  Series(const std::filesystem::path& path, const AnySolver& solver,
         const FileRecorderOptions& options)
      : recorder_(std::in_place, path, Claim::read(solver), options) {}

  void record(const AnySolver& solver, std::size_t stride) {
    if (!recorder_) detail::refuse("the FileRecorder is closed");
    recorder_->observe_thinned({}, solver, stride);
  }

  void flush() {
    const Claim claim(this, Claim::Reading{});
    if (recorder_) without_gil([&] { recorder_->flush(); });
  }

  void close() {
    const Claim claim(this, Claim::Reading{});
    without_gil([&] { recorder_.reset(); });
  }

 private:
  std::optional<FileRecorder> recorder_;
};

class Observers {
 public:
  /// Each with its stride. A callable takes no arguments.
  using Flat = std::vector<std::pair<std::size_t, nb::object>>;

  Observers(const AnySolver& solver, const Flat& flat) : solver_(solver) {
    for (const auto& [stride, object] : flat)
      each_.emplace_back(stride, observer_of(object, stride));
  }

  /// All see the state, even if one throws. The first exception is passed on.
  void operator()() const {
    std::exception_ptr failure;
    for (const auto& [stride, observe] : each_) {
      try {
        if (solver_.steps() % stride == 0) observe();
      } catch (const std::exception&) {
        if (!failure) failure = std::current_exception();
      }
    }
    if (failure) std::rethrow_exception(failure);
  }

 private:
  template <class Observer>
  Observer* claimed(const nb::object& object) {
    if (!nb::isinstance<Observer>(object)) return nullptr;
    auto* observer = nb::cast<Observer*>(object);
    claims_.emplace_back(observer);
    return observer;
  }

  std::function<void()> observer_of(const nb::object& object, std::size_t stride) {
    if (auto* own = claimed<Recorder>(object)) return [this, own] { solver_.record(*own); };
    if (auto* own = claimed<DampingLoss>(object)) return [this, own] { solver_.record(*own); };
    if (auto* own = claimed<Series>(object))
      return [this, own, stride] { own->record(solver_, stride); };
    if (auto* own = claimed<AnyTrainer>(object)) return [this, own] { own->take(solver_); };
    return [own = Callable(object)] { own.call(); };
  }

  const AnySolver& solver_;
  std::deque<Claim> claims_;
  std::vector<std::pair<std::size_t, std::function<void()>>> each_;
};

}  // namespace kinrom::python
