// The fluid rows and the coordinates meet in the first kinetic mode, C_M = U_M a. A grid must
// resolve the filaments of the high modes, but C_M is smooth, so most of its harmonics can be cut
// from that meeting. Splitting4 then leaves them out of its series, which is most of a reduced
// step.
#pragma once

#include <kinrom/detail/eigen.hpp>
#include <kinrom/model/model_data.hpp>
#include <kinrom/space/harmonics.hpp>

namespace kinrom::detail {

/// How many harmonics hold all but `tolerance` of the training states' C_M, weighed as a field is.
inline Index coupled_harmonics(const Window& window, Harmonics& waves, double tolerance) {
  Vector terms(waves.size());
  Vector weight = Vector::Zero(waves.width());
  for (Index i = 0; i < window.rank(); ++i) {
    waves.analyse(&window.outlet(0, i), terms.data());
    terms *= window.singular_values[i] / window.singular_values[0];
    for (Index h = 1; h < waves.width(); ++h) {
      const double sine = terms[waves.width() + h];
      weight[h] += (terms[h] * terms[h] + sine * sine) / double(h * h);
    }
  }
  double allowance = tolerance * tolerance * weight.sum();
  Index kept = waves.width();
  while (kept > 1 && weight[kept - 1] < allowance) allowance -= weight[--kept];
  return kept;
}

/// Cuts U_M and V_M, so that every integrator has the same equations. Harmonics go in fours, since
/// fewer would save no time.
inline void cut_coupling(Window& window, Index points, double tolerance) {
  Harmonics waves({points, 1, 1});
  const Index kept = (coupled_harmonics(window, waves, tolerance) + 3) / 4 * 4;
  if (kept >= pair_count(points)) return;
  Vector terms(waves.size());
  for (Index i = 0; i < window.rank(); ++i) {
    for (double* row : {&window.outlet(0, i), &window.galerkin.inlets(0, i)}) {
      waves.analyse(row, terms.data());
      for (Index h = kept; h < waves.width(); ++h) terms[h] = terms[waves.width() + h] = 0;
      waves.synthesise(terms.data(), row);
    }
  }
}

}  // namespace kinrom::detail
