// Guesses the increment of an implicit step from those of the last few steps.
#pragma once

#include <algorithm>
#include <array>

#include <kinrom/detail/eigen.hpp>
#include <kinrom/integrator/extrapolation_table.hpp>
#include <kinrom/linalg/loops.hpp>
#include <kinrom/linalg/pack.hpp>
#include <kinrom/linalg/threads.hpp>

namespace kinrom::detail {

struct Extrapolator {
  static constexpr Index depth = ExtrapolationTable::depth;

  Matrix past;                        ///< a ring of increments, one per column
  std::array<double, depth> steps{};  ///< the step size that made each
  Index newest = 0;                   ///< its last column
  Index count = 0;                    ///< how many columns are in use
  double step = 0;                    ///< of the step under way, or else of the last

  /// For vectors of this size, which hold the rule's stages one after the other.
  explicit Extrapolator(Index size, const StageRule& rule = midpoint_rule)
      : past(zeros(size, depth)), rule_(rule) {}

  void forget() { count = 0; }
  Index column_of(Index age) const { return (newest + depth - age) % depth; }

  /// guess = base + the past increments, continued for a step h.
  void predict(const Vector& base, Vector& guess, double h) {
    step = h;
    Ages column{};
    ExtrapolationTable::Row ratios{};
    bool even = true;
    for (Index age = 0; age < depth; ++age) {
      column[age] = &past(0, column_of(age));
      const double ratio = steps[column_of(age)] / h;
      if (ratio > most_ratio || ratio < 1 / most_ratio) count = std::min(count, age);
      ratios[age] = age < count ? ratio : 1;
      even = even && ratios[age] == 1;
    }
    const Index size = base.size() / rule_.stages;
    for (Index stage = 0; stage < rule_.stages; ++stage) {
      if (even) {
        predict(even_extrapolation, column, base, guess, stage * size, size);
      } else {
        predict({rule_, stage, ratios}, column, base, guess, stage * size, size);
      }
    }
  }

  /// Where the increment of the step just solved must be written.
  double* push() {
    newest = (newest + 1) % depth;
    count = std::min(count + 1, depth);
    steps[newest] = step;
    return &past(0, newest);
  }

 private:
  using Ages = std::array<const double*, depth>;  // the columns, newest first

  /// Each stretch of this many entries has its own order: low velocity modes are smooth in time,
  /// and high ones are not.
  static constexpr Index block = 4096;
  /// A step so much longer or shorter says nothing of this one.
  static constexpr double most_ratio = 100;

  void predict(const ExtrapolationTable& table, const Ages& column, const Vector& base,
               Vector& guess, Index first, Index size) const {
    const Index blocks = (size + block - 1) / block;
    const Index parts = threads_for(size);
    for_each_task(parts, parts, [&](Index part) {
      for (Index b = blocks * part / parts; b < blocks * (part + 1) / parts; ++b) {
        const Index begin = first + b * block;
        const Index end = std::min(begin + block, first + size);
        const Index order = best_order(table, column, begin, end);
        extend(column, table.weights[order], order, base.data(), guess.data(), begin, end);
      }
    });
  }

  /// The columns and the weights are copies, so that they can stay in registers.
  static void extend(const Ages column, const ExtrapolationTable::Row weight, Index order,
                     const double* base, double* guess, Index begin, Index end) {
    for (Index i = begin; i < end; i += lanes) {
      Pack sum{};
#pragma GCC unroll 8
      for (Index age = 0; age < depth; ++age) {
        if (age < order) sum += weight[age] * load(column[age] + i);
      }
      store(guess + i, load(base + i) + sum);
    }
  }

  /// A high order follows a smooth solution but amplifies noise and fast waves. The p-th difference
  /// gives the error that order p will make; a sample of it is enough.
  Index best_order(const ExtrapolationTable& table, const Ages& column, Index begin,
                   Index end) const {
    constexpr Index stride = 23 * 8;  // a prime number of cache lines, to fall on every x
    std::array<Pack, depth> error{};
    for (Index i = begin; i < end; i += stride) {
      std::array<Pack, depth> difference{};
#pragma GCC unroll 8
      for (Index age = 0; age < depth; ++age)
        difference[age] = table.factors[0][age] * load(column[age] + i);
#pragma GCC unroll 8
      for (Index p = 0; p < depth; ++p) {
        error[p] += magnitude(difference[0]);
#pragma GCC unroll 8
        for (Index age = 0; age + p + 1 < depth; ++age)
          difference[age] = table.factors[p + 1][age] * (difference[age] - difference[age + 1]);
      }
    }
    const Index known = std::min(count, table.most_order);
    Index best = 0;
    double least = sum(error[0]);
    for (Index p = 1; p < known; ++p) {
      least /= 1.5;  // what a higher order must gain, since it feeds noise into the next steps
      if (table.reach[p] * sum(error[p]) < least) {
        best = p;
        least = table.reach[p] * sum(error[p]);
      }
    }
    return best + 1 == known ? known : best;  // while each order beats the last, try the next
  }

  StageRule rule_;
};

}  // namespace kinrom::detail
