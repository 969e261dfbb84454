// The points that one process holds, how their values lie in a state, and every sum or maximum
// over them that the equations and the integrators take. A run that is spread over ranks gives each
// a stretch of the points, with all their modes: whole planes of one x while there are enough.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <memory>
#include <span>
#include <utility>

#include <kinrom/detail/check.hpp>
#include <kinrom/detail/eigen.hpp>
#include <kinrom/linalg/finite.hpp>
#include <kinrom/linalg/pack.hpp>
#include <kinrom/space/ranks.hpp>

namespace kinrom::detail {

/// A row is a value for each point, filled up with zeros to pitch(). A stretch is any whole packs
/// of a state. If it is spread, every sum, maximum and gather is collective.
class Domain {
 public:
  explicit Domain(Index points) : Domain(points, points, nullptr) {}

  /// Of a grid with so many points in all and along x. Without ranks it is the whole of it.
  Domain(Index points, Index planes, std::shared_ptr<const Ranks> ranks)
      : ranks_(std::move(ranks)), shares_{planes, planes > 0 ? points / planes : 0, 1} {
    if (ranks_) shares_.ranks = ranks_->size();
    if (shares_.ranks > planes) shares_ = {points, 1, shares_.ranks};
    first_ = shares_.first(rank());
    points_ = shares_.count(rank());
    pitch_ = padded(points_);
  }

  /// This process's own, which begin at first() among all_points().
  Index points() const { return points_; }
  Index pitch() const { return pitch_; }
  Index first() const { return first_; }
  Index all_points() const { return shares_.units * shares_.unit; }

  bool is_spread() const { return ranks_ != nullptr; }
  const Ranks* ranks() const { return ranks_.get(); }
  Index rank() const { return ranks_ ? ranks_->rank() : 0; }
  const Shares& shares() const { return shares_; }

  /// From this process's own sum or maximum to that over the whole grid.
  double total(double own) const { return combined(ranks(), Ranks::sum, own); }
  double most(double own) const { return combined(ranks(), Ranks::maximum, own); }
  void total(double* each, Index count) const { combine(Ranks::sum, each, count); }
  void most(Vector& each) const { combine(Ranks::maximum, each.data(), each.size()); }

  /// Completes values on the whole grid, of which this process has written its own.
  void gather(double* whole) const {
    if (ranks_) ranks_->gather(shares_, whole);
  }
  void gather(const double* own, double* whole) const {
    std::copy_n(own, points_, whole + first_);
    gather(whole);
  }

  Vector whole(const double* own) const {
    Vector values(all_points());
    gather(own, values.data());
    return values;
  }

  /// Gives all ranks the values of the first.
  void agree(double* values, Index count) const {
    if (rank() > 0) std::fill_n(values, count, 0.0);
    total(values, count);
  }

  bool differs(double value) const { return most(value) != value; }

  void require_same(const char* name, double value, double slack = 0) const {
    double first = value;
    agree(&first, 1);
    if (ranks_ && std::abs(first - value) > slack)
      refuse(name, " = ", value, ", but it must be ", first, ", as on rank 0");
  }

  /// The sum of term(j) over the packs of a row.
  template <class Term>
  double sum_of(const Term& term) const {
    Pack packs{};
    for (Index j = 0; j < points_; j += lanes) packs += term(j);
    return total(detail::sum(packs));
  }

  /// A pack whose lanes add up to this process's part of the sum of a row.
  Pack lane_sums(const double* row) const {
    Pack packs{};
    for (Index j = 0; j < points_; j += lanes) packs += load(row + j);
    return packs;
  }

  /// Of rows.
  double sum(const double* row) const { return total(detail::sum(lane_sums(row))); }
  double mean(const double* row) const { return sum(row) / double(all_points()); }
  double dot(const double* a, const double* b) const { return dot(a, b, pitch()); }
  double largest(const double* row) const { return largest(row, pitch()); }

  /// Of stretches. The maxima are of magnitudes.
  double dot(const double* a, const double* b, Index size) const {
    return total(detail::dot(a, b, size));
  }
  double largest(const double* a, Index size) const { return most(largest_magnitude(a, size)); }
  double largest_difference(const double* a, const double* b, Index size) const {
    return most(detail::largest_difference(a, b, size));
  }
  bool all_finite(const Vector& y) const { return most(detail::all_finite(y) ? 0 : 1) == 0; }

 private:
  void combine(Ranks::Operation operation, double* values, Index count) const {
    if (ranks_) ranks_->combine(operation, {values, to_size(count)});
  }

  std::shared_ptr<const Ranks> ranks_;
  Shares shares_;
  Index first_, points_, pitch_;
};

}  // namespace kinrom::detail
