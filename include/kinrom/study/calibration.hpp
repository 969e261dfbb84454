// From the error indicator of a reduced run to its error. The ratio of the two is how much the
// plasma magnifies a small loss. It is measured on full runs that the model had not learnt.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

#include <kinrom/detail/eigen.hpp>
#include <kinrom/detail/ieee.hpp>

namespace kinrom::detail {

/// Rounded, so that round-off does not decide between equals.
inline double distance_between(const Vector& a, const Vector& b) {
  double sum = 0;
  for (Index k = 0; k < a.size(); ++k) sum += (a[k] - b[k]) * (a[k] - b[k]);
  return std::round(1e9 * std::sqrt(sum)) / 1e9;
}

class Calibration {
 public:
  struct Test {
    Vector site;
    double error;
    double indicator;
  };

  const std::vector<Test>& tests() const { return tests_; }

  /// A run that blew up, or that lost nothing, says nothing of the ratio.
  void add(Test test) {
    if (is_finite(test.error) && is_finite(test.indicator) && test.indicator > 0)
      tests_.push_back(std::move(test));
  }

  /// Predicts each test from the others. That shows how fast the ratio changes from place to place,
  /// and how much it scatters. The tests must be of one model, and at random places.
  void cross_validate() {
    constexpr double few_tests_margin = 3;
    constexpr double deviations = 1.645;  // 19 in 20 of a normal law are below so many
    margin_ = few_tests_margin;
    surprises_ = {few_tests_margin};
    if (tests_.size() < 3) return;
    double least_spread = positive_infinity();
    for (const double power : {0.0, 2.0, 4.0}) {
      std::vector<double> surprises;
      double sum = 0;
      double squares = 0;
      for (const Test& test : tests_) {
        const double predicted = test.indicator * ratio(test.site, power, &test);
        surprises.push_back(predicted > 0 ? test.error / predicted : 1);
        sum += surprises.back();
        squares += std::pow(surprises.back(), 2);
      }
      const auto n = double(tests_.size());
      const double variance = std::max(squares - sum * sum / n, 0.0) / (n - 1);
      const double student = 1 + 1.8 / n;  // a few tests know the mean and the variance poorly
      const double spread = sum / n + student * deviations * std::sqrt(variance);
      if (spread >= least_spread) continue;
      least_spread = spread;
      power_ = power;
      margin_ = std::max(spread, least_margin);
      surprises_ = std::move(surprises);
    }
  }

  /// Without a test, the indicator stands as it is.
  double expected(const Vector& site, double indicator) const {
    if (tests_.empty() || !is_finite(indicator)) return indicator;
    return indicator * ratio(site, power_, nullptr);
  }

  /// What the error seldom exceeds.
  double estimate(const Vector& site, double indicator) const {
    return (tests_.empty() ? 1 : margin_) * expected(site, indicator);
  }

  /// What estimate() would have been at the site of a test, had that not been made.
  double blind_estimate(const Vector& site, double indicator) const {
    Calibration others = *this;
    std::erase_if(others.tests_, [&](const Test& test) { return test.site == site; });
    return others.estimate(site, indicator);
  }

  /// The error that this share of the runs stays below, given what is expected() of a fair sample.
  double quantile(const std::vector<double>& expected, double share) const {
    std::vector<double> errors;
    for (const double value : expected) {
      for (const double surprise : surprises_)
        errors.push_back(is_finite(value) ? value * surprise : positive_infinity());
    }
    if (errors.empty()) return positive_infinity();
    const auto place = errors.begin() + Index(share * double(errors.size()));
    std::ranges::nth_element(errors, place);
    return *place;
  }

 private:
  static constexpr double least_margin = 1.3;

  /// A mean over the tests, weighted by distance^-power. A large error is no longer in proportion
  /// to its cause, so it counts for less.
  double ratio(const Vector& site, double power, const Test* left_out) const {
    double sum = 0;
    double weights = 0;
    for (const Test& test : tests_) {
      if (&test == left_out) continue;
      const double weight = std::pow(distance_between(test.site, site) + 1e-6, -power) /
                            std::pow(1 + 10 * test.error, 2);
      sum += weight * test.error / test.indicator;
      weights += weight;
    }
    return sum / weights;
  }

  std::vector<Test> tests_;
  double power_ = 3;
  double margin_ = least_margin;
  std::vector<double> surprises_{1};  ///< each test's error, over what the others led to expect
};

}  // namespace kinrom::detail
