// Applies a transform to many lines whose entries are dealt among the ranks, one way before it and
// another way after. The lines go in rounds, in which each rank is sent a batch of them whole.
#pragma once

#include <algorithm>
#include <functional>
#include <vector>

#include <kinrom/detail/eigen.hpp>
#include <kinrom/space/ranks.hpp>

namespace kinrom::detail {

/// A whole line has rank r's entries from firsts[r] on, and as many in all as the last of `firsts`.
/// This rank's entry i of line n is at values[n * line_stride + i * entry_stride].
template <class Double>
struct DealtLines {
  const std::vector<Index>& firsts;
  Double* values;
  Index line_stride, entry_stride;
};

/// One side of an exchange: a round of this rank's entries, and a batch of all ranks'.
class LineBuffers {
 public:
  LineBuffers(const Ranks& ranks, const std::vector<Index>& firsts, Index batch)
      : ranks_(&ranks),
        firsts_(&firsts),
        batch_(batch),
        round_(to_size(ranks.size() * batch * own())),
        pieces_(to_size(batch * firsts.back())),
        line_(to_size(firsts.back())) {
    for (Index r = 0; r < ranks.size(); ++r) {
      if (r == ranks.rank()) continue;
      if (own() > 0) of_round_.push_back({r, round_.data() + r * batch * own(), batch * own()});
      if (count(r) > 0) of_pieces_.push_back({r, piece(r, 0), batch * count(r)});
    }
  }

  /// Calls visit(this rank's entry in `lines`, the same in the round) from line `first` on.
  template <class Double, class Visit>
  void for_each_own(const DealtLines<Double>& lines, Index first, Index size, const Visit& visit) {
    constexpr Index stretch = 8;  // of lines, so that either stride uses whole cache lines
    const Index entries = own();
    for (Index begin = 0; begin < size; begin += stretch) {
      for (Index i = 0; i < entries; ++i) {
        Double* at = lines.values + first * lines.line_stride + i * lines.entry_stride;
        for (Index n = begin; n < std::min(begin + stretch, size); ++n)
          visit(at[n * lines.line_stride], round_[to_size(n * entries + i)]);
      }
    }
  }

  void collect() {
    std::copy_n(own_batch(), batch_ * own(), piece(ranks_->rank(), 0));
    ranks_->exchange(of_round_, of_pieces_);
  }

  void deal() {
    std::copy_n(piece(ranks_->rank(), 0), batch_ * own(), own_batch());
    ranks_->exchange(of_pieces_, of_round_);
  }

  double* line() { return line_.data(); }

  /// Between line() and line n of the batch.
  void join(Index n) {
    for (Index r = 0; r < ranks_->size(); ++r)
      std::copy_n(piece(r, n), count(r), line() + first(r));
  }
  void cut(Index n) {
    for (Index r = 0; r < ranks_->size(); ++r)
      std::copy_n(line() + first(r), count(r), piece(r, n));
  }

 private:
  Index first(Index rank) const { return (*firsts_)[to_size(rank)]; }
  Index count(Index rank) const { return first(rank + 1) - first(rank); }
  Index own() const { return count(ranks_->rank()); }
  double* own_batch() { return round_.data() + ranks_->rank() * batch_ * own(); }
  double* piece(Index r, Index n) { return pieces_.data() + batch_ * first(r) + n * count(r); }

  const Ranks* ranks_;
  const std::vector<Index>* firsts_;
  Index batch_;
  std::vector<double> round_;   ///< [line, own entry]
  std::vector<double> pieces_;  ///< [rank, line, its entry]
  std::vector<double> line_;
  std::vector<Ranks::Message> of_round_, of_pieces_;
};

/// transform(in, out) is given whole lines. `to` may be where `from` is, if their strides agree.
inline void transform_lines(const Ranks& ranks, Index lines, const DealtLines<const double>& from,
                            const DealtLines<double>& to,
                            const std::function<void(const double*, double*)>& transform) {
  constexpr Index batch_size = 1 << 16;  // numbers; the four buffers then fit a second-level cache
  const Index batch =
      std::clamp<Index>(batch_size / from.firsts.back(), 1, lines / ranks.size() + 1);
  LineBuffers in(ranks, from.firsts, batch);
  LineBuffers out(ranks, to.firsts, batch);
  for (Index first = 0; first < lines; first += ranks.size() * batch) {
    const Index size = std::min(ranks.size() * batch, lines - first);
    in.for_each_own(from, first, size, [](double given, double& sent) { sent = given; });
    in.collect();
    for (Index n = 0; n < std::min(batch, size - ranks.rank() * batch); ++n) {
      in.join(n);
      transform(in.line(), out.line());
      out.cut(n);
    }
    out.deal();
    out.for_each_own(to, first, size, [](double& kept, double received) { kept = received; });
  }
}

}  // namespace kinrom::detail
