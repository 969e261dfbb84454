// The weights that continue the increments of an implicit rule, for steps of any lengths.
//
// A polynomial in time would gain only a few digits, since each increment also holds the rule's own
// error for the length of its step. So the weights are made exact, order by order, for what the
// rule itself does to dy/dt = lambda y. Each increment over its step is a series in lambda. Their
// differences, each scaled so that it begins with 1, cancel one power of lambda after the other.
// For equal steps these are the backward differences, and the weights are binomial.
#pragma once

#include <array>

#include <kinrom/detail/eigen.hpp>

namespace kinrom::detail {

/// Y_i = y + h sum_j a_ij f(Y_j),   y_next = y + h sum_j b_j f(Y_j), the same forwards and
/// backwards.
struct StageRule {
  Index stages;
  std::array<std::array<double, 2>, 2> a;
  std::array<double, 2> b;
};

inline constexpr StageRule midpoint_rule{1, {{{0.5, 0}, {0, 0}}}, {1, 0}};

/// Rows go by age, from the last step back.
struct ExtrapolationTable {
  static constexpr Index depth = 8;
  using Row = std::array<double, depth>;

  /// Difference 0 is factors[0] times the increments, and difference p is factors[p] times the
  /// change of difference p - 1 from one age to the next.
  std::array<Row, depth + 1> factors{};
  std::array<Row, depth + 1> weights{};  ///< of the increments, for each order
  Row reach{};                           ///< the error of order p per unit of difference p
  Index most_order = 0;

  /// For one stage of a rule. `ratios` are the past steps over the next.
  constexpr ExtrapolationTable(const StageRule& rule, Index stage, const Row& ratios) {
    // Entry 0 is the step to come. `mix` says how much of each increment a difference holds.
    std::array<Series, depth + 1> series = rates(rule, stage, ratios);
    std::array<Series, depth + 1> mix{};
    mix[0][0] = reach[0] = 1;
    for (Index age = 0; age < depth; ++age)
      mix[age + 1][age + 1] = factors[0][age] = 1 / ratios[age];

    for (Index p = 1; p <= depth; ++p) {
      for (Index k = 0; k + p <= depth; ++k) {
        const double lead = series[k][p] - series[k + 1][p];
        if (magnitude_of(lead) < 1e-6) return;
        const double factor = 1 / lead;
        for (Index m = 0; m <= depth; ++m) {
          series[k][m] = factor * (series[k][m] - series[k + 1][m]);
          mix[k][m] = factor * (mix[k][m] - mix[k + 1][m]);
        }
        if (k > 0) factors[p][k - 1] = factor;
      }
      const double inverse = 1 / mix[0][0];
      double gain = 0;
      for (Index age = 0; age < p; ++age)
        gain += magnitude_of(weights[p][age] = -mix[0][age + 1] * inverse);
      if (gain > most_gain) return;
      if (p < depth) reach[p] = magnitude_of(inverse);
      most_order = p;
    }
  }

 private:
  using Series = std::array<double, depth + 1>;

  /// No order may amplify noise by more. Equal steps reach 255.
  static constexpr double most_gain = 4096;

  static constexpr double magnitude_of(double x) { return x < 0 ? -x : x; }

  /// Each step's increment over its length, for y = 1 before the step to come, whose length is 1.
  static constexpr std::array<Series, depth + 1> rates(const StageRule& rule, Index stage,
                                                       const Row& ratios) {
    Series rate{};     // of a step from 1, in z = h lambda: A^(m + 1) 1
    Series growth{1};  // of y in that step: b A^(m - 1) 1
    std::array<double, 2> power{1, 1};
    for (Index m = 0; m <= depth; ++m) {
      if (m < depth) growth[m + 1] = rule.b[0] * power[0] + rule.b[1] * power[1];
      power = {rule.a[0][0] * power[0] + rule.a[0][1] * power[1],
               rule.a[1][0] * power[0] + rule.a[1][1] * power[1]};
      rate[m] = power[stage] / (rule.a[stage][0] + rule.a[stage][1]);
    }
    std::array<Series, depth + 1> all{rate};
    Series y{1};
    for (Index age = 0; age < depth; ++age) {
      y = product(y, growth, -ratios[age]);
      all[age + 1] = product(y, rate, ratios[age]);
    }
    return all;
  }

  /// u(lambda) v(h lambda)
  static constexpr Series product(const Series& u, const Series& v, double h) {
    Series result{};
    double power = 1;
    for (Index j = 0; j <= depth; ++j, power *= h) {
      for (Index i = 0; i + j <= depth; ++i) result[i + j] += u[i] * (v[j] * power);
    }
    return result;
  }
};

/// For equal steps it is the same for every rule.
inline constexpr ExtrapolationTable even_extrapolation(midpoint_rule, 0, {1, 1, 1, 1, 1, 1, 1, 1});

}  // namespace kinrom::detail
