// A Trainer that observes runs over the ranks, against one that observes plain ones.
#include <cmath>
#include <cstddef>
#include <stdexcept>
#include <vector>

#include "spread.hpp"

namespace kinrom::test::spread {
namespace {

template <std::size_t N, class Basis, class Stencil, class Integrator>
void check_training(Trainer<N, Basis, Stencil> trainer, const std::vector<Problem<N, Basis>>& runs,
                    const Problem<N, Basis>& query, Integrator integrator, double until) {
  using Full = Fom<N, Basis, Stencil, Integrator>;
  using Reduced = Rom<N, Basis, Stencil, Integrator>;
  auto plain = trainer;
  for (const auto& problem : runs) {
    Full(problem, integrator).advance_to(until, plain);
    Full(MPI_COMM_WORLD, problem, integrator).advance_to(until, trainer);
  }
  const auto model = trainer.model();
  const auto expected = plain.model();
  for (std::size_t w = 0; w < expected.windows(); ++w)
    CHECK(gap(model.singular_values(0, w), expected.singular_values(0, w)) < 1e-8);

  const Reduced right = dims::advanced(Reduced(query, integrator, expected), until);
  const Reduced found = dims::advanced(Reduced(query, integrator, model), until);
  CHECK(difference(found, right) < 1e-8);
  CHECK(gap(as_matrix(found.coefficients(0)), as_matrix(right.coefficients(0))) < 1e-8);
  // A mode's sign is not fixed, but the indicator does not depend on it.
  CHECK(gap(found.error_indicator(), right.error_indicator()) < 1e-4);
}

}  // namespace

TEST_CASE("a model from runs over ranks answers as the serial one does") {
  const Warnings quiet;
  const auto beams = [](double u) { return two_stream(u, 23, 24); };
  check_training(Trainer<2>({.window = 0.5}), {beams(1), beams(1.1)}, beams(1.05),
                 ImplicitMidpoint{0.05}, 1);
  check_training(Trainer<2>({.rank = 4, .norm = Norm::distribution}), {line(5)}, line(5),
                 ImplicitMidpoint{0.05}, 2);
  const Grid grid = plane_grids[0];
  check_training(Trainer<2, Plane, Fourier>({.tolerance = 1e-3, .window = 1.0}),
                 {plane(grid, 0.1), plane(grid, 1e-3)}, plane(grid, 0.05), ForceGradient{1}, 2);
  check_training(
      Trainer<2, dims::Cube, Central<4>>({.rank = 4, .window = 0.3, .norm = Norm::distribution}),
      {maxwell(5)}, maxwell(5), ImplicitMidpoint{0.1}, 0.6);
}

TEST_CASE(
    "without its modes, a model from ranks starts from the harmonics that its runs began with") {
  if (rank_count() == 1) return;
  const Warnings quiet;
  using Reduced = Rom<2, Plane, Fourier, ForceGradient>;
  Trainer<2, Plane, Fourier> trainer({.rank = 3});
  PlaneFom(MPI_COMM_WORLD, plane(), {0.2}).advance_to(1, trainer);
  const auto model = trainer.model();

  auto query = plane(plane_grids[0], 0.15);
  const auto check = [&] {
    CHECK(difference(dims::advanced(Reduced(query, {0.2}, model.without_modes()), 1),
                     dims::advanced(Reduced(query, {0.2}, model), 1)) < 1e-12);
  };
  check();
  const auto ripple = [](const Place& x) {
    return 0.1 * std::cos(2 * pi * (x[0] / 11 + x[1] / 9));
  };
  const auto density = [=](const Place& x) { return 1 + ripple(x); };
  query.species[0].initial =
      LocalMaxwellian{density, [](const Place&) { return Place(0.1, 0, 0); }};
  check();
  query.species[0].initial =
      LocalMaxwellian{1, [=](const Place& x) { return Place(ripple(x), 0, 0); }};
  CHECK_THROWS_WITH_AS(Reduced(query, {0.2}, model.without_modes()),
                       doctest::Contains("no training run began with"), std::logic_error);
  query.species[0].initial = Maxwellian{.perturbation = 0.1, .harmonic = 2};
  CHECK_THROWS_AS(Reduced(query, {0.2}, model.without_modes()), std::logic_error);
}

TEST_CASE("trainers over ranks merge, and refuse runs that are dealt otherwise") {
  if (rank_count() == 1) return;
  Trainer<2> both;
  std::vector<Trainer<2>> each(2);
  for (std::size_t i = 0; i < 2; ++i) {
    const auto problem = two_stream(1 + 0.1 * double(i), 23, 24);
    LineFom(MPI_COMM_WORLD, problem, {0.05}).advance_to(0.5, both);
    LineFom(MPI_COMM_WORLD, problem, {0.05}).advance_to(0.5, each[i]);
  }
  each[0].merge(each[1]);
  CHECK(gap(each[0].model().singular_values(0), both.model().singular_values(0)) < 1e-8);

  CHECK_REFUSES(both(LineFom(line(), {0.05})), "on 1 ranks");
  CHECK_REFUSES(both.model({.rank = is_last_rank() ? 2 : 3}), "as on rank 0");
  Trainer<2> unlike({.tolerance = is_last_rank() ? 1e-3 : 1e-4});
  CHECK_REFUSES(unlike(LineFom(MPI_COMM_WORLD, line(), {0.05})), "tolerance = 0.001");
}

}  // namespace kinrom::test::spread
