// The flows of a species with every mode on the grid. Each is diagonal in a basis of its own: the
// kick's frame, the modes for damping, and the nodes for streaming.
#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <utility>
#include <vector>

#include <kinrom/basis/operators.hpp>
#include <kinrom/detail/check.hpp>
#include <kinrom/detail/eigen.hpp>
#include <kinrom/detail/mirror.hpp>
#include <kinrom/detail/shared_table.hpp>
#include <kinrom/dynamics/split/flows.hpp>
#include <kinrom/dynamics/split/kicks.hpp>
#include <kinrom/dynamics/split/streaming.hpp>
#include <kinrom/integrator/splitting_scheme.hpp>
#include <kinrom/projector/full_order.hpp>

namespace kinrom::detail {

template <VelocityBasis Basis>
class Flows<Basis, Truncation> {
 public:
  /// The tables grow as the square of the modes, and the time to make them as the cube.
  static constexpr Index most_modes = 4096;

  Flows(const Truncation& closure, const Particles<Basis>& particles, Index points,
        const Vector& kappa, double dt)
      : particles_(particles),
        points_(points),
        height_(whole_packs(points)),
        // Columns a large power of two apart would share a few lines of the cache.
        state_(
            Matrix::Zero(height_ % 32 == 0 ? height_ + lanes : height_, checked(closure.rows()))),
        other_(state_),
        factors_(modes(), Scheme::stages),
        kick_(state_.rows(), modes()),
        nodes_(velocity_nodes<Basis>(modes())),
        streaming_(points, kappa),
        joined_decay_(particles.collision_rate * dt) {
    if (kick_.frame() && (joined_decay_ == 0 || modes() <= most_joined_modes)) join();
  }

  static Index pieces(const Truncation& /*closure*/, double /*impulse*/) { return 1; }

  void begin(const Truncation& /*closure*/, const double* rows, const SplitStep& step) {
    h_ = step.h;
    for (Index n = 0; n < modes(); ++n)
      std::copy_n(rows + n * padded(points_), height_, &state_(0, n));
    if (kick_.frame()) change_basis(kick_.frame()->from_modes());
    if (!is_joined()) set_factors(particles_.collision_rate * h_);
  }

  void kick(const Truncation& /*closure*/, Index i, const double* field) {
    kick_.apply(state_, height_, field, Scheme::kick(i) * h_ * particles_.push());
  }

  void stream(const Truncation& /*closure*/, Index i) {
    const double time = Scheme::stream(i) * h_;
    pass(2 * i);
    streaming_.apply(state_, nodes_->values, time * particles_.basis.centre(),
                     time * particles_.basis.scale());
    pass(2 * i + 1);
  }

  const double* density_row() const { return state_.data(); }

  void end(const Truncation& /*closure*/, double* rows) {
    if (kick_.frame()) change_basis(kick_.frame()->to_modes());
    for (Index n = 0; n < modes(); ++n)
      std::copy_n(&state_(0, n), height_, rows + n * padded(points_));
  }

 private:
  using Scheme = SplittingScheme;

  /// With collisions each slot has a table of its own, and beyond this they take too much memory.
  static constexpr Index most_joined_modes = 512;

  static Index checked(Index modes) {
    if (modes > most_modes) {
      refuse("basis.modes = ", modes, ", but it must be <= ", most_modes,
             " for Splitting4 at full order: use fewer, or an implicit integrator");
    }
    return modes;
  }

  Index modes() const { return state_.cols(); }
  bool is_joined() const { return joined_ && particles_.collision_rate * h_ == joined_decay_; }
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

  /// From the kick's frame through the damping to the nodes in an even slot, and back in an odd.
  void pass(Index slot) {
    if (is_joined()) return change_basis((*joined_)[to_size(slot) % joined_->size()]);
    const KickFrame* frame = kick_.frame();
    if (slot % 2 == 1) change_basis(nodes_->to_modes);
    if (slot % 2 == 0 && frame) change_basis(frame->to_modes());
    if (particles_.collision_rate > 0) damp(factors(slot));
    if (slot % 2 == 0) change_basis(nodes_->from_modes);
    if (slot % 2 == 1 && frame) change_basis(frame->from_modes());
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

  Particles<Basis> particles_;
  Index points_;
  Index height_;
  Matrix state_, other_;  ///< [x, column]
  Matrix factors_;        ///< of the damping, [mode, slot], for the first half of the slots
  Kick<Basis> kick_;
  std::shared_ptr<const VelocityNodes> nodes_;
  NodeStreaming streaming_;
  std::shared_ptr<const std::vector<ParityMatrix>> joined_;
  double joined_decay_;
  double factored_decay_ = -1;
  double h_ = 0;
};

}  // namespace kinrom::detail
