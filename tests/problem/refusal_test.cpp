// A bad problem is refused with the field's name, before anything large is allocated.
#include <cstddef>

#include "support/runs.hpp"

namespace kinrom::test {
namespace {

template <class Basis>
void start_with(const Species<Basis>& second, const Grid& grid = {11, 15}) {
  Problem<3, Basis> problem = mixture<Basis>();
  problem.grid = grid;
  problem.species[1] = second;
  const Fom<3, Basis> fom(problem, {0.1});
}

void start_from(const Maxwellian& initial) {
  start_with<Hermite>({.basis = {8}, .initial = initial});
}

TEST_CASE("what must be positive is refused otherwise") {
  for (const double bad : {0.0, -1.0, not_a_number, infinity}) {
    CAPTURE(bad);
    CHECK_REFUSES(start_with<Hermite>({.basis = {8}}, {bad, 15}), "grid.length = ");
    CHECK_REFUSES(start_with<Hermite>({.mass = bad, .basis = {8}}), "species[1].mass = ");
    CHECK_REFUSES(start_with<Hermite>({.basis = {8, bad}}), "species[1].basis.alpha = ");
    CHECK_REFUSES(start_with<Legendre>({.basis = {8, 0, bad}}), "species[1].basis.v_max = ");
    CHECK_REFUSES(start_from({.density = bad}), "species[1].initial.density = ");
    CHECK_REFUSES(start_from({.thermal_speed = bad}), "species[1].initial.thermal_speed = ");
    CHECK_REFUSES((Grid{bad, 8}.coordinates()), "grid.length = ");
  }
}

TEST_CASE("what must be finite is refused otherwise") {
  for (const double bad : {not_a_number, infinity, -infinity}) {
    CAPTURE(bad);
    CHECK_REFUSES(start_with<Hermite>({.charge = bad, .basis = {8}}), "species[1].charge = ");
    CHECK_REFUSES(start_with<Hermite>({.basis = {8, 2, bad}}), "species[1].basis.shift = ");
    CHECK_REFUSES(start_with<Legendre>({.basis = {8, bad, 5}}), "species[1].basis.v_min = ");
    CHECK_REFUSES(start_with<Hermite>({.basis = {8}, .collision_rate = bad}), "collision_rate = ");
    CHECK_REFUSES(start_from({.drift = bad}), "species[1].initial.drift = ");
    CHECK_REFUSES(start_from({.perturbation = bad}), "species[1].initial.perturbation = ");
  }
}

TEST_CASE("values out of range are refused with what is allowed") {
  CHECK_REFUSES(start_with<Hermite>({.basis = {8}, .collision_rate = -1}),
                "species[1].collision_rate = -1, but it must be finite and >= 0");
  CHECK_REFUSES(start_with<Hermite>({.basis = {3}}), "basis.modes = 3, but it must be >= 4");
  CHECK_REFUSES(start_with<Hermite>({.basis = {8}}, {1, 2}), "points = 2, but it must be >= 3");
  CHECK_REFUSES(start_from({.perturbation = 1.5}), "perturbation = 1.5");
  for (const int bad : {-1, 0, 8}) {
    CHECK_REFUSES(start_from({.perturbation = 0.1, .harmonic = bad}), "<= grid.points / 2 = 7");
  }
}

TEST_CASE("sizes beyond the limits are refused") {
  for (const std::size_t points : {limits::points + 1, minus_one}) {
    CHECK_REFUSES(start_with<Hermite>({.basis = {8}}, {1, points}), "grid.points = ");
    CHECK_REFUSES((Grid{1, points}.coordinates()), "grid.points = ");
  }
  for (const std::size_t modes : {limits::modes + 1, minus_one}) {
    CHECK_REFUSES(start_with<Hermite>({.basis = {modes}}), "species[1].basis.modes = ");
  }
  CHECK_REFUSES(start_with<Hermite>({.basis = {limits::modes}}, {1, limits::points}),
                "basis.modes x grid.points = ");
}

}  // namespace
}  // namespace kinrom::test
