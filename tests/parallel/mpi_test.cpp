// Training and sweeps over MPI. It runs on any number of ranks; only rank 0 reports what passes.
#define DOCTEST_CONFIG_IMPLEMENT
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdlib>
#include <new>
#include <numbers>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

#include <kinrom/parallel/mpi.hpp>

#include "ranks.hpp"
#include "study/study_cases.hpp"
#include "study/support.hpp"

namespace kinrom::test {
namespace {

using Bytes = detail::Communicator::Bytes;
using doctest::Contains;

/// Its period is a prime, so a piece in the wrong place shows.
Bytes pattern(std::size_t size) {
  Bytes bytes(size);
  for (std::size_t i = 0; i < size; ++i) bytes[i] = std::byte(i % 251);
  return bytes;
}

void check_transfer(const detail::Communicator& ranks, std::size_t size) {
  int received = 0;
  ranks.fold([&] { return pattern(size); },
             [&](const Bytes& bytes) { received += bytes == pattern(size) ? 1 : 0; });
  MPI_Allreduce(MPI_IN_PLACE, &received, 1, MPI_INT, MPI_SUM, MPI_COMM_WORLD);
  CHECK(received == ranks.size() - 1);

  Bytes bytes = ranks.rank() == 0 ? pattern(size) : Bytes(3);
  ranks.broadcast(bytes);
  CHECK((bytes == pattern(size)));
}

}  // namespace

TEST_CASE("training over ranks gives every rank the serial model" * doctest::test_suite("large")) {
  for (const auto window : {std::optional<double>(), std::optional(2.0)}) {
    const SerialStudy serial{{.window = window}};
    serial.check_equal(mpi::train(MPI_COMM_WORLD, serial.problems, paper_step, SerialStudy::until,
                                  serial.options, {.stride = SerialStudy::stride}));
  }
}

TEST_CASE("all ranks get the same model, with its modes, and the same results") {
  const auto training = spaced(two_stream_tiny, 1.0, 1.1, 4);
  const auto problems = spaced(two_stream_tiny, 1.0, 1.1, 7);

  // [mpi]
  const kinrom::ImplicitMidpoint integrator{.dt = 0.05};
  const auto model = kinrom::mpi::train(MPI_COMM_WORLD, training, integrator, 4.0, {.window = 2.0});

  const auto field = [&](const kinrom::Problem<2>& problem) {
    kinrom::Rom<2> rom(problem, integrator, model);
    rom.advance_to(4.0);
    return rom.electric_field();
  };
  const auto fields = kinrom::mpi::sweep(MPI_COMM_WORLD, problems, field);
  // [/mpi]

  CHECK(model.has_modes());
  CHECK(fields.size() == problems.size());
  for (std::size_t i = 0; i < problems.size(); ++i) CHECK(fields[i].value() == field(problems[i]));
}

TEST_CASE("a study over ranks is that of one process, and a failure reaches them all") {
  StudyOptions options = many_queries();
  options.threads = 1;
  Study<1> alone = wave_study();
  Study<1> shared = wave_study();
  alone.train(options);
  mpi::train(MPI_COMM_WORLD, shared, options);
  CHECK(outcome_of(shared) == outcome_of(alone));

  const Study<1>::Points points{{1, 0.1}, {-1, 0.1}, {1.3, 0.1}};
  const Answers found = mpi::answer(MPI_COMM_WORLD, shared, points);
  const Answers expected = alone.answer(points);
  CHECK(found.routes == expected.routes);
  CHECK_THROWS_AS(found.outcomes[1].value(), std::invalid_argument);
  for (const std::size_t i : {0, 2})
    CHECK(field_error(found.outcomes[i].value(), expected.outcomes[i].value()) == 0);

  Study<1> fragile = wave_study([](const Eigen::VectorXd& values) {
    return is_last_rank() ? throw std::runtime_error("no problem here") : damped_wave(values);
  });
  CHECK_THROWS_WITH(mpi::train(MPI_COMM_WORLD, fragile, options), Contains("no problem here"));
}

TEST_CASE("there may be more ranks than cases, and threads within a rank") {
  for (const std::size_t count : {1, 7}) {
    auto problems = spaced(two_stream_tiny, 1.0, 1.1, 7);
    problems.resize(count);
    const TrainingOptions options{.window = 1, .field_tolerance = 0};
    const auto model = mpi::train(MPI_COMM_WORLD, problems, quick_step, 2, options, {.threads = 2});
    CHECK(spectrum_distance(model, serial_trainer(problems, quick_step, 2, options).model()) <=
          options.tolerance);
  }
  const auto twice = [](int n) { return 2 * n; };
  CHECK(mpi::sweep(MPI_COMM_WORLD, std::vector{21}, twice).at(0).value() == 42);
  CHECK(mpi::sweep(MPI_COMM_WORLD, std::vector<int>{}, twice).empty());
  CHECK(mpi::sweep(MPI_COMM_SELF, std::vector{own_rank()}, twice)[0].value() == 2 * own_rank());
}

TEST_CASE("ranks train in Norm::distribution, on faint waves in boxes of several lengths") {
  auto problems = spaced(two_stream_tiny, 1.0, 1.1, 4);
  for (Problem<2>& problem : problems) {
    const double drift = problem.species[1].basis.shift;
    problem.grid.length *= drift;
    problem.species[0].initial = Maxwellian{0.5, 0.34, -drift, 1e-6};
    problem.species[1].initial = Maxwellian{0.5, 0.34, drift, 1e-6};
  }
  const TrainingOptions options{.window = 1, .norm = Norm::distribution};
  const auto model = mpi::train(MPI_COMM_WORLD, problems, quick_step, 2, options);
  const auto serial = serial_trainer(problems, quick_step, 2, options).model();
  CHECK(model.norm() == Norm::distribution);
  CHECK(model.ranges() == serial.ranges());
  CHECK(spectrum_distance(model, serial) <= options.tolerance);
  CHECK(field_error(recorded(Rom<2>(problems[1], quick_step, model), 2),
                    recorded(Fom<2>(problems[1], quick_step), 2)) < 1e-3);
}

TEST_CASE("ranks train a Product with Maxwell's equations") {
  using Basis = Product<Hermite, Hermite>;
  const auto weibel = [](double speed) {
    const auto seed = [](const Eigen::Vector3d& x) {
      return Eigen::Vector3d(0, 0, 0.01 * std::cos(x[0] + x[1]));
    };
    return Problem<1, Basis>{{2 * std::numbers::pi, 4, {2 * std::numbers::pi, 5}},
                             {{{.basis = {Hermite{6, 0.3}, Hermite{5, 0.42}},
                                .initial = LocalMaxwellian{.thermal_speed = {0.2, speed, 0}}}}},
                             {.light_speed = 1, .magnetic = seed}};
  };
  const auto problems = spaced(weibel, 0.27, 0.33, 4);
  const TrainingOptions options{.window = 1, .norm = Norm::distribution};
  Trainer<1, Basis> trainer(options);
  for (const auto& problem : problems) Fom<1, Basis>(problem, quick_step).advance_to(2, trainer);
  const auto serial = trainer.model();
  const auto model = mpi::train(MPI_COMM_WORLD, problems, quick_step, 2, options);
  CHECK(model.ranges() == serial.ranges());
  CHECK(spectrum_distance(model, serial) <= options.tolerance);
  CHECK(field_error(recorded(Rom<1, Basis>(weibel(0.3), quick_step, model), 2),
                    recorded(Fom<1, Basis>(weibel(0.3), quick_step), 2)) < 1e-3);
}

TEST_CASE("a study travels as compressed sketches, without a snapshot") {
  auto trainer = serial_trainer({two_stream_tiny(1)}, paper_step, 0.3, {});
  const detail::TrainingData& study = detail::Access::inside(trainer);
  const detail::TrainingData sent =
      detail::read_training_data(detail::from_bytes(detail::pack_training_data(study)));
  CHECK_FALSE(sent.last.has_value());
  for (const detail::Sketch& sketch :
       {sent.field, sent.kinetic[0][0].states, sent.kinetic[0][1].states}) {
    CHECK(sketch.settled == std::ssize(sketch.columns));
    CHECK(sketch.columns.size() < study.seen[0] / 2);
  }
}

TEST_CASE("a sweep deals out its cases, and carries results and failures to all ranks") {
  struct Where {
    int rank;
    double half;
  };
  const std::vector numbers{0, 1, 2, 3, 4};
  const auto outcomes = mpi::sweep(MPI_COMM_WORLD, numbers, [](int n) {
    if (n == 1) throw ConvergenceError("diverged");
    return std::vector(n, Where{own_rank(), n / 2.0});
  });
  CHECK_THROWS_WITH_AS(outcomes[1].value(), "diverged", ConvergenceError);
  CHECK(outcomes[0].value().empty());
  for (const int n : {2, 3, 4}) {
    CHECK(std::ssize(outcomes[n].value()) == n);
    CHECK(outcomes[n].value().back().rank == n % rank_count());
    CHECK(outcomes[n].value().back().half == n / 2.0);
  }

  const auto checks =
      mpi::sweep(MPI_COMM_WORLD, numbers, [](int n) { detail::require_positive("n", n); });
  CHECK_THROWS_AS(checks[0].value(), std::invalid_argument);
  CHECK(checks[1].ok());
  const auto faults =
      mpi::sweep(MPI_COMM_WORLD, numbers, [](int) { throw std::logic_error("no"); });
  CHECK_THROWS_AS(faults[1].value(), std::logic_error);
}

TEST_CASE("a message longer than a chunk arrives whole") {
  const detail::Communicator ranks(MPI_COMM_WORLD, 100);
  for (const std::size_t size : {0, 1, 100, 101, 12345}) check_transfer(ranks, size);
}

// It needs 5 GB for each rank. Run it with --no-skip --test-case='*2 GB*'.
TEST_CASE("a message over 2 GB arrives whole" * doctest::skip()) {
  check_transfer(detail::Communicator(MPI_COMM_WORLD), 2'300'000'000);
}

TEST_CASE("the caller's own messages are left alone") {
  int letter = 0;
  MPI_Request pending = MPI_REQUEST_NULL;
  MPI_Irecv(&letter, 1, MPI_INT, MPI_ANY_SOURCE, MPI_ANY_TAG, MPI_COMM_WORLD, &pending);
  mpi::sweep(MPI_COMM_WORLD, std::vector{1, 2, 3}, [](int n) { return n; });
  const int sent = 42;
  MPI_Send(&sent, 1, MPI_INT, own_rank(), 0, MPI_COMM_WORLD);
  MPI_Wait(&pending, MPI_STATUS_IGNORE);
  CHECK(letter == sent);
}

TEST_CASE("a failure on one rank, at any stage, is the same error on all") {
  auto problems = spaced(two_stream_tiny, 1.0, 1.1, 3);
  TrainingOptions options;
  const auto run = [&] { mpi::train(MPI_COMM_WORLD, problems, quick_step, 1, options); };
  const detail::Communicator ranks(MPI_COMM_WORLD);

  SUBCASE("in the arguments") {
    if (is_last_rank()) problems[0].species[0].mass = 0;
    CHECK_THROWS_WITH_AS(run(), Contains("problems[0]: species[0].mass"), std::invalid_argument);
  }
  SUBCASE("in a run") {
    problems[2].species[0].initial = [](double, double) -> double { throw ConvergenceError("no"); };
    const std::string message =
        detail::text("kinrom: rank ", 2 % rank_count(), ": problems[2]: no");
    CHECK_THROWS_WITH_AS(run(), message.c_str(), ConvergenceError);
  }
  SUBCASE("in making the model") {
    const auto fail = []() -> detail::ModelHandle { throw std::bad_alloc(); };
    CHECK_THROWS_AS(detail::model_for_all(ranks, fail), std::bad_alloc);
  }
  if (rank_count() == 1) return;
  SUBCASE("in packing") {
    const auto pack = [] { return is_last_rank() ? throw std::bad_alloc() : Bytes(1); };
    CHECK_THROWS_AS(ranks.fold(pack, [](const Bytes&) {}), std::bad_alloc);
  }
  SUBCASE("in merging") {
    if (is_last_rank()) options.rank = 5;
    CHECK_THROWS_WITH_AS(run(), Contains("TrainingOptions"), std::invalid_argument);
  }
  SUBCASE("with lists that differ") {
    if (is_last_rank()) problems.pop_back();
    CHECK_THROWS_WITH_AS(run(), Contains("as on rank 0"), std::invalid_argument);
    CHECK_THROWS_WITH_AS(mpi::sweep(MPI_COMM_WORLD, problems, [](const auto&) {}),
                         Contains("as on rank 0"), std::invalid_argument);
  }
}

TEST_CASE("the ranks of a machine together run no more threads than it has cores") {
  const auto loop_threads = [] { return std::size_t(detail::threads_for(1 << 24)); };
  const std::size_t before = loop_threads();
  const std::size_t share = std::max<std::size_t>(detail::available_cores() / rank_count(), 1);
  for (MPI_Comm ranks : {MPI_COMM_WORLD, MPI_COMM_SELF}) {
    // A rank that is alone in its communicator knows only of the whole machine.
    const std::size_t most = ranks == MPI_COMM_WORLD
                                 ? share
                                 : std::max<std::size_t>(detail::machine_cores() / rank_count(), 1);
    const auto inside = mpi::sweep(ranks, std::vector{0}, [&](int) { return loop_threads(); });
    CHECK(inside[0].value() == std::min({before, most, detail::available_cores()}));
  }
  const RunOptions options{
      .progress = [&](std::size_t, std::size_t) { CHECK(loop_threads() <= share); }};
  mpi::train(MPI_COMM_WORLD, spaced(two_stream_tiny, 1.0, 1.1, 2), quick_step, 0.2, {}, options);
  CHECK(loop_threads() == before);
}

TEST_CASE("a null communicator is refused") {
  CHECK_THROWS_WITH_AS(mpi::sweep(MPI_COMM_NULL, std::vector{1}, [](int) {}),
                       Contains("MPI_COMM_NULL"), std::invalid_argument);
}

}  // namespace kinrom::test

int main(int argc, char** argv) {
  int level = 0;
  const bool plain = std::getenv("KINROM_TEST_PLAIN_INIT") != nullptr;
  MPI_Init_thread(&argc, &argv, plain ? MPI_THREAD_SINGLE : MPI_THREAD_FUNNELED, &level);
  doctest::Context context(argc, argv);
  context.setOption("minimal", kinrom::test::own_rank() != 0);
  const int status = context.run();
  MPI_Finalize();
  return status;
}
