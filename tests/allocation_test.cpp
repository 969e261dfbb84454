// A step takes nothing from the heap, and nor does a reading into the caller's memory.
#include <cstddef>
#include <span>

#include "support/allocations.hpp"
#include "support/split_runs.hpp"

namespace kinrom::test {
namespace {

template <class Solver>
std::size_t allocations_until(Solver&& solver, double time) {
  const std::size_t before = allocations;
  solver.advance_to(time);
  return allocations - before;
}

/// Newton-Krylov makes its work space in its first step.
template <class Solver>
std::size_t allocations_after_first_step(Solver solver) {
  CHECK(allocations_until(solver, solver.integrator().dt) > 0);
  const std::size_t count = allocations_until(solver, 4 * solver.integrator().dt);
  CHECK(solver.iterations().newton_steps == 4);
  return count;
}

TEST_CASE("a full step does not allocate" * doctest::skip(!allocations_are_counted)) {
  CHECK(allocations_until(Fom<3>(mixture(), {0.05}), 1.02) == 0);
  CHECK(allocations_until(Fom<3, Hermite, Central<2>, RungeKutta4>(mixture(), {0.05}), 1) == 0);
  CHECK(allocations_until(Fom<3, Hermite, Central<6>, GaussLegendre4>(mixture(), {0.05}), 1) == 0);
  for (const std::size_t points : {15, 700, 701}) {  // summed directly, by FFT, by Bluestein's
    Fom<3, Legendre, Fourier> fom(mixture<Legendre>(points), {0.001});
    CHECK(allocations_until(fom, 0.003) == 0);
  }
}

TEST_CASE("a reduced step does not allocate, even into another window" *
          doctest::skip(!allocations_are_counted)) {
  const TrainingOptions options{.window = 0.5, .fluid_moments = 4};
  CHECK(allocations_until(Rom<3>(mixture(), {0.05}, model_of(mixture(), 2, options)), 2) == 0);
  const auto problem = mixture<Legendre>();
  const auto model = model_of<Fourier>(problem, 2, options);
  CHECK(allocations_until(Rom<3, Legendre, Fourier>(problem, {0.05}, model), 2) == 0);
}

TEST_CASE_TEMPLATE("a split step does not allocate, even a shortened one" *
                       doctest::skip(!allocations_are_counted),
                   Basis, Hermite, Legendre) {
  for (const std::size_t points : {15, 701})
    CHECK(allocations_until(SplitFom<3, Basis>(mixture<Basis>(points), {0.5}), 1.2) == 0);
  const auto model =
      model_of<SplitStencil<Basis>>(mixture<Basis>(), 2, {.window = 0.5, .fluid_moments = 4});
  CHECK(allocations_until(SplitRom<3, Basis>(mixture<Basis>(), {0.5}, model), 1.8) == 0);
}

TEST_CASE("readings into the caller's memory do not allocate" *
          doctest::skip(!allocations_are_counted)) {
  const auto check = [](const auto& solver) {
    Matrix found(to_index(solver.grid().size()), 5);
    const auto out = [&](Index i) { return std::span(&found(0, i), solver.grid().size()); };
    const std::size_t before = allocations;
    solver.electric_field(out(0));
    solver.magnetic_field(out(1), 2);
    solver.density(out(2), 1);
    solver.momentum_density(out(3), 2);
    solver.energy_density(out(4), 2);
    const Invariants total = solver.invariants();
    CHECK(allocations == before);
    CHECK(total.mass > 0);
    CHECK(gap(found.col(0), solver.electric_field()) == 0);
    CHECK(top(found.col(1)) == 0);
    CHECK(gap(found.col(2), solver.density(1)) == 0);
    CHECK(gap(found.col(3), solver.momentum_density(2)) == 0);
    CHECK(gap(found.col(4), solver.energy_density(2)) == 0);
    CHECK_REFUSES(solver.density(out(0).first(3), 0), "out has 3 values, but it must have");
  };
  check(Fom<3>(mixture(), {0.05}));
  check(Rom<3>(mixture(), {0.05}, model_of(mixture(), 0.2)));
  for (const std::size_t points : {15, 700, 701})
    check(Fom<3, Legendre, Fourier>(mixture<Legendre>(points), {0.001}));
}

TEST_CASE("Newton-Krylov allocates only once" * doctest::skip(!allocations_are_counted)) {
  CHECK(allocations_after_first_step(Fom<3>(mixture(), {1.5})) == 0);
  CHECK(allocations_after_first_step(Fom<1>(wave(0.01, 401), {1.5})) == 0);
  CHECK(allocations_after_first_step(
            Fom<3, Hermite, Central<6>, GaussLegendre4>(mixture(), {1.5})) == 0);
  const auto windowed = model_of(mixture(), 6, {.window = 1.5});
  CHECK(allocations_after_first_step(Rom<3>(mixture(), {1.5}, windowed)) == 0);
  const auto problem = wave(0.01, 15, 40);
  CHECK(allocations_after_first_step(
            Rom<1>(problem, {1.5}, random_model(problem, 300, {.rank = 300}))) == 0);
}

}  // namespace
}  // namespace kinrom::test
