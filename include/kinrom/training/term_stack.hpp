// Several kinetic states side by side, so that one product serves them all: first term by term, for
// the parts of the equation that are linear, and then point by point, for those with a field.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <vector>

#include <kinrom/detail/eigen.hpp>
#include <kinrom/model/kinetic_series.hpp>
#include <kinrom/pod/tall_matrix.hpp>
#include <kinrom/space/grid_waves.hpp>
#include <kinrom/space/harmonics.hpp>
#include <kinrom/stencil/gradient.hpp>

namespace kinrom::detail {

/// D along each axis, on the columns of a TermStack.
template <SpatialStencil Stencil>
std::array<TermDerivative, 3> stack_derivatives(const Grid& grid) {
  if (dimensions(grid) > 1) return term_derivatives<Stencil>(grid, GridWaves(extents_of(grid)));
  const Vector kappa = symbol<Stencil>(grid);
  TermDerivative d{{}, Vector(2 * kappa.size())};
  for (Index term = 0; term < d.factor.size(); ++term) {
    d.partner.push_back(term ^ 1);
    d.factor[term] = term % 2 == 0 ? -kappa[term / 2] : kappa[term / 2];
  }
  return {d};
}

/// On a line its columns are the terms of the series. On a larger grid they are all the terms of
/// its GridWaves, which can become the points in place.
class TermStack {
 public:
  TermStack(const Grid& grid, Index rows, Index kinetic, Index terms)
      : grid_(grid), rows_(rows), kinetic_(kinetic), columns_(series_order(extents_of(grid))) {
    columns_.resize(to_size(terms));
    values_.setZero(rows, kinetic * (on_line() ? terms : to_index(grid.size())));
    for (Index term = 0; term < terms && on_line(); ++term) {
      if (columns_[to_size(term)] >= 0) columns_[to_size(term)] = term;
    }
  }

  /// Of each term of the series; negative for one that is always zero.
  const std::vector<Index>& columns() const { return columns_; }
  Matrix& values() { return values_; }

  /// [row, kinetic mode] of one column.
  auto block(Index column, Index first_row, Index rows) const {
    return values_.block(first_row, column * kinetic_, rows, kinetic_);
  }

  void lay_in(const Columns& all, Index first_row) {
    for (Index term = 0; term < std::ssize(columns_); ++term) {
      const Index column = columns_[to_size(term)];
      for (Index i = 0; i < std::ssize(all) && column >= 0; ++i) {
        values_.row(first_row + i).segment(column * kinetic_, kinetic_) =
            all[to_size(i)].segment(term * kinetic_, kinetic_);
      }
    }
  }

  /// Calls visit(first point, [(row, kinetic mode), point]) for batches of points. It uses the
  /// terms up.
  template <class Visit>
  void for_each_batch(Index batch, const Visit& visit) {
    const Index points = to_index(grid_.size());
    Eigen::Map<Matrix> all(values_.data(), rows_ * kinetic_, values_.cols() / kinetic_);
    const std::vector<Complex> circle = unit_circle(on_line() ? points : 0);
    Matrix values(on_line() ? all.rows() : 0, batch);
    if (!on_line()) synthesise(all);
    for (Index first = 0; first < points; first += batch) {
      const Index count = std::min(batch, points - first);
      if (on_line())
        multiply(all, sample_terms(circle, all.cols(), first, count), values.leftCols(count));
      visit(first, Eigen::Map<const Matrix>(on_line() ? values.data() : &all(0, first), all.rows(),
                                            count));
    }
  }

 private:
  bool on_line() const { return dimensions(grid_) == 1; }

  /// A cache line of rows at a time.
  void synthesise(Eigen::Map<Matrix>& all) const {
    GridWaves waves(extents_of(grid_));
    Matrix panel(all.cols(), padded(1));
    for (Index first = 0; first < all.rows(); first += panel.cols()) {
      for (Index j = 0; j < all.cols(); ++j) panel.row(j) = all.col(j).segment(first, panel.cols());
      for (Index i = 0; i < panel.cols(); ++i) waves.synthesise(&panel(0, i));
      for (Index j = 0; j < all.cols(); ++j) all.col(j).segment(first, panel.cols()) = panel.row(j);
    }
  }

  Grid grid_;
  Index rows_;  ///< padded
  Index kinetic_;
  std::vector<Index> columns_;
  Matrix values_;
};

}  // namespace kinrom::detail
