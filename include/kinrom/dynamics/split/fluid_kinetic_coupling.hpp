// Where the terms of the fluid rows meet the coordinates of a reduced species. Of that matrix,
// [term, coordinate], it keeps the rows that are more than round-off. A smooth or a symmetric
// plasma has few.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <vector>

#include <kinrom/detail/eigen.hpp>
#include <kinrom/linalg/matrix_vector.hpp>
#include <kinrom/linalg/pack.hpp>

namespace kinrom::detail {

class FluidKineticCoupling {
 public:
  FluidKineticCoupling(Index terms, Index most_rank)
      : kept_(to_size(terms)), matrix_(padded(terms) * most_rank), work_(padded(terms)) {}

  /// Of the first `rank` columns. Returns the norm of all their entries.
  double choose(const Matrix& all, Index rank) {
    const double noise = 1e-11 * largest_magnitude(all.data(), all.rows() * rank);
    Pack squares{};
    count_ = 0;
    for (Index t = 0; t < all.rows(); t += lanes) {
      Pack most{};
      for (Index i = 0; i < rank; ++i) {
        most = larger(most, magnitude(load(&all(t, i))));
        squares += load(&all(t, i)) * load(&all(t, i));
      }
      for (Index lane = 0; lane < lanes; ++lane) {
        if (most[lane] > noise) kept_[count_++] = t + lane;
      }
    }
    rank_ = rank;
    // Where they nearly fill a stretch of packs, all of it is kept, and nothing need be gathered.
    const Index first = count_ > 0 ? kept_[0] / lanes * lanes : 0;
    const Index span = count_ > 0 ? whole_packs(kept_[count_ - 1] + 1) - first : 0;
    in_one_piece_ = count_ > 0 && span <= whole_packs(to_index(count_)) + lanes;
    if (in_one_piece_) count_ = to_size(span);
    if (in_one_piece_) std::iota(kept_.begin(), kept_.begin() + span, first);
    return std::sqrt(sum(squares));
  }

  /// Keeps factor x those rows, either for add_to_terms() or for add_to_coordinates().
  void keep(const Matrix& all, double factor, bool to_terms) {
    const Index count = to_index(count_);
    const Index down = to_terms ? 1 : whole_packs(rank_);
    const Index across = to_terms ? whole_packs(count) : 1;
    std::fill_n(matrix_.data(), whole_packs(count) * whole_packs(rank_), 0.0);
    for (Index i = 0; i < rank_; ++i) {
      for (Index j = 0; j < count; ++j)
        matrix_[j * down + i * across] = factor * all(kept_[to_size(j)], i);
    }
  }

  void add_to_terms(const double* a, double* terms) {
    const Index height = whole_packs(to_index(count_));
    if (in_one_piece_) return add_product(matrix_.data(), height, rank_, a, terms + kept_[0]);
    for (Index j = 0; j < height; j += lanes) store(&work_[j], Pack{});
    add_product(matrix_.data(), height, rank_, a, work_.data());
    for (std::size_t j = 0; j < count_; ++j) terms[kept_[j]] += work_[to_index(j)];
  }

  void add_to_coordinates(const double* terms, double* a) {
    for (std::size_t j = 0; j < count_ && !in_one_piece_; ++j) work_[to_index(j)] = terms[kept_[j]];
    add_product(matrix_.data(), whole_packs(rank_), to_index(count_),
                in_one_piece_ ? terms + kept_[0] : work_.data(), a);
  }

 private:
  Index rank_ = 0;
  std::size_t count_ = 0;
  bool in_one_piece_ = false;
  std::vector<Index> kept_;
  Vector matrix_, work_;
};

}  // namespace kinrom::detail
