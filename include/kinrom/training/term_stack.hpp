// Several kinetic states side by side, so that one product serves them all: first term by term, for
// the parts of the equation that are linear, and then point by point, for those with a field.
#pragma once

#include <algorithm>
#include <cstddef>
#include <vector>

#include <kinrom/detail/eigen.hpp>
#include <kinrom/model/kinetic_series.hpp>
#include <kinrom/pod/tall_matrix.hpp>
#include <kinrom/space/harmonics.hpp>

namespace kinrom::detail {

/// Its columns are the terms of the KineticSeries. A few waves on a line are summed at each point,
/// and all else is transformed in place.
class TermStack {
 public:
  TermStack(const Grid& grid, Index rows, Index kinetic, Index terms)
      : grid_(grid),
        rows_(rows),
        kinetic_(kinetic),
        series_(grid),
        summed_(dimensions(grid) == 1 && terms <= most_summed_terms) {
    values_.setZero(rows, kinetic * (summed_ ? terms : series_terms(grid)));
    for (Index term = 0; term < terms; ++term)
      columns_.push_back(series_.is_always_zero(term) ? -1 : term);
  }

  /// Of each term of the series; negative for one that is always zero.
  const std::vector<Index>& columns() const { return columns_; }
  Matrix& values() { return values_; }

  /// [row, kinetic mode] of one column.
  auto block(Index column, Index first_row, Index rows) const {
    return values_.block(first_row, column * kinetic_, rows, kinetic_);
  }

  void lay_in(const Columns& all, Index first_row) {
    constexpr Index stretch = 32;  // of modes, whose columns then stay in the first cache
    for (Index term = 0; term < std::ssize(columns_); ++term) {
      const Index column = columns_[to_size(term)];
      for (Index first = 0; first < kinetic_ && column >= 0; first += stretch) {
        const Index count = std::min(stretch, kinetic_ - first);
        for (Index i = 0; i < std::ssize(all); ++i) {
          values_.row(first_row + i).segment(column * kinetic_ + first, count) =
              all[to_size(i)].segment(term * kinetic_ + first, count);
        }
      }
    }
  }

  /// Calls visit(first point, [(row, kinetic mode), point]) for batches of points. It uses the
  /// terms up.
  template <class Visit>
  void for_each_batch(Index batch, const Visit& visit) {
    const Index points = to_index(grid_.size());
    Eigen::Map<Matrix> all(values_.data(), rows_ * kinetic_, values_.cols() / kinetic_);
    Matrix values(summed_ ? all.rows() : 0, batch);
    if (!summed_) synthesise(all);
    for (Index first = 0; first < points; first += batch) {
      const Index count = std::min(batch, points - first);
      const auto wave = [=](Index t, Index j) {
        return term_at(t - (t > 0 ? 1 : 0), first + j, points);
      };
      if (summed_)
        multiply(all, Matrix(Matrix::NullaryExpr(all.cols(), count, wave)), values.leftCols(count));
      visit(first,
            Eigen::Map<const Matrix>(summed_ ? values.data() : &all(0, first), all.rows(), count));
    }
  }

 private:
  /// A sum costs terms x points. With more terms than this, a transform is the quicker.
  static constexpr Index most_summed_terms = 96;

  /// A cache line of rows at a time.
  void synthesise(Eigen::Map<Matrix>& all) {
    Matrix panel(to_index(grid_.size()), padded(1));
    for (Index first = 0; first < all.rows(); first += panel.cols()) {
      series_.synthesise(all.block(first, 0, panel.cols(), std::ssize(columns_)).reshaped(), panel);
      all.block(first, 0, panel.cols(), panel.rows()) = panel.transpose();
    }
  }

  Grid grid_;
  Index rows_;  ///< padded
  Index kinetic_;
  KineticSeries series_;
  bool summed_;
  std::vector<Index> columns_;
  Matrix values_;
};

}  // namespace kinrom::detail
