// Merged and threaded training against one trainer that sees all the runs.
#include <cstddef>
#include <optional>
#include <stdexcept>
#include <utility>
#include <vector>

#include "study/support.hpp"

namespace kinrom::test {

TEST_CASE("merged and threaded training give the serial model" * doctest::test_suite("large")) {
  for (const auto window : {std::optional<double>(), std::optional(2.0)}) {
    const SerialStudy serial{{.window = window}};
    Trainer<2> merged(serial.options);
    for (const auto& problem : serial.problems) {
      merged.merge(serial_trainer({problem}, paper_step, SerialStudy::until, serial.options,
                                  SerialStudy::stride));
    }
    serial.check_equal(merged.model());
    for (const std::size_t threads : {2, 3}) {
      serial.check_equal(train(serial.problems, paper_step, SerialStudy::until, serial.options,
                               {.stride = SerialStudy::stride, .threads = threads}));
    }
  }
}

TEST_CASE("train is the serial loop on one thread, and reproducible on several") {
  const auto problems = spaced(two_stream_tiny, 1.0, 1.1, 5);
  const TrainingOptions options{.window = 1};
  const auto on = [&](std::size_t threads) {
    return train(problems, quick_step, 2, options, {.threads = threads});
  };
  const auto serial = serial_trainer(problems, quick_step, 2, options).model();
  CHECK(spectrum_distance(on(1), serial) == 0);
  CHECK(spectrum_distance(on(3), on(3)) == 0);
  CHECK(spectrum_distance(on(3), serial) <= options.tolerance);
  CHECK(spectrum_distance(on(8), serial) <= options.tolerance);
}

TEST_CASE("train sees the last state once, whatever the stride") {
  const std::vector problems{two_stream_tiny(1)};
  for (const std::size_t stride : {7, 20, 1000}) {
    Trainer<2> trainer({.window = 0.5});
    Fom<2>(problems[0], quick_step).advance_to(2, [&](const Fom<2>& fom) {
      if (fom.steps() % stride == 0 || fom.steps() == 40) trainer(fom);
    });
    const auto model = train(problems, quick_step, 2, trainer.options(), {.stride = stride});
    CHECK(model.windows() == 4);
    CHECK(model.singular_values(0, 3) == trainer.model().singular_values(0, 3));
  }
}

TEST_CASE("train reports each finished run") {
  std::vector<std::pair<std::size_t, std::size_t>> calls;
  const auto note = [&](std::size_t done, std::size_t total) { calls.emplace_back(done, total); };
  train(spaced(two_stream_tiny, 1.0, 1.1, 3), quick_step, 1, {}, {.threads = 3, .progress = note});
  CHECK((calls == decltype(calls){{1, 3}, {2, 3}, {3, 3}}));
}

TEST_CASE("a failure in train names the case and keeps its type") {
  auto problems = spaced(two_stream_tiny, 1.0, 1.1, 4);
  const auto run = [&] { train(problems, quick_step, 1, {}, {.threads = 2}); };
  SUBCASE("a bad parameter") {
    problems[3].species[1].mass = -1;
    CHECK_THROWS_WITH_AS(run(), doctest::Contains("kinrom: problems[3]: species[1].mass = -1"),
                         std::invalid_argument);
  }
  SUBCASE("another grid, though on another thread") {
    problems[1].grid.points = 19;
    CHECK_THROWS_WITH_AS(run(), doctest::Contains("problems[1]"), std::invalid_argument);
  }
  SUBCASE("in a run") {
    problems[1].species[0].initial = [](double, double) -> double { throw ConvergenceError("no"); };
    CHECK_THROWS_WITH_AS(run(), "kinrom: problems[1]: no", ConvergenceError);
  }
  SUBCASE("of the user's own type") {
    struct Own : std::runtime_error {
      using std::runtime_error::runtime_error;
    };
    problems[1].species[0].initial = [](double, double) -> double { throw Own("mine"); };
    CHECK_THROWS_AS(run(), Own);
  }
}

TEST_CASE("train refuses arguments that have no meaning") {
  const std::vector problems{two_stream_tiny(1)};
  using doctest::Contains;
  using Refusal = std::invalid_argument;
  CHECK_THROWS_WITH_AS(train(decltype(problems){}, quick_step, 1), Contains("empty"), Refusal);
  CHECK_THROWS_WITH_AS(train(problems, quick_step, 0), Contains("until"), Refusal);
  CHECK_THROWS_WITH_AS(train(problems, ImplicitMidpoint{}, 1), Contains("dt"), Refusal);
  CHECK_THROWS_WITH_AS(train(problems, quick_step, 1, {.window = 0}), Contains("window"), Refusal);
  CHECK_THROWS_WITH_AS(train(problems, quick_step, 1, {}, {.stride = 0}), Contains("stride"),
                       Refusal);
}

}  // namespace kinrom::test
