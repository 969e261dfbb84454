// The AxisFlow of a grid of velocities. Its nodes are the grid, and there a kick is a shift, which
// brings the damping along as a gain on each harmonic:
//   harmonic h <- exp(-2 pi i h (q / m) E t / (v_max - v_min) - nu t eta_h) harmonic h.
// So the modes are needed only at the two ends of a step.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <memory>
#include <utility>
#include <vector>

#include <kinrom/basis/sinc_modes.hpp>
#include <kinrom/basis/sinc_operators.hpp>
#include <kinrom/detail/eigen.hpp>
#include <kinrom/dynamics/split/axis_flow.hpp>
#include <kinrom/integrator/splitting_scheme.hpp>
#include <kinrom/limits.hpp>
#include <kinrom/linalg/line_shift.hpp>

namespace kinrom::detail {

class GridFlow {
 public:
  static constexpr std::size_t most_modes = limits::modes;
  static constexpr Index least_width = padded(1);

  template <GridBasis Basis>
  GridFlow(const Basis& basis, double charge_per_mass, double collision_rate, Index width,
           const SplittingScheme& scheme, double /*dt*/)
      : scheme_(&scheme),
        modes_(to_index(basis.modes)),
        centre_(basis.centre()),
        scale_(basis.scale()),
        push_(charge_per_mass / scale_),
        collision_rate_(collision_rate),
        transform_(SincModes::of(modes_)),
        shift_(modes_),
        gains_(modes_ / 2 + 1, scheme.stages / 2 + 2),
        table_(shift_.table_size()),
        work_(transform_->work_size()),
        turns_(to_size(width / lanes)) {}

  double velocity(Index n) const { return centre_ + scale_ * transform_->node(n); }
  double weight(Index /*n*/) const { return 1 / double(modes_); }

  void set_step(double h) {
    if (std::exchange(h_, h) == h) return;
    for (Index k = 0; k < gains_.rows(); ++k) {
      const double decay = collision_rate_ * h * filter_profile(k, modes_);
      for (Index i = 0; i < gains_.cols(); ++i)
        gains_(k, i) =
            std::exp(-decay * (i + 1 < gains_.cols() ? scheme_->damping_around(i, decay) : 1));
    }
  }

  void pass(const Strip& strip, const Passage& passage) {
    const double* gains = &gains_(0, std::min(passage.i, scheme_->stages - passage.i));
    const double turns = -push_ * scheme_->kick(passage.i) * h_;
    for (Index p = 0; passage.field && p < strip.packs; ++p)
      turns_[p] = shift_.prepare(turns * load(passage.field + p * lanes));
    for (Index p = 0; p < strip.packs; ++p) {
      if (passage.field) shift_.set_shift(table_.data(), turns_[p], gains);
      pass_pack(strip, p, !passage.from_nodes, passage.field != nullptr, !passage.to_nodes);
    }
  }

  void damp(const Strip& strip) {
    shift_.set_shift(table_.data(), shift_.prepare(Pack{}), &gains_(0, gains_.cols() - 1));
    for (Index p = 0; p < strip.packs; ++p) pass_pack(strip, p, true, true, true);
  }

 private:
  [[gnu::noinline]] void pass_pack(const Strip& strip, Index p, bool from_modes, bool shifts,
                                   bool to_modes) {
    const auto [stride, count, spacing] = strip.lines;
    for (Index plane = 0; plane < strip.planes; ++plane) {
      const Index start = p * strip.pack_spacing + plane * strip.plane_spacing;
      double* to = strip.to + start;
      const double* from = strip.from + start;
      for (Index i = 0; from_modes && i < count; ++i)
        transform_->to_values(from + i * spacing, to + i * spacing, stride, work_.data());
      if (shifts) shift_.apply(table_.data(), from_modes ? to : from, to, strip.lines);
      for (Index i = 0; to_modes && i < count; ++i)
        transform_->to_modes(to + i * spacing, to + i * spacing, stride, work_.data());
    }
  }

  const SplittingScheme* scheme_;
  Index modes_;
  double centre_, scale_, push_, collision_rate_;
  std::shared_ptr<const SincModes> transform_;
  LineShift shift_;
  Matrix gains_;  ///< [harmonic, the first half of the kicks and a whole step]
  Vector table_, work_;
  std::vector<LineShift::Turns> turns_;  ///< of each pack of a strip
  double h_ = 0;
};

}  // namespace kinrom::detail
