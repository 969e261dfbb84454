// The points that one process holds, how their values lie in a state, and every sum or maximum
// over them that the equations and the integrators take. A run that is spread over processes
// differs only here: each of these must then combine the parts of all.
#pragma once

#include <kinrom/detail/eigen.hpp>
#include <kinrom/linalg/finite.hpp>
#include <kinrom/linalg/pack.hpp>

namespace kinrom::detail {

/// A row is a value for each point, filled up with zeros to pitch(). A stretch is any whole packs
/// of a state.
class Domain {
 public:
  explicit Domain(Index points) : points_(points), pitch_(padded(points)) {}

  Index points() const { return points_; }
  Index pitch() const { return pitch_; }

  /// From this process's own sum or maximum to that over the whole grid.
  double total(double own) const { return own; }
  double most(double own) const { return own; }
  void most(Vector& /*each*/) const {}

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
  double mean(const double* row) const { return sum(row) / total(double(points_)); }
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
  Index points_, pitch_;
};

}  // namespace kinrom::detail
