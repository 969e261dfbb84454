// Python callables as C++ ones, which any thread may copy, call and drop without holding the GIL.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <functional>
#include <memory>
#include <type_traits>
#include <utility>
#include <vector>

#include <kinrom/problem/grid.hpp>
#include <kinrom/problem/profile.hpp>
#include <kinrom/problem/rehearsal.hpp>

#include "gil.hpp"

namespace kinrom::python {

class Callable {
 public:
  explicit Callable(nb::object function)
      : function_(new nb::object(std::move(function)), [](nb::object* held) {
          if (interpreter_is_ending()) return;
          const Acquired gil;
          delete held;
        }) {}

  template <class Result = void, class... Arguments>
  Result call(Arguments... arguments) const {
    const Acquired gil;
    [[maybe_unused]] const nb::object result = call_python(*function_, arguments...);
    if constexpr (!std::is_void_v<Result>) return nb::cast<Result>(result);
  }

  /// From a flat array to a flat array.
  std::vector<double> map(std::vector<double> values) const {
    const Acquired gil;
    const auto result = nb::cast<Input<1>>(call_python(*function_, to_numpy(std::move(values))));
    return {result.data(), result.data() + result.size()};
  }

  std::weak_ptr<nb::object> identity() const { return function_; }
  bool is(const std::weak_ptr<nb::object>& other) const {
    return !function_.owner_before(other) && !other.owner_before(function_);
  }

 private:
  std::shared_ptr<nb::object> function_;
};

/// A profile of a function from [point, 3] to [point, 3]. It is called once for the whole grid, and
/// again only for a place off the grid.
template <class T>
Profile<T> tabulated(const Callable& function, const Grid& grid) {
  detail::validate(grid);
  std::vector<double> places;
  for (std::size_t j = 0; j < grid.size(); ++j) {
    for (const double component : grid.position(j)) places.push_back(component);
  }
  const auto table = std::make_shared<const std::vector<double>>(function.map(std::move(places)));
  const auto value = [](const double* row) -> T {
    if constexpr (std::is_same_v<T, double>) {
      return row[0];
    } else {
      return {row[0], row[1], row[2]};
    }
  };
  return [=](const Vector& x) -> T {
    std::size_t index = 0;
    for (std::size_t a = 0; a < 3; ++a) {
      const auto [length, points] = grid.axis(a);
      if (points > 1) index = index * points + std::lround(x[a] / length * double(points)) % points;
    }
    if (grid.position(index) == x) return value(&(*table)[3 * index]);
    return value(function.map({x[0], x[1], x[2]}).data());
  };
}

/// An f(x, v) of a function from [point, the components of x and then of v] to [point].
template <class Point>
class Vectorized {
 public:
  static detail::Rehearsed<Point> of(const Callable& function) {
    return {[=](Point x, Point v) { return value(function, flat(x, v)); },
            [=](const std::function<void()>& work) { rehearse(function, work); }};
  }

 private:
  static constexpr std::size_t width = std::is_same_v<Point, double> ? 2 : 6;
  using Row = std::array<double, width>;

  /// The points of this thread's last rehearsal, and their values.
  struct Tape {
    std::weak_ptr<nb::object> owner{};
    bool recording = false;
    std::vector<double> points{}, values{};
    std::size_t next = 0;
  };

  static Tape& tape() {
    thread_local Tape own;
    return own;
  }

  static Row flat(Point x, Point v) {
    if constexpr (width == 2) {
      return {x, v};
    } else {
      return {x[0], x[1], x[2], v[0], v[1], v[2]};
    }
  }

  static void rehearse(const Callable& function, const std::function<void()>& work) {
    tape() = {.recording = true};
    try {
      work();
    } catch (...) {
      tape() = {};
      throw;
    }
    Tape made = std::exchange(tape(), {});
    std::vector<double> values = function.map(made.points);
    tape() = {function.identity(), false, std::move(made.points), std::move(values)};
  }

  static double value(const Callable& function, const Row& row) {
    Tape& own = tape();
    if (own.recording) {
      own.points.insert(own.points.end(), row.begin(), row.end());
      return 0;
    }
    if (!function.is(own.owner) ||
        !std::equal(row.begin(), row.end(), &own.points[own.next * width]))
      return function.map({row.begin(), row.end()})[0];
    const double found = own.values[own.next++];
    if (own.next == own.values.size()) own = {};
    return found;
  }
};

}  // namespace kinrom::python
