// Splitting4 on reduced models of a Product, against the midpoint rule on the same model.
#include <cmath>
#include <cstddef>

#include <kinrom/model/problem_features.hpp>

#include "cases.hpp"
#include "lopsided.hpp"
#include "support/split_runs.hpp"

namespace kinrom::test::split_axes {
namespace {

template <std::size_t N, class Basis, class Stencil>
struct Reduced {
  using Split = Rom<N, Basis, Stencil, Splitting4>;

  /// The model is trained in another box and at another collision rate.
  Reduced(const Grid& grid, double collision_rate, const TrainingOptions& options)
      : problem(lopsided<Basis, N>(grid, collision_rate)),
        model(model_of<Stencil>(stretched(lopsided<Basis, N>(grid, 0.5)), 2, options, 0.1)) {}

  static Problem<N, Basis> stretched(Problem<N, Basis> other) {
    other.grid.length *= 1.1;
    other.grid.y.length *= 0.9;
    return other;
  }

  /// Richardson's extrapolation makes the midpoint rule one of fourth order.
  State exact(double until) const {
    State fine = final_state(Rom<N, Basis, Stencil>(problem, {0.002}, model), until);
    const State rough = final_state(Rom<N, Basis, Stencil>(problem, {0.004}, model), until);
    for (std::size_t s = 0; s < N; ++s) fine[s] += (fine[s] - rough[s]) / 3;
    return fine;
  }

  void check() const {
    INFO(Basis::name, " on ", problem.grid.size(), " points");
    const State expected = exact(0.8);
    const auto error = [&](double dt) {
      return gap(final_state(Split(problem, {dt}, model), 0.8), expected);
    };
    CHECK(std::abs(std::log2(error(0.2) / error(0.1)) - Splitting4::order) < 0.3);
    CHECK(invariants_lost(Split(problem, {0.4}, model), 2) < 1e-14);
  }

  Problem<N, Basis> problem;
  ReducedModel<N, Basis, Stencil> model;
};

using Plane = Reduced<1, dims::Mixed2, Fourier>;

TEST_CASE("a reduced split Product is of fourth order, and keeps every invariant") {
  const TrainingOptions windows{.rank = 4, .window = 0.4, .norm = Norm::distribution};
  Plane({11, 9}, 1, windows).check();
  Plane({11, 6, {9, 5}}, 0, {.rank = 9, .field_tolerance = 0}).check();
  Plane({11, 8, {9, 8}}, 1, {.rank = 6, .field_tolerance = 0.1}).check();

  using Mixed = Reduced<1, dims::Mixed3, Central<4>>;
  Mixed({11, 5, {9, 6}}, 1, windows).check();
  Mixed({11, 5, {}, {10, 6}}, 0, {.rank = 7}).check();

  using Cube = Reduced<2, dims::Cube, Fourier>;
  Cube({11, 3, {9, 4}, {10, 5}}, 1, windows).check();
  Cube({11, 4, {9, 3}}, 1, {.rank = 5, .fluid_moments = 4}).check();
}

TEST_CASE("what a model shares between its runs does not depend on which run came first") {
  const auto trained = [] { return Plane({11, 5, {9, 4}}, 1, {.rank = 5, .window = 0.4}); };
  const Plane used = trained();
  Plane::Split(Plane::stretched(used.problem), {0.2}, used.model).advance_to(1);
  CHECK(gap(final_state(Plane::Split(used.problem, {0.2}, used.model), 1),
            final_state(Plane::Split(used.problem, {0.2}, trained().model), 1)) == 0);
}

TEST_CASE("a separable state is projected like any other, and a faint departure from it is seen") {
  using Solver = Rom<2, dims::Cube, Fourier>;
  const Reduced<2, dims::Cube, Fourier> cube({11, 4, {9, 3}}, 1,
                                             {.rank = 5, .norm = Norm::distribution});
  const Solver separable(cube.problem, {0.1}, cube.model);
  const auto disturbed = [&](double size) {
    auto problem = cube.problem;
    auto c = dims::CubeFom<2>(problem, {0.1}).coefficients(0);
    c(3, 5) += size;
    problem.species[0].initial = c;
    return Solver(problem, {0.1}, cube.model);
  };
  CHECK(gap(state_of(disturbed(0)), state_of(separable)) < 1e-13);
  const double response = gap(state_of(disturbed(1e-4)), state_of(separable)) / 1e-4;
  const Solver faint = disturbed(1e-10);
  CHECK(gap(gap(state_of(faint), state_of(separable)) / 1e-10, response) < 0.01);
  CHECK(gap(faint.error_indicator(), separable.error_indicator()) < 1e-4);
}

TEST_CASE("the factors of a Maxwellian give the state and the features that its whole state does") {
  auto problem = lopsided<dims::Cube, 2>({11, 4, {9, 3}}, 1);
  const auto density = [](const kinrom::Vector& x) { return 2 + std::cos(2 * pi * x[1] / 9); };
  kinrom::Vector drift(0.1, 0, -0.1);
  const auto features = [&] {
    return detail::features_of(problem, detail::make_plasma(problem), {true, true, false}, 1);
  };
  problem.species[0].initial = LocalMaxwellian{density, drift};
  REQUIRE(detail::separable_state(problem.species[0], problem.grid));
  const State state = state_of(dims::CubeFom<2>(problem, {0.1}));
  const detail::ProblemFeatures factored = features();

  problem.species[0].initial =
      LocalMaxwellian{density, [&](const kinrom::Vector&) { return drift; }};
  REQUIRE(!detail::separable_state(problem.species[0], problem.grid));
  CHECK(gap(state, state_of(dims::CubeFom<2>(problem, {0.1}))) < 1e-14);
  const detail::ProblemFeatures whole = features();
  for (std::size_t g = 0; g < 2; ++g) CHECK(gap(factored.shapes[g], whole.shapes[g]) < 1e-14);
  for (std::size_t p = 0; p < whole.parameters.size(); ++p)
    CHECK(std::abs(factored.parameters[p].min - whole.parameters[p].min) < 1e-13);
}

TEST_CASE("a copy and a restart of a reduced split Product go on bit for bit, across windows") {
  const Plane plane({11, 6, {9, 5}}, 1, {.rank = 5, .window = 0.8});
  Plane::Split rom(plane.problem, {0.4}, plane.model);
  rom.advance_to(1);
  const State expected = final_state(Plane::Split(rom), 2);
  CHECK(gap(final_state(restarted(rom), 2), expected) == 0);
  CHECK(gap(final_state(rom, 2), expected) == 0);
}

}  // namespace
}  // namespace kinrom::test::split_axes
