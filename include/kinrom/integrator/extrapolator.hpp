// Guesses the increment of an implicit step from those of the last few steps.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>

#include <kinrom/detail/eigen.hpp>
#include <kinrom/detail/pack.hpp>
#include <kinrom/detail/threads.hpp>

namespace kinrom::detail {

struct Extrapolator {
  static constexpr Index depth = 8;

  Matrix past;       ///< a ring of increments, one per column
  Index newest = 0;  ///< its last column
  Index count = 0;   ///< how many columns are in use
  double step = 0;   ///< the step size that made them

  explicit Extrapolator(Index size) : past(Matrix::Zero(size, depth)) {}

  void forget() { count = 0; }

  /// guess = base + the polynomial through the past increments, one step on.
  void predict(const Vector& base, Vector& guess, double h) {
    if (h != step) forget();
    step = h;
    const Index order = best_order();
    std::array<const double*, depth> column{};
    std::array<double, depth> weight{};  // binomial coefficients, with alternating signs
    double binomial = -1;
    for (Index age = 0; age < order; ++age) {
      binomial *= -double(order - age) / double(age + 1);
      weight[age] = std::round(binomial);
      column[age] = increment(age);
    }
    for_each_piece(base.size(), [=, from = base.data(), to = guess.data()](Index begin, Index end) {
      for (Index i = begin; i < end; i += lanes) {
        Pack sum{};
#pragma GCC unroll 8
        for (Index age = 0; age < depth; ++age) {
          if (age < order) sum += weight[age] * load(column[age] + i);
        }
        store(to + i, load(from + i) + sum);
      }
    });
  }

  /// Where the increment of the step just solved must be written.
  double* push() {
    newest = (newest + 1) % depth;
    count = std::min(count + 1, depth);
    return past.col(newest).data();
  }

 private:
  const double* increment(Index age) const {
    return past.col((newest + depth - age) % depth).data();
  }

  /// A high order follows a smooth solution but amplifies noise and fast waves. The p-th backward
  /// difference is the error that order p would have made last time; a sample of it is enough.
  Index best_order() const {
    const Index stride = lanes * (std::max<Index>(past.rows() / lanes / 256, 10) | 1);
    std::array<Pack, depth> error{};
    std::array<const double*, depth> column{};
    for (Index age = 0; age < depth; ++age) column[age] = increment(age);
    for (Index i = 0; i < past.rows(); i += stride) {
      std::array<Pack, depth> difference{};
#pragma GCC unroll 8
      for (Index age = 0; age < depth; ++age) difference[age] = load(column[age] + i);
#pragma GCC unroll 8
      for (Index p = 0; p < depth; ++p) {
        error[p] += magnitude(difference[0]);
#pragma GCC unroll 8
        for (Index age = 0; age + p + 1 < depth; ++age) difference[age] -= difference[age + 1];
      }
    }
    Index best = 0;
    for (Index p = 1; p < count; ++p) {
      if (sum(error[p]) < sum(error[best])) best = p;
    }
    return best + 1 == count ? count : best;  // while each order beats the last, try the next
  }
};

}  // namespace kinrom::detail
