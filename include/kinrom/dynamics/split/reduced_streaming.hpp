// Streaming of a reduced species, by a series on its coordinates and the Harmonics of its rows:
//   dF/dt = -sum_a D_a v_a (F + U a),
//   da/dt = sum_a (scale_a S_a + centre_a D_a) a - V^T D_a v_a F.
// U a and V meet only the fluid rows of the highest degree. With one velocity axis the series holds
// only the harmonics that they have, and the others stream as in a full model of so few modes.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <memory>
#include <utility>
#include <vector>

#include <kinrom/detail/eigen.hpp>
#include <kinrom/dynamics/split/fluid_kinetic_coupling.hpp>
#include <kinrom/dynamics/split/fluid_links.hpp>
#include <kinrom/dynamics/split/velocity_nodes.hpp>
#include <kinrom/dynamics/split/wave_series.hpp>
#include <kinrom/linalg/matrix_vector.hpp>
#include <kinrom/linalg/pack.hpp>
#include <kinrom/projector/pod_closure.hpp>
#include <kinrom/space/harmonics.hpp>

namespace kinrom::detail {

class ReducedStreaming {
 public:
  template <VelocityBasis Basis>
  ReducedStreaming(const PodClosure& closure, const Basis& basis, const Grid& grid,
                   const Symbols& symbols)
      : harmonics_(extents_of(grid), symbols),
        rows_(closure.rows()),
        links_(velocity_links(basis, dimensions(grid), rows_, rows_ + closure.fed_rows())),
        terms_(harmonics_.size(), rows_),
        at_nodes_(terms_.rows(), rows_),
        outlets_(terms_.size(), closure.size()),
        inlets_(terms_.size(), closure.size()),
        outlet_(terms_.size(), closure.size()),
        inlet_(outlet_),
        kinetic_(closure.size() * closure.size()),
        state_(terms_.size() + closure.size()),
        work_(2 * state_.size()) {
    for (const Link& link : links_) inner_ += link.to < rows_ ? 1 : 0;
    const auto [i, j, k] = (*mode_table(mode_counts(basis)))[rows_ - 1].degree;
    for_each_axis(basis, [&, count = i + j + k + 1](std::size_t a, const auto& axis) {
      if (a >= dimensions(grid)) return;
      const auto nodes = velocity_nodes(axis, count);
      top_speeds_[a] = std::abs(axis.centre()) + axis.scale() * nodes->values[0];
      if (ProductBasis<Basis>) return;
      line_ = {nodes, axis.centre(), axis.scale(), Vector::Zero(rows_ + 1),
               Eigen::Map<const Vector>(harmonics_.factors(0), harmonics_.width())};
      for (const Link& link : links_) {
        if (link.to > link.from) line_.coupling[link.to] = link.weight;
      }
    });
  }

  /// Takes the closure's present window.
  void select(const PodClosure& closure) {
    const Window& window = closure.window();
    const Index pitch = closure.field_modes().rows();
    rank_ = window.rank();
    differentiate(window.outlet, pitch, window.outlet.rows(), -1, outlets_);
    differentiate(window.galerkin.inlets, rank_ * pitch, pitch, 1, inlets_);  // D^T = -D
    width_ = line_.nodes ? std::max(reach(outlets_), reach(inlets_)) : harmonics_.width();
    for (Index i = 0; i < rank_; ++i) {
      for (Matrix* matrix : {&outlets_, &inlets_}) {
        const Index used = compact(&(*matrix)(0, i), &(*matrix)(0, i));
        std::fill_n(&(*matrix)(0, i) + used, matrix->rows() - used, 0.0);
      }
    }

    // The norm of a matrix of blocks is at most that of the matrix of their norms.
    double fluid = 0;
    for (std::size_t a = 0; a < 3; ++a)
      fluid += top_speeds_[a] * largest_magnitude(harmonics_.factors(a), width_);
    const double between =
        std::sqrt(outlet_.choose(outlets_, rank_)) * std::sqrt(inlet_.choose(inlets_, rank_));
    const double kinetic = form_kinetic(window, closure.parameters());
    radius_ = (fluid + kinetic) / 2 + std::hypot((fluid - kinetic) / 2, between);
    unit_ = radius_ > 0 ? 2 / radius_ : 0;
    outlet_.keep(outlets_, unit_, true);
    inlet_.keep(inlets_, unit_, false);
    for (Index i = 0; i < whole_packs(rank_) * rank_; ++i) kinetic_[i] *= unit_;
  }

  StreamLeg leg(double time) const { return {radius_, time}; }

  /// `rows` is [padded x, row]. Their means stay, and must not be the measure of a faint wave.
  void apply(const StreamLeg& leg, double tolerance, Matrix& rows, double* a) {
    const Index height = whole_packs(rank_);
    harmonics_.analyse(rows.data(), terms_.data(), rows_, rows.rows());
    const Index fluid = compact(terms_.data(), state_.data());
    for (Index n = 0; n < rows_; ++n) state_[n * (fluid / rows_)] = 0;
    copy_packs(a, height, state_.data() + fluid);

    if (width_ < harmonics_.width()) move_free_waves(leg.time);
    for (Index piece = 0; piece < leg.pieces; ++piece) {
      leg.series.apply(state_.data(), fluid + height, tolerance, work_.data(),
                       [&](const double* from, double* to) { add_rate(from, to, fluid); });
    }

    copy_packs(state_.data() + fluid, height, a);
    for (Index n = 0; n < rows_; ++n) state_[n * (fluid / rows_)] = terms_(0, n);
    for (Index from = 0, to = 0; from < fluid; from += width_, to += harmonics_.width())
      copy_packs(&state_[from], width_, terms_.data() + to);
    harmonics_.synthesise(terms_.data(), rows.data(), rows_, rows.rows());
  }

 private:
  /// Keeps the first width_ terms of each block of the rows. Returns how many that makes.
  Index compact(const double* all, double* kept) const {
    Index count = 0;
    for (Index from = 0; from < terms_.size(); from += harmonics_.width(), count += width_)
      copy_packs(all + from, width_, kept + count);
    return count;
  }

  /// The harmonics, in whole packs, past which these columns hold only round-off.
  Index reach(const Matrix& terms) const {
    const Index end = terms.rows() * rank_;
    const double noise = 1e-12 * largest_magnitude(terms.data(), end);
    for (Index h = harmonics_.width() - lanes; h > 0; h -= lanes) {
      Pack most{};
      for (Index t = h; t < end; t += harmonics_.width())
        most = larger(most, magnitude(load(terms.data() + t)));
      if (largest(most) > noise) return h + lanes;
    }
    return lanes;
  }

  /// out = sign sum_a D_a v_a g on the fluid rows, for each column g of the first kinetic modes.
  /// In `modes` those start `mode_stride` apart, and the columns `column_stride`.
  void differentiate(const Matrix& modes, Index mode_stride, Index column_stride, double sign,
                     Matrix& out) {
    std::fill_n(out.data(), out.rows() * rank_, 0.0);
    for (Index i = 0; i < rank_; ++i) {
      for (std::size_t l = inner_; l < links_.size(); ++l) {
        const Link& link = links_[l];
        if (l == inner_ || link.to != links_[l - 1].to)
          harmonics_.analyse(modes.data() + (link.to - rows_) * mode_stride + i * column_stride,
                             terms_.data());
        harmonics_.add_derivative(link.axis, sign * link.weight, terms_.data(),
                                  &out(link.from * harmonics_.size(), i));
      }
    }
  }

  /// Returns a bound on its norm.
  double form_kinetic(const Window& window, const AffineParameters& factor) {
    const Operators& operators = window.galerkin;
    const Index height = whole_packs(rank_);
    std::fill_n(kinetic_.data(), height * rank_, 0.0);
    for (Index j = 0; j < operators.drift.cols(); ++j) {
      double* column = &kinetic_[j % rank_ * height];
      add_multiple(column, factor.scale[to_size(j / rank_)], &operators.streaming(0, j), height);
      add_multiple(column, factor.centre[to_size(j / rank_)], &operators.drift(0, j), height);
    }
    if (!line_.nodes) return std::sqrt(dot(kinetic_.data(), kinetic_.data(), height * rank_));
    return factor.scale[0] * window.norms.streaming +
           std::abs(factor.centre[0]) * window.norms.drift;
  }

  /// to += 2 / radius_ times the rate of `from`, whose coordinates begin at `fluid`.
  [[gnu::always_inline]] void add_rate(const double* from, double* to, Index fluid) {
    if (!line_.nodes) {
      for (std::size_t l = 0; l < inner_; ++l) {
        const Link& link = links_[l];
        harmonics_.add_derivative(link.axis, -unit_ * link.weight,
                                  from + link.from * harmonics_.size(),
                                  to + link.to * harmonics_.size());
      }
    } else if (rows_ == conserved_rows) {
      add_line_rate(from, to, conserved_rows);  // the usual count, unrolled
    } else {
      add_line_rate(from, to, rows_);
    }
    outlet_.add_to_terms(from + fluid, to);
    inlet_.add_to_coordinates(from, to + fluid);
    add_product(kinetic_.data(), whole_packs(rank_), rank_, from + fluid, to + fluid);
  }

  /// dF_n/dt = -D (j_n F_{n-1} + centre F_n + j_{n+1} F_{n+1})
  [[gnu::always_inline]] void add_line_rate(const double* from, double* to, Index rows) const {
    const Index width = width_;
    const double centre = line_.centre;
    const double* j = line_.coupling.data();
    for (Index h = 0; h < 2 * width; h += lanes) {
      const Index partner = h < width ? h + width : h - width;
      const Pack factor = (h < width ? -unit_ : unit_) * load(&line_.factors[std::min(h, partner)]);
      Pack below{};
      Pack here = load(from + partner);
#pragma GCC unroll 3
      for (Index n = 0; n < rows; ++n) {
        const Pack above = n + 1 < rows ? load(from + partner + 2 * (n + 1) * width) : Pack{};
        double* rate = to + 2 * n * width + h;
        store(rate, load(rate) + factor * (j[n] * below + centre * here + j[n + 1] * above));
        below = std::exchange(here, above);
      }
    }
  }

  void move_free_waves(double time) {
    const auto change = [&](const ParityMatrix& matrix, const Matrix& in, Matrix& out) {
      for (Index h = width_; h < harmonics_.width(); h += lanes) {
        matrix.apply_to_pack(in, h, out);
        matrix.apply_to_pack(in, harmonics_.width() + h, out);
      }
    };
    change(line_.nodes->from_modes, terms_, at_nodes_);
    move_waves(at_nodes_.data(), rows_, line_.factors, width_, line_.nodes->values.data(),
               time * line_.centre, time * line_.scale);
    change(line_.nodes->to_modes, at_nodes_, terms_);
  }

  Harmonics harmonics_;
  Index rows_;
  std::vector<Link> links_;
  std::size_t inner_ = 0;  ///< so many of them join two fluid rows
  std::array<double, 3> top_speeds_{};
  struct {
    std::shared_ptr<const VelocityNodes> nodes;  ///< null for a Product
    double centre = 0, scale = 0;
    Vector coupling, factors;  ///< j_n and -kappa_h
  } line_;
  Matrix terms_, at_nodes_;  ///< [term, row]
  Matrix outlets_, inlets_;  ///< scratch, [(row, term), coordinate]

  // Of the window. The operators are scaled by unit_.
  Index rank_ = 0;
  Index width_ = 0;  ///< of a block in the series
  double radius_ = 0;
  double unit_ = 0;
  FluidKineticCoupling outlet_, inlet_;
  Vector kinetic_;

  Vector state_, work_;
};

}  // namespace kinrom::detail
