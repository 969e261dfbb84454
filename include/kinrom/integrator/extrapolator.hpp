// Guesses the increment of an implicit step from those of the last few steps.
#pragma once

#include <algorithm>
#include <array>

#include <kinrom/detail/eigen.hpp>
#include <kinrom/linalg/loops.hpp>
#include <kinrom/linalg/pack.hpp>
#include <kinrom/linalg/threads.hpp>

namespace kinrom::detail {

struct Extrapolator {
  static constexpr Index depth = 8;

  Matrix past;       ///< a ring of increments, one per column
  Index newest = 0;  ///< its last column
  Index count = 0;   ///< how many columns are in use
  double step = 0;   ///< the step size that made them

  explicit Extrapolator(Index size) : past(zeros(size, depth)) {}

  void forget() { count = 0; }
  Index column_of(Index age) const { return (newest + depth - age) % depth; }

  /// guess = base + the polynomial through the past increments, one step on.
  void predict(const Vector& base, Vector& guess, double h) {
    if (h != step) forget();
    step = h;
    Ages column{};
    for (Index age = 0; age < depth; ++age) column[age] = &past(0, column_of(age));
    const Index blocks = (base.size() + block - 1) / block;
    const Index parts = threads_for(base.size());
    for_each_task(parts, parts, [&](Index part) {
      for (Index b = blocks * part / parts; b < blocks * (part + 1) / parts; ++b) {
        const Index end = std::min((b + 1) * block, base.size());
        extend(column, best_order(column, b * block, end), base.data(), guess.data(), b * block,
               end);
      }
    });
  }

  /// Where the increment of the step just solved must be written.
  double* push() {
    newest = (newest + 1) % depth;
    count = std::min(count + 1, depth);
    return &past(0, newest);
  }

 private:
  using Ages = std::array<const double*, depth>;  // the columns, newest first

  /// Each stretch of this many entries has its own order: low velocity modes are smooth in time,
  /// and high ones are not.
  static constexpr Index block = 4096;

  static void extend(const Ages& ages, Index order, const double* base, double* guess, Index begin,
                     Index end) {
    const Ages column = ages;            // a copy can stay in registers
    std::array<double, depth> weight{};  // binomial coefficients, with alternating signs
    for (Index age = 0, binomial = order; age < order; ++age) {
      weight[age] = double(binomial);
      binomial = -binomial * (order - age - 1) / (age + 2);
    }
    for (Index i = begin; i < end; i += lanes) {
      Pack sum{};
#pragma GCC unroll 8
      for (Index age = 0; age < depth; ++age) {
        if (age < order) sum += weight[age] * load(column[age] + i);
      }
      store(guess + i, load(base + i) + sum);
    }
  }

  /// A high order follows a smooth solution but amplifies noise and fast waves. The p-th backward
  /// difference is the error that order p would have made last time; a sample of it is enough.
  Index best_order(const Ages& column, Index begin, Index end) const {
    constexpr Index stride = 23 * 8;  // a prime number of cache lines, to fall on every x
    std::array<Pack, depth> error{};
    for (Index i = begin; i < end; i += stride) {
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
    double least = sum(error[0]);
    for (Index p = 1; p < count; ++p) {
      least /= 1.5;  // what a higher order must gain, since it feeds noise into the next steps
      if (sum(error[p]) < least) {
        best = p;
        least = sum(error[p]);
      }
    }
    return best + 1 == count ? count : best;  // while each order beats the last, try the next
  }
};

}  // namespace kinrom::detail
