// What a reduced run knows of its own limits: the indicator, the trained ranges, and the hand-over.
#include <cmath>
#include <cstddef>
#include <optional>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "study/support.hpp"

namespace kinrom::test {
namespace {

/// The share of the pairs of problems that the indicator orders as their true errors do.
template <std::size_t N>
double ordered_share(const ReducedModel<N>& model, const std::vector<Problem<N>>& problems,
                     double until) {
  const auto runs = sweep(problems, [&](const Problem<N>& problem) {
    Rom<N> rom(problem, paper_step, model);
    const Recorder run = recorded(rom, until);
    return std::pair(rom.error_indicator(),
                     density_error(run, recorded(Fom<N>(problem, paper_step), until)));
  });
  double pairs = 0;
  double ordered = 0;
  for (std::size_t i = 0; i < runs.size(); ++i) {
    for (std::size_t j = 0; j < i; ++j) {
      const auto& a = runs[i].value();
      const auto& b = runs[j].value();
      pairs += 1;
      if ((a.first - b.first) * (a.second - b.second) > 0) ordered += 1;
    }
  }
  MESSAGE(model.windows(), " window(s): ", ordered, " of ", pairs, " pairs are in order");
  return ordered / pairs;
}

ReducedModel<2> tiny_model(const TrainingOptions& options) {
  return train(spaced(two_stream_tiny, 1.0, 1.1, 3), quick_step, 4, options);
}

}  // namespace

TEST_CASE("the indicator orders two-stream drifts as their errors" * doctest::test_suite("large")) {
  for (const auto window : {std::optional<double>(), std::optional(2.0)}) {
    const auto model = train(spaced(two_stream_small, 1.05, 1.08, 4), paper_step, 20,
                             {.window = window}, {.stride = 10, .threads = 2});
    CHECK(ordered_share(model, spaced(two_stream_small, 0.95, 1.25, 31), 20) >= 0.85);
  }
}

TEST_CASE("the indicator orders Landau's alphas as their errors" * doctest::test_suite("large")) {
  for (const auto window : {std::optional<double>(), std::optional(2.0)}) {
    const auto model = train(spaced(landau, 0.6, 0.9, 4), paper_step, 20, {.window = window},
                             {.stride = 10, .threads = 2});
    CHECK(ordered_share(model, spaced(landau, 0.4, 1.2, 21), 20) >= 0.85);
  }
}

TEST_CASE("the indicator starts at 0, never falls, and is larger for a poorer model") {
  const auto at_end = [](std::size_t rank) {
    Rom<2> rom(two_stream_tiny(1.02), quick_step, tiny_model({.rank = rank, .window = 1}));
    CHECK(rom.error_indicator() == 0);
    double last = 0;
    rom.advance_to(4, [&](const Rom<2>& state) {
      CHECK(state.error_indicator() >= last);
      last = state.error_indicator();
    });
    return last;
  };
  CHECK(at_end(3) > 10 * at_end(20));
}

TEST_CASE("a reduced run says which of its parameters lie outside the training") {
  const auto model = tiny_model({});
  CHECK(model.ranges().front().name == "time");
  CHECK(model.ranges().front().max == 4);

  Rom<2> inside(two_stream_tiny(1.1), quick_step, model);
  inside.advance_to(4);
  CHECK(inside.extrapolations().empty());
  inside.advance_to(4.5);  // one basis may go on
  REQUIRE(inside.extrapolations().size() == 1);
  CHECK(inside.extrapolations()[0].trained.name == "time");

  auto problem = two_stream_tiny(1.05);
  problem.species[1] = two_stream_tiny(1.2).species[1];
  std::vector<std::string> names;
  for (const auto& [trained, value] : Rom<2>(problem, quick_step, model).extrapolations()) {
    names.push_back(trained.name);
    CHECK(trained.species == 1);
    CHECK(trained.min == 1.0);
    CHECK(trained.max == doctest::Approx(1.1));
    CHECK(value == 1.2);
  }
  CHECK((names == std::vector<std::string>{"shift", "drift"}));
}

TEST_CASE("a parameter that was trained for a shorter time than the run lies outside") {
  Trainer<2> trainer({.rank = 6});
  Trainer<2> other = trainer;
  Fom<2>(two_stream_tiny(1.1), quick_step).advance_to(2, trainer);
  Fom<2>(two_stream_tiny(1.0), quick_step).advance_to(3, other);
  Fom<2>(two_stream_tiny(1.2), quick_step).advance_to(1, other);
  trainer.merge(other);
  const auto model = trainer.model();
  const auto trained_up_to = [&](double drift, double time) {
    Rom<2> rom(two_stream_tiny(drift), quick_step, model);
    rom.advance_to(time);
    const auto outside = rom.extrapolations();
    return outside.empty() ? drift : outside.back().trained.max;
  };
  CHECK(trained_up_to(1.15, 1) == 1.15);
  CHECK(trained_up_to(1.15, 1.5) == 1.1);
  CHECK(trained_up_to(1.05, 2) == 1.05);
  CHECK(trained_up_to(1.05, 2.5) == 1.0);
  CHECK(trained_up_to(1.0, 3) == 1.0);
  CHECK(model.ranges().front().min == 0);
  CHECK(model.ranges().front().max == 3);
}

TEST_CASE("a windowed model refuses a time past its last window before it steps") {
  Rom<2> rom(two_stream_tiny(1.05), quick_step, tiny_model({.window = 1}));
  CHECK_THROWS_AS(rom.advance_to(4.01), std::out_of_range);
  CHECK(rom.steps() == 0);
  rom.advance_to(4);
  CHECK_THROWS_AS(rom.step(), std::out_of_range);
  CHECK(rom.time() == 4);
}

TEST_CASE("a hand-over keeps the invariants, and goes on past the training time") {
  const auto problem = two_stream_tiny(1.03);
  const auto model = tiny_model({.window = 1});

  // [hand-over]
  kinrom::Rom<2> rom(problem, {.dt = 0.05}, model);
  rom.advance_to(4.0);  // the end of the training
  kinrom::Fom<2> fom(rom);
  fom.advance_to(8.0);
  // [/hand-over]

  const Fom<2> lifted(rom);
  CHECK(lifted.time() == 4);
  CHECK(lifted.coefficients(1) == rom.coefficients(1));
  const Invariants before = rom.invariants();
  for (const Invariants& after : {lifted.invariants(), fom.invariants()}) {
    CHECK(std::abs(after.mass - before.mass) <= 1e-12 * before.mass);
    CHECK(std::abs(after.momentum - before.momentum) <= 1e-12 * before.mass);
    CHECK(std::abs(after.energy - before.energy) <= 1e-12 * before.energy);
  }

  Fom<2> unbroken(problem, quick_step);
  unbroken.advance_to(8);
  CHECK(fom.steps() == unbroken.steps());
  CHECK(fom.electric_field().isApprox(unbroken.electric_field(), 1e-3));
}

}  // namespace kinrom::test
