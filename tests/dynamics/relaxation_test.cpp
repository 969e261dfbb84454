// Both nonlinear solves against the midpoint equation written out.
#include <algorithm>
#include <cstddef>

#include "support/runs.hpp"

namespace kinrom::test {
namespace {

/// Takes a step, and returns how far the result is from y + h f((y + y_next) / 2).
template <std::size_t N, class Basis>
double midpoint_residual(const Problem<N, Basis>& problem, Fom<N, Basis>& fom) {
  State state = state_of(fom);
  fom.step();
  const State next = state_of(fom);
  State middle = state;
  for (std::size_t s = 0; s < N; ++s) middle[s] = (state[s] + next[s]) / 2;
  const State rate = plain_rate(problem, middle);
  for (std::size_t s = 0; s < N; ++s) state[s] += fom.integrator().dt * rate[s];
  return gap(state, next);
}

// A step doubles the tolerance of 1e-12, and the last update multiplies it by up to dt |J| / 2.
TEST_CASE_TEMPLATE("the cheap iteration solves a short step", Basis, Hermite, Legendre) {
  for (const double dt : {0.01, 0.2}) {
    for (const std::size_t points : {15, 32}) {
      INFO("dt = ", dt, ", points = ", points);
      const auto problem = mixture<Basis>(points);
      Fom<3, Basis> fom(problem, {dt});
      for (int step = 0; step < 12; ++step) CHECK(midpoint_residual(problem, fom) < 1e-11);
      CHECK(fom.iterations().newton_steps == 0);
      CHECK(fom.iterations().evaluations >= 12);
    }
  }
}

TEST_CASE("the cheap iteration misses no row while the high modes fill up") {
  const auto problem = two_stream(1.065, 21, 120);
  Fom<2> fom(problem, {0.05});
  for (int stretch = 1; stretch <= 10; ++stretch) {
    CHECK(midpoint_residual(problem, fom) < 1e-11);
    fom.advance_to(stretch);
  }
  CHECK(fom.iterations().newton_steps == 0);
}

TEST_CASE_TEMPLATE("the cheap iteration meets its tolerance when it converges at once", Basis,
                   Hermite, Legendre) {
  for (const double perturbation : {0.0, 1e-9, 1e-5}) {  // little but collisions is then at work
    CAPTURE(perturbation);
    Problem<3, Basis> problem = mixture<Basis>(32);
    for (Species<Basis>& species : problem.species) {
      const double centre = species.basis.centre();
      species.initial = Maxwellian{0.5, 0.3, centre + 0.05, perturbation};
      species.basis = electrons<Basis>(20, {1, 0.33, centre}).basis;
    }
    Fom<3, Basis> fom(problem, {0.01});
    double worst = 0;
    for (int step = 0; step < 12; ++step) worst = std::max(worst, midpoint_residual(problem, fom));
    CHECK(worst < 1e-11);
  }
}

TEST_CASE_TEMPLATE("Newton-Krylov takes over for a long step", Basis, Hermite, Legendre) {
  const auto problem = mixture<Basis>(16);
  Fom<3, Basis> fom(problem, {1.5});
  for (int step = 0; step < 4; ++step) CHECK(midpoint_residual(problem, fom) < 1e-10);
  const IterationCounts counts = fom.iterations();
  CHECK(counts.newton_steps == 4);
  CHECK(counts.newton >= counts.newton_steps);
  CHECK(counts.krylov >= counts.newton);
}

TEST_CASE("a looser tolerance is met with less work, and still conserves") {
  const auto problem = mixture();
  Fom<3> tight(problem, {0.1});
  Fom<3> loose(problem, {0.1, 1e-5});
  tight.advance_to(3);
  const Drift drift(record(loose, 3));
  CHECK(loose.iterations().evaluations < tight.iterations().evaluations);
  CHECK(midpoint_residual(problem, loose) < 1e-4);
  CHECK(drift.mass < 1e-12);
}

}  // namespace
}  // namespace kinrom::test
