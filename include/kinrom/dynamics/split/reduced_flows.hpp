// The flows of a reduced species. They are series that stop well below the splitting's own error;
// wherever they stop, streaming leaves the means alone and a kick is exact in the conserved rows.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <optional>

#include <kinrom/detail/eigen.hpp>
#include <kinrom/dynamics/split/flows.hpp>
#include <kinrom/dynamics/split/reduced_kick.hpp>
#include <kinrom/dynamics/split/reduced_streaming.hpp>
#include <kinrom/dynamics/split/series.hpp>
#include <kinrom/integrator/splitting_scheme.hpp>
#include <kinrom/projector/pod_closure.hpp>

namespace kinrom::detail {

template <VelocityBasis Basis>
class ReducedFlows {
 public:
  ReducedFlows(const PodClosure& closure, const Plasma<Basis>& plasma, std::size_t species,
               const Symbols& symbols, const SplittingScheme& scheme, double /*dt*/)
      : scheme_(&scheme),
        collision_rate_(plasma.species[species].collision_rate),
        rows_(padded(to_index(plasma.grid.size())), closure.rows()),
        coordinates_(closure.size()),
        streaming_(closure, plasma.species[species].basis, plasma.grid, symbols),
        kick_(closure, plasma, species) {
    const SpeciesParameters<Basis>& particles = plasma.species[species];
    for_each_axis(particles.basis, [&](std::size_t a, const auto& axis) {
      if (a < plasma.channels().pushed)
        push_ += std::abs(particles.charge / (particles.mass * axis.scale()));
    });
  }

  /// The last modes of a large Legendre model lie at the ends of the interval, where a kick turns
  /// them through hundreds of radians. At full order they keep to themselves, but projected
  /// streaming joins them to the rest, and by measurement that shows in the field beyond some 40
  /// radians a step.
  Index pieces(const PodClosure& closure, double impulse) const {
    const double angle = impulse * push_ * closure.window().norms.acceleration;
    return std::min<Index>(count_pieces(angle, 40), 64);
  }

  void begin(const PodClosure& closure, const double* rows, double* to, const SplitStep& step) {
    std::copy_n(rows, rows_.size(), rows_.data());
    std::copy_n(rows + rows_.size(), coordinates_.size(), coordinates_.data());
    to_ = to;
    step_ = step;
    if (!streaming_.select(closure, step.tolerance) && ready_ == step.h) return;
    ready_.reset();  // in case a leg is refused
    for (Index i = 0; i < scheme_->legs(); ++i)
      legs_[to_size(i)] = streaming_.leg(scheme_->stream(i) * step.h);
    ready_ = step.h;
  }

  void kick(const PodClosure& closure, Index i, const double* field, bool /*ends*/) {
    // The slots on either side of a kick are run with it. Their sum is never below -0.04, so the
    // weights of fourth order are safe at 8 times the decay.
    const double decay = collision_rate_ * step_.h;
    const double felt = decay * kick_.top_damping(closure.window()) / 8;
    kick_.apply(closure, field, scheme_->kick(i) * step_.h * closure.parameters().push,
                scheme_->damping_around(i, felt) * decay, step_.tolerance, rows_,
                coordinates_.data());
  }

  void stream(const PodClosure& /*closure*/, Index i) {
    streaming_.apply(legs_[to_size(scheme_->leg(i))], step_.tolerance, rows_, coordinates_.data());
  }

  const double* density_row() const { return rows_.data(); }

  void end(const PodClosure& /*closure*/) const {
    std::copy_n(rows_.data(), rows_.size(), to_);
    std::copy_n(coordinates_.data(), coordinates_.size(), to_ + rows_.size());
  }

 private:
  const SplittingScheme* scheme_;
  double collision_rate_;
  Matrix rows_;
  Vector coordinates_;
  ReducedStreaming streaming_;
  ReducedKick kick_;
  double push_ = 0;  ///< the sum over the axes of |q / (m scale)|
  std::array<StreamLeg, SplittingScheme::most_legs> legs_;
  std::optional<double> ready_;  ///< the step of the legs
  SplitStep step_{};
  double* to_ = nullptr;
};

}  // namespace kinrom::detail
