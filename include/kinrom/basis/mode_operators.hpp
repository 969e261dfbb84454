// The matrices J, G and eta of one axis of a basis, on arrays [x, mode] whose modes go by degree.
#pragma once

#include <cstddef>
#include <memory>

#include <kinrom/basis/axes.hpp>
#include <kinrom/basis/mode_table.hpp>
#include <kinrom/basis/operators.hpp>

namespace kinrom::detail {

template <VelocityBasis Basis>
class ModeOperators {
 public:
  explicit ModeOperators(const ModeCounts& counts) : table_(mode_table(counts)) {}

  double damping(Index n) const {
    double sum = 0;
    for (std::size_t a = 0; a < axis_count<Basis>; ++a)
      sum += collision_profile((*table_)[n].degree[a], table_->counts[a]);
    return sum;
  }

  /// out = c J^T
  void stream(std::size_t axis, const Matrix& c, Matrix& out) const {
    on_axis(axis, [&]<class Axis>(const Axis& /*type*/) {
      out.setZero();
      for (Index n = 0; n < c.cols(); ++n) {
        const ModeTable::Mode& mode = (*table_)[n];
        if (mode.degree[axis] == 0) continue;
        const double coupling = Axis::coupling(mode.degree[axis]);
        out.col(n) += coupling * c.col(mode.below[axis]);
        out.col(mode.below[axis]) += coupling * c.col(n);
      }
    });
  }

  /// out = c G^T
  void accelerate(std::size_t axis, const Matrix& c, Matrix& out) const {
    if constexpr (AxisBasis<Basis>) {
      detail::accelerate<Basis>(c, out);
    } else {
      Matrix line(c.rows(), table_->counts[axis]);
      Matrix pushed(c.rows(), line.cols());
      for (Index first = 0; first < c.cols(); ++first) {
        if ((*table_)[first].degree[axis] > 0) continue;
        for (Index i = 0; i < line.cols(); ++i) line.col(i) = c.col(table_->along(axis, first, i));
        on_axis(axis,
                [&]<class Axis>(const Axis& /*type*/) { detail::accelerate<Axis>(line, pushed); });
        for (Index i = 0; i < line.cols(); ++i)
          out.col(table_->along(axis, first, i)) = pushed.col(i);
      }
    }
  }

 private:
  template <class Visit>
  static void on_axis(std::size_t wanted, const Visit& visit) {
    const Basis types{};
    for_each_axis(types, [&](std::size_t a, const auto& axis) {
      if (a == wanted) visit(axis);
    });
  }

  std::shared_ptr<const ModeTable> table_;
};

}  // namespace kinrom::detail
