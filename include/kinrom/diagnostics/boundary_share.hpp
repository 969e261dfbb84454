// How much of a distribution reaches the ends of a grid of velocities.
#pragma once

#include <cstddef>
#include <type_traits>

#include <kinrom/basis/axes.hpp>
#include <kinrom/detail/access.hpp>
#include <kinrom/detail/eigen.hpp>
#include <kinrom/dynamics/boundary.hpp>

namespace kinrom {

/// The share of a species' particles in the outer 32nd of a Sinc axis' interval, at its two ends
/// together. It is the largest over the axes, and 0 for other bases.
template <class Solver>
double boundary_share(const Solver& solver, std::size_t species) {
  const auto basis = solver.basis(species);
  if constexpr (detail::has_grid_axis<std::remove_const_t<decltype(basis)>>) {
    const auto& run = detail::Access::inside(solver);
    const auto& part = run.dynamics.parts()[species];
    const bool reduced = detail::to_size(part.closure().rows()) < detail::mode_count(basis);
    Eigen::MatrixXd lifted(part.domain().points(), reduced ? detail::mode_count(basis) : 0);
    if (reduced) part.lift(run.state.data(), lifted);
    return detail::BoundaryWatch(basis, part.domain()).share([&](Eigen::Index n) {
      return reduced ? detail::Pack{} + lifted.col(n).mean()
                     : part.domain().lane_sums(part.row(run.state.data(), n));
    });
  }
  return 0;
}

}  // namespace kinrom
