// What a splitting asks of one species: to run each part of its equation alone. Its closure names
// the class that does it, as Closure::Flows<Basis>.
#pragma once

#include <concepts>

#include <kinrom/detail/eigen.hpp>
#include <kinrom/integrator/splitting_scheme.hpp>
#include <kinrom/space/harmonics.hpp>

namespace kinrom::detail {

struct SplitStep {
  double h;
  double tolerance;      ///< a relative error that is well below the splitting's own in this step
  bool resumed = false;  ///< whether the state comes back in mid-step
};

/// Flows are made from (closure, plasma, species, symbols, scheme, dt). A species' state is its
/// padded rows and then its coordinates. The kicks and the streamings share out the damping.
template <class F, class Closure>
concept SpeciesFlows = requires(F flows, const Closure closure, const SplitStep& step,
                                const double* given, double* state, Index i, bool ends) {
  // Into how many equal steps to cut one with this h max |E|.
  { flows.pieces(closure, step.h) } -> std::same_as<Index>;
  flows.begin(closure, given, state, step);  // from one state to another, or to itself
  flows.kick(closure, i, given, ends);       // K_i, for a padded row of E per axis; is end() next?
  flows.stream(closure, i);                  // A_i
  { flows.density_row() } -> std::same_as<const double*>;  // C_0 after it, in whole packs
  flows.end(closure);  // until then, the state that begin() was given is work space
};

}  // namespace kinrom::detail
