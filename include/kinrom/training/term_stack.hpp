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
#include <kinrom/training/series_share.hpp>

namespace kinrom::detail {

/// Its columns are the terms of a SeriesShare, and later the points of its Domain. A few waves on a
/// line are summed at each point, and all else is transformed in place.
class TermStack {
 public:
  TermStack(const Patch& patch, Index rows, Index kinetic, Index terms)
      : grid_(patch.grid),
        rows_(rows),
        kinetic_(kinetic),
        share_(patch),
        summed_(dimensions(grid_) == 1 && terms <= most_summed_terms && !patch.domain.is_spread()) {
    values_.setZero(
        rows, kinetic * (summed_ ? terms : std::max(std::ssize(share_.terms()), patch.points())));
    for (Index i = 0; i < share_.count_before(terms); ++i)
      columns_.push_back(share_.series().is_always_zero(term(i)) ? -1 : i);
  }

  Index term(Index column) const { return share_.terms()[to_size(column)]; }
  Index column_of(Index term) const { return share_.count_before(term); }

  /// Of each term in use; negative for one that is always zero.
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
    const Index points = share_.domain().points();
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
      visit(share_.domain().first() + first,
            Eigen::Map<const Matrix>(summed_ ? values.data() : &all(0, first), all.rows(), count));
    }
  }

 private:
  /// A sum costs terms x points. With more terms than this, a transform is the quicker.
  static constexpr Index most_summed_terms = 96;

  /// A cache line of rows at a time.
  void synthesise(Eigen::Map<Matrix>& all) {
    if (share_.domain().is_spread()) return share_.synthesise(all);
    Matrix panel(to_index(grid_.size()), padded(1));
    for (Index first = 0; first < all.rows(); first += panel.cols()) {
      share_.series().synthesise(all.block(first, 0, panel.cols(), std::ssize(columns_)).reshaped(),
                                 panel);
      all.block(first, 0, panel.cols(), panel.rows()) = panel.transpose();
    }
  }

  Grid grid_;
  Index rows_;  ///< padded
  Index kinetic_;
  SeriesShare share_;
  bool summed_;
  std::vector<Index> columns_;
  Matrix values_;
};

}  // namespace kinrom::detail
