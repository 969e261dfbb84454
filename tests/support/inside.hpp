// The system inside a solver, in terms of plain coefficients.
#pragma once

#include <cstddef>
#include <limits>

#include <doctest/doctest.h>

#include <kinrom/detail/access.hpp>

#include "support/plain.hpp"

namespace kinrom::test {

template <class Solver>
auto& dynamics_of(Solver& solver) {
  return detail::Access::inside(solver).dynamics;
}

template <class Dynamics>
Vector packed(Dynamics& dynamics, const State& state) {
  Vector y = Vector::Zero(dynamics.size());
  for (std::size_t s = 0; s < state.size(); ++s) dynamics.parts()[s].assign(state[s], y.data());
  return y;
}

/// `state` gives the shapes.
template <class Dynamics>
State unpacked(const Dynamics& dynamics, const Vector& y, State state) {
  for (std::size_t s = 0; s < state.size(); ++s) dynamics.parts()[s].lift(y.data(), state[s]);
  return state;
}

template <class Dynamics>
State rate_of(Dynamics& dynamics, const State& state) {
  Vector rate = Vector::Constant(dynamics.size(), std::numeric_limits<double>::quiet_NaN());
  dynamics.rate(packed(dynamics, state), rate);
  CHECK(rate.allFinite());  // the padding too
  return unpacked(dynamics, rate, state);
}

}  // namespace kinrom::test
