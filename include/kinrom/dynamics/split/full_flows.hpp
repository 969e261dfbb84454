// The flows of a species with one velocity axis, and every mode on the grid.
#pragma once

#include <cstddef>

#include <kinrom/detail/eigen.hpp>
#include <kinrom/dynamics/split/flows.hpp>
#include <kinrom/dynamics/split/mode_line.hpp>
#include <kinrom/dynamics/split/streaming.hpp>
#include <kinrom/integrator/splitting_scheme.hpp>
#include <kinrom/linalg/even_odd.hpp>
#include <kinrom/projector/full_order.hpp>

namespace kinrom::detail {

template <VelocityBasis Basis>
class Flows<Basis, Truncation> {
 public:
  Flows(const Truncation& /*closure*/, const Plasma<Basis>& plasma, std::size_t species,
        const Symbols& symbols, double dt)
      : particles_(plasma.species[species]),
        points_(to_index(plasma.grid.points)),
        line_(fit_for_splitting(particles_.basis), whole_packs(points_), particles_.collision_rate,
              dt),
        streaming_(points_, symbols[0]) {}

  static Index pieces(const Truncation& /*closure*/, double /*impulse*/) { return 1; }

  void begin(const Truncation& /*closure*/, const double* rows, const SplitStep& step) {
    h_ = step.h;
    line_.set_step(h_);
    line_.take(rows, padded(points_));
    line_.enter_frame();
  }

  void kick(const Truncation& /*closure*/, Index i, const double* field) {
    line_.kick(i, field, particles_.push());
  }

  void stream(const Truncation& /*closure*/, Index i) {
    const double time = SplittingScheme::stream(i) * h_;
    line_.pass(2 * i);
    streaming_.apply(line_.state(), line_.nodes(), time * particles_.basis.centre(),
                     time * particles_.basis.scale());
    line_.pass(2 * i + 1);
  }

  const double* density_row() const { return line_.state().data(); }

  void end(const Truncation& /*closure*/, double* rows) {
    line_.leave_frame();
    line_.give(rows, padded(points_));
  }

 private:
  SpeciesParameters<Basis> particles_;
  Index points_;
  ModeLine<Basis> line_;
  NodeStreaming streaming_;
  double h_ = 0;
};

}  // namespace kinrom::detail
