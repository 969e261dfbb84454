// The few solvers that the tests of Splitting4 share, since each takes long to compile.
#pragma once

#include <concepts>
#include <cstddef>
#include <type_traits>

#include <kinrom/storage/stored.hpp>

#include "support/runs.hpp"

namespace kinrom::test {

template <class Basis>
using SplitStencil = std::conditional_t<std::same_as<Basis, Legendre>, Fourier, Central<2>>;

template <std::size_t N, class Basis, class Integrator = Splitting4>
using SplitFom = Fom<N, Basis, SplitStencil<Basis>, Integrator>;

template <std::size_t N, class Basis, class Integrator = Splitting4>
using SplitRom = Rom<N, Basis, SplitStencil<Basis>, Integrator>;

template <class Solver>
State final_state(Solver&& solver, double until) {
  solver.advance_to(until);
  return state_of(solver);
}

/// Through all that a checkpoint holds.
template <class Solver>
Solver restarted(const Solver& solver) {
  detail::Archive archive;
  detail::Stored<Solver>::store(archive, solver, true);
  return detail::Stored<Solver>::read(archive);
}

}  // namespace kinrom::test
