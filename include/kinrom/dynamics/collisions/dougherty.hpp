// Dougherty's collisions on the rows of one species, rate x div_v [(v - u) f + (T / m) grad_v f].
// Along each velocity axis that is
//
//   dC/dt = rate G (drag + spread G - J) C,
//   drag = (u - centre) / scale,   spread = T / (m scale^2).
//
// u and T are the moments of these very rows, so the three invariants hold at each point.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <type_traits>
#include <vector>

#include <kinrom/basis/axes.hpp>
#include <kinrom/basis/axis_operators.hpp>
#include <kinrom/basis/channels.hpp>
#include <kinrom/basis/operators.hpp>
#include <kinrom/detail/eigen.hpp>
#include <kinrom/dynamics/collisions/dense_axis.hpp>
#include <kinrom/linalg/loops.hpp>
#include <kinrom/linalg/pack.hpp>
#include <kinrom/problem/plasma.hpp>

namespace kinrom::detail {

/// Arrays are the padded rows of one species, by degree.
template <VelocityBasis Basis>
class DoughertyRows {
 public:
  DoughertyRows(const SpeciesParameters<Basis>& particles, const ModeTable& table, Index rows,
                const Domain& domain)
      : rate_(particles.dougherty_rate),
        table_(&table),
        domain_(domain),
        points_(domain.points()),
        pitch_(domain.pitch()),
        rows_(rows),
        channels_(zeros(rate_ > 0 ? pitch_ * 3 * to_index(axes) : 0)) {
    if (rate_ == 0) return;
    low_rows_ = zeros(low * pitch_);
    for_each_axis(particles.basis, [&](std::size_t a, const auto& axis) { add_axis(a, axis); });
  }

  explicit operator bool() const { return rate_ > 0; }

  /// Of the last measure(): for each axis the rows rate x (drag, spread, -1), as Channels has them.
  const double* channels() const { return rate_ > 0 ? channels_.data() : nullptr; }

  /// Finds u and T. Returns the first point at which T is not positive, or -1. A vacuum has
  /// neither.
  Index measure(const double* c) {
    const double vacuum = 1e-13 * domain_.largest(c);
    Index cold = -1;
    for (Index j = points_ - 1; j >= 0; --j) {
      const double inverse = std::abs(c[j]) > vacuum ? 1 / c[j] : 0;
      double temperature = 0;  // T / m
      for (std::size_t a = 0; a < axes; ++a) {
        const Axis& axis = axes_[a];
        const double drag = axis.coupling[1] * c[axis.first * pitch_ + j] * inverse;
        const double square =
            axis.coupling[1] *
            (axis.coupling[1] + axis.coupling[2] * c[axis.second * pitch_ + j] * inverse);
        temperature += axis.scale * axis.scale * (square - drag * drag) / double(axes);
        channel(a, 0)[j] = rate_ * drag;
      }
      if (temperature <= 0) cold = j;
      for (std::size_t a = 0; a < axes; ++a) {
        channel(a, 1)[j] = rate_ * temperature / (axes_[a].scale * axes_[a].scale);
        channel(a, 2)[j] = -rate_;
      }
    }
    return cold;
  }

  /// out += dC/dt, with the last measure().
  void add_rate(const double* c, double* out) {
    std::copy_n(out, low_rows_.size(), low_rows_.data());
    for (std::size_t a = 0; a < axes; ++a) {
      if (is_dense()) {
        if constexpr (!is_banded<Basis>) dense_[a].add_rate(channel(a, 0), channel(a, 1), c, out);
        continue;
      }
      for (Index n = 1; n < rows_; ++n) add_band(a, n, 1, true, c, out + n * pitch_);
    }

    // What the invariants got is round-off, but at a high rate it would add up.
    std::copy_n(low_rows_.data(), (1 + to_index(axes)) * pitch_, out);
    for (Index j = 0; j < points_; ++j) {
      const double gained = energy(out + j) - energy(&low_rows_[j]);
      heat(out + j, -gained);
      if (axes == 1) out[2 * pitch_ + j] = low_rows_[2 * pitch_ + j];
    }
  }

  /// A bound on its rates of decay, on the rows or for a G of this norm.
  double radius(double norm = -1) const {
    double total = 0;
    for (std::size_t a = 0; a < axes; ++a) {
      const double g = norm < 0 ? axes_[a].swing : norm;
      total += norm < 0 && !is_dense()
                   ? rate_ * axes_[a].decay.back()
                   : g * (g * domain_.largest(channel(a, 1)) + domain_.largest(channel(a, 0)));
    }
    return total;
  }

  /// v <- roughly (I - gamma J)^-1 v, with the last measure(). It leaves the invariants of v alone.
  /// With a banded G each row needs only lower ones, and the solve is exact but for changes of u
  /// and T.
  void solve(double gamma, double* v) {
    std::copy_n(v, low_rows_.size(), low_rows_.data());
    if constexpr (!is_banded<Basis>) {
      for (std::size_t a = 0; a < axes && is_dense(); ++a)
        dense_[a].solve(gamma, channel(a, 0), channel(a, 1), v);
    }
    std::copy_n(low_rows_.data(), low_rows_.size(), v);
    if constexpr (axes > 1) solve_stress(gamma, v);
    for (Index n = low; n < rows_ && !is_dense(); ++n) {
      double* row = v + n * pitch_;
      double diagonal = 1;
      for (std::size_t a = 0; a < axes; ++a) {
        add_band(a, n, gamma, false, v, row);
        diagonal += gamma * rate_ * axes_[a].decay[to_size((*table_)[n].degree[a])];
      }
      for (Index j = 0; j < pitch_; j += lanes) store(row + j, load(row + j) * (1 / diagonal));
    }
  }

 private:
  static constexpr std::size_t axes = axis_count<Basis>;
  static constexpr Index low = (axes + 1) * (axes + 2) / 2;  ///< the rows up to degree 2

  struct Axis {
    double scale = 0;
    double energy = 0;  ///< per unit of its mode of degree 2
    double swing = 0;   ///< a bound on a dense G
    Index first = 0;    ///< the modes of degree 1 and 2 along it
    Index second = 0;
    std::vector<double> coupling{}, lowering{},
        decay{};  ///< J(n, n - 1), G(n, n - 1) and their product
  };

  /// The first three rows of any G are banded, and a reduced model has no others.
  bool is_dense() const { return !is_banded<Basis> && !dense_.empty(); }
  double* channel(std::size_t a, Index k) { return &channels_[(3 * to_index(a) + k) * pitch_]; }
  const double* channel(std::size_t a, Index k) const {
    return &channels_[(3 * to_index(a) + k) * pitch_];
  }

  template <class Own>
  void add_axis(std::size_t a, const Own& own) {
    Index count = 0;  // of its modes among the rows
    for (Index n = 0; n < rows_; ++n) count = std::max(count, (*table_)[n].degree[a] + 1);
    const AxisOperators<Own> operators(to_index(own.modes));
    Axis& axis = axes_[a] = {
        own.scale(), own.scale() * own.scale() * own.coupling(1) * own.coupling(2),
        operators.acceleration_bound(count), table_->along(a, 0, 1), table_->along(a, 0, 2)};
    Matrix g;
    if constexpr (!is_banded<Basis>) {
      g = operator_matrix(own, Operator::acceleration, count);
      if (count > conserved_rows)
        dense_.emplace_back(g, operator_matrix(own, Operator::velocity, count), *table_, a, rate_,
                            domain_);
    }
    for (Index n = 0; n < count; ++n) {
      axis.coupling.push_back(operators.coupling(n));
      if constexpr (BandedAcceleration<Own>) {
        axis.lowering.push_back(n > 0 ? Own::lowering(n) : 0);
      } else {
        axis.lowering.push_back(n > 0 ? g(n - 1, n) : 0);
      }
      axis.decay.push_back(axis.coupling.back() * axis.lowering.back());
    }
  }

  /// out += factor x what a banded G gives row n along one axis, with or without the row's own
  /// share.
  void add_band(std::size_t a, Index n, double factor, bool own, const double* c,
                double* out) const {
    const Axis& axis = axes_[a];
    const Index degree = (*table_)[n].degree[a];
    const Index below = (*table_)[n].below[a];
    if (degree == 0) return;
    const double* here = c + n * pitch_;
    const double* first = c + below * pitch_;
    const double* second = c + (degree > 1 ? (*table_)[below].below[a] : below) * pitch_;
    const double g = factor * axis.lowering[to_size(degree)];
    const double decay = own ? rate_ * axis.coupling[to_size(degree)] : 0;
    const double lowering = axis.lowering[to_size(degree - 1)];
    const double cooling = rate_ * axis.coupling[to_size(degree - 1)];
    const double* drag = channel(a, 0);
    const double* spread = channel(a, 1);
    for (Index j = 0; j < pitch_; j += lanes) {
      const Pack sum = load(drag + j) * load(first + j) - decay * load(here + j) +
                       (lowering * load(spread + j) - cooling) * load(second + j);
      store(out + j, load(out + j) + g * sum);
    }
  }

  /// The share of the rows of degree 2 in the energy at one point, and the adding of as much to
  /// them.
  double energy(const double* point) const {
    double sum = 0;
    for (const Axis& axis : axes_) sum += axis.energy * point[axis.second * pitch_];
    return sum;
  }

  // NOLINTNEXTLINE(readability-non-const-parameter): the check misses a write in a template
  void heat(double* point, double amount) const {
    for (const Axis& axis : axes_)
      point[axis.second * pitch_] += amount / (double(axes) * axis.energy);
  }

  /// The rows of degree 2 relax at twice the rate, but for their share in the energy.
  void solve_stress(double gamma, double* v) const {
    const double kept = 1 / (1 + 2 * gamma * rate_);
    for (Index j = 0; j < points_; ++j) {
      const double before = energy(v + j);
      for (Index n = 1 + to_index(axes); n < low; ++n) v[n * pitch_ + j] *= kept;
      heat(v + j, (1 - kept) * before);
    }
  }

  double rate_;
  const ModeTable* table_;  ///< which the Transport keeps alive
  Domain domain_;
  Index points_;
  Index pitch_;
  Index rows_;
  std::array<Axis, axes> axes_;
  Vector channels_;
  std::conditional_t<is_banded<Basis>, std::array<int, 0>, std::vector<DenseAxis<Basis>>> dense_{};
  Vector low_rows_;
};

}  // namespace kinrom::detail
