// A start has few harmonics, so it needs only those of the first window's modes. With them a model
// of a large run answers queries without its full-size modes.
#pragma once

#include <algorithm>
#include <optional>
#include <vector>

#include <kinrom/detail/eigen.hpp>
#include <kinrom/model/kinetic_series.hpp>
#include <kinrom/problem/grid.hpp>
#include <kinrom/problem/initial_state.hpp>

namespace kinrom::detail {

struct StartModes {
  std::vector<Index> terms;  ///< of a KineticSeries, ascending; those that the training began with
  Matrix modes;              ///< [(term, kinetic mode), POD mode]

  /// These terms of a series with `size` entries in each. None if the others count.
  std::optional<Vector> pick(const Vector& series, Index size) const {
    Vector picked = zeros(std::ssize(terms) * size);
    Vector squares = zeros(series.size() / size);
    for (Index t = 0; t < squares.size(); ++t)
      squares[t] = series.segment(t * size, size).squaredNorm();
    for (Index k = 0; k < std::ssize(terms) && terms[to_size(k)] < squares.size(); ++k)
      std::copy_n(&series[terms[to_size(k)] * size], size, &picked[k * size]);
    return covers(squares) ? std::optional(picked) : std::nullopt;
  }

  /// The same for the `size` modes of a state from `first` on, which are formed one at a time.
  std::optional<Vector> pick(const Factored& state, const Grid& grid, Index first,
                             Index size) const {
    Vector picked = zeros(std::ssize(terms) * size);
    Vector squares = zeros(series_terms(grid));
    KineticSeries whole(grid);
    Vector column = state.density;
    for (Index n = first; n < state.modes; ++n) {
      state.write(n, column.data());
      const Vector series = whole.analyse(column, 0);
      squares.head(series.size()) += series.cwiseAbs2();
      for (Index k = 0; k < std::ssize(terms) && terms[to_size(k)] < series.size(); ++k)
        picked[k * size + n - first] = series[terms[to_size(k)]];
    }
    return covers(squares) ? std::optional(picked) : std::nullopt;
  }

 private:
  /// From the squared norm of each term: whether the others are round-off, or under 1e-7 of the
  /// wave.
  bool covers(Vector squares) const {
    if (squares.size() == 0) return true;
    const double allowed = 1e-24 * squares[0] + 1e-14 * squares.tail(squares.size() - 1).sum();
    for (const Index term : terms) {
      if (term < squares.size()) squares[term] = 0;
    }
    return squares.sum() <= allowed;
  }
};

}  // namespace kinrom::detail
