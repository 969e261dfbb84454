// What a model keeps in each norm: faint waves, and any length of the box.
#include <cmath>
#include <cstddef>
#include <string>

#include "support/runs.hpp"

namespace kinrom::test {
namespace {

template <std::size_t N, class Basis>
double field_miss(const ReducedModel<N, Basis>& model, const Problem<N, Basis>& problem,
                  double until) {
  return field_error(record(Rom<N, Basis>(problem, {0.1}, model), until),
                     record(Fom<N, Basis>(problem, {0.1}), until));
}

TEST_CASE("a faint wave on a background that does not match the basis is kept") {
  for (const Norm norm : {Norm::coefficients, Norm::distribution}) {
    for (const double perturbation : {1e-3, 1e-6, 1e-9}) {
      INFO("norm ", int(norm), ", perturbation ", perturbation);
      Problem<1> problem = wave(perturbation, 9, 40);
      problem.species[0].basis.alpha = 1.6;
      const auto miss = [&](TrainingOptions options) {
        options.norm = norm;
        return field_miss(model_of(problem, 10, options, 0.1), problem, 10);
      };
      CHECK(miss({}) < 1e-3);
      CHECK(miss({.window = 2.0}) < 1e-3);
      CHECK(miss({.rank = 12}) < 1e-2);
    }
  }
}

TEST_CASE("the faint seed of an instability is kept beside the wave that it grows into") {
  const auto f = [](double x, double v) {
    return (1 + 1e-5 * std::cos(0.3 * x)) *
           (0.9 * std::exp(-v * v / 2) + 0.2 * std::exp(-2 * (v - 4.5) * (v - 4.5))) /
           std::sqrt(2 * pi);
  };
  const Problem<1, Legendre> bump{{2 * pi / 0.3, 16},
                                  {{{.basis = {96, -6, 8}, .collision_rate = 1, .initial = f}}}};
  for (const Norm norm : {Norm::coefficients, Norm::distribution})
    CHECK(field_miss(model_of(bump, 60, {.norm = norm}, 0.1), bump, 60) < 1e-2);
}

TEST_CASE("one model serves a range of wave numbers") {
  const auto at = [](double k) {
    Problem<1> problem = wave(0.1, 15, 30);
    problem.grid.length = 2 * pi / k;
    return problem;
  };
  for (const Norm norm : {Norm::coefficients, Norm::distribution}) {
    Trainer<1> trainer({.window = 2.0, .norm = norm});
    Trainer<1> other = trainer;
    Fom<1>(at(0.45), {0.1}).advance_to(10, trainer);
    const auto narrow = trainer.model();
    CHECK(narrow.ranges().back().name == "harmonic");
    CHECK(Rom<1>(at(0.45), {0.1}, narrow).extrapolations().empty());
    CHECK(Rom<1>(at(0.42), {0.1}, narrow).extrapolations().size() == 1);

    for (const double k : {0.4, 0.5}) Fom<1>(at(k), {0.1}).advance_to(10, other);
    trainer.merge(other);
    const auto model = trainer.model();
    CHECK(model.ranges().back() == ParameterRange{{}, "length", 2 * pi / 0.5, 2 * pi / 0.4});
    CHECK(field_miss(model, at(0.42), 10) < 1e-3);
    CHECK(Drift(record(Rom<1>(at(0.42), {0.1}, model), 10)).worst() < 1e-12);
    CHECK(Rom<1>(at(0.42), {0.1}, model).extrapolations().empty());
    const auto outside = Rom<1>(at(0.6), {0.1}, model).extrapolations();
    REQUIRE(outside.size() == 1);
    CHECK(outside[0].value == 2 * pi / 0.6);
  }
}

TEST_CASE("a model in the paper's norm that blows up names the other") {
  Rom<2> rom(two_stream(0.7, 17, 16), {0.05}, model_of(two_stream(2, 17, 16), 30, {.rank = 1}));
  CHECK_THROWS_WITH_AS(rom.advance_to(30), doctest::Contains("Norm::distribution"),
                       ConvergenceError);
}

}  // namespace
}  // namespace kinrom::test
