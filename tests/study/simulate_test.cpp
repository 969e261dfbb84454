// Many problems in one call, against a Recorder on each one's own solver.
#include <cmath>
#include <cstddef>
#include <stdexcept>
#include <utility>
#include <vector>

#include "study/support.hpp"

namespace kinrom::test {
namespace {

bool same_history(const Recorder& a, const Recorder& b) {
  return a.time() == b.time() && a.field() == b.field() && a.energy() == b.energy() &&
         a.density(1) == b.density(1);
}

TEST_CASE("simulate records what each problem's own solver would, and a bad problem fails alone") {
  const auto training = spaced(two_stream_tiny, 1.05, 1.08, 2);
  const auto model = train(training, quick_step, 1.0, {.window = 0.5});
  const auto atlas = train_atlas(training, quick_step, 1.0, {.threads = 1});
  auto problems = spaced(two_stream_tiny, 1.055, 1.075, 5);
  problems[2].species[0].mass = -1;

  for (const std::size_t threads : {1, 3}) {
    const ImplicitMidpoint integrator = quick_step;
    const SweepOptions options{.threads = threads};
    // [simulate]
    const auto full = kinrom::simulate(problems, integrator, 1.0, options);
    const auto reduced = kinrom::simulate(model, problems, integrator, 1.0, options);
    const auto local = kinrom::simulate(atlas, problems, integrator, 1.0, options);
    // [/simulate]
    for (const auto* outcomes : {&full, &reduced, &local}) {
      REQUIRE(outcomes->size() == problems.size());
      CHECK_THROWS_WITH_AS((*outcomes)[2].value(), doctest::Contains("mass"),
                           std::invalid_argument);
    }
    for (const std::size_t i : {0, 1, 3, 4}) {
      const Problem<2>& problem = problems[i];
      CHECK(same_history(full[i].value(), recorded(Fom<2>(problem, quick_step), 1.0)));
      CHECK(same_history(reduced[i].value(), recorded(Rom<2>(problem, quick_step, model), 1.0)));
      CHECK(same_history(local[i].value(),
                         recorded(Rom<2>(problem, quick_step, atlas.model_for(problem)), 1.0)));
    }
  }
  CHECK_THROWS_AS(simulate(model, problems, quick_step, 2.0)[0].value(), std::out_of_range);
  CHECK_THROWS_WITH(simulate(problems, quick_step, -1.0), doctest::Contains("until = -1"));
  CHECK(simulate(model, {}, quick_step, 1.0).empty());
}

TEST_CASE("simulate samples an f(x, v) once, for the choice of the model and for the run") {
  const auto atlas =
      train_atlas(spaced(two_stream_tiny, 1.05, 1.08, 2), quick_step, 0.2, {.threads = 1});
  auto problem = two_stream_tiny(1.06);
  const Hermite basis = problem.species[0].basis;
  std::size_t calls = 0;
  problem.species[0].initial = [&](double x, double v) {
    ++calls;
    return (1 + 0.1 * std::cos(x)) * 0.5 * basis.functions(v + 0.01)[0];
  };
  const auto model = atlas.model_for(problem);
  calls = 0;
  const Recorder alone = recorded(Rom<2>(problem, quick_step, model), 0.2);
  const std::size_t once = std::exchange(calls, 0);
  CHECK(same_history(simulate(atlas, {problem}, quick_step, 0.2)[0].value(), alone));
  CHECK(calls == once);
}

TEST_CASE("simulate reports its progress, and a report that throws stops it") {
  const auto problems = spaced(two_stream_tiny, 1.05, 1.08, 8);
  for (const std::size_t threads : {1, 3}) {
    std::vector<std::size_t> seen;
    std::size_t last = problems.size() + 1;
    const auto report = [&](std::size_t done, std::size_t total) {
      seen.push_back(total - done);
      if (done == last) throw std::domain_error("enough");
    };
    simulate(problems, quick_step, 0.1, {.threads = threads, .progress = report});
    CHECK(seen == std::vector<std::size_t>{7, 6, 5, 4, 3, 2, 1, 0});

    seen.clear();
    last = 2;
    CHECK_THROWS_AS(simulate(problems, quick_step, 0.1, {.threads = threads, .progress = report}),
                    std::domain_error);
    CHECK(seen == std::vector<std::size_t>{7, 6});
  }
}

}  // namespace
}  // namespace kinrom::test
