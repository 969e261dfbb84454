// Lets an f(x, v) that is dear to call point by point, as one in Python is, work on many at once.
#pragma once

#include <functional>

namespace kinrom::detail {

/// `rehearse(work)` runs work() with a `value` that answers 0 and notes the points, and then finds
/// their values together. The same points are asked for next, on that thread and in that order,
/// perhaps with others between.
template <class Point>
struct Rehearsed {
  std::function<double(Point, Point)> value;
  std::function<void(const std::function<void()>& work)> rehearse;

  double operator()(Point x, Point v) const { return value(x, v); }
};

/// Nothing, for any other f.
template <class Point, class Work>
void rehearse(const std::function<double(Point, Point)>& f, const Work& work) {
  if (const auto* own = f.template target<Rehearsed<Point>>()) own->rehearse(work);
}

}  // namespace kinrom::detail
