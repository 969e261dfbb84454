// Properties of every valid problem, tried on seeded random ones.
#include <concepts>
#include <cstddef>
#include <cstdint>

#include "support/runs.hpp"

namespace kinrom::test {
namespace {

template <class Basis>
Problem<3, Basis> random_problem(Random& random, std::size_t most_points) {
  Problem<3, Basis> problem{{random.uniform(4, 20), random.count(5, most_points)}};
  const std::size_t least_modes = std::same_as<Basis, Hermite> ? 6 : 13;
  for (Species<Basis>& species : problem.species) {
    Maxwellian initial{random.uniform(0.1, 1), random.uniform(0.3, 1.2), random.uniform(),
                       random.uniform(-0.2, 0.2), int(random.count(1, 2))};
    species = electrons<Basis>(random.count(least_modes, 16), initial, random.uniform(0, 5));
    initial.drift += 0.1 * random.uniform() * initial.thermal_speed;
    species.initial = initial;
    species.charge = random.uniform(-1.5, 1.5);
    species.mass = random.uniform(0.5, 10);
  }
  return problem;
}

template <class Basis, class Stencil>
void check_random_conservation(std::uint64_t seed) {
  CAPTURE(seed);
  Random random(seed);
  const auto problem = random_problem<Basis>(random, 40);
  const double dt = random.uniform(0.01, 0.3);
  Trainer<3, Basis, Stencil> trainer({.rank = random.count(0, 12),
                                      .window = random.uniform(0.1, 2),
                                      .fluid_moments = random.count(3, 5)});
  Recorder run;
  Fom<3, Basis, Stencil>(problem, {dt}).advance_to(1.5, [&](const auto& fom) {
    trainer(fom);
    run(fom);
  });
  CHECK(Drift(run).worst() < 1e-12);
  CHECK(Drift(record(Rom<3, Basis, Stencil>(problem, {dt}, trainer.model()), 1.5)).worst() < 1e-12);
}

TEST_CASE("random problems conserve, full and reduced") {
  for (std::uint64_t seed = 0; seed < 25; ++seed) {
    check_random_conservation<Hermite, Central<2>>(seed);
    check_random_conservation<Legendre, Fourier>(100 + seed);
  }
}

template <class Basis, class Stencil, class Integrator>
void check_complete_basis(std::uint64_t seed) {
  CAPTURE(seed);
  Random random(seed);
  const auto problem = random_problem<Basis>(random, 7);
  const std::size_t moments = random.count(3, 5);
  const auto model = random_model<Stencil>(
      problem, 200, {.window = 0.5, .field_tolerance = 0, .fluid_moments = moments});
  const Integrator integrator{random.uniform(0.02, 0.1)};
  Fom<3, Basis, Stencil, Integrator> fom(problem, integrator);
  Rom<3, Basis, Stencil, Integrator> rom(problem, integrator, model);
  fom.advance_to(1);
  rom.advance_to(1);
  CHECK(rom.degrees_of_freedom() == fom.degrees_of_freedom());
  CHECK(gap(state_of(rom), state_of(fom)) < 1e-12 * double(fom.steps()));
  CHECK(rom.error_indicator() < 1e-6);  // a lost norm is known to the square root of round-off
}

TEST_CASE("with a complete basis, the reduced model of a random problem is the full one") {
  for (std::uint64_t seed = 0; seed < 3; ++seed) {
    check_complete_basis<Hermite, Central<2>, ImplicitMidpoint>(seed);
    check_complete_basis<Hermite, Central<2>, RungeKutta4>(10 + seed);
    check_complete_basis<Legendre, Fourier, ImplicitMidpoint>(20 + seed);
    check_complete_basis<Legendre, Central<4>, GaussLegendre4>(30 + seed);
  }
}

}  // namespace
}  // namespace kinrom::test
