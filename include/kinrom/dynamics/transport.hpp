// The equations of the rows that one species keeps on the grid: all of them in the full-order
// model, the fluid ones in a reduced model. With j_n = scale J(n, n - 1),
//
//   dC_n/dt = -D (j_n C_{n-1} + centre C_n + j_{n+1} C_{n+1})
//             + q / (m scale) E (G C)_n - nu eta_n C_n.
#pragma once

#include <cmath>
#include <vector>

#include <kinrom/basis/concept.hpp>
#include <kinrom/basis/operators.hpp>
#include <kinrom/detail/eigen.hpp>
#include <kinrom/linalg/loops.hpp>
#include <kinrom/linalg/pack.hpp>
#include <kinrom/linalg/threads.hpp>
#include <kinrom/problem/plasma.hpp>
#include <kinrom/projector/concept.hpp>
#include <kinrom/stencil/derivative.hpp>

namespace kinrom::detail {

/// The numbers in those equations, one per row.
struct RowCoefficients {
  double centre = 0;
  Vector coupling;   ///< j_n, up to and with the first row above
  Vector push;       ///< the factor of E C_{n-1} if G is banded, or else of E (G C)_n
  Vector damping;    ///< nu eta_n
  Vector streaming;  ///< a bound on the frequencies of the first term, near row n
  Vector swing;      ///< and of the second, per unit of field

  template <VelocityBasis Basis>
  RowCoefficients(const SpeciesParameters<Basis>& particles, Index rows, double top_wavenumber)
      : centre(particles.basis.centre()),
        coupling(zeros(rows + 1)),
        push(zeros(rows + 1)),
        damping(zeros(rows)),
        streaming(zeros(rows)),
        swing(zeros(rows)) {
    for (Index n = 0; n <= rows; ++n) {
      coupling[n] = particles.basis.scale() * Basis::coupling(n);
      if constexpr (BandedAcceleration<Basis>) {
        push[n] = n > 0 ? particles.push() * Basis::lowering(n) : 0;
      } else {
        push[n] = n < rows ? particles.push() : 0;  // a closure applies a dense G by itself
      }
    }
    for (Index n = 0; n < rows; ++n) {
      damping[n] = particles.collision_rate * collision_profile(n, to_index(particles.basis.modes));
      streaming[n] = top_wavenumber * (std::abs(centre) + coupling[n] + coupling[n + 1]);
      if constexpr (BandedAcceleration<Basis>) {
        swing[n] = std::abs(push[n + 1]);
      } else {
        swing[n] = std::abs(push[n]) * Basis::acceleration_bound(rows);
      }
    }
  }
};

/// Everything outside the rows that their rates depend on.
struct Surroundings {
  const double* field;
  Feedback above;
};

/// dynamics/product/ has that of a Product.
template <VelocityBasis Basis, SpatialStencil Stencil>
class Transport {
 public:
  /// Whether a row's rate needs its two neighbours alone.
  static constexpr bool banded = BandedAcceleration<Basis>;

  Transport(const Plasma<Basis>& plasma, std::size_t species, Index rows)
      : rows_(rows),
        pitch_(padded(to_index(plasma.grid.points))),
        k_(plasma.species[species], rows, symbol<Stencil>(plasma.grid).maxCoeff()),
        zeros_(zeros(pitch_)),
        pushed_(zeros(pitch_, banded ? 0 : rows)),
        derivatives_(to_size(threads_for(size())), Derivative<Stencil>(plasma.grid)) {}

  Index rows() const { return rows_; }
  Index pitch() const { return pitch_; }
  Index size() const { return rows_ * pitch_; }
  Index threads() const { return std::min(threads_for(size()), std::ssize(derivatives_)); }
  const RowCoefficients& coefficients() const { return k_; }
  const Vector& damping() const { return k_.damping; }
  static Index mode(std::size_t /*axis*/, Index degree) { return degree; }
  Rung rung(std::size_t /*axis*/, Index n) const { return {n, n - 1, n + 1 < rows_ ? n + 1 : -1}; }

  /// The one channel of the force is the field itself.
  const double* forces(const double* field) { return field_ = field; }
  double top_force() const { return largest_magnitude(field_, pitch_); }

  /// A bound on the frequencies of streaming and the force.
  double frequency() const { return k_.streaming.maxCoeff() + top_force() * k_.swing.maxCoeff(); }

  /// Must come before row(), whenever the rows have changed.
  void gather(const double* c, const Surroundings& around) {
    if constexpr (!banded) {
      Basis::accelerate(Eigen::Map<const Matrix>(c, pitch_, rows_), pushed_);
      if (around.above.acceleration != nullptr) {
        pushed_ += Eigen::Map<const Matrix>(around.above.acceleration, pitch_, rows_);
      }
    }
  }

  /// Calls use(j, pack) along row n with start(j) + factor * dC_n/dt, collisions left out.
  template <class Start, class Use>
  [[gnu::always_inline]] void row(Index n, const double* c, const Surroundings& around,
                                  double factor, Index thread, const Start& start, const Use& use) {
    const double* here = c + n * pitch_;
    const double* below = n > 0 ? here - pitch_ : zeros_.data();
    const double* above = n + 1 < rows_ ? here + pitch_ : around.above.next_row;
    if (above == nullptr) above = zeros_.data();
    const double* pushed = banded ? below : pushed_.data() + n * pitch_;
    const double* field = around.field;

    Derivative<Stencil>& derivative = derivatives_[to_size(thread)];
    const double unit = factor * derivative.unit();
    const double down = unit * k_.coupling[n];
    const double centre = unit * k_.centre;
    const double up = unit * k_.coupling[n + 1];
    const double push = factor * k_.push[n];
    derivative.apply(
        [=](Index j) {
          return down * load(below + j) + centre * load(here + j) + up * load(above + j);
        },
        [&](Index j, Pack slope) {  // the slope is the last to be ready, so it goes in last
          use(j, (push * load(field + j) * load(pushed + j) + start(j)) - slope);
        });
  }

  /// out = dC/dt, padding included.
  void rate(const double* c, const Surroundings& around, double* out) {
    gather(c, around);
    const Index parts = threads();
    for_each_task(parts, parts, [&](Index part) {
      for (Index n = rows_ * part / parts; n < rows_ * (part + 1) / parts; ++n) {
        const double damping = k_.damping[n];
        const double* from = c + n * pitch_;
        double* to = out + n * pitch_;
        // row() stops at the last pack that holds a point, which may be short of the padding's end.
        for (Index j = pitch_ - padded(1) + lanes; j < pitch_; j += lanes) store(to + j, Pack{});
        row(
            n, c, around, 1, part, [=](Index j) { return -damping * load(from + j); },
            [=](Index j, Pack rate) { store(to + j, rate); });
      }
    });
  }

  /// What the last row adds to the rate of the mode above it.
  void inflow(const double* c, const double* field, double* out, Index /*count*/) {
    const double* last = c + (rows_ - 1) * pitch_;
    const double down = derivatives_[0].unit() * k_.coupling[rows_];
    const double push = k_.push[rows_];
    derivatives_[0].apply([=](Index j) { return down * load(last + j); },
                          [=](Index j, Pack slope) {
                            store(out + j, push * load(field + j) * load(last + j) - slope);
                          });
  }

 private:
  Index rows_;
  Index pitch_;
  RowCoefficients k_;
  const double* field_ = nullptr;
  Vector zeros_;
  Matrix pushed_;  ///< G C, if G is not banded
  std::vector<Derivative<Stencil>> derivatives_;
};

}  // namespace kinrom::detail
