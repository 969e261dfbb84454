// The equations of the rows that one species keeps on the grid: all of them in the full-order
// model, the fluid ones in a reduced model. A basis of one axis is a product of one.
//
//   dC/dt = -sum_a D_a (scale_a J_a + centre_a) C + the sum of the Channels - nu sum_a eta_a C
//
// Bands are applied row by row, and dense operators line by line. On a grid of velocities that
// leaves the damping to the species' RowCollisions.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <optional>
#include <type_traits>
#include <vector>

#include <kinrom/basis/gyration.hpp>
#include <kinrom/basis/mode_operators.hpp>
#include <kinrom/detail/eigen.hpp>
#include <kinrom/dynamics/lorentz_force.hpp>
#include <kinrom/linalg/band_spectrum.hpp>
#include <kinrom/linalg/loops.hpp>
#include <kinrom/linalg/pack.hpp>
#include <kinrom/linalg/threads.hpp>
#include <kinrom/problem/plasma.hpp>
#include <kinrom/projector/concept.hpp>
#include <kinrom/space/domain.hpp>
#include <kinrom/stencil/cut_gradient.hpp>
#include <kinrom/stencil/derivative.hpp>

namespace kinrom::detail {

template <SpatialStencil Stencil>
class Gradient;  // comes with <kinrom/dimensions.hpp>

/// Everything outside the rows that their rates depend on.
struct Surroundings {
  const double* field;  ///< the rows of the Channels
  Feedback above;
};

/// The numbers of one axis in those equations.
struct AxisCoefficients {
  double scale = 0;
  double centre = 0;
  double push = 1;        ///< the factor that the Channels leave out, if there is one axis
  double wavenumber = 0;  ///< the largest along it
  Vector coupling{};      ///< J(n, n - 1), up to and with the first mode above the last
  Vector lowering{};      ///< G(n, n - 1), likewise; zeros if G is dense
  double swing = 0;       ///< a bound on G
  double spread = 0;      ///< and on the part of J that works with it
};

template <VelocityBasis Basis, SpatialStencil Stencil>
class Transport {
 public:
  /// Whether a row's rate needs its neighbours alone.
  static constexpr bool banded = is_banded<Basis>;

  Transport(const Plasma<Basis>& plasma, const Domain& domain, std::size_t species, Index rows)
      : domain_(domain),
        rows_(rows),
        planes_(domain.points() * to_index(plasma.grid.points) / domain.all_points()),
        force_(plasma, species, domain.points()),
        damping_(zeros(rows)),
        zeros_(zeros(pitch())),
        pushed_(zeros(pitch(), on_line && !banded && !GridBasis<Basis> ? rows : 0)),
        workers_(to_size(threads_for(size())),
                 {Slopes(plasma.grid),
                  ModeOperators<Basis>(mode_counts(plasma.species[species].basis)), zeros_}),
        table_(&workers_[0].modes.table()) {
    const SpeciesParameters<Basis>& own = plasma.species[species];
    for (Index n = 0; n < rows; ++n)
      damping_[n] = own.collision_rate * workers_[0].modes.damping(n);
    for_each_axis(own.basis, [&](std::size_t a, const auto& axis) {
      add_axis(plasma.grid, a, axis, own.push());
    });
    if constexpr (axis_count<Basis> > 1) {
      if (force_.channels().magnetic && rows == to_index(mode_count(own.basis))) sharpen_bounds();
    }
    for (const Worker& worker : workers_) {
      if (!on_line && !banded && !has_grid_axis<Basis>) worker.modes.reserve(pitch(), rows);
    }
    if (domain.is_spread())
      cut_.emplace(plasma.grid, domain, difference_weights<Stencil>(plasma.grid), rows,
                   std::ssize(workers_));
  }

  const Domain& domain() const { return domain_; }
  Index rows() const { return rows_; }
  Index pitch() const { return domain_.pitch(); }
  Index size() const { return rows_ * pitch(); }
  Index threads() const { return std::min(threads_for(size()), std::ssize(workers_)); }
  const ModeTable& table() const { return *table_; }
  const AxisCoefficients& axis(std::size_t a) const { return axes_[a]; }
  const Vector& damping() const { return damping_; }  ///< nu eta_n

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
      total += std::abs(axes_[a].push) * axes_[a].swing * top_force(a);
    return total;
  }

  /// out = dC/dt, padding included. forces() must come first.
  void rate(const double* c, const Surroundings& around, double* out) {
    gather(c, around);
    if (cut_) exchange_fluxes({c, nullptr});
    const Index parts = threads();
    for_each_task(parts, parts, [&](Index part) {
      for (Index n = rows_ * part / parts; n < rows_ * (part + 1) / parts; ++n)
        rate_of_row(n, c, around, damping_[n], part, out + n * pitch());
    });
    if constexpr (!on_line && !banded) {
      for (std::size_t a = 0; a < force_.channels().pushed; ++a) {
        if (is_dense_[a])
          for_each_task(parts, parts, [&](Index part) {
            push_lines(a, {c, around.above.next_row}, part, parts, out);
          });
      }
    }
  }

  /// What the rows add to the rates of the `count` modes above them. A closure applies the force
  /// itself if any G is dense.
  void inflow(const double* c, const double* forces, double* out, Index count) {
    for (Index n = 0; n < count; ++n)
      rate_of_row(rows_ + n, c, {forces, {}}, 0, 0, out + n * pitch());
  }

  /// Must come before row(), whenever the rows have changed.
  void gather(const double* c, const Surroundings& around) {
    if constexpr (has_grid_axis<Basis>) move_grid_axes(c);
    if constexpr (on_line && !banded) {
      pushed_.resize(pitch(), rows_);
      workers_[0].modes.apply(0, Operator::acceleration,
                              Eigen::Map<const Matrix>(c, pitch(), rows_), pushed_);
      if (around.above.acceleration != nullptr)
        add_multiple(pushed_.data(), 1, around.above.acceleration, size());
    }
  }

  /// For one axis, in one loop: calls use(j, pack) along row n with start(j) + factor x dC_n/dt,
  /// collisions left out.
  template <class Start, class Use>
  [[gnu::always_inline]] void row(Index n, const double* c, const Surroundings& around,
                                  double factor, Index thread, const Start& start, const Use& use) {
    Slopes& derivative = workers_[to_size(thread)].slopes;
    const Band flux = velocity(0, n, {c, around.above.next_row}, factor * derivative.unit());
    const double* pushed = pushed_row(n, flux);
    const double push = factor * push_of_row(n);
    const double* field = around.field;
    derivative.apply(flux, [&](Index j, Pack slope) {  // the slope is the last to be ready
      use(j, (push * load(field + j) * load(pushed + j) + start(j)) - slope);
    });
  }

 private:
  static constexpr bool on_line = AxisBasis<Basis>;
  using Slopes = std::conditional_t<on_line, Derivative<Stencil>, Gradient<Stencil>>;

  struct Worker {
    Slopes slopes;
    ModeOperators<Basis> modes;
    Vector flux;
  };

  /// The rows on the grid, and those of the next degree if a closure gives them.
  struct Source {
    const double* rows;
    const double* next;
  };

  /// One row of a tridiagonal matrix times C, pack by pack.
  struct Band {
    const double *below, *here, *above;
    double down, centre, up;

    [[gnu::always_inline]] Pack operator()(Index j) const {
      return down * load(below + j) + centre * load(here + j) + up * load(above + j);
    }
  };

  template <class Axis>
  void add_axis(const Grid& grid, std::size_t a, const Axis& axis, double push) {
    const Index modes = to_index(axis.modes);
    const AxisOperators<Axis> operators(modes);
    Index count = 0;  // of its modes among the rows
    for (Index n = 0; n < rows_; ++n) count = std::max(count, table()[n].degree[a] + 1);
    AxisCoefficients& own =
        axes_[a] = {axis.scale(), axis.centre(), push, 0, zeros(modes + 1), zeros(modes + 1)};
    for (Index n = 1; n <= modes; ++n) {
      own.coupling[n] = operators.coupling(n);
      if constexpr (BandedAcceleration<Axis>) own.lowering[n] = Axis::lowering(n);
    }
    is_dense_[a] = !BandedAcceleration<Axis>;
    own.swing = operators.acceleration_bound(count);
    own.spread = operators.speed_bound(count) / (is_dense_[a] ? 1 : 2);
    if (grid.axis(a).points > 1) own.wavenumber = symbol<Stencil>(line_of(grid, a)).maxCoeff();
    streaming_ +=
        own.wavenumber * (std::abs(own.centre) + own.scale * operators.speed_bound(count));
  }

  /// Across B the axes have few modes, for which sums of norms are some 1.6 times too high. With
  /// all modes among the rows, the spectra of the banded axes can take their place.
  void sharpen_bounds() {
    const auto modes = [&](std::size_t a) { return axes_[a].coupling.size() - 1; };
    if (std::ranges::count(is_dense_, true) == 0) {
      streaming_ = 0;
      for (std::size_t a = 0; a < axes_.size(); ++a) {
        const AxisCoefficients& own = axes_[a];
        const double speed = own.scale * band_radius(own.coupling.head(modes(a)));
        streaming_ += own.wavenumber * (std::abs(own.centre) + speed);
      }
    }
    for (std::size_t a = 0; a < axes_.size(); ++a) {
      for (std::size_t b = 0; b < a; ++b) {
        if (is_dense_[a] || is_dense_[b]) continue;
        const AxisCoefficients& one = axes_[a];
        const AxisCoefficients& other = axes_[b];
        const double norms = 2 * std::sqrt(one.swing * other.spread * other.swing * one.spread);
        turn_shares_[3 - a - b] = gyration_radius(one, modes(a), other, modes(b)) / norms;
      }
    }
  }

  double top_force(std::size_t a) const {
    const Channels& channels = force_.channels();
    double total = domain_.largest(force_.row(to_index(a)));
    for (std::size_t k = 0; k < channels.turns(); ++k) {
      const std::size_t b = channels.other_axis(a, k);
      total += turn_shares_[3 - a - b] * axes_[b].spread *
               domain_.largest(force_.row(channels.turn(a, k)));
    }
    return total;
  }

  [[gnu::always_inline]] const double* row_of(const Source& source, Index n) const {
    if (n == ModeTable::none || (n >= rows_ && source.next == nullptr)) return zeros_.data();
    return n < rows_ ? source.rows + n * pitch() : source.next + (n - rows_) * pitch();
  }

  /// Row n of (scale J_a + centre) C.
  [[gnu::always_inline]] Band band(std::size_t a, Index n, const Source& source, double scale,
                                   double centre) const {
    if (has_grid_axis<Basis> && moved_[a].size() > 0)
      return {&moved_[a](0, n), row_of(source, n), zeros_.data(), scale, centre, 0};
    if constexpr (on_line) {  // short rows would feel the look-up
      const double* coupling = axes_[0].coupling.data() + n;
      if (n > 0 && n + 1 < rows_) {
        const double* here = source.rows + n * pitch();
        return {here - pitch(),      here,   here + pitch(),
                scale * coupling[0], centre, scale * coupling[1]};
      }
    }
    const ModeTable::Mode& mode = table()[n];
    const double* coupling = axes_[a].coupling.data() + mode.degree[a];
    return {row_of(source, mode.below[a]),
            row_of(source, n),
            row_of(source, mode.above[a]),
            scale * coupling[0],
            centre,
            scale * coupling[1]};
  }
  [[gnu::always_inline]] Band velocity(std::size_t a, Index n, const Source& source,
                                       double factor) const {
    return band(a, n, source, factor * axes_[a].scale, factor * axes_[a].centre);
  }

  /// The J of a grid of velocities is dense past the fluid rows, which are all that a reduced
  /// model has. A run that only splits never comes here, and so is spared the memory.
  void move_grid_axes(const double* c) {
    const Index parts = threads();
    for (std::size_t a = 0; a < axis_count<Basis> && rows_ == table().size(); ++a) {
      if (!grid_axes<Basis>[a] || (axes_[a].wavenumber == 0 && !force_.channels().magnetic))
        continue;
      moved_[a].resize(pitch(), rows_);
      for_each_task(parts, parts, [&](Index part) {
        workers_[to_size(part)].modes.on_lines(
            a, Operator::velocity, {pitch(), rows_, part, parts},
            [&](Index n, double* column) { copy_packs(c + n * pitch(), pitch(), column); },
            [&](Index n, const double* column) { copy_packs(column, pitch(), &moved_[a](0, n)); });
      });
    }
  }

  /// For one axis, the force on row n is the field times these two.
  [[gnu::always_inline]] const double* pushed_row(Index n, const Band& flux) const {
    return banded || n >= rows_ ? flux.below : pushed_.data() + n * pitch();
  }
  [[gnu::always_inline]] double push_of_row(Index n) const {
    return axes_[0].push * (banded || n >= rows_ ? axes_[0].lowering[n] : 1);
  }

  /// Gets from the other ranks what the derivatives along the cut axes need.
  [[gnu::noinline]] void exchange_fluxes(const Source& source) {
    const auto whole = [&](Index thread, std::size_t a, const double* row, double* out) {
      Slopes& slopes = workers_[to_size(thread)].slopes;
      if constexpr (on_line) {
        slopes.apply([=](Index j) { return load(row + j); },
                     [=, unit = slopes.unit()](Index j, Pack slope) {
                       store(out + j, load(out + j) - unit * slope);
                     });
      } else {
        slopes.subtract(a, row, out);
      }
    };
    cut_->exchange([&](std::size_t a, Index n) { return velocity(a, n, source, 1); }, whole);
  }

  void rate_of_row(Index n, const double* c, const Surroundings& around, double damping,
                   Index thread, double* out) {
    const Source source{c, around.above.next_row};
    const Index pitch = domain_.pitch();
    const auto damped = [=, here = row_of(source, n)](Index j) {
      return -damping * load(here + j);
    };
    if constexpr (on_line) {
      if (cut_) {
        const Band flux = velocity(0, n, source, 1);
        const double* pushed = pushed_row(n, flux);
        const double push = push_of_row(n);
        for (Index j = 0; j < pitch; j += lanes)
          store(out + j, push * load(around.field + j) * load(pushed + j) + damped(j));
        return cut_->subtract(0, n, flux, thread, out);
      }
      // row() stops at the last pack that holds a point, which may be short of the padding's end.
      for (Index j = pitch - padded(1) + lanes; j < pitch; j += lanes) store(out + j, Pack{});
      row(n, c, around, 1, thread, damped, [=](Index j, Pack rate) { store(out + j, rate); });
    } else {
      const ModeTable::Mode& mode = table()[n];
      for (Index j = 0; j < pitch; j += lanes) store(out + j, damped(j));
      for (std::size_t a = 0; a < axis_count<Basis>; ++a) {
        const double lowering = banded || n < rows_ ? axes_[a].lowering[mode.degree[a]] : 0;
        if (a < force_.channels().pushed && lowering != 0)
          add_force(a, mode.below[a], source, lowering, out);
        if (workers_[to_size(thread)].slopes.has(a)) subtract_slope(a, n, source, thread, out);
      }
    }
  }

  /// out -= the derivative of row n's flux along an axis.
  [[gnu::always_inline]] void subtract_slope(std::size_t a, Index n, const Source& source,
                                             Index thread, double* out) {
    const Band flux = velocity(a, n, source, 1);
    if (cut_ && cut_->cuts(a)) return cut_->subtract(a, n, flux, thread, out);
    Worker& worker = workers_[to_size(thread)];
    double* to = worker.flux.data();
    for (Index j = 0, pitch = domain_.pitch(); j < pitch; j += lanes) store(to + j, flux(j));
    worker.slopes.subtract(a, planes_, to, out);
  }

  /// out += factor x what G_a acts on, at mode n.
  void add_force(std::size_t a, Index n, const Source& source, double factor, double* out) const {
    const Index pitch = domain_.pitch();
    const double* here = row_of(source, n);
    const double* force = force_.row(to_index(a));
    for (Index j = 0; j < pitch; j += lanes)
      store(out + j, load(out + j) + factor * load(force + j) * load(here + j));

    const Channels& channels = force_.channels();
    for (std::size_t k = 0; k < channels.turns(); ++k) {
      const double* turn = force_.row(channels.turn(a, k));
      const Band across = band(channels.other_axis(a, k), n, source, factor, 0);
      for (Index j = 0; j < pitch; j += lanes)
        store(out + j, load(out + j) + load(turn + j) * across(j));
    }
  }

  // NOLINTNEXTLINE(readability-non-const-parameter): the check misses a write in a template
  void push_lines(std::size_t a, const Source& source, Index part, Index parts, double* out) const {
    workers_[to_size(part)].modes.on_lines(
        a, Operator::acceleration, {pitch(), rows_, part, parts},
        [&](Index n, double* column) {
          std::fill_n(column, pitch(), 0.0);
          add_force(a, n, source, 1, column);
        },
        [&](Index n, const double* column) {
          add_multiple(out + n * pitch(), 1, column, pitch());
        });
  }

  Domain domain_;
  Index rows_;
  Index planes_;  ///< of one x, if the Domain has whole ones
  LorentzForce force_;
  std::array<AxisCoefficients, axis_count<Basis>> axes_;
  std::array<bool, 3> is_dense_{};  ///< each G
  double streaming_ = 0;
  std::array<double, 3> turn_shares_{1, 1, 1};  ///< of the bound on the gyration about each axis
  Vector damping_, zeros_;
  Matrix pushed_;                                ///< G C, for one axis with a dense G
  std::array<Matrix, axis_count<Basis>> moved_;  ///< J_a C, where J_a is dense
  std::vector<Worker> workers_;
  std::optional<CutGradient> cut_;  ///< if the Domain is spread
  const ModeTable* table_;          ///< which the workers keep alive
};

}  // namespace kinrom::detail
