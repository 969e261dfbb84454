// Thins out the states that an observer sees.
#pragma once

#include <cstddef>
#include <limits>
#include <numeric>
#include <utility>

#include <kinrom/detail/access.hpp>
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
    pass_on(observer, solver, stride_);
  }

  template <class Solver>
  void operator()(const Solver& solver) const {
    pass_on(observer, solver, stride_);
  }

  /// From an Every around this one.
  template <class Solver>
  void observe_thinned(detail::Access /*key*/, const Solver& solver, std::size_t thinning) {
    pass_on(observer, solver, std::lcm(stride_, thinning));
  }

  Observer observer;

 private:
  /// An observer that would report the steps between as missing, as a FileRecorder, is told why.
  template <class Inner, class Solver>
  static void pass_on(Inner& inner, const Solver& solver, std::size_t stride) {
    if (solver.steps() % stride != 0) return;
    if constexpr (requires { inner.observe_thinned(detail::Access{}, solver, stride); }) {
      inner.observe_thinned(detail::Access{}, solver, stride);
    } else {
      inner(solver);
    }
  }

  std::size_t stride_;
};

template <class Observer>
Every<Observer> every(std::size_t stride, Observer&& observer) {
  return {stride, std::forward<Observer>(observer)};
}

}  // namespace kinrom
