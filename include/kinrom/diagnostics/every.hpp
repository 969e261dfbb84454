// Thins out the states that an observer sees.
#pragma once

#include <cstddef>
#include <limits>
#include <utility>

#include <kinrom/detail/check.hpp>

namespace kinrom {

/// Passes on the states with steps() % stride == 0. Refers to an lvalue, owns an rvalue.
template <class Observer>
struct Every {
  Every(std::size_t stride, Observer&& wrapped)
      : observer(std::forward<Observer>(wrapped)), stride_(stride) {
    detail::require_count("stride", stride, 1, std::numeric_limits<std::ptrdiff_t>::max());
  }

  template <class Solver>
  void operator()(const Solver& solver) {
    if (solver.steps() % stride_ == 0) observer(solver);
  }

  template <class Solver>
  void operator()(const Solver& solver) const {
    if (solver.steps() % stride_ == 0) observer(solver);
  }

  Observer observer;

 private:
  std::size_t stride_;
};

template <class Observer>
Every<Observer> every(std::size_t stride, Observer&& observer) {
  return {stride, std::forward<Observer>(observer)};
}

}  // namespace kinrom
