// The flow of a species' collisions, where they are more than a damping of each mode: Dougherty's,
// and the damping towards a background. They leave u and T alone, so the flow is linear. With S a
// step of the backward Euler rule, it is sum_k c_k S^k to fourth order, and takes all that is stiff
// to rest.
#pragma once

#include <array>
#include <cmath>

#include <kinrom/detail/eigen.hpp>
#include <kinrom/errors.hpp>
#include <kinrom/linalg/pack.hpp>
#include <kinrom/projector/concept.hpp>

namespace kinrom::detail {

class CollisionFlow {
 public:
  explicit CollisionFlow(Index size) : base_(size), sum_(size), change_(size) {}

  /// On one species' part of y, for a time that is negative only if nothing is stiff.
  template <class Part>
  void apply(Part& part, Vector& y, double time) {
    if (time == 0) return;
    auto& rows = part.collisions();
    auto& closure = part.closure();
    const Index first = part.row(y.data(), 0) - y.data();
    if (!rows.scatters() && closure.size() == 0) return rows.damp(&y[first], time);

    const auto own = [&](Vector& v) { return v.segment(first, part.size()); };
    const double gamma = pole * time;
    const ClosureInput input{nullptr, &y[first], nullptr, rows.channels()};
    double* coordinates = part.coordinates(change_.data());
    part.factor_collisions(y.data(), gamma, rows.keeps_background());
    own(sum_) = own(y);
    for (const double weight : increment_weights) {
      own(base_) = own(y);
      const double enough = 1e-13 * part.domain().largest(&y[first], part.size());
      for (int pass = 0;; ++pass) {
        rows.rate(&y[first], &change_[first]);
        closure.collision_rate(input, part.coordinates(y.data()), coordinates,
                               rows.keeps_background());
        own(change_) = own(base_) - own(y) + gamma * own(change_);
        rows.solve(gamma, &change_[first]);
        closure.precondition(coordinates);
        own(y) += own(change_);
        if (part.domain().largest(&change_[first], part.size()) <= enough) break;
        if (pass == most_passes) throw ConvergenceError("the collisions did not converge");
      }
      own(sum_) += weight * (own(y) - own(base_));
    }
    own(y) = own(sum_);
  }

 private:
  static constexpr int most_passes = 2000;

  /// With p the pole and w = 1 / (1 - p z), exp(z) = sum_k c_k w^k + O(z^5) for k = 1 ... 4. The
  /// weight of S^k - S^(k-1) is c_k + ... + c_4, so that a state at rest stays exactly so.
  static constexpr double pole = 0.57281606248213486;
  static constexpr std::array<double, 4> increment_weights = [] {
    constexpr double q = 1 / pole;
    constexpr double l1 = q - 1;
    constexpr double l2 = q * q / 2 - 2 * q + 1;
    constexpr double l3 = q * q * q / 6 - 3 * q * q / 2 + 3 * q - 1;
    return std::array{1.0, l1 - l2 + l3, l2 - 2 * l3, l3};
  }();

  Vector base_, sum_, change_;
};

}  // namespace kinrom::detail
