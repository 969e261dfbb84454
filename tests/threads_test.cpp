// Two OpenMP threads give the results of one, to round-off.
#ifdef _OPENMP

#include <omp.h>

#include "support/runs.hpp"

namespace kinrom::test {
namespace {

/// Sets the number of threads while it lives.
class ThreadCount {
 public:
  explicit ThreadCount(int count) { omp_set_num_threads(count); }
  ThreadCount(const ThreadCount&) = delete;
  ThreadCount& operator=(const ThreadCount&) = delete;
  ~ThreadCount() { omp_set_num_threads(before_); }

 private:
  int before_ = omp_get_max_threads();
};

struct ThreadedRun {
  State full;
  Vector singular_values;
  State reduced;
};

template <class Stencil, class Basis>
ThreadedRun run_on(int threads, const Problem<1, Basis>& problem, double dt, int steps) {
  const ThreadCount count(threads);
  REQUIRE(detail::threads_for(to_index(problem.grid.points * problem.species[0].basis.modes)) ==
          threads);
  const double until = dt * steps;
  Trainer<1, Basis, Stencil> trainer({.rank = 4, .window = until / 2});
  Fom<1, Basis, Stencil> fom(problem, {dt});
  fom.advance_to(until, trainer);
  const auto model = trainer.model();
  Rom<1, Basis, Stencil> rom(problem, {dt}, model);
  rom.advance_to(until);
  return {state_of(fom), model.singular_values(0, 1), state_of(rom)};
}

template <class Stencil, class Basis>
void check_threads_agree(Problem<1, Basis> problem, double dt, int steps) {
  // Every mode and harmonic is in use, so that a fault at any seam between two threads shows.
  const State first = state_of(Fom<1, Basis, Stencil>(problem, {dt}));
  problem.species[0].initial =
      as_array(first[0] + 1e-5 * Random().matrix(first[0].rows(), first[0].cols()));
  const ThreadedRun one = run_on<Stencil>(1, problem, dt, steps);
  const ThreadedRun two = run_on<Stencil>(2, problem, dt, steps);
  CHECK(gap(two.full, one.full) < 1e-12);
  CHECK(gap(two.singular_values, one.singular_values) < 1e-10);
  CHECK(gap(two.reduced, one.reduced) < 1e-10);
}

TEST_CASE("two threads give the run and the model of one") {
  check_threads_agree<Central<2>>(wave(0.1, 151, 301), 0.005, 60);
  check_threads_agree<Central<2>>(wave(0.001, 151, 301), 1.5, 2);
  check_threads_agree<Central<4>>(wave<Legendre>(0.01, 401, 101), 0.005, 8);
}

}  // namespace
}  // namespace kinrom::test

#endif
