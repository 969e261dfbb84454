// The kick and the damping of a reduced species in one flow, by its Taylor series. For a push
// theta(x) and a decay d,
//   F' = theta (G F + feedback a) - d eta F,
//   a' = (sum_k (W^T theta)_k B_k + d N) a + V^T theta G F.
// Three fluid rows are spent after three terms, and the rest are products with one small matrix.
#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include <kinrom/basis/operators.hpp>
#include <kinrom/detail/eigen.hpp>
#include <kinrom/detail/matrix_vector.hpp>
#include <kinrom/detail/mirror.hpp>
#include <kinrom/detail/pack.hpp>
#include <kinrom/detail/products.hpp>
#include <kinrom/dynamics/split/series.hpp>
#include <kinrom/projector/pod_closure.hpp>

namespace kinrom::detail {

class ReducedKick {
 public:
  template <VelocityBasis Basis>
  ReducedKick(const PodClosure& closure, const Basis& basis, Index points)
      : pitch_(padded(points)),
        rows_(closure.rows()),
        banded_(BandedAcceleration<Basis>),
        profile_(rows_),
        theta_(pitch_),
        pushes_(closure.field_modes().cols()),
        matrix_(closure.size() * closure.size()),
        pushed_(pitch_),
        term_(pitch_ * rows_ + closure.size()),
        next_(term_.size()) {
    Matrix g(rows_, rows_ + 1);  // transposed, up to the first kinetic mode
    accelerate<Basis>(Matrix(Matrix::Identity(rows_, rows_ + 1)), g);
    for (Index n = 0; n < rows_; ++n) {
      profile_[n] = collision_profile(n, to_index(basis.modes));
      double row_sum = 0;
      for (Index i = 0; i < rows_; ++i) {
        if (g(i, n) != 0) entries_.push_back({n, i, g(i, n)});
        row_sum += std::abs(g(i, n));
      }
      if (n >= conserved_rows) fluid_norm_ = std::max(fluid_norm_, row_sum);
    }
    lowering_ = g(rows_ - 1, rows_);
  }

  /// The fastest decay, per unit of d.
  double top_damping(const Window& window) const {
    return std::max(window.norms.collisions, profile_[rows_ - 1]);
  }

  /// For theta = factor field. `rows` is [padded x, row].
  void apply(const PodClosure& closure, const double* field, double factor, double decay,
             double tolerance, Matrix& rows, double* a) {
    for (Index x = 0; x < pitch_; x += lanes) store(&theta_[x], factor * load(field + x));
    const double fluid = fluid_norm_ * largest_magnitude(theta_.data(), pitch_) +
                         std::abs(decay) * profile_[rows_ - 1];
    const Index pieces = count_pieces(fluid + form(closure, decay), longest);
    for (Index piece = 0; piece < pieces; ++piece)
      add_series(closure.window(), 1 / double(pieces), decay, tolerance, rows.data(), a);
  }

 private:
  static constexpr double longest = 6;
  static constexpr Index most_terms = 60;

  struct Entry {
    Index row, column;
    double value;
  };

  /// Makes the matrix of the coordinates, and returns its largest sum of magnitudes in a row.
  double form(const PodClosure& closure, double decay) {
    const Operators& operators = closure.window().galerkin;
    const Index size = operators.collisions.size();
    const Index height = operators.collisions.rows();
    pushes_.setZero();
    add_transposed_product(closure.field_modes(), theta_.data(), pushes_.data());
    for (Index i = 0; i < size; i += lanes)
      store(&matrix_[i], decay * load(operators.collisions.data() + i));
    add_product(operators.acceleration.data(), size, pushes_.size(), pushes_.data(),
                matrix_.data());
    Pack most{};
    for (Index i = 0; i < height; i += lanes) {
      Pack total{};
      for (Index j = i; j < size; j += height) total += magnitude(load(&matrix_[j]));
      most = larger(total, most);
    }
    return largest(most);
  }

  /// Stops at a term that is small beside the largest, so a faint wave is served like a strong one.
  void add_series(const Window& window, double share, double decay, double tolerance, double* rows,
                  double* a) {
    const Index fluid = pitch_ * rows_;
    const Index height = padded(window.rank());
    const bool nilpotent = window.feedback.rows() == 0 && decay * profile_[rows_ - 1] == 0;
    std::copy_n(rows, fluid, term_.data());
    std::copy_n(a, height, term_.data() + fluid);
    double peak = 0;
    for (Index k = 1; k <= most_terms; ++k) {
      const Index first = nilpotent ? std::min(k - 1, rows_) : 0;  // the rows below it are zero
      const Index begin = pitch_ * (nilpotent ? std::min(k, rows_) : 0);
      for (Index i = begin; i < fluid + height; i += lanes) store(&next_[i], Pack{});
      if (first < rows_) add_from_rows(window, first, nilpotent ? 0 : decay);
      add_product(matrix_.data(), height, window.rank(), term_.data() + fluid,
                  next_.data() + fluid);

      const double factor = share / double(k);
      Pack most{};
      const auto take = [&](Index i, double* total) {
        const Pack value = factor * load(&next_[i]);
        store(&term_[i], value);
        store(total, load(total) + value);
        most = larger(most, magnitude(value));
      };
      for (Index i = begin; i < fluid; i += lanes) take(i, rows + i);
      for (Index i = 0; i < height; i += lanes) take(fluid + i, a + i);
      peak = std::max(peak, largest(most));
      if (k >= conserved_rows && largest(most) <= tolerance * peak) return;
    }
  }

  /// next_ += all that comes from the rows of term_ from `first` on, or goes to the rows.
  void add_from_rows(const Window& window, Index first, double decay) {
    const Index rank = window.rank();
    const Index fluid = pitch_ * rows_;
    if (window.feedback.rows() > 0)
      add_product(window.feedback.data(), fluid, rank, term_.data() + fluid, next_.data());
    for (const Entry& entry : entries_) {
      if (entry.column < first) continue;
      add_multiple(&next_[entry.row * pitch_], entry.value, &term_[entry.column * pitch_], pitch_);
    }
    for (Index n = first; n < rows_; ++n) {
      const double damping = decay * profile_[n];
      const double weight = banded_ ? lowering_ : 1;
      for (Index x = 0, i = n * pitch_; x < pitch_; x += lanes, i += lanes) {
        const Pack theta = load(&theta_[x]);
        store(&next_[i], theta * load(&next_[i]) - damping * load(&term_[i]));
        store(&pushed_[x], weight * theta * load(&term_[i]));
      }
      if (rank == 0 || (banded_ && n + 1 < rows_)) continue;
      add_transposed_product(window.galerkin.inlets.middleCols(banded_ ? 0 : (n + 1) * rank, rank),
                             pushed_.data(), next_.data() + fluid);
    }
  }

  Index pitch_;
  Index rows_;
  bool banded_;
  std::vector<Entry> entries_;  ///< of G among the fluid rows
  double lowering_;             ///< G(M, M - 1)
  double fluid_norm_ = 0;
  Vector profile_;  ///< eta_n
  Vector theta_, pushes_, matrix_, pushed_;
  Vector term_, next_;  ///< the rows and then the coordinates
};

}  // namespace kinrom::detail
