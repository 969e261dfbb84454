// A study in a file, and a training that is killed.
#include <kinrom/io/hdf5.hpp>

#include <algorithm>
#include <csignal>
#include <string>
#include <thread>

#include "study/study_cases.hpp"
#include "support.hpp"

namespace io_test {
namespace {

using kinrom::test::damped_wave, kinrom::test::many_queries, kinrom::test::outcome_of,
    kinrom::test::wave_study;
using WaveStudy = kinrom::Study<1>;

constexpr double two_rounds = 2e-3;  // a target that the first runs do not meet

const WaveStudy& unbroken_study() {
  static const WaveStudy study = [] {
    WaveStudy made = wave_study();
    made.train(many_queries(two_rounds));
    return made;
  }();
  return study;
}

TEST_CASE("a study comes back from a file as it was, and only with its own make") {
  const Scratch scratch;
  const fs::path path = scratch / "study.h5";
  kinrom::save(unbroken_study(), path);
  auto loaded = kinrom::load<WaveStudy>(path, damped_wave);
  CHECK(loaded.parameters() == unbroken_study().parameters());
  CHECK(outcome_of(loaded) == outcome_of(unbroken_study()));

  WaveStudy kept = unbroken_study();
  for (WaveStudy* study : {&kept, &loaded}) study->train(many_queries(two_rounds / 3));
  CHECK(outcome_of(loaded) == outcome_of(kept));

  const auto heavier = [](const Eigen::VectorXd& values) {
    kinrom::Problem<1> problem = damped_wave(values);
    problem.species[0].mass = 1.001;
    return problem;
  };
  CHECK_THROWS_WITH_AS(kinrom::load<WaveStudy>(path, heavier), doctest::Contains("'0/mass'"),
                       std::invalid_argument);
  WaveStudy other = wave_study(damped_wave, {{"speed", 0.7, 1.1}, {"ripple", 0.01, 0.2, true}});
  check_file_error(path, "another study", [&] { kinrom::train(other, path); });
}

TEST_CASE("the stored study answers within its target, and trains on") {
  auto study = kinrom::load<WaveStudy>(fs::path(KINROM_TEST_DATA) / "study/study.h5", damped_wave);
  const auto points = kinrom::test::random_points(study.parameters(), 4);
  const kinrom::Answers answers = study.answer(points);
  const auto exact = study.simulate_full(points);
  CHECK(std::ranges::count(answers.routes, kinrom::Route::reduced) > 0);
  for (std::size_t i = 0; i < exact.size(); ++i)
    CHECK(kinrom::field_error(answers.outcomes[i].value(), exact[i].value()) < 1e-3);
  CHECK(study.estimated_error() > 1e-4);
  study.train(many_queries(1e-4));
  CHECK(study.estimated_error() <= 1e-4);
}

TEST_CASE("a training that is killed and resumed ends where an unbroken one does") {
  const Scratch scratch;
  const fs::path path = scratch / "study.h5";
  const fs::path runs = scratch / "study.h5.kinrom-runs";
  kinrom::StudyOptions options = many_queries(two_rounds);
  options.threads = 1;
  for (const int last : {2, 13}) {  // within the first round, and within the second
    const int status = wait_for(start_child([&] {
      std::thread([&] {
        while (!fs::exists(runs / (std::to_string(last) + ".h5"))) std::this_thread::yield();
        std::raise(SIGKILL);
      }).detach();
      WaveStudy study = wave_study();
      kinrom::train(study, path, options);
    }));
    REQUIRE(WIFSIGNALED(status));
    CHECK(kinrom::load<WaveStudy>(path, damped_wave).runs() > std::size_t(last));
  }
  WaveStudy resumed = wave_study();
  kinrom::train(resumed, path, options);
  CHECK(outcome_of(resumed) == outcome_of(unbroken_study()));
  CHECK(outcome_of(kinrom::load<WaveStudy>(path, damped_wave)) == outcome_of(resumed));
  CHECK_FALSE(fs::exists(runs));
}

}  // namespace
}  // namespace io_test
