// Lets a run that is spread over the points work on rows that are whole in x. The rows go in
// rounds: each rank is dealt a batch, works on it and sends it back. A batch of one rank's pieces
// is contiguous in its state, so nothing is packed, and the only extra memory is one batch.
#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include <kinrom/detail/eigen.hpp>
#include <kinrom/linalg/loops.hpp>
#include <kinrom/linalg/pack.hpp>
#include <kinrom/space/domain.hpp>

namespace kinrom::detail {

/// One rank's points of some rows.
struct RowPiece {
  Index first, points;
  double* rows;

  double* row(Index i) const { return rows + i * padded(points); }
};

class Transpose {
 public:
  /// For so many rows. A batch has work for `threads` threads.
  Transpose(const Domain& domain, Index rows, Index threads)
      : domain_(domain),
        rows_(rows),
        batch_(std::min(threads * padded(std::max<Index>(batch_size / domain.all_points(), 1)),
                        even_batch(rows))),
        pieces_(to_size(ranks())),
        buffer_(zeros(batch_ * (ranks() - 1) * padded(domain.shares().largest()))) {
    own_.reserve(pieces_.size());
    dealt_.reserve(pieces_.size());
  }

  /// Calls work(first row, count, pieces) for this rank's batches. Each starts at a multiple of 8,
  /// and its pieces are in the order of their points.
  template <class Work>
  void apply(double* rows, const Work& work) {
    for (Index start = 0; start < rows_; start += ranks() * batch_) {
      const auto [first, count] = deal(rows, start);
      domain_.ranks()->exchange(own_, dealt_);
      if (count > 0) work(first, count, std::span<const RowPiece>(pieces_));
      domain_.ranks()->exchange(dealt_, own_);
    }
  }

 private:
  /// So many numbers, 1 MB, stay in the cache from their arrival to their return.
  static constexpr Index batch_size = 1 << 17;

  struct Batch {
    Index first, count;
  };

  Index ranks() const { return domain_.shares().ranks; }
  Index even_batch(Index rows) const { return padded((rows + ranks() - 1) / ranks()); }

  /// Lists the messages and the pieces of the round from `start` on. Returns this rank's batch.
  [[gnu::noinline]] Batch deal(double* rows, Index start) {
    const Index size = std::min(batch_, even_batch(rows_ - start));
    const auto batch_of = [&](Index rank) {
      const Index first = std::min(start + rank * size, rows_);
      return Batch{first, std::min(size, rows_ - first)};
    };
    const Batch mine = batch_of(domain_.rank());
    own_.clear();
    dealt_.clear();
    double* room = buffer_.data();
    for (Index rank = 0; rank < ranks(); ++rank) {
      const Batch theirs = batch_of(rank);
      double* held = rows + theirs.first * domain_.pitch();
      RowPiece& piece = pieces_[to_size(rank)];
      piece = {domain_.shares().first(rank), domain_.shares().count(rank), held};
      if (rank == domain_.rank()) continue;
      piece.rows = room;
      room += mine.count * padded(piece.points);
      if (theirs.count > 0) own_.push_back({rank, held, theirs.count * domain_.pitch()});
      if (mine.count > 0) dealt_.push_back({rank, piece.rows, room - piece.rows});
    }
    return mine;
  }

  Domain domain_;
  Index rows_, batch_;
  std::vector<RowPiece> pieces_;
  Vector buffer_;
  std::vector<Ranks::Message> own_;    ///< this rank's points of the others' batches
  std::vector<Ranks::Message> dealt_;  ///< the others' points of this rank's batch
};

}  // namespace kinrom::detail
