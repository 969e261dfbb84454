// The few solvers and problems that the tests of one run over ranks share.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>

#include <kinrom/kinrom.hpp>
#include <kinrom/parallel/mpi.hpp>

#include "dimensions/cases.hpp"
#include "ranks.hpp"
#include "sinc/support.hpp"
#include "sources/support.hpp"
#include "study/support.hpp"

namespace kinrom::test::spread {

using sinc::Place;
using sinc::Plane;
using Box = Product<Sinc, Sinc, Sinc>;

using LineFom = mpi::Fom<2>;
using PlaneFom = mpi::Fom<2, Plane, Fourier, ForceGradient>;
using BoxFom = mpi::Fom<1, Box, Fourier, ForceGradient>;
using MaxwellFom = mpi::Fom<2, dims::Cube, Central<4>>;

/// The first grid gives up to 4 ranks uneven shares of its planes. The second has too few planes.
inline const std::array<Grid, 2> plane_grids{Grid{11, 7, {9, 6}}, Grid{11, 3, {9, 5}}};

inline Problem<2> line(std::size_t points = 23) { return two_stream(1, points, 24); }
inline Problem<2, Plane> plane(const Grid& grid = plane_grids[0], double amplitude = 0.2) {
  return sinc::plane<2>(grid, amplitude, 28);
}

inline Problem<1, Box> box() {
  const auto density = [](const Place& x) {
    return 1 + 0.1 * std::cos(2 * pi * (x[0] / 11 + x[1] / 9)) +
           0.05 * std::sin(2 * pi * (x[1] / 9 - x[2] / 10) + 1);
  };
  return {{11, 5, {9, 4}, {10, 3}},
          {{{.basis = {{16, -6, 6.5}, {15, -6, 6}, {14, -6, 6}},
             .collision_rate = 1,
             .initial = LocalMaxwellian{density, Place(0.2, -0.1, 0.15)}}}}};
}

/// Central<4> takes halos on 9 planes, up to 4 ranks. On 5 planes it transposes, from 3 ranks on.
inline Problem<2, dims::Cube> maxwell(std::size_t planes = 9) {
  auto problem = dims::magnetised();
  problem.grid.points = planes;
  return problem;
}

/// The largest relative difference in the fields, and in the moments of the first species.
template <class A, class B>
double difference(const A& solver, const B& expected) {
  return std::max({gap(dims::fields_of(solver), dims::fields_of(expected)),
                   gap(solver.density(0), expected.density(0)),
                   gap(solver.momentum_density(0), expected.momentum_density(0)),
                   gap(solver.energy_density(0), expected.energy_density(0))});
}

/// Runs a problem over the ranks and in a plain Fom, each after prepare(solver).
template <class Solver>
void check_agreement(const auto& problem, const auto& integrator, double until,
                     const auto& prepare) {
  Solver plain(problem, integrator);
  Solver solver(MPI_COMM_WORLD, problem, integrator);
  prepare(plain);
  prepare(solver);
  const Invariants first = solver.invariants();
  plain.advance_to(until);
  solver.advance_to(until);
  CHECK(difference(solver, plain) < 1e-11);

  const Invariants last = solver.invariants();
  const Invariants given = solver.supplied();
  const double momentum = std::sqrt(2 * first.mass * first.energy);
  CHECK(gap(last.mass - given.mass, first.mass) < 1e-12);
  CHECK(gap(last.energy - given.energy, first.energy) < 1e-12);
  CHECK(std::abs(last.momentum - plain.invariants().momentum) < 1e-12 * momentum);
  CHECK(solver.degrees_of_freedom() == plain.degrees_of_freedom());
}

template <class Solver>
void check_agreement(const auto& problem, const auto& integrator, double until) {
  check_agreement<Solver>(problem, integrator, until, [](const Solver& /*solver*/) {});
}

}  // namespace kinrom::test::spread
