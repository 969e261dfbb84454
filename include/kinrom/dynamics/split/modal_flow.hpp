// The AxisFlow of a modal basis. Each part of the equation is diagonal in a basis of its own: the
// kick in its frame, damping in the modes, and streaming at the nodes. Between them are dense
// products, which are most of a step.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <memory>
#include <tuple>
#include <utility>
#include <vector>

#include <kinrom/basis/operators.hpp>
#include <kinrom/detail/eigen.hpp>
#include <kinrom/detail/shared_table.hpp>
#include <kinrom/dynamics/split/axis_flow.hpp>
#include <kinrom/dynamics/split/kicks.hpp>
#include <kinrom/dynamics/split/velocity_nodes.hpp>
#include <kinrom/integrator/splitting_scheme.hpp>

namespace kinrom::detail {

template <AxisBasis Basis>
class ModalFlow {
 public:
  /// The tables grow as the square of the modes, and the time to make them as the cube.
  static constexpr std::size_t most_modes = 4096;
  /// A strip so many points wide keeps the products' registers full.
  static constexpr Index least_width = 24;

  ModalFlow(const Basis& basis, double charge_per_mass, double collision_rate, Index width,
            const SplittingScheme& scheme, double dt)
      : basis_(basis),
        scheme_(&scheme),
        push_(charge_per_mass / basis.scale()),
        collision_rate_(collision_rate),
        // Columns a large power of two apart would share a few lines of the cache.
        line_(Matrix::Zero(width % 32 == 0 ? width + lanes : width, to_index(basis.modes))),
        other_(line_),
        factors_(modes(), scheme.stages + 1),
        kick_(line_.rows(), modes()),
        nodes_(velocity_nodes(basis, modes())),
        joined_decay_(collision_rate * dt) {
    if (kick_.frame() && (joined_decay_ == 0 || modes() <= most_joined_modes)) join();
  }

  double velocity(Index n) const {
    const double node = is_paired(n) ? nodes_->values[n / 2] : 0;
    return basis_.centre() + basis_.scale() * (n % 2 == 0 ? node : -node);
  }
  double weight(Index n) const {
    return nodes_->from_modes.blocks[0](0, n / 2) / (is_paired(n) ? 2 : 1);
  }

  void set_step(double h) { h_ = h; }

  void pass(const Strip& strip, const Passage& passage) {
    const Index i = passage.i;
    const bool kicks = passage.field != nullptr;
    const KickFrame* frame = kicks ? kick_.frame() : nullptr;
    if (kicks) kick_.aim(passage.field, scheme_->kick(i) * h_ * push_, strip.packs * lanes);
    for_each_line(strip, passage.from_nodes, passage.to_nodes, [&] {
      arrive(passage.from_nodes, 2 * i - 1, frame);
      if (kicks) kick_.apply(line_);
      depart(passage.to_nodes, 2 * i, frame);
    });
  }

  void damp(const Strip& strip) {
    for_each_line(strip, false, false, [this] { damp(scheme_->stages); });
  }

 private:
  /// With collisions each slot has a table of its own, and beyond this they take too much memory.
  static constexpr Index most_joined_modes = 512;

  Index modes() const { return line_.cols(); }
  bool is_paired(Index n) const { return n / 2 < modes() / 2; }
  Index slot_column(Index slot) const { return std::min(slot, scheme_->slots() - 1 - slot); }

  bool is_joined(const KickFrame* frame) const {
    return frame != nullptr && joined_ && collision_rate_ * h_ == joined_decay_;
  }

  /// To the kick's frame, or to the modes if there is none, and back. The way from or to the nodes
  /// leads through the damping of a slot.
  void arrive(bool from_nodes, Index slot, const KickFrame* frame) {
    if (from_nodes && is_joined(frame))
      return change_basis((*joined_)[to_size(slot) % joined_->size()]);
    if (from_nodes) {
      change_basis(nodes_->to_modes);
      damp(slot_column(slot));
    }
    if (frame != nullptr) change_basis(frame->from_modes());
  }

  void depart(bool to_nodes, Index slot, const KickFrame* frame) {
    if (to_nodes && is_joined(frame))
      return change_basis((*joined_)[to_size(slot) % joined_->size()]);
    if (frame != nullptr) change_basis(frame->to_modes());
    if (to_nodes) {
      damp(slot_column(slot));
      change_basis(nodes_->from_modes);
    }
  }

  /// Calls work() with each line in line_. There, a pair of nodes is its e and its o.
  template <class Work>
  void for_each_line(const Strip& strip, bool from_nodes, bool to_nodes, const Work& work) {
    height_ = strip.packs * lanes;
    const Columns own{line_.rows(), lanes};
    const Columns given{strip.lines.stride, strip.pack_spacing};
    for (Index plane = 0; plane < strip.planes; ++plane) {
      for (Index i = 0; i < strip.lines.count; ++i) {
        const Index start = plane * strip.plane_spacing + i * strip.lines.spacing;
        copy(strip.from + start, given, line_.data(), own, from_nodes ? 0.5 : 0);
        work();
        copy(line_.data(), own, strip.to + start, given, to_nodes ? 1 : 0);
      }
    }
  }

  /// How far apart the columns of a line are, and the packs of a column.
  struct Columns {
    Index stride, spacing;
  };

  /// With a `mixing` other than 0, each pair of columns becomes that times their sum and
  /// difference.
  void copy(const double* from, Columns in, double* to, Columns out, double mixing) const {
    const Index paired = mixing == 0 ? 0 : modes() / 2 * 2;
    const Index packs = height_ / lanes;
    const Index count = modes();
    for (Index n = 0; n < paired; n += 2, from += 2 * in.stride, to += 2 * out.stride) {
      for (Index p = 0; p < packs; ++p) {
        const Pack first = load(from + p * in.spacing);
        const Pack second = load(from + p * in.spacing + in.stride);
        store(to + p * out.spacing, mixing * (first + second));
        store(to + p * out.spacing + out.stride, mixing * (first - second));
      }
    }
    for (Index n = paired; n < count; ++n, from += in.stride, to += out.stride) {
      for (Index p = 0; p < packs; ++p) store(to + p * out.spacing, load(from + p * in.spacing));
    }
  }

  /// For a top mode that decays by exp(-decay) in a step.
  void set_factors(double decay) {
    if (std::exchange(factored_decay_, decay) == decay) return;
    for (Index n = 0; n < modes(); ++n) {
      const double own = decay * collision_profile(n, modes());
      for (Index slot = 0; slot <= scheme_->stages; ++slot) {
        const double weight = slot < scheme_->stages ? scheme_->damping(slot, own) : 1;
        factors_(n, slot) = own == 0 ? 1 : std::exp(-own * weight);
      }
    }
  }

  /// Makes each way between the frame and the nodes a single product, for a whole step.
  void join() {
    joined_ = shared_table(std::tuple(modes(), joined_decay_, scheme_->stages), [this] {
      set_factors(joined_decay_);
      const KickFrame& frame = *kick_.frame();
      std::vector<ParityMatrix> ways;
      for (Index slot = 0; slot < (joined_decay_ == 0 ? 2 : scheme_->slots()); slot += 2) {
        ways.push_back(frame.to_modes().then(&factors_(0, slot_column(slot)), nodes_->from_modes));
        ways.push_back(
            nodes_->to_modes.then(&factors_(0, slot_column(slot + 1)), frame.from_modes()));
      }
      return ways;
    });
  }

  void change_basis(const ParityMatrix& change) {
    change.apply(line_, height_, other_);
    line_.swap(other_);
  }

  void damp(Index column) {
    if (collision_rate_ == 0) return;
    set_factors(collision_rate_ * h_);
    for (Index n = conserved_rows; n < modes(); ++n) {
      double* row = &line_(0, n);
      const double factor = factors_(n, column);
      for (Index x = 0; x < height_; x += lanes) store(row + x, factor * load(row + x));
    }
  }

  Basis basis_;
  const SplittingScheme* scheme_;
  double push_;
  double collision_rate_;
  Matrix line_, other_;  ///< [x, column]
  Matrix factors_;       ///< of the damping, [mode, the first half of the slots and a whole step]
  Kick<Basis> kick_;
  std::shared_ptr<const VelocityNodes> nodes_;
  std::shared_ptr<const std::vector<ParityMatrix>> joined_;
  double joined_decay_;
  double factored_decay_ = -1;
  double h_ = 0;
  Index height_ = 0;  ///< of the strip in hand
};

}  // namespace kinrom::detail
