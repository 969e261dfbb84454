// The AxisOperators of each axis of a basis, along the lines of arrays whose modes go by degree.
#pragma once

#include <algorithm>
#include <cstddef>
#include <memory>
#include <tuple>

#include <kinrom/basis/axes.hpp>
#include <kinrom/basis/axis_operators.hpp>
#include <kinrom/basis/mode_table.hpp>
#include <kinrom/linalg/pack.hpp>

namespace kinrom::detail {

/// Holds scratch, so each thread needs its own.
template <VelocityBasis Basis>
class ModeOperators {
 public:
  explicit ModeOperators(const ModeCounts& counts)
      : table_(mode_table(counts)), axes_(make(counts)) {}

  const ModeTable& table() const { return *table_; }

  /// Calls visit(index, AxisOperators) for each axis.
  template <class Visit>
  void for_each(const Visit& visit) const {
    for_each_of(axes_, visit);
  }

  /// The diagonal of the sum of the axes' eta.
  double damping(Index n) const {
    double sum = 0;
    for_each([&](std::size_t a, const auto& axis) { sum += axis.damping(table()[n].degree[a]); });
    return sum;
  }

  /// out = c J^T and c G^T, for arrays [x, mode].
  void stream(std::size_t axis, const Matrix& c, Matrix& out) const {
    apply(axis, Operator::velocity, c, out);
  }
  void accelerate(std::size_t axis, const Matrix& c, Matrix& out) const {
    apply(axis, Operator::acceleration, c, out);
  }

  /// out = c eta^T, summed over the axes.
  void damp(const Matrix& c, Matrix& out) const {
    for (Index n = 0; n < c.cols(); ++n) out.col(n) = damping(n) * c.col(n);
    Matrix image(c.rows(), has_grid_axis<Basis> ? c.cols() : 0);
    for (std::size_t a = 0; a < axis_count<Basis>; ++a) {
      if (!grid_axes<Basis>[a]) continue;
      apply(a, Operator::damping, c, image);
      out += image;
    }
  }

  /// On an array whose columns are one line along an axis. `t` is what that axis can apply.
  template <class T>
  void apply_to_line(std::size_t a, const T& t, const ConstMatrixRef& c, MatrixRef out) const {
    for_each([&](std::size_t own, const auto& axis) {
      if constexpr (requires { axis.apply(t, c, out); }) {
        if (own == a) axis.apply(t, c, out);
      }
    });
  }

  void apply(std::size_t wanted, Operator t, const ConstMatrixRef& c, MatrixRef out) const {
    if constexpr (AxisBasis<Basis>) {
      std::get<0>(axes_).apply(t, c, out);
    } else {
      const Index height = c.rows();
      const auto copy = [height](const double* from, double* to) {
        if (height % lanes == 0) return copy_packs(from, height, to);
        std::copy_n(from, height, to);
      };
      on_lines(
          wanted, t, {height, c.cols()},
          [&](Index n, double* to) { copy(c.data() + n * c.outerStride(), to); },
          [&](Index n, const double* from) { copy(from, out.data() + n * out.outerStride()); });
    }
  }

  /// The first `modes` columns of an array, and of its lines one part in `parts`.
  struct Range {
    Index height, modes;
    Index part = 0;
    Index parts = 1;
  };

  /// Makes room for on_lines(), which then allocates nothing.
  void reserve(Index height, Index modes) const {
    const Index longest =
        std::max(std::min(modes, std::ranges::max(table_->counts)), conserved_rows);
    if (line_.rows() != height || line_.cols() < longest) image_ = line_ = zeros(height, longest);
  }

  /// For each line along an axis, read(n, column) gives the modes, and write(n, column) takes them
  /// after the operator.
  template <class T, class Read, class Write>
  void on_lines(std::size_t a, const T& t, const Range& range, const Read& read,
                const Write& write) const {
    reserve(range.height, range.modes);
    const std::vector<Index>& starts = table().line_starts[a];
    const Index stride = table().stride(a);
    const Index length = table().counts[a];
    for (Index line = range.part; line < std::ssize(starts); line += range.parts) {
      const Index* mode = &table().at_place[to_size(starts[to_size(line)])];
      if (*mode >= range.modes) break;
      Index count = 0;
      for (; count < length && mode[count * stride] < range.modes; ++count)
        read(mode[count * stride], line_.data() + range.height * count);
      const Index width = std::max(count, conserved_rows);
      std::fill_n(line_.data() + range.height * count, range.height * (width - count), 0.0);
      apply_to_line(a, t, line_.leftCols(width), image_.leftCols(width));
      for (Index i = 0; i < count; ++i) write(mode[i * stride], image_.data() + range.height * i);
    }
  }

 private:
  static auto make(const ModeCounts& counts) {
    Basis sized{};
    for_each_axis(sized, [&](std::size_t a, auto& axis) { axis.modes = counts[a]; });
    return std::apply(
        []<class... Axes>(const Axes&... each) {
          return std::tuple{AxisOperators<Axes>(to_index(each.modes))...};
        },
        axes_of(sized));
  }

  std::shared_ptr<const ModeTable> table_;
  decltype(make({})) axes_;
  mutable Matrix line_, image_;
};

}  // namespace kinrom::detail
