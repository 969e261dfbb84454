// Several kinetic states side by side, so that one product serves them all: first term by term, for
// the parts of the equation that are linear, and then point by point, for those with a field.
#pragma once

#include <algorithm>
#include <cstddef>
#include <vector>

#include <kinrom/detail/eigen.hpp>
#include <kinrom/linalg/across.hpp>
#include <kinrom/linalg/loops.hpp>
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
      : rows_(rows),
        kinetic_(kinetic),
        share_(patch),
        summed_(dimensions(patch.grid) == 1 && terms <= most_summed_terms &&
                !patch.domain.is_spread()) {
    values_ = zeros(
        rows, kinetic * (summed_ ? terms : std::max(std::ssize(share_.terms()), patch.points())));
    for (Index i = 0; i < share_.count_before(terms); ++i)
      columns_.push_back(share_.series().is_always_zero(term(i)) ? -1 : i);
  }

  Index term(Index column) const { return share_.terms()[to_size(column)]; }
  Index column_of(Index term) const { return share_.count_before(term); }

  /// Of each term in use; negative for one that is always zero.
  const std::vector<Index>& columns() const { return columns_; }

  /// [row, kinetic mode] of one column.
  auto block(Index column, Index first_row, Index rows) {
    return values_.block(first_row, column * kinetic_, rows, kinetic_);
  }

  /// The rows after them, to the end of a pack, stay 0.
  void lay_in(const Columns& all, Index first_row) {
    const Vector none = zeros(kinetic_);
    std::vector<const double*> rows(to_size(whole_packs(std::ssize(all))), none.data());
    for (const Index column : columns_) {
      if (column < 0 || all.empty()) continue;
      for (std::size_t i = 0; i < all.size(); ++i) rows[i] = &all[i][column * kinetic_];
      lay_across(rows, kinetic_, &values_(first_row, column * kinetic_), rows_);
    }
  }

  /// Calls visit(first point, [(row, kinetic mode), point]) for batches of points. It uses the
  /// terms up.
  template <class Visit>
  void for_each_batch(Index batch, const Visit& visit) {
    const Index points = share_.domain().points();
    Eigen::Map<Matrix> all(values_.data(), rows_ * kinetic_, values_.cols() / kinetic_);
    Matrix values(summed_ ? all.rows() : 0, batch);
    if (share_.domain().is_spread()) {
      share_.synthesise(all);
    } else if (!summed_) {
      share_.series().synthesise_across(all, std::ssize(columns_));
    }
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

  Index rows_;  ///< padded
  Index kinetic_;
  SeriesShare share_;
  bool summed_;
  std::vector<Index> columns_;
  Matrix values_;
};

}  // namespace kinrom::detail
