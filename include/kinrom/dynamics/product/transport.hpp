// The equations of the rows of a Product: those of Transport, along each axis in turn.
//
//   dC/dt = -sum_a D_a (scale_a J_a + centre_a) C + sum of the Channels - nu sum_a eta_a C
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <memory>
#include <vector>

#include <kinrom/basis/channels.hpp>
#include <kinrom/basis/mode_table.hpp>
#include <kinrom/basis/operators.hpp>
#include <kinrom/dynamics/product/lorentz_force.hpp>
#include <kinrom/dynamics/transport.hpp>
#include <kinrom/linalg/threads.hpp>
#include <kinrom/stencil/gradient.hpp>

namespace kinrom::detail {

template <ProductBasis Basis, SpatialStencil Stencil>
class Transport<Basis, Stencil> {
 public:
  Transport(const Plasma<Basis>& plasma, std::size_t species, Index rows)
      : basis_(plasma.species[species].basis),
        table_(mode_table(mode_counts(basis_))),
        rows_(rows),
        pitch_(padded(to_index(plasma.grid.size()))),
        force_(plasma, species),
        damping_(Vector::Zero(rows)),
        zeros_(Vector::Zero(pitch_)),
        workers_(to_size(threads_for(size())), Worker{Gradient<Stencil>(plasma.grid), zeros_}) {
    for_each_axis(basis_,
                  [&](std::size_t a, const auto& axis) { add_axis(plasma, species, a, axis); });
  }

  Index rows() const { return rows_; }
  Index pitch() const { return pitch_; }
  Index size() const { return rows_ * pitch_; }
  const Vector& damping() const { return damping_; }
  Index mode(std::size_t axis, Index degree) const { return table_->along(axis, 0, degree); }
  Rung rung(std::size_t axis, Index n) const {
    const ModeTable::Mode& mode = (*table_)[n];
    return {mode.degree[axis], mode.below[axis], mode.above[axis]};
  }
  Matrix by_place(const ConstMatrixRef& c) const { return detail::by_place(c, *table_); }

  /// The rows of the Channels, until the next call.
  const double* forces(const double* field) { return force_.update(field); }

  /// What multiplies the norm of G in a bound on the channels' frequencies.
  double top_force() const {
    double total = 0;
    for (std::size_t a = 0; a < force_.channels().pushed; ++a) total += top_force(a);
    return total;
  }

  /// A bound on the frequencies of streaming and the force.
  double frequency() const {
    double total = streaming_;
    for (std::size_t a = 0; a < force_.channels().pushed; ++a)
      total += axes_[a].swing * top_force(a);
    return total;
  }

  /// out = dC/dt, padding included. forces() must come first.
  void rate(const double* c, const Surroundings& around, double* out) {
    const Source source{*this, c, around.above.next_row};
    const Index parts = std::min(threads_for(size()), std::ssize(workers_));
    for_each_task(parts, parts, [&](Index part) {
      for (Index n = rows_ * part / parts; n < rows_ * (part + 1) / parts; ++n)
        row(n, source, damping_[n], true, workers_[to_size(part)], out + n * pitch_);
    });
    for_each_axis(basis_, [&]<class Axis>(std::size_t a, const Axis& /*axis*/) {
      if constexpr (!BandedAcceleration<Axis>) {
        if (a >= force_.channels().pushed) return;
        for_each_task(parts, parts,
                      [&](Index part) { push_lines<Axis>(a, source, part, parts, out); });
      }
    });
  }

  /// What the rows add to the rates of the `count` modes above them. A closure applies the force
  /// itself if any G is dense.
  void inflow(const double* c, const double* /*forces*/, double* out, Index count) {
    for (Index n = 0; n < count; ++n)
      row(rows_ + n, {*this, c, nullptr}, 0, is_banded<Basis>, workers_[0], out + n * pitch_);
  }

 private:
  struct AxisNumbers {
    double scale = 0;
    double centre = 0;
    Vector coupling{};  ///< J(n, n - 1), up to and with the first mode above the last
    Vector lowering{};  ///< empty if G is dense
    double swing = 0;   ///< a bound on G
    double spread = 0;  ///< and on the part of J that works with it
  };

  struct Worker {
    Gradient<Stencil> gradient;
    Vector flux;
    Matrix line{}, pushed{};  ///< for a dense G
  };

  /// The rows on the grid, those of the next degree if a closure gives them, and otherwise zeros.
  struct Source {
    const Transport& transport;
    const double* rows;
    const double* next;

    const double* operator()(Index n) const {
      if (n == ModeTable::none || (n >= transport.rows_ && next == nullptr))
        return transport.zeros_.data();
      return n < transport.rows_ ? rows + n * transport.pitch_
                                 : next + (n - transport.rows_) * transport.pitch_;
    }
  };

  template <class Axis>
  void add_axis(const Plasma<Basis>& plasma, std::size_t species, std::size_t a, const Axis& axis) {
    const Index modes = to_index(axis.modes);
    Index top = 0;
    for (Index n = 0; n < rows_; ++n) {
      const Index degree = (*table_)[n].degree[a];
      top = std::max(top, degree);
      damping_[n] += plasma.species[species].collision_rate * collision_profile(degree, modes);
    }
    AxisNumbers& own = axes_[a] = {axis.scale(), axis.centre(), Vector(modes + 1)};
    for (Index n = 0; n <= modes; ++n) own.coupling[n] = Axis::coupling(n);
    const double widest = 2 * own.coupling.head(top + 2).maxCoeff();
    if constexpr (BandedAcceleration<Axis>) {
      own.lowering = Vector::Zero(modes);
      for (Index n = 1; n < modes; ++n) own.lowering[n] = Axis::lowering(n);
      own.swing = own.lowering.head(top + 1).cwiseAbs().maxCoeff();
      own.spread = widest / 2;
    } else {
      own.swing = Axis::acceleration_bound(top + 1);
      own.spread = widest;
      for (Worker& worker : workers_) {
        worker.line.resize(pitch_, std::max(worker.line.cols(), std::max(top + 1, conserved_rows)));
        worker.pushed.resizeLike(worker.line);
      }
    }
    if (plasma.grid.axis(a).points == 1) return;
    streaming_ += symbol<Stencil>(line_of(plasma.grid, a)).maxCoeff() *
                  (std::abs(own.centre) + own.scale * widest);
  }

  double top_force(std::size_t a) const {
    const Channels& channels = force_.channels();
    double total = largest_magnitude(force_.row(to_index(a)), pitch_);
    for (std::size_t k = 0; k < channels.turns(); ++k) {
      total += axes_[channels.other_axis(a, k)].spread *
               largest_magnitude(force_.row(channels.turn(a, k)), pitch_);
    }
    return total;
  }

  void row(Index n, const Source& source, double damping, bool with_force, Worker& worker,
           double* out) const {
    const ModeTable::Mode& mode = (*table_)[n];
    const double* here = source(n);
    const Index pitch = pitch_;
    for (Index j = 0; j < pitch; j += lanes) store(out + j, -damping * load(here + j));
    for (std::size_t a = 0; a < axis_count<Basis>; ++a) {
      const AxisNumbers& axis = axes_[a];
      const Index degree = mode.degree[a];
      if (with_force && a < force_.channels().pushed && degree > 0 && axis.lowering.size() > 0)
        add_force(a, mode.below[a], source, axis.lowering[degree], out);
      if (!worker.gradient.has(a)) continue;
      const double* below = source(mode.below[a]);
      const double* above = source(mode.above[a]);
      const double down = axis.scale * axis.coupling[degree];
      const double up = axis.scale * axis.coupling[degree + 1];
      const double centre = axis.centre;
      double* flux = worker.flux.data();
      for (Index j = 0; j < pitch; j += lanes)
        store(flux + j, down * load(below + j) + centre * load(here + j) + up * load(above + j));
      worker.gradient.subtract(a, flux, out);
    }
  }

  /// out += factor x what G_a acts on, at mode n.
  void add_force(std::size_t a, Index n, const Source& source, double factor, double* out) const {
    const Index pitch = pitch_;
    const double* here = source(n);
    const double* force = force_.row(to_index(a));
    for (Index j = 0; j < pitch; j += lanes)
      store(out + j, load(out + j) + factor * load(force + j) * load(here + j));

    const Channels& channels = force_.channels();
    const ModeTable::Mode& mode = (*table_)[n];
    for (std::size_t k = 0; k < channels.turns(); ++k) {
      const std::size_t b = channels.other_axis(a, k);
      const double* turn = force_.row(channels.turn(a, k));
      const double* below = source(mode.below[b]);
      const double* above = source(mode.above[b]);
      const double down = factor * axes_[b].coupling[mode.degree[b]];
      const double up = factor * axes_[b].coupling[mode.degree[b] + 1];
      for (Index j = 0; j < pitch; j += lanes)
        store(out + j,
              load(out + j) + load(turn + j) * (down * load(below + j) + up * load(above + j)));
    }
  }

  /// A dense G takes a whole line of modes at a time. This is one part of the lines.
  template <class Axis>
  void push_lines(std::size_t a, const Source& source, Index part, Index parts, double* out) {
    Worker& worker = workers_[to_size(part)];
    const ModeTable& table = *table_;
    for (Index first = 0, lines = 0; first < rows_; ++first) {
      if (table[first].degree[a] > 0 || lines++ % parts != part) continue;
      worker.line.setZero();
      Index count = 0;
      for (Index n = first; n != ModeTable::none && n < rows_; n = table[n].above[a])
        add_force(a, n, source, 1, &worker.line(0, count++));
      const Index width = std::max(count, conserved_rows);
      Axis::accelerate(worker.line.leftCols(width), worker.pushed.leftCols(width));
      for (Index i = 0; i < count; ++i)
        add_multiple(out + table.along(a, first, i) * pitch_, 1, &worker.pushed(0, i), pitch_);
    }
  }

  Basis basis_;
  std::shared_ptr<const ModeTable> table_;
  Index rows_;
  Index pitch_;
  LorentzForce force_;
  std::array<AxisNumbers, 3> axes_;
  double streaming_ = 0;
  Vector damping_, zeros_;
  std::vector<Worker> workers_;
};

}  // namespace kinrom::detail
