// The AxisOperators of a grid of velocities. v is diagonal in the values, and d/dv and the damping
// in their harmonics. The three conserved rows take what integration by parts gives on an infinite
// line, so nothing that wraps round at the ends of the interval touches an invariant.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <memory>
#include <numbers>
#include <optional>

#include <kinrom/basis/axis_operators.hpp>
#include <kinrom/basis/sinc_modes.hpp>
#include <kinrom/detail/eigen.hpp>
#include <kinrom/detail/shared_table.hpp>
#include <kinrom/linalg/line_shift.hpp>
#include <kinrom/linalg/products.hpp>

namespace kinrom::detail {

/// (eta / eta_max)^12, for harmonic h of so many velocities. A power this high leaves the lower
/// half of the harmonics all but alone.
constexpr double filter_profile(Index h, Index modes) {
  const double square = double(4 * h * h) / double(modes * modes);
  return square * square * square * square * square * square;
}

/// An array has all the modes, or at most four. Holds scratch, so each thread needs its own.
template <AxisBasis Axis>
  requires GridBasis<Axis>
class AxisOperators<Axis> {
 public:
  explicit AxisOperators(Index modes) : modes_(modes), transform_(SincModes::of(modes)) {}

  double coupling(Index n) const { return transform_->coupling(n); }
  static double damping(Index /*n*/) { return 0; }  ///< eta has no part that is diagonal

  double speed_bound(Index count) const { return count < modes_ ? coupling(2) + coupling(3) : 0.5; }
  double acceleration_bound(Index count) const {
    return std::max(2 / coupling(2), count < modes_ ? 0 : std::numbers::pi * double(modes_));
  }

  void apply(Operator t, const ConstMatrixRef& c, MatrixRef out) const {
    if (c.cols() < modes_) return apply_to_fluid(t, c, out, c.cols());
    if (modes_ > most_dense_modes || c.rows() % lanes != 0 || t > Operator::damping)
      return apply_by_transforms(t, c, out);
    multiply(c, matrices()[std::size_t(t)], out);
  }

  /// Each harmonic gets gain(its filter_profile), and the conserved rows stay.
  template <std::invocable<double> Gain>
  void apply(const Gain& gain, const ConstMatrixRef& c, MatrixRef out) const {
    Scratch& own = scratch();
    own.shift.set_factors(own.table.data(), 1, gain(1), [&](Index h) {
      return ComplexPack{Pack{} + gain(filter_profile(h, modes_)), Pack{}};
    });
    through_values(c, out, [&](double* f) { own.shift.apply(own.table.data(), f, f, {}); });
    out.leftCols(conserved_rows) = c.leftCols(conserved_rows);
  }

 private:
  /// Up to this many modes a product with an operator's matrix is quicker than the transforms.
  static constexpr Index most_dense_modes = 40;

  struct Scratch {
    LineShift shift;
    Vector line, work;
    Vector table = Vector(shift.table_size());
  };

  /// A solver that only splits never needs it.
  Scratch& scratch() const {
    if (!scratch_)
      scratch_ = {LineShift(modes_), zeros(modes_ * lanes), Vector(transform_->work_size())};
    return *scratch_;
  }

  /// J, G and eta, transposed.
  const std::array<Matrix, 3>& matrices() const {
    if (matrices_) return *matrices_;
    matrices_ = shared_table(modes_, [this] {
      Matrix identity = zeros(modes_, modes_);
      for (Index n = 0; n < modes_; ++n) identity(n, n) = 1;
      std::array all{identity, identity, identity};
      for (std::size_t t = 0; t < all.size(); ++t)
        apply_by_transforms(Operator(t), identity, all[t]);
      return all;
    });
    return *matrices_;
  }

  void apply_by_transforms(Operator t, const ConstMatrixRef& c, MatrixRef out) const {
    Scratch& own = scratch();
    const auto filter = [&](double top, const auto& factor) {
      own.shift.set_factors(own.table.data(), 0, top, factor);
      through_values(c, out, [&](double* f) { own.shift.apply(own.table.data(), f, f, {}); });
      apply_to_fluid(t, c, out, conserved_rows);
    };
    switch (t) {
      case Operator::acceleration:
        return filter(0, [](Index h) {
          return ComplexPack{Pack{}, Pack{} - 2 * std::numbers::pi * double(h)};
        });
      case Operator::damping:
        return filter(1, [this](Index h) {
          return ComplexPack{Pack{} + filter_profile(h, modes_), Pack{}};
        });
      case Operator::velocity:
        return through_values(c, out, [this](double* f) {
          for (Index j = 0; j < modes_; ++j)
            store(f + j * lanes, transform_->node(j) * load(f + j * lanes));
        });
      case Operator::to_modes:
        return by_packs(c, out,
                        [&](double* f) { transform_->to_modes(f, f, lanes, own.work.data()); });
      case Operator::to_values:
        return by_packs(c, out,
                        [&](double* f) { transform_->to_values(f, f, lanes, own.work.data()); });
    }
  }

  /// The first rows of an operator, which are a band. G p_1 = 1 / j_1, and G p_2 = 2 p_1 / j_2.
  void apply_to_fluid(Operator t, const ConstMatrixRef& c, MatrixRef& out, Index count) const {
    for (Index n = 0; n < count; ++n) {
      const bool pushed = t == Operator::acceleration && n > 0;
      const double down = t == Operator::velocity ? coupling(n)
                          : pushed                ? double(n) / coupling(n)
                                                  : 0;
      const double up = t == Operator::velocity && n + 1 < count ? coupling(n + 1) : 0;
      for (Index j = 0; j < c.rows(); ++j)
        out(j, n) = down * c(j, std::max<Index>(n - 1, 0)) + up * c(j, std::min(n + 1, count - 1));
    }
  }

  /// Calls work(line) with a pack of rows at a time.
  template <class Work>
  void by_packs(const ConstMatrixRef& c, MatrixRef& out, const Work& work) const {
    double* line = scratch().line.data();
    const auto copy = [](const double* from, Index count, double* to) {
      if (count == lanes) return store(to, load(from));
      std::copy_n(from, count, to);
    };
    for (Index x = 0; x < c.rows(); x += lanes) {
      const Index count = std::min(lanes, c.rows() - x);
      if (count < lanes) scratch().line.setZero();
      for (Index n = 0; n < modes_; ++n)
        copy(c.data() + n * c.outerStride() + x, count, line + n * lanes);
      work(line);
      for (Index n = 0; n < modes_; ++n) copy(line + n * lanes, count, &out(x, n));
    }
  }

  template <class Work>
  void through_values(const ConstMatrixRef& c, MatrixRef& out, const Work& work) const {
    by_packs(c, out, [&](double* line) {
      transform_->to_values(line, line, lanes, scratch().work.data());
      work(line);
      transform_->to_modes(line, line, lanes, scratch().work.data());
    });
  }

  Index modes_;
  std::shared_ptr<const SincModes> transform_;
  mutable std::optional<Scratch> scratch_;
  mutable std::shared_ptr<const std::array<Matrix, 3>> matrices_;
};

}  // namespace kinrom::detail
