// Projects the parameter-free parts of the kinetic equation on one basis. The linear parts are
// taken term by term, and the products with the field point by point.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <memory>
#include <random>
#include <utility>
#include <vector>

#include <kinrom/basis/mode_operators.hpp>
#include <kinrom/detail/eigen.hpp>
#include <kinrom/linalg/loops.hpp>
#include <kinrom/linalg/pack.hpp>
#include <kinrom/linalg/products.hpp>
#include <kinrom/model/model_data.hpp>
#include <kinrom/pod/sketch.hpp>
#include <kinrom/training/nested_model.hpp>
#include <kinrom/training/pod_weighting.hpp>
#include <kinrom/training/term_stack.hpp>

namespace kinrom::detail {

/// c += a b^T, for a and b of very many columns: so few at a time that they stay in the first
/// cache.
void add_deep_product(const auto& a, const auto& b, auto&& c) {
  constexpr Index depth = 64;
  for (Index first = 0; first < a.cols() && b.rows() > 0; first += depth) {
    const Index count = std::min(depth, a.cols() - first);
    multiply(a.middleCols(first, count), b.middleCols(first, count).transpose(), c, Into::add);
  }
}

template <VelocityBasis Basis>
class Projection {
 public:
  /// `tests` is M U for the modes U of the basis. With ranks each has its SeriesShare of them, and
  /// all get the whole result.
  static NestedWindow window(const PodBasis& basis, const Columns& tests,
                             const PodWeighting& weighting, const ModelData& model,
                             const Partition& partition, const Symbols& symbols,
                             const std::shared_ptr<const Ranks>& ranks = nullptr) {
    Projection p(basis.modes, tests, weighting, model, partition, Patch(model.grid, ranks));
    p.project_linear_parts(KineticSeries(model.grid, symbols), weighting.metric);
    p.project_forces(model.field_modes);
    for (Matrix* part : {&p.all_.streaming, &p.all_.drift, &p.all_.collisions, &p.all_.acceleration,
                         &p.all_.inlets, &p.window_.outlet, &p.window_.feedback, &p.shares_})
      *part = summed(ranks.get(), std::move(*part));
    p.window_.singular_values = basis.values;
    p.all_.tests = p.tests_;
    p.window_.galerkin = std::move(p.all_);
    for (Matrix& gram : p.push_grams_) gram = summed(ranks.get(), std::move(gram));
    return {std::move(p.window_), std::move(p.shares_), std::move(p.push_grams_)};
  }

 private:
  static constexpr Index probes = NestedWindow::probes;

  Projection(const Columns& u, const Columns& v, const PodWeighting& weighting,
             const ModelData& model, const Partition& partition, const Patch& patch)
      : partition_(partition),
        modes_(partition.counts),
        points_(to_index(model.grid.size())),
        axes_(to_index(dimensions(model.grid))),
        fluid_(partition.fluid()),
        kinetic_(partition.kinetic()),
        rank_(std::ssize(u)),
        tests_(padded(rank_) + probes),
        trial_(weighting.metric.is_identity() ? 0 : tests_),
        stack_(patch, std::max(tests_, trial_ + padded(rank_)), kinetic_,
               u.empty() ? std::min<Index>(series_terms(model.grid), 8)
                         : height(u, patch.domain.ranks()) / kinetic_) {
    stack_.lay_in(u, trial_);
    if (trial_ > 0) stack_.lay_in(v, 0);
    draw_probes(weighting.focus.transposed(), model.norm);
  }

  /// [test, n] and [padded POD mode, n] of one term.
  auto tests(Index column) { return stack_.block(column, 0, tests_); }
  auto trials(Index column) { return stack_.block(column, trial_, padded(rank_)); }

  /// S is focus^T times random signs, so a loss counts as the weighting shows it. The generator's
  /// bits are the same everywhere.
  void draw_probes(const ModeMap& focus, Norm norm) {
    shares_.setZero(probes, rank_);
    std::mt19937 bits;
    Index next = 0;
    for (const Index column : stack_.columns()) {
      if (column < 0) continue;
      const Index term = stack_.term(column);
      bits.discard(to_size((term - next) * kinetic_));  // other ranks' terms, and the empty one
      next = term + 1;
      const bool counts = norm == Norm::coefficients || term >= 2;  // the wave alone
      const double size = counts ? 1 / std::sqrt(double(probes)) : 0;
      auto z = stack_.block(column, tests_ - probes, probes);
      for (Index n = 0; n < kinetic_; ++n) {
        const auto signs = unsigned(bits());
        for (Index i = 0; i < probes; ++i) z(i, n) = size * (2 * int(signs >> i & 1) - 1);
      }
      focus.apply_across(z);
      add_deep_product(z, trials(column).topRows(rank_), shares_);
    }
  }

  /// Also the Gram matrix of G U in the norm, for the G of each axis.
  void project_linear_parts(const KineticSeries& series, const ModeMap& metric) {
    all_.collisions.setZero(tests_, rank_);
    all_.drift.setZero(tests_, rank_ * axes_);
    all_.streaming = all_.drift;
    push_grams_.assign(std::max(partition_.channels.pushed, partition_.channels.scattered),
                       zeros(padded(rank_), rank_));
    Matrix state = zeros(padded(rank_), fluid_ + kinetic_);
    Matrix image = state;
    Matrix weighed = metric.is_identity() ? Matrix() : state;
    Matrix product(tests_, rank_);
    const auto kinetic = [&](const Matrix& c) { return c.topRightCorner(rank_, kinetic_); };
    const auto subtract = [&](Index column, double factor, const Matrix& c, double* part) {
      add_deep_product(tests(column), kinetic(c), product.setZero());
      add_multiple(part, -factor, product.data(), product.size());
    };
    for (const Index column : stack_.columns()) {
      if (column < 0 || rank_ == 0) continue;
      state.rightCols(kinetic_) = trials(column);
      modes_.damp(state, image);
      subtract(column, 1, image, all_.collisions.data());
      for (Index a = 0; a < axes_; ++a) {
        // D is skew, so it takes this term to its partner with the opposite factor.
        const auto [term, factor] = series.derivative(to_size(a), stack_.term(column));
        const Index partner = stack_.column_of(term);
        if (factor == 0 || partner >= std::ssize(stack_.columns())) continue;
        subtract(partner, -factor, state, &all_.drift(0, a * rank_));
        modes_.stream(to_size(a), state, image);
        subtract(partner, -factor, image, &all_.streaming(0, a * rank_));
      }
      for (std::size_t a = 0; a < push_grams_.size(); ++a) {
        modes_.accelerate(a, state, image);
        if (!metric.is_identity()) metric.apply_across((weighed = image).rightCols(kinetic_));
        add_deep_product((metric.is_identity() ? image : weighed).rightCols(kinetic_),
                         kinetic(image), push_grams_[a]);
      }
    }
  }

  /// Calls use(channel, c T^T) with the matrix T of each channel. `image` and `work` are as c.
  template <class Use>
  void for_each_channel(const Matrix& c, Matrix& image, Matrix& work, const Use& use) const {
    const Channels& channels = partition_.channels;
    for (std::size_t a = 0; a < channels.pushed; ++a) {
      modes_.accelerate(a, c, image);
      use(to_index(a), image);
      for (std::size_t k = 0; k < channels.turns(); ++k) {
        modes_.stream(channels.other_axis(a, k), c, work);
        modes_.accelerate(a, work, image);
        use(channels.turn(a, k), image);
      }
    }
    for (std::size_t a = 0; a < channels.scattered; ++a) {
      const Index first = channels.forces() + 3 * to_index(a);
      modes_.accelerate(a, c, work);
      use(first, work);
      modes_.accelerate(a, work, image);
      use(first + 1, image);
      modes_.stream(a, c, work);
      modes_.accelerate(a, work, image);
      use(first + 2, image);
    }
  }

  void project_forces(const Matrix& field_modes) {
    constexpr Index batch = 24;
    const Index channels = partition_.channels.count();
    const Index first_dense = partition_.channels.first_dense(is_banded<Basis>);
    const Index dense_rows = (channels - first_dense + (has_grid_axis<Basis> ? 1 : 0)) * fluid_;
    const Index count = field_modes.cols();
    all_.acceleration.setZero(tests_ * rank_, channels * count);
    all_.inlets.setZero(padded(points_), tests_ * (partition_.fed() + dense_rows));
    window_.outlet.setZero(padded(points_) * partition_.felt(), rank_);
    window_.feedback.setZero(
        !is_banded<Basis> && partition_.moments > 3 ? padded(points_) * fluid_ : 0, rank_);

    Matrix state = Matrix::Identity(fluid_, fluid_ + kinetic_);
    Matrix image = state;
    Matrix work = state;
    Matrix from_fluid(dense_rows, kinetic_);  // the first columns of each T, transposed
    for_each_channel(state, image, work, [&](Index channel, const Matrix& t) {
      if (channel >= first_dense)
        from_fluid.middleRows((channel - first_dense) * fluid_, fluid_) = t.rightCols(kinetic_);
    });
    if constexpr (has_grid_axis<Basis>) {
      modes_.damp(state, image);
      from_fluid.bottomRows(fluid_) = -image.rightCols(kinetic_);
    }

    while (from_fluid.cols() > 0 && from_fluid.rightCols(1).isZero(0))  // high degrees
      from_fluid.conservativeResize(Eigen::NoChange, from_fluid.cols() - 1);

    for (Matrix* array : {&state, &image, &work}) array->setZero(padded(rank_), fluid_ + kinetic_);
    Matrix local(tests_ * rank_, channels * batch);  // V_x^T T U_x for each point of a batch
    stack_.for_each_batch(batch, [&](Index first, const Eigen::Map<const Matrix>& values) {
      for (Index j = 0; j < values.cols(); ++j) {
        const Eigen::Map<const Matrix> here(values.col(j).data(), values.rows() / kinetic_,
                                            kinetic_);
        take_borders(first + j, here, from_fluid);
        state.rightCols(kinetic_) = here.middleRows(trial_, padded(rank_));
        for_each_channel(state, image, work, [&](Index channel, const Matrix& pushed) {
          add_deep_product(
              here.topRows(tests_), pushed.topRightCorner(rank_, kinetic_),
              Eigen::Map<Matrix>(local.col(channel * batch + j).data(), tests_, rank_).setZero());
          for (Index i = 0; i < fluid_ && window_.feedback.size() > 0; ++i)
            window_.feedback.row(i * padded(points_) + first + j) = pushed.col(i).head(rank_);
        });
      }
      for (Index channel = 0; channel < channels && count * rank_ > 0; ++channel) {
        multiply(local.middleCols(channel * batch, values.cols()),
                 field_modes.middleRows(first, values.cols()),
                 all_.acceleration.middleCols(channel * count, count), Into::add);
      }
    });
  }

  /// Where the fluid modes meet the kinetic ones, at one point.
  void take_borders(Index x, const Eigen::Map<const Matrix>& here, const Matrix& from_fluid) {
    const Index fed = partition_.fed();
    Matrix inlets = Matrix::Zero(tests_, fed + from_fluid.rows());
    inlets.leftCols(fed) = here.topLeftCorner(tests_, fed);
    add_deep_product(here.topLeftCorner(tests_, from_fluid.cols()), from_fluid,
                     inlets.rightCols(from_fluid.rows()));
    all_.inlets.row(x) = Eigen::Map<const Vector>(inlets.data(), inlets.size());
    for (Index n = 0; n < partition_.felt() && rank_ > 0; ++n)
      window_.outlet.row(n * padded(points_) + x) = here.col(n).segment(trial_, rank_);
  }

  Partition partition_;
  ModeOperators<Basis> modes_;
  Index points_;
  Index axes_;  ///< of the grid
  Index fluid_;
  Index kinetic_;
  Index rank_;
  Index tests_;      ///< the basis, its padding, the probes
  Index trial_;      ///< the row at which U begins; 0 if it is V
  TermStack stack_;  ///< the tests, and then U
  Operators all_;
  Window window_;
  Matrix shares_;
  std::vector<Matrix> push_grams_;
};

}  // namespace kinrom::detail
