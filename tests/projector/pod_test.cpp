// The reduced equations against the projection of the plain full ones.
#include <cmath>
#include <cstddef>

#include "support/inside.hpp"
#include "support/runs.hpp"

namespace kinrom::test {
namespace {

/// The mixture with every parameter changed that a model is affine in.
template <class Basis>
Problem<3, Basis> other_mixture(std::size_t points) {
  Problem<3, Basis> problem = mixture<Basis>(points);
  for (Species<Basis>& species : problem.species) {
    const Species<Basis> before = species;
    species = electrons<Basis>(before.basis.modes, {0.4, 0.7, 0.6, 0.1}, before.collision_rate + 1);
    species.charge = -1.5 * before.charge;
    species.mass = 0.6 * before.mass;
  }
  problem.grid.length *= 0.7;
  return problem;
}

TEST_CASE_TEMPLATE("the reduced rate is U^T of the full rate at U a, for any parameters", Basis,
                   Hermite, Legendre) {
  Random random;
  for (const std::size_t points : {9, 12}) {
    for (const std::size_t moments : {3, 5}) {
      // Random fields span all that a field can be, so their modes lose nothing.
      for (const double field_tolerance : {0.0, 1e-7}) {
        INFO(points, " points, ", moments, " moments, field_tolerance = ", field_tolerance);
        const auto model = random_model(
            mixture<Basis>(points), 20,
            {.rank = 11, .field_tolerance = field_tolerance, .fluid_moments = moments});
        const auto problem = other_mixture<Basis>(points);
        Rom<3, Basis> rom(problem, {0.1}, model);
        const State state = projected(model, random_state(problem, random));
        CHECK(gap(rate_of(dynamics_of(rom), state), projected(model, plain_rate(problem, state))) <
              1e-12);
        CHECK(rom.degrees_of_freedom() == 3 * (moments * points + 11));
      }
    }
  }
}

// The metric has a trace of 1e-12 on its diagonal, which the plain one here lacks.
TEST_CASE("in Norm::distribution the equations and states are projected in the integral of f^2") {
  Random random;
  const auto problem = other_mixture<Hermite>(9);
  for (const std::size_t moments : {3, 4, 12}) {
    CAPTURE(moments);
    const auto model = random_model(mixture(9), 20,
                                    {.rank = 7,
                                     .window = 0.5,
                                     .field_tolerance = 0,
                                     .fluid_moments = moments,
                                     .norm = Norm::distribution});
    CHECK(top(inner(tests_of(model, 0), modes_of(model, 0)) - Matrix::Identity(7, 7)) < 1e-9);
    Rom<3> rom(problem, {0.25}, model);
    const State state = projected(model, random_state(problem, random));
    CHECK(gap(rate_of(dynamics_of(rom), state), projected(model, plain_rate(problem, state))) <
          1e-9);

    const Fom<3> unmatched(mixture(9), {0.25});
    const State first = state_of(unmatched);
    CHECK(gap(state_of(Rom<3>(mixture(9), {0.25}, model)), projected(model, first)) < 1e-9);
    CHECK(projection_error(model, unmatched, 1) > 0.1);

    rom.advance_to(0.5);
    CHECK(projection_error(model, rom, 1) > 0.01);  // t = 0.5 is in the next window
    const State entered = projected(model, state_of(rom), 1);
    rom.advance_to(0.5 + 1e-8);
    CHECK(gap(state_of(rom), entered) < 1e-6);
    CHECK(projection_error(model, rom, 1) < 1e-9);
  }
}

TEST_CASE("a model's bound on the force is the norm of G U, in either norm") {
  constexpr Index points = 9;
  for (const Norm norm : {Norm::coefficients, Norm::distribution}) {
    const auto model = random_model(mixture(points), 20, {.rank = 11, .norm = norm});
    const Matrix u = modes_of(model, 0);
    Matrix pushed = Matrix::Zero(u.rows(), u.cols());
    for (Index i = points; i < u.rows(); ++i) {
      const Index mode = 3 + i / points;
      pushed.row(i) = std::sqrt(2 * double(mode)) * u.row(i - points);
    }
    const Matrix gram = inner(pushed, times_metric(model, pushed));
    Matrix vector = Matrix::Ones(u.cols(), 1);
    for (int i = 0; i < 2000; ++i) vector = times(gram, vector / vector.norm());
    const auto& window = detail::Access::inside(model).data->species[0].windows[0];
    CHECK(gap(window.norms.acceleration, 1.02 * std::sqrt(vector.norm())) < 0.02);  // its margin
  }
}

TEST_CASE_TEMPLATE("a reduced step solves the projected midpoint equation in its window", Basis,
                   Hermite, Legendre) {
  const auto problem = other_mixture<Basis>(9);
  for (const std::size_t moments : {3, 5}) {
    const auto model = random_model(
        problem, 30, {.rank = 10, .window = 0.5, .field_tolerance = 0, .fluid_moments = moments});
    for (const double dt : {0.05, 0.5}) {
      INFO(moments, " moments, dt = ", dt);
      Rom<3, Basis> rom(problem, {dt}, model);
      CHECK(gap(state_of(rom), projected(model, state_of(Fom<3, Basis>(problem, {dt})))) < 1e-13);
      while (rom.time() < 0.99) {
        const std::size_t window = rom.time() < 0.49 ? 0 : 1;
        State state = projected(model, state_of(rom), window);
        rom.step();
        State middle = state_of(rom);
        for (std::size_t s = 0; s < 3; ++s) middle[s] = (middle[s] + state[s]) / 2;
        const State rate = projected(model, plain_rate(problem, middle), window);
        for (std::size_t s = 0; s < 3; ++s) state[s] += dt * rate[s];
        CHECK(gap(state, state_of(rom)) < 1e-10);
      }
    }
  }
}

}  // namespace
}  // namespace kinrom::test
