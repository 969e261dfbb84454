// Steps of seeded random problems, far apart in every parameter, against the plain equations.
#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <cstdint>

#include "support/inside.hpp"
#include "support/runs.hpp"

namespace kinrom::test {
namespace {

/// Between 10^low and 10^high.
double of_any_size(Random& random, double low, double high) {
  return std::pow(10, random.uniform(low, high));
}

template <class Basis>
Species<Basis> any_species(Random& random) {
  Maxwellian initial{of_any_size(random, -3, 0), of_any_size(random, -1.5, 0.3),
                     random.uniform(-2, 2)};
  if (random.count(0, 1) == 0) initial.drift = 0;
  if (random.count(0, 5) > 0) initial.perturbation = of_any_size(random, -9, -0.7);
  auto species = electrons<Basis>(random.count(std::same_as<Basis, Hermite> ? 6 : 13, 60), initial);
  if (random.count(0, 3) > 0) species.collision_rate = of_any_size(random, -1, 3);
  if (random.count(0, 1) == 1) initial.drift += 0.1 * initial.thermal_speed;
  species.initial = initial;
  species.charge = random.count(0, 1) == 1 ? 1 : -1;
  if (random.count(0, 1) == 0) species.mass = of_any_size(random, 0, 3);
  return species;
}

/// The largest residual of twelve steps, over 1 + dt |J|, by which a step's last update can
/// multiply it. Beyond 1,000 round-off raises the tolerance as well.
template <class Solver, class Rate, class Observer>
double scaled_residual(Solver solver, const Rate& rate_at, Observer&& observer) {
  const double dt = solver.integrator().dt;
  double worst = 0;
  for (int step = 0; step < 12; ++step) {
    State state = state_of(solver);
    auto& dynamics = dynamics_of(solver);
    const double stiffness =
        1 + dt * dynamics.spectral_radius(detail::Access::inside(solver).state);
    solver.advance_to(solver.time() + dt, observer);
    const State next = state_of(solver);
    const State rate = rate_at({(state[0] + next[0]) / 2, (state[1] + next[1]) / 2});
    for (const std::size_t s : {0, 1}) state[s] += dt * rate[s];
    worst = std::max(worst, gap(state, next) / (stiffness * std::max(stiffness / 1000, 1.0)));
  }
  return worst;
}

TEST_CASE_TEMPLATE("every step of a random problem meets the tolerance, full and reduced", Basis,
                   Hermite, Legendre) {
  for (std::uint64_t seed = 0; seed < 200; ++seed) {
    CAPTURE(seed);
    Random random(seed);
    const Problem<2, Basis> problem{{of_any_size(random, 0, 2), random.count(4, 40)},
                                    {any_species<Basis>(random), any_species<Basis>(random)}};
    const double dt = of_any_size(random, -3, 0.5);
    const std::size_t moments = random.count(3, 5);
    Trainer<2, Basis> trainer(
        {.rank = random.count(0, 12), .field_tolerance = 0, .fluid_moments = moments});
    const auto full = [&](const State& state) { return plain_rate(problem, state); };
    CHECK(scaled_residual(Fom<2, Basis>(problem, {dt}), full, trainer) < 1e-11);

    const auto model = trainer.model();
    const auto reduced = [&](const State& state) { return projected(model, full(state)); };
    CHECK(scaled_residual(Rom<2, Basis>(problem, {dt}, model), reduced, Recorder()) < 1e-11);
  }
}

}  // namespace
}  // namespace kinrom::test
