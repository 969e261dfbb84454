// A solver with its history and the time that it has spent stepping.
#pragma once

#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstddef>
#include <utility>

#include <kinrom/fom.hpp>

namespace examples {

class Stopwatch {
 public:
  double seconds() const { return std::chrono::duration<double>(Clock::now() - start_).count(); }

 private:
  using Clock = std::chrono::steady_clock;
  Clock::time_point start_ = Clock::now();
};

template <class Solver>
struct Run {
  /// Every stride-th state is recorded.
  explicit Run(Solver start, std::size_t stride = 10) : solver(std::move(start)), stride_(stride) {}

  /// The watch stands still while a state is recorded and observed.
  template <class Observer>
  void advance_to(double until, Observer&& observer) {
    Stopwatch watch;
    solver.advance_to(until, kinrom::every(stride_, [&](const Solver& state) {
                        seconds += watch.seconds();
                        history(state);
                        observer(state);
                        watch = {};
                      }));
    seconds += watch.seconds();
  }

  void advance_to(double until) {
    advance_to(until, [](const Solver&) {});
  }

  Solver solver;
  kinrom::Recorder history;
  double seconds = 0;

 private:
  std::size_t stride_;
};

/// The largest change of each invariant, relative to its first value. Momentum starts at zero in
/// most cases, so its scale is sqrt(2 mass energy), the most that the plasma could carry.
inline kinrom::Invariants drift(const kinrom::Recorder& history) {
  const auto change = [](const auto& series) {
    const auto [least, most] = std::minmax_element(series.begin(), series.end());
    return std::max(*most - series[0], series[0] - *least);
  };
  const double mass = history.mass()[0];
  const double energy = history.energy()[0];
  return {.mass = change(history.mass()) / mass,
          .momentum = change(history.momentum()) / std::sqrt(2 * mass * energy),
          .energy = change(history.energy()) / energy};
}

inline double largest_drift(const kinrom::Recorder& history) {
  const auto [mass, momentum, energy] = drift(history);
  return std::max({mass, momentum, energy});
}

}  // namespace examples
