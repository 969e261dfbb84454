// An observer that shows how far a run has come, and the time left.
#pragma once

#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstdio>
#include <optional>
#include <string>
#include <utility>

#include <unistd.h>

#include <kinrom/detail/check.hpp>

namespace kinrom {

/// On a terminal, a bar that redraws itself. Elsewhere, a plain line for every quarter of the run.
class Progress {
 public:
  explicit Progress(double until, std::string label = "", std::FILE* stream = stderr)
      : until_(until), label_(std::move(label)), stream_(stream) {
    detail::require_positive("until", until);
    if (stream == nullptr) detail::refuse("stream is null, but it must be an open file");
    terminal_ = isatty(fileno(stream)) != 0;
  }

  template <class Solver>
  void operator()(const Solver& solver) {
    const double time = solver.time();
    if (time < latest_) start_.reset();  // another run
    latest_ = time;
    if (!start_) {
      start_ = {time, Timer::now()};
      shown_ = 0;
    }
    const double span = until_ - start_->time;
    const int percent =
        span > 0 ? int(std::min(100 * (time - start_->time) / span + 1e-6, 100.0)) : 100;
    const int grain = terminal_ ? 1 : 25;
    if (percent / grain == shown_ / grain) return;
    shown_ = percent;
    show(time, std::chrono::duration<double>(Timer::now() - start_->moment).count());
  }

 private:
  using Timer = std::chrono::steady_clock;

  struct Start {
    double time;
    Timer::time_point moment;
  };

  void show(double time, double elapsed) const {
    constexpr int width = 25;
    const bool done = shown_ == 100;
    const double seconds = done ? elapsed : elapsed * (100 - shown_) / shown_;
    const double ticks = seconds < 1 ? 1000 : 10;                           // per second
    const double digit = std::pow(10, std::floor(std::log10(until_)) - 4);  // the last one shown
    std::string line = label_.empty() ? "" : label_ + " ";
    if (terminal_) {
      const auto filled = static_cast<std::size_t>(shown_ * width / 100);
      line = "\r" + line + "[" + std::string(filled, '#') + std::string(width - filled, ' ') + "] ";
    }
    line += detail::text(shown_, "%  t = ", std::round(time / digit) * digit, "  ",
                         std::round(seconds * ticks) / ticks, done ? " s in all" : " s left",
                         terminal_ ? "\033[K" : "", done || !terminal_ ? "\n" : "");
    std::fputs(line.c_str(), stream_);
    std::fflush(stream_);
  }

  double until_;
  std::string label_;
  std::FILE* stream_;
  bool terminal_ = false;
  std::optional<Start> start_;
  double latest_ = 0;
  int shown_ = 0;
};

}  // namespace kinrom
