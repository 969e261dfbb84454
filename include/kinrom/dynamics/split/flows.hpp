// What a splitting asks of one species: to run each part of its equation alone. How that is done
// depends on its basis and its closure.
#pragma once

#include <array>

#include <kinrom/basis/concept.hpp>
#include <kinrom/detail/eigen.hpp>
#include <kinrom/problem/plasma.hpp>

namespace kinrom::detail {

struct SplitStep {
  double h;
  double tolerance;      ///< a relative error that is well below the splitting's own in this step
  bool resumed = false;  ///< whether the state comes back in mid-step
};

/// The stencil's symbol along each axis of the grid, and empty for one that is absent.
using Symbols = std::array<Vector, 3>;

/// Made from (closure, plasma, species, symbols, dt). With `closure` first:
///   pieces(impulse)      into how many equal steps to cut one with this h max |E|
///   begin(rows, step)    takes the species' state: its padded rows, then its coordinates
///   kick(i, field)       K_i of the SplittingScheme, for a padded row of E per pushed axis
///   stream(i)            A_i; the two share the damping between them
///   density_row()        C_0 as it stands, in whole packs
///   end(rows)            gives the state back
template <VelocityBasis Basis, class Closure>
class Flows;

}  // namespace kinrom::detail
