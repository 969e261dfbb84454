// Streaming of a reduced Product, by a series on the coordinates and the WaveBlocks of the rows:
//   dF/dt = -sum_a D_a v_a (F + U a),   da/dt = sum_a (scale_a S_a + centre_a D_a) a - V^T D_a v_a
//   F.
// U a and V meet only the fluid rows of the highest degree.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

#include <kinrom/detail/eigen.hpp>
#include <kinrom/dynamics/split/fluid_kinetic_coupling.hpp>
#include <kinrom/dynamics/split/fluid_links.hpp>
#include <kinrom/dynamics/split/streaming.hpp>
#include <kinrom/dynamics/split/wave_blocks.hpp>
#include <kinrom/dynamics/split/wave_series.hpp>
#include <kinrom/linalg/even_odd.hpp>
#include <kinrom/linalg/matrix_vector.hpp>
#include <kinrom/linalg/pack.hpp>
#include <kinrom/projector/pod_closure.hpp>

namespace kinrom::detail {

class ProductStreaming {
 public:
  template <ProductBasis Basis>
  ProductStreaming(const PodClosure& closure, const Basis& basis, const Grid& grid,
                   const Symbols& symbols)
      : waves_(grid, symbols),
        rows_(closure.rows()),
        links_(velocity_links(basis, dimensions(grid), rows_, rows_ + closure.fed_rows())),
        terms_(Vector::Zero(waves_.size())),
        outlets_(rows_ * waves_.size(), closure.size()),
        inlets_(outlets_.rows(), outlets_.cols()),
        outlet_(outlets_.rows(), closure.size()),
        inlet_(outlet_),
        kinetic_(closure.size() * closure.size()),
        means_(rows_),
        state_(Vector::Zero(outlets_.rows() + closure.size())),
        work_(2 * state_.size()) {
    for (const Link& link : links_) inner_ += link.to < rows_ ? 1 : 0;
    const auto [i, j, k] = (*mode_table(mode_counts(basis)))[rows_ - 1].degree;
    for_each_axis(basis, [&, count = i + j + k + 1]<class Axis>(std::size_t a, const Axis& axis) {
      if (a >= dimensions(grid)) return;
      const double top_node = velocity_nodes<Axis>(count)->values[0];
      fluid_radius_ +=
          waves_.top_wavenumber(a) * (std::abs(axis.centre()) + axis.scale() * top_node);
    });
  }

  /// Takes the closure's present window.
  void select(const PodClosure& closure) {
    const Window& window = closure.window();
    rank_ = window.rank();
    differentiate(window.outlet, padded_points(closure), window.outlet.rows(), -1, outlets_);
    differentiate(window.galerkin.inlets, rank_ * padded_points(closure), padded_points(closure), 1,
                  inlets_);  // D^T = -D

    // The norm of a matrix of blocks is at most that of the matrix of their norms.
    const double between =
        std::sqrt(outlet_.choose(outlets_, rank_)) * std::sqrt(inlet_.choose(inlets_, rank_));
    const double kinetic = form_kinetic(window.galerkin, closure.parameters());
    radius_ = (fluid_radius_ + kinetic) / 2 + std::hypot((fluid_radius_ - kinetic) / 2, between);
    unit_ = radius_ > 0 ? 2 / radius_ : 0;
    outlet_.keep(outlets_, unit_, true);
    inlet_.keep(inlets_, unit_, false);
    for (Index i = 0; i < whole_packs(rank_) * rank_; ++i) kinetic_[i] *= unit_;
  }

  StreamLeg leg(double time) const { return {radius_, time}; }

  /// `rows` is [padded x, row]. Their means stay, and must not be the measure of a faint wave.
  void apply(const StreamLeg& leg, double tolerance, Matrix& rows, double* a) {
    const Index size = waves_.size();
    const Index height = whole_packs(rank_);
    for (Index n = 0; n < rows_; ++n) {
      waves_.analyse(&rows(0, n), &state_[n * size]);
      means_[n] = std::exchange(state_[n * size], 0);
    }
    copy_packs(a, height, state_.data() + rows_ * size);
    for (Index piece = 0; piece < leg.pieces; ++piece) {
      leg.series.apply(state_.data(), rows_ * size + height, tolerance, work_.data(),
                       [this](const double* from, double* to) { add_rate(from, to); });
    }
    copy_packs(state_.data() + rows_ * size, height, a);
    for (Index n = 0; n < rows_; ++n) {
      state_[n * size] = means_[n];
      waves_.synthesise(&state_[n * size], &rows(0, n));
    }
  }

 private:
  static Index padded_points(const PodClosure& closure) { return closure.field_modes().rows(); }

  /// out = sign sum_a D_a v_a g on the fluid rows, for each column g of the first kinetic modes.
  /// In `modes` those start `mode_stride` apart, and the columns `column_stride`.
  void differentiate(const Matrix& modes, Index mode_stride, Index column_stride, double sign,
                     Matrix& out) {
    std::fill_n(out.data(), out.rows() * rank_, 0.0);
    for (Index i = 0; i < rank_; ++i) {
      for (std::size_t l = inner_; l < links_.size(); ++l) {
        const Link& link = links_[l];
        if (l == inner_ || link.to != links_[l - 1].to)
          waves_.analyse(modes.data() + (link.to - rows_) * mode_stride + i * column_stride,
                         terms_.data());
        waves_.add_derivative(link.axis, sign * link.weight, terms_.data(),
                              &out(link.from * waves_.size(), i));
      }
    }
  }

  /// Returns the norm of all its entries.
  double form_kinetic(const Operators& operators, const AffineParameters& factor) {
    const Index height = whole_packs(rank_);
    std::fill_n(kinetic_.data(), height * rank_, 0.0);
    for (Index j = 0; j < operators.drift.cols(); ++j) {
      double* column = &kinetic_[j % rank_ * height];
      add_multiple(column, factor.scale[to_size(j / rank_)], &operators.streaming(0, j), height);
      add_multiple(column, factor.centre[to_size(j / rank_)], &operators.drift(0, j), height);
    }
    return std::sqrt(dot(kinetic_.data(), kinetic_.data(), height * rank_));
  }

  /// to += 2 / radius_ times the rate of `from`.
  void add_rate(const double* from, double* to) {
    const Index size = waves_.size();
    for (std::size_t l = 0; l < inner_; ++l) {
      const Link& link = links_[l];
      waves_.add_derivative(link.axis, -unit_ * link.weight, from + link.from * size,
                            to + link.to * size);
    }
    const Index a = rows_ * size;
    outlet_.add_to_terms(from + a, to);
    inlet_.add_to_coordinates(from, to + a);
    add_product(kinetic_.data(), whole_packs(rank_), rank_, from + a, to + a);
  }

  WaveBlocks waves_;
  Index rows_;
  std::vector<Link> links_;
  std::size_t inner_ = 0;  ///< so many of them join two fluid rows
  double fluid_radius_ = 0;
  Vector terms_;
  Matrix outlets_, inlets_;  ///< scratch, [(row, term), coordinate]

  // Of the window. The operators are scaled by unit_.
  Index rank_ = 0;
  double radius_ = 0;
  double unit_ = 0;
  FluidKineticCoupling outlet_, inlet_;
  Vector kinetic_;

  Vector means_, state_, work_;
};

}  // namespace kinrom::detail
