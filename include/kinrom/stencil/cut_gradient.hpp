// The derivative of many rows along the axes whose lines are cut between ranks. A local stencil
// along x takes halos from the two neighbours, if each rank has as many planes as the stencil
// reaches. Any other derivative is taken on whole rows, by a Transpose.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include <kinrom/detail/eigen.hpp>
#include <kinrom/linalg/loops.hpp>
#include <kinrom/linalg/pack.hpp>
#include <kinrom/linalg/threads.hpp>
#include <kinrom/problem/grid.hpp>
#include <kinrom/space/domain.hpp>
#include <kinrom/space/transpose.hpp>
#include <kinrom/stencil/concept.hpp>

namespace kinrom::detail {

/// Those of a LocalStencil along x, over the spacing; none for any other.
template <SpatialStencil Stencil>
std::vector<double> difference_weights([[maybe_unused]] const Grid& grid) {
  std::vector<double> weights;
  if constexpr (LocalStencil<Stencil>) {
    for (std::size_t d = 0; d < Stencil::weights.size(); ++d)
      weights.push_back(Stencil::weights[d] / grid.spacing());
  }
  return weights;
}

class CutGradient {
 public:
  [[gnu::noinline]] CutGradient(const Grid& grid, const Domain& domain, std::vector<double> weights,
                                Index rows, Index threads)
      : domain_(domain),
        weights_(std::move(weights)),
        rows_(rows),
        threads_(threads),
        plane_(domain.all_points() / to_index(grid.points)) {
    const Shares& shares = domain.shares();
    const bool planes = shares.unit == plane_;
    for (std::size_t a = 0; a < 3; ++a) cuts_[a] = a == 0 || (!planes && grid.axis(a).points > 1);
    if (planes && shares.units / shares.ranks >= std::ssize(weights_))
      depth_ = std::ssize(weights_) * plane_;
  }

  bool cuts(std::size_t axis) const { return cuts_[axis]; }

  /// Must come before subtract(), whenever the rows have changed. rows(axis, n)(j) is the pack at j
  /// of row n. whole(thread, axis, row, out) makes out -= D row on the whole grid.
  template <class Rows, class Whole>
  void exchange(const Rows& rows, const Whole& whole) {
    if (work_.size() == 0) allocate();
    if (depth_ > 0) return exchange_halos(rows);
    for (std::size_t a = 0; a < 3; ++a) {
      if (!cuts_[a]) continue;
      for_each_row(rows_, [&](Index /*thread*/, Index n) {
        write(rows(a, n), 0, domain_.pitch(), &slopes_[a](0, n));
      });
      transpose_->apply(slopes_[a].data(), [&](Index, Index count, std::span<const RowPiece> all) {
        for_each_row(count, [&](Index thread, Index i) {
          double* row = &work_(0, 2 * thread);
          double* slope = &work_(0, 2 * thread + 1);
          for (const RowPiece& piece : all)
            std::copy_n(piece.row(i), piece.points, row + piece.first);
          std::fill_n(slope, work_.rows(), 0.0);
          whole(thread, a, row, slope);
          for (const RowPiece& piece : all)
            std::copy_n(slope + piece.first, piece.points, piece.row(i));
        });
      });
    }
  }

  /// out -= D row, for row n along an axis that is cut.
  template <class Row>
  void subtract(std::size_t axis, Index n, const Row& row, Index thread, double* out) {
    if (depth_ == 0) return add_multiple(out, 1, &slopes_[axis](0, n), domain_.pitch());
    double* line = &work_(padded(depth_), thread);
    write(row, 0, domain_.points(), line);
    subtract_difference(n, line, out);
  }

 private:
  /// The columns of faces_.
  enum Face : std::uint8_t { lowest, highest, above, below };

  /// A run that only splits never comes here, and so is spared the memory.
  [[gnu::noinline]] void allocate() {
    if (depth_ > 0) {
      faces_ = zeros(depth_ * rows_, 4);
      work_ = zeros(domain_.pitch() + 2 * padded(depth_), threads_);
      return;
    }
    transpose_.emplace(domain_, rows_, threads_);
    for (std::size_t a = 0; a < 3; ++a) slopes_[a] = zeros(domain_.pitch(), cuts_[a] ? rows_ : 0);
    work_ = zeros(padded(domain_.all_points()), 2 * threads_);
  }

  template <class Task>
  void for_each_row(Index count, const Task& task) const {
    const Index parts = std::min(threads_, threads_for(rows_ * domain_.pitch()));
    for_each_task(parts, parts, [&](Index part) {
      for (Index n = count * part / parts; n < count * (part + 1) / parts; ++n) task(part, n);
    });
  }

  /// The packs of a row that cover [begin, end).
  template <class Row>
  static void write(const Row& row, Index begin, Index end, double* to) {
    for (Index j = begin / lanes * lanes; j < end; j += lanes) store(to + j, row(j));
  }

  template <class Rows>
  void exchange_halos(const Rows& rows) {
    for_each_row(rows_, [&](Index thread, Index n) {
      double* line = &work_(0, thread);
      for (const Face face : {lowest, highest}) {
        const Index begin = face == lowest ? 0 : domain_.points() - depth_;
        write(rows(0, n), begin, begin + depth_, line);
        std::copy_n(line + begin, depth_, &faces_(n * depth_, face));
      }
    });
    const Index ranks = domain_.shares().ranks;
    const Index next = (domain_.rank() + 1) % ranks;
    const Index last = (domain_.rank() + ranks - 1) % ranks;
    const auto message = [&](Index rank, Face face) {
      return Ranks::Message{rank, &faces_(0, face), faces_.rows()};
    };
    domain_.ranks()->exchange(std::array{message(last, lowest), message(next, highest)},
                              std::array{message(next, above), message(last, below)});
  }

  /// `line` holds row n, and has room for a halo on either side.
  [[gnu::noinline]] void subtract_difference(Index n, double* line, double* out) const {
    const Index points = domain_.points();
    std::copy_n(&faces_(n * depth_, below), depth_, line - depth_);
    std::copy_n(&faces_(n * depth_, above), depth_, line + points);
    Index reach = 0;
    for (const double weight : weights_) {
      reach += plane_;
      Index j = 0;
      for (; j + lanes <= points; j += lanes)
        store(out + j, load(out + j) - weight * (load(line + j + reach) - load(line + j - reach)));
      for (; j < points; ++j) out[j] -= weight * (line[j + reach] - line[j - reach]);
    }
  }

  Domain domain_;
  std::vector<double> weights_;
  Index rows_, threads_;
  Index plane_;      ///< the points at one x
  Index depth_ = 0;  ///< of a halo, in points; 0 if the rows are transposed
  std::array<bool, 3> cuts_{};
  Matrix faces_;                  ///< [(point, row), Face]
  std::array<Matrix, 3> slopes_;  ///< -D of each row, [padded x, row]
  std::optional<Transpose> transpose_;
  Matrix work_;
};

}  // namespace kinrom::detail
