// The kick and the damping of a reduced species in one flow, by its Taylor series. For a push
// theta(x) and a decay d,
//   F' = theta (G F + feedback a) - d eta F,
//   a' = (sum_k (W^T theta)_k B_k + d N) a + V^T theta G F.
// Three fluid rows are spent after three terms, and the rest are products with one small matrix.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

#include <kinrom/basis/operators.hpp>
#include <kinrom/detail/eigen.hpp>
#include <kinrom/dynamics/split/kick_matrix.hpp>
#include <kinrom/dynamics/split/series.hpp>
#include <kinrom/linalg/even_odd.hpp>
#include <kinrom/linalg/matrix_vector.hpp>
#include <kinrom/linalg/pack.hpp>
#include <kinrom/linalg/products.hpp>
#include <kinrom/projector/pod_closure.hpp>

namespace kinrom::detail {

class ReducedKick {
 public:
  template <VelocityBasis Basis>
  ReducedKick(const PodClosure& closure, const Plasma<Basis>& plasma, std::size_t species)
      : pitch_(padded(to_index(plasma.grid.points))),
        rows_(closure.rows()),
        first_source_(BandedAcceleration<Basis> ? rows_ - 1 : 0),
        g_(rows_, rows_ + 1),
        profile_(rows_),
        sources_((rows_ - first_source_) * pitch_ * closure.size()),
        theta_(pitch_),
        pushes_(closure.field_modes().cols()),
        matrix_(closure.size() * closure.size()),
        fed_back_(closure.window().feedback.rows()),
        term_(pitch_ * rows_ + closure.size()),
        next_(term_.size()) {
    accelerate<Basis>(Matrix(Matrix::Identity(rows_, rows_ + 1)), g_);
    for (Index n = 0; n < rows_; ++n) {
      profile_[n] = collision_profile(n, to_index(plasma.species[species].basis.modes));
      auto& [low, high] = bands_.emplace_back(rows_, 0);
      double row_sum = 0;
      for (Index m = 0; m < rows_; ++m) {
        if (g_(m, n) == 0) continue;
        low = std::min(low, m);
        high = m + 1;
        row_sum += std::abs(g_(m, n));
      }
      if (n >= conserved_rows) fluid_norm_ = std::max(fluid_norm_, row_sum);
    }
  }

  /// A band reaches the kinetic modes through their first row, and a dense G through its own
  /// inlets.
  void select(const Window& window) {
    const Index rank = window.rank();
    const Index height = whole_packs(rank);
    const double weight = first_source_ > 0 ? g_(rows_ - 1, rows_) : 1;
    std::fill_n(sources_.data(), (rows_ - first_source_) * pitch_ * height, 0.0);
    for (Index n = 0; n < rows_ - first_source_; ++n) {
      for (Index i = 0; i < rank; ++i) {
        const double* inlet =
            &window.galerkin.inlets(0, first_source_ > 0 ? i : (n + 1) * rank + i);
        double* to = &sources_[n * pitch_ * height + i];
        for (Index x = 0; x < pitch_; ++x) to[x * height] = weight * inlet[x];
      }
    }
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

  /// Makes the matrix of the coordinates, and returns its largest sum of magnitudes in a row.
  double form(const PodClosure& closure, double decay) {
    pushes_.setZero();
    add_transposed_product(closure.field_modes(), theta_.data(), pushes_.data());
    return form_kick_matrix(closure.window().galerkin, pushes_, decay, whole_packs(closure.rank()),
                            matrix_.data());
  }

  /// Stops at a term that is small beside the largest, so a faint wave is served like a strong one.
  void add_series(const Window& window, double share, double decay, double tolerance, double* rows,
                  double* a) {
    const Index fluid = pitch_ * rows_;
    const Index height = whole_packs(window.rank());
    const bool nilpotent = window.feedback.rows() == 0 && decay * profile_[rows_ - 1] == 0;
    double* term = term_.data() + fluid;
    double* next = next_.data() + fluid;
    copy_packs(a, height, term);
    double peak = 0;
    for (Index k = 1; k <= most_terms; ++k) {
      const double factor = share / double(k);
      const Index first = nilpotent ? k - 1 : 0;  // the rows below it are spent
      Pack most{};
      for (Index i = 0; i < height; i += lanes) store(next + i, Pack{});
      if (first < rows_) {
        most = advance_rows(window, k == 1 ? rows : term_.data(), first, nilpotent ? k : 0, factor,
                            decay, rows);
      }
      add_product(matrix_.data(), height, window.rank(), term, next);
      for (Index i = 0; i < height; i += lanes) {
        const Pack value = factor * load(next + i);
        store(term + i, value);
        store(a + i, load(a + i) + value);
        most = larger(most, magnitude(value));
      }
      const double size = largest(most);
      peak = std::max(peak, size);
      if (k >= conserved_rows && size <= tolerance * peak) return;
    }
  }

  /// From the rows of a term, which are zero below `first`: adds their source to the coordinates of
  /// next_, and makes the rows of the next term from `begin` on. Returns their largest entries.
  Pack advance_rows(const Window& window, const double* from, Index first, Index begin,
                    double factor, double decay, double* total) {
    const Index pitch = pitch_;
    const Index fluid = pitch * rows_;
    const double* theta = theta_.data();
    double* pushed = next_.data();
    for (Index n = first; n < rows_; ++n) {
      for (Index x = 0; x < pitch; x += lanes)
        store(pushed + n * pitch + x, load(theta + x) * load(from + n * pitch + x));
    }
    const Index height = whole_packs(window.rank());
    const Index source = std::max(first, first_source_);
    add_product(sources_.data() + (source - first_source_) * pitch * height, height,
                (rows_ - source) * pitch, pushed + source * pitch, pushed + fluid);

    const bool fed_back = window.feedback.rows() > 0;
    if (fed_back) {
      fed_back_.setZero();
      add_product(window.feedback.data(), fluid, window.rank(), term_.data() + fluid,
                  fed_back_.data());
    }
    Pack most{};
    for (Index n = begin; n < rows_; ++n) {
      const double damping = decay * profile_[n];
      const Index low = std::max(first, bands_[to_size(n)].first);
      const Index high = bands_[to_size(n)].second;
      const double* g = &g_(0, n);
      for (Index x = 0, i = n * pitch; x < pitch; x += lanes, i += lanes) {
        Pack value = fed_back ? load(theta + x) * load(&fed_back_[i]) : Pack{};
        if (damping != 0) value -= damping * load(from + i);
        for (Index m = low; m < high; ++m) value += g[m] * load(pushed + m * pitch + x);
        value *= factor;
        store(&term_[i], value);
        store(total + i, load(total + i) + value);
        most = larger(most, magnitude(value));
      }
    }
    return most;
  }

  Index pitch_;
  Index rows_;
  Index first_source_;                          ///< the first row that drives the kinetic modes
  Matrix g_;                                    ///< G, transposed, up to the first kinetic mode
  std::vector<std::pair<Index, Index>> bands_;  ///< where each row of G is not zero
  double fluid_norm_ = 0;
  Vector profile_;  ///< eta_n
  Vector sources_;  ///< V^T G on the rows from first_source_, [coordinate, (row, x)]
  Vector theta_, pushes_, matrix_, fed_back_;
  Vector term_, next_;  ///< the rows and then the coordinates
};

}  // namespace kinrom::detail
