// The modes along one velocity axis, at each point, on their way through a step. Each flow is
// diagonal in a basis of its own: the kick's frame, the modes for damping, and the nodes for
// streaming.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <memory>
#include <utility>
#include <vector>

#include <kinrom/basis/operators.hpp>
#include <kinrom/detail/check.hpp>
#include <kinrom/detail/eigen.hpp>
#include <kinrom/detail/shared_table.hpp>
#include <kinrom/dynamics/split/kicks.hpp>
#include <kinrom/dynamics/split/streaming.hpp>
#include <kinrom/integrator/splitting_scheme.hpp>

namespace kinrom::detail {

/// Columns a large power of two apart would share a few lines of the cache.
constexpr Index staggered(Index height) { return height % 32 == 0 ? height + lanes : height; }

/// The tables grow as the square of the modes, and the time to make them as the cube.
template <VelocityBasis Basis>
const Basis& fit_for_splitting(const Basis& basis) {
  constexpr std::size_t most = 4096;
  for_each_axis(basis, [&](std::size_t a, const auto& axis) {
    if (axis.modes <= most) return;
    refuse(name_on_axis<Basis>("basis.modes", a), " = ", axis.modes, ", but it must be <= ", most,
           " for Splitting4 at full order: use fewer, or an implicit integrator");
  });
  return basis;
}

template <AxisBasis Basis>
class ModeLine {
 public:
  /// `height` is in whole packs.
  ModeLine(const Basis& basis, Index height, double collision_rate, double dt)
      : height_(height),
        collision_rate_(collision_rate),
        state_(Matrix::Zero(staggered(height), to_index(basis.modes))),
        other_(state_),
        factors_(modes(), Scheme::stages),
        kick_(state_.rows(), modes()),
        nodes_(velocity_nodes<Basis>(modes())),
        joined_decay_(collision_rate * dt) {
    if (kick_.frame() && (joined_decay_ == 0 || modes() <= most_joined_modes)) join();
  }

  Index modes() const { return state_.cols(); }
  const Vector& nodes() const { return nodes_->values; }
  Matrix& state() { return state_; }  ///< [x, column]; the first column is C_0 in the kick's frame
  const Matrix& state() const { return state_; }

  /// From and to columns that start `stride` apart.
  void take(const double* from, Index stride) {
    for (Index n = 0; n < modes(); ++n) copy_packs(from + n * stride, height_, &state_(0, n));
  }
  void give(double* to, Index stride) const {
    for (Index n = 0; n < modes(); ++n) copy_packs(&state_(0, n), height_, to + n * stride);
  }

  void set_step(double h) {
    h_ = h;
    if (!is_joined()) set_factors(collision_rate_ * h);
  }

  /// Without one, the kick works on the modes.
  const KickFrame* frame() const { return kick_.frame(); }
  void enter_frame() {
    if (frame()) change_basis(frame()->from_modes());
  }
  void leave_frame() {
    if (frame()) change_basis(frame()->to_modes());
  }

  /// K_i, for dC/dt = push E G C.
  void kick(Index i, const double* field, double push) {
    kick_.apply(state_, height_, field, Scheme::kick(i) * h_ * push);
  }

  /// From the kick's frame through the damping to the nodes in an even slot, and back in an odd.
  void pass(Index slot) {
    if (is_joined()) return change_basis((*joined_)[to_size(slot) % joined_->size()]);
    if (slot % 2 == 1) change_basis(nodes_->to_modes);
    if (slot % 2 == 0 && frame()) change_basis(frame()->to_modes());
    if (collision_rate_ > 0) damp(factors(slot));
    if (slot % 2 == 0) change_basis(nodes_->from_modes);
    if (slot % 2 == 1 && frame()) change_basis(frame()->from_modes());
  }

 private:
  using Scheme = SplittingScheme;

  /// With collisions each slot has a table of its own, and beyond this they take too much memory.
  static constexpr Index most_joined_modes = 512;

  bool is_joined() const { return joined_ && collision_rate_ * h_ == joined_decay_; }
  const double* factors(Index slot) const {
    return &factors_(0, std::min(slot, Scheme::slots - 1 - slot));
  }

  /// For a top mode that decays by exp(-decay) in a step.
  void set_factors(double decay) {
    if (std::exchange(factored_decay_, decay) == decay) return;
    for (Index n = 0; n < modes(); ++n) {
      const double own = decay * collision_profile(n, modes());
      for (Index slot = 0; slot < factors_.cols(); ++slot)
        factors_(n, slot) = own == 0 ? 1 : std::exp(-own * Scheme::damping(slot, own));
    }
  }

  /// Makes each pass of a whole step a single product.
  void join() {
    joined_ = shared_table(std::pair(modes(), joined_decay_), [this] {
      set_factors(joined_decay_);
      const KickFrame& frame = *kick_.frame();
      std::vector<ParityMatrix> passes;
      for (Index slot = 0; slot < (joined_decay_ == 0 ? 2 : Scheme::slots); slot += 2) {
        passes.push_back(frame.to_modes().then(factors(slot), nodes_->from_modes));
        passes.push_back(nodes_->to_modes.then(factors(slot + 1), frame.from_modes()));
      }
      return passes;
    });
  }

  void change_basis(const ParityMatrix& change) {
    change.apply(state_, height_, other_);
    state_.swap(other_);
  }

  void damp(const double* factor) {
    for (Index n = conserved_rows; n < modes(); ++n) {
      double* row = &state_(0, n);
      for (Index x = 0; x < height_; x += lanes) store(row + x, factor[n] * load(row + x));
    }
  }

  Index height_;
  double collision_rate_;
  Matrix state_, other_;
  Matrix factors_;  ///< of the damping, [mode, slot], for the first half of the slots
  Kick<Basis> kick_;
  std::shared_ptr<const VelocityNodes> nodes_;
  std::shared_ptr<const std::vector<ParityMatrix>> joined_;
  double joined_decay_;
  double factored_decay_ = -1;
  double h_ = 0;
};

}  // namespace kinrom::detail
