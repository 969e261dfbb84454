// Sweeps: order, failures, and one model shared between threads.
#include <array>
#include <cmath>
#include <cstddef>
#include <latch>
#include <memory>
#include <numeric>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include <unistd.h>

#include "study/support.hpp"

namespace kinrom::test {

TEST_CASE("a sweep returns its results in order, on any number of threads") {
  std::vector<int> numbers(100);
  std::iota(numbers.begin(), numbers.end(), 0);
  const auto square = [](int n) { return n * n; };
  for (const std::size_t threads : {0, 1, 3, 200}) {
    const auto squares = sweep(numbers, square, {.threads = threads});
    REQUIRE(squares.size() == numbers.size());
    for (const int n : numbers) CHECK(squares[n].value() == n * n);
  }
  CHECK(sweep(std::vector<int>{}, square).empty());
  CHECK_THROWS_WITH_AS(sweep(numbers, square, {.threads = std::size_t(-1)}),
                       doctest::Contains("threads"), std::invalid_argument);
}

TEST_CASE("the cases of a sweep run at the same time, each with serial inner loops") {
  std::latch all_started(3);
  const auto outcomes = sweep(std::array{0, 1, 2},
                              [&](int) {
                                all_started.arrive_and_wait();
                                return detail::threads_for(1 << 24);
                              },
                              {.threads = 3});
  for (const auto& outcome : outcomes) CHECK(outcome.value() == 1);
}

#ifdef __linux__
// CTest also runs this under each of OpenMP's settings that pin the first thread.
TEST_CASE("the threads of a sweep may use every core that the process was given") {
  const auto cores_of = [](pid_t process) {
    cpu_set_t cores{};
    sched_getaffinity(process, sizeof cores, &cores);
    return std::size_t(CPU_COUNT(&cores));
  };
  const std::size_t given = cores_of(getppid());
  CHECK(detail::worker_count(0, 10000) == given);
  const std::size_t own = cores_of(0);
  const auto after_a_loop = [&](int) {
    detail::for_each_task(2, 2, [](detail::Index) {});
    return cores_of(0);
  };
  for (const auto& outcome : sweep(std::array{0, 1}, after_a_loop, {.threads = 2})) {
    CHECK(outcome.value() == given);
  }
  CHECK(cores_of(0) == own);
}
#endif

TEST_CASE("a failed case keeps its exception and loses no other") {
  struct Own {};
  const auto outcomes = sweep(std::array{0, 1, 2, 3},
                              [](int n) {
                                if (n == 0) throw ConvergenceError("diverged");
                                if (n == 2) throw Own{};
                                return n;
                              },
                              {.threads = 2});
  CHECK_FALSE(outcomes[0].ok());
  CHECK(outcomes[0].error() == "diverged");
  CHECK_THROWS_AS(outcomes[0].value(), ConvergenceError);
  CHECK_THROWS_AS(outcomes[2].value(), Own);
  CHECK_FALSE(outcomes[2].error().empty());
  CHECK(outcomes[1].ok());
  CHECK(outcomes[1].error().empty());
  CHECK(outcomes[3].value() == 3);
}

TEST_CASE("a sweep may return nothing, or what can only be moved") {
  const auto checks =
      sweep(std::array{1.0, -1.0}, [](double x) { detail::require_positive("x", x); });
  CHECK_NOTHROW(checks[0].value());
  CHECK_THROWS_AS(checks[1].value(), std::invalid_argument);

  auto boxes = sweep(std::array{7}, [](int n) { return std::make_unique<int>(n); });
  const std::unique_ptr<int> box = std::move(boxes[0]).value();
  CHECK(*box == 7);
}

TEST_CASE("threads that share a model get the results of serial runs, bit for bit") {
  const auto model = train(spaced(two_stream_tiny, 1.0, 1.1, 2), quick_step, 4, {.window = 1});
  const auto problems = spaced(two_stream_tiny, 1.0, 1.1, 12);
  const auto query = [&](const Problem<2>& problem) {
    Rom<2> rom(problem, quick_step, model);
    rom.advance_to(4);
    Fom<2> fom(rom);
    fom.advance_to(4.5);
    return std::pair(fom.coefficients(0), rom.error_indicator());
  };
  const auto outcomes = sweep(problems, query, {.threads = 4});
  for (std::size_t i = 0; i < problems.size(); ++i) {
    CHECK((outcomes[i].value() == query(problems[i])));
  }
}

TEST_CASE("a sweep of reduced runs gives the field of the full ones") {
  const auto training = spaced(two_stream_tiny, 1.0, 1.1, 3);
  auto problems = spaced(two_stream_tiny, 1.01, 1.09, 5);
  problems[2].species[0].mass = 0;
  std::vector<double> peaks;
  std::vector<std::string> failures;

  // [sweep]
  const kinrom::ImplicitMidpoint integrator{.dt = 0.05};
  const auto model = kinrom::train(training, integrator, 4.0, {.window = 2.0}, {.stride = 2});

  const auto outcomes = kinrom::sweep(problems, [&](const kinrom::Problem<2>& problem) {
    kinrom::Rom<2> rom(problem, integrator, model);
    rom.advance_to(4.0);
    return rom.electric_field().maxCoeff();
  });
  for (const auto& outcome : outcomes) {
    if (outcome.ok()) {
      peaks.push_back(outcome.value());
    } else {
      failures.push_back(outcome.error());
    }
  }
  // [/sweep]

  REQUIRE(failures.size() == 1);
  CHECK(failures[0].find("species[0].mass") != std::string::npos);
  Fom<2> fom(problems.back(), integrator);
  fom.advance_to(4);
  CHECK(std::abs(peaks.at(3) / fom.electric_field().maxCoeff() - 1) < 1e-3);
}

}  // namespace kinrom::test
