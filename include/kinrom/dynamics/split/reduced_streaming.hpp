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
#include <tuple>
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
        links_(fluid_links(basis, Operator::velocity, dimensions(grid), rows_, rows_)),
        couplings_(couplings(closure, basis, grid)),
        terms_(harmonics_.size(), rows_),
        at_nodes_(terms_.rows(), rows_),
        state_(terms_.size() + closure.size()),
        work_(2 * state_.size()) {
    const auto [i, j, k] = (*mode_table(mode_counts(basis)))[rows_ - 1].degree;
    for_each_axis(basis, [&, count = i + j + k + 1](std::size_t a, const auto& axis) {
      if (a >= dimensions(grid)) return;
      scales_[a] = axis.scale();
      const auto nodes = velocity_nodes(axis, count);
      top_speeds_[a] = std::abs(axis.centre()) + axis.scale() * nodes->values[0];
      for (Link& link : links_) link.weight *= link.axis == a ? axis.scale() : 1;
      for (Index n = 0; n < rows_ && axis.centre() != 0; ++n)
        links_.push_back({n, n, a, axis.centre()});
      if (ProductBasis<Basis>) return;
      line_ = {nodes, axis.centre(), zeros(rows_ + 1),
               Eigen::Map<const Vector>(harmonics_.factors(0), harmonics_.width())};
      for (const Link& link : links_) {
        if (link.to > link.from) line_.coupling[link.to] = link.weight;
      }
    });
    std::ranges::sort(links_, {},
                      [](const Link& link) { return std::tuple(link.to, link.axis, link.from); });
    Index most = 0;
    for (const FluidKineticCoupling& coupling : *couplings_)
      most = std::max(most, padded(std::ssize(coupling.terms())));
    from_coordinates_ = zeros((most + closure.size()) * closure.size());
    from_terms_ = zeros(most * closure.size());
    gathered_ = zeros(2 * most + closure.size());
  }

  /// Takes the closure's present window. Returns whether the operator has changed, and so the legs.
  bool select(const PodClosure& closure, double tolerance) {
    const Window& window = closure.window();
    const FluidKineticCoupling* coupling = &(*couplings_)[closure.memory().window];
    const Index count = coupling->count(tolerance);
    if (coupling == coupling_ && count == count_) return false;
    coupling_ = coupling;
    count_ = count;
    rank_ = window.rank();
    width_ = coupling_->width();
    const Index top = whole_packs(count);
    const Index height = whole_packs(rank_);
    std::fill_n(from_coordinates_.data(), (top + height) * rank_, 0.0);
    std::fill_n(from_terms_.data(), height * count, 0.0);
    double fluid = 0;
    double kinetic = 0;
    for (std::size_t a = 0; a < 3; ++a) {
      if (!harmonics_.has(a)) continue;
      add_axis(a, window.galerkin, closure.parameters());
      fluid += top_speeds_[a] * largest_magnitude(harmonics_.factors(a), width_);
      kinetic += closure.parameters().scale[a] * window.norms.streaming +
                 std::abs(closure.parameters().centre[a]) * window.norms.drift;
    }

    // The norm of a matrix of blocks is at most that of the matrix of their norms.
    Pack outlet{};
    Pack own{};
    for (Index i = 0; i < rank_; ++i) {
      const double* column = &from_coordinates_[i * (top + height)];
      for (Index t = 0; t < top + height; t += lanes)
        (t < top ? outlet : own) += load(column + t) * load(column + t);
    }
    kinetic = std::min(kinetic, std::sqrt(sum(own)));
    const double inlet = dot(from_terms_.data(), from_terms_.data(), height * count);
    const double between = std::sqrt(std::sqrt(sum(outlet)) * std::sqrt(inlet));
    radius_ = (fluid + kinetic) / 2 + std::hypot((fluid - kinetic) / 2, between);
    unit_ = radius_ > 0 ? 2 / radius_ : 0;
    from_coordinates_.head((top + height) * rank_) *= unit_;
    from_terms_.head(height * count) *= unit_;
    return true;
  }

  StreamLeg leg(double time) const { return {radius_, time}; }

  /// `rows` is [padded x, row]. Their means stay, and must not be the measure of a faint wave.
  void apply(const StreamLeg& leg, double tolerance, Matrix& rows, double* a) {
    const Index height = whole_packs(rank_);
    harmonics_.analyse(rows.data(), terms_.data(), rows_, rows.rows());
    const Index fluid = terms_.size() / harmonics_.width() * width_;
    for (Index from = 0, to = 0; to < fluid; from += harmonics_.width(), to += width_)
      copy_packs(terms_.data() + from, width_, &state_[to]);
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
  using Couplings = std::vector<FluidKineticCoupling>;

  template <VelocityBasis Basis>
  static std::shared_ptr<const Couplings> couplings(const PodClosure& closure, const Basis& basis,
                                                    const Grid& grid) {
    return closure.own().couplings.get([&] {
      const Index rows = closure.rows();
      std::vector<Link> links =
          fluid_links(basis, Operator::velocity, dimensions(grid), rows, rows + closure.fed_rows());
      std::erase_if(links, [rows](const Link& link) { return link.to < rows; });
      Couplings all;
      for (const Window& window : closure.own().windows)
        all.emplace_back(window, extents_of(grid), rows, links, AxisBasis<Basis>);
      return all;
    });
  }

  /// Adds what streaming along one axis does, with this run's parameters.
  void add_axis(std::size_t a, const Operators& operators, const AffineParameters& factor) {
    const Index count = count_;
    const Index top = whole_packs(count);
    const Index height = whole_packs(rank_);
    double* speeds = gathered_.data();  // scale kappa, of each term
    std::fill_n(speeds, top, 0.0);
    for (Index j = 0; j < count && rank_ > 0; ++j) {
      const Index term = coupling_->terms()[to_size(j)] % harmonics_.size();
      speeds[j] = scales_[a] * std::abs(harmonics_.factors(a)[term]);
      add_multiple(&from_terms_[j * height], speeds[j], &coupling_->inlet(a)(0, j), height);
    }
    for (Index i = 0; i < rank_; ++i) {
      double* column = &from_coordinates_[i * (top + height)];
      const double* outlet = coupling_->outlet(a).data() + i * coupling_->outlet(a).rows();
      for (Index t = 0; t < top; t += lanes)
        store(column + t, load(column + t) + load(speeds + t) * load(outlet + t));
      const Index j = to_index(a) * rank_ + i;
      add_multiple(column + top, factor.scale[a], &operators.streaming(0, j), height);
      add_multiple(column + top, factor.centre[a], &operators.drift(0, j), height);
    }
  }

  /// to += 2 / radius_ times the rate of `from`, whose coordinates begin at `fluid`.
  [[gnu::always_inline]] void add_rate(const double* from, double* to, Index fluid) {
    if (!line_.nodes) return add_grid_rate(from, to, fluid);
    if (rows_ == conserved_rows) {
      add_line_rate(from, to, conserved_rows);  // the usual count, unrolled
    } else {
      add_line_rate(from, to, rows_);
    }
    const Index count = 2 * width_;  // the last row, which the coordinates follow
    const Index height = whole_packs(rank_);
    add_product(from_terms_.data(), height, count, from + fluid - count, to + fluid);
    add_product(from_coordinates_.data(), count + height, rank_, from + fluid, to + fluid - count);
  }

  void add_grid_rate(const double* from, double* to, Index fluid) {
    const Index size = harmonics_.size();
    for (auto link = links_.begin(); link != links_.end();) {
      const auto last = std::find_if(link, links_.end(), [&](const Link& other) {
        return other.to != link->to || other.axis != link->axis;
      });
      double* row = to + link->to * size;
      if (last - link == 1) add_row_rate<1>(&*link, from, row);
      if (last - link == 2) add_row_rate<2>(&*link, from, row);
      if (last - link == 3) add_row_rate<3>(&*link, from, row);
      link = last;
    }
    const Index* terms = coupling_->terms().data();
    const Index count = count_;
    const Index top = whole_packs(count);
    const Index height = whole_packs(rank_);
    double* given = gathered_.data();
    double* rate = given + top;
    for (Index j = 0; j < count; ++j) given[j] = from[terms[j]];
    std::fill_n(rate, top + height, 0.0);
    add_product(from_coordinates_.data(), top + height, rank_, from + fluid, rate);
    add_product(from_terms_.data(), height, count, given, rate + top);
    for (Index j = 0; j < count; ++j) to[terms[j]] += rate[j];
    add_multiple(to + fluid, 1, rate + top, height);
  }

  /// The links to one row along one axis share their derivative.
  template <std::size_t Count>
  [[gnu::always_inline]] void add_row_rate(const Link* links, const double* from,
                                           double* to) const {
    std::array<const double*, Count> rows;
    std::array<double, Count> weights;
    for (std::size_t i = 0; i < Count; ++i) {
      rows[i] = from + links[i].from * harmonics_.size();
      weights[i] = -unit_ * links[i].weight;
    }
    const auto flux = [=](Index t) {
      Pack sum = weights[0] * load(rows[0] + t);
      for (std::size_t i = 1; i < Count; ++i) sum += weights[i] * load(rows[i] + t);
      return sum;
    };
    harmonics_.add_derivative(links->axis, flux, to);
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
               time * line_.centre, time * scales_[0]);
    change(line_.nodes->to_modes, at_nodes_, terms_);
  }

  Harmonics harmonics_;
  Index rows_;
  std::vector<Link> links_;  ///< of v_a = scale_a J_a + centre_a, among the fluid rows
  std::shared_ptr<const Couplings> couplings_;  ///< of each window, shared with the model
  std::array<double, 3> scales_{}, top_speeds_{};
  struct {
    std::shared_ptr<const VelocityNodes> nodes;  ///< null for a Product
    double centre = 0;
    Vector coupling, factors;  ///< j_n and -kappa_h
  } line_;
  Matrix terms_, at_nodes_;  ///< [term, row]

  // Of the window. The operators are scaled by unit_.
  const FluidKineticCoupling* coupling_ = nullptr;
  Index count_ = 0;  ///< of its terms, those in use
  Index rank_ = 0;
  Index width_ = 0;  ///< of a block in the series
  double radius_ = 0;
  double unit_ = 0;
  Vector from_coordinates_;  ///< to the coupled terms, and then the coordinates
  Vector from_terms_;        ///< to the coordinates

  Vector state_, work_, gathered_;
};

}  // namespace kinrom::detail
