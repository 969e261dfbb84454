// Trains a model on a list of problems in one call, on all cores.
#pragma once

#include <atomic>
#include <cstddef>
#include <functional>
#include <mutex>
#include <numeric>
#include <utility>
#include <vector>

#include <kinrom/detail/check.hpp>
#include <kinrom/solver.hpp>
#include <kinrom/study/failure.hpp>
#include <kinrom/study/training_runs.hpp>
#include <kinrom/study/workers.hpp>
#include <kinrom/training/trainer.hpp>

namespace kinrom {

struct RunOptions {
  std::size_t stride = 1;   ///< a snapshot every so many steps, and one at the end
  std::size_t threads = 0;  ///< 0: one for each core. Each holds a trainer of its own.
  /// Called after each full-order run, by one thread at a time.
  std::function<void(std::size_t done, std::size_t total)> progress{};
};

namespace detail {

/// A trainer that has seen the problems listed in `share`. Each thread has a fixed part of them and
/// the trainers are merged in a fixed order, so the result does not depend on timing.
template <class Stencil, std::size_t N, class Basis, class Integrator>
Trainer<N, Basis, Stencil> train_share(const std::vector<Problem<N, Basis>>& problems,
                                       const std::vector<std::size_t>& share,
                                       const Integrator& integrator, double until,
                                       const TrainingOptions& training, const RunOptions& options) {
  struct Abandoned {};  // ends a run, because another has failed

  require_count("stride", options.stride, 1, largest_count);
  const std::size_t workers = worker_count(options.threads, share.size());
  std::vector trainers(workers, Trainer<N, Basis, Stencil>(training));
  std::atomic<bool> failed = false;
  std::mutex reporting;
  std::size_t done = 0;

  const auto learn = [&](const Problem<N, Basis>& problem, Trainer<N, Basis, Stencil>& trainer) {
    Fom<N, Basis, Stencil, Integrator> fom(problem, integrator);
    advance_sampled(fom, until, options.stride, [&](const auto& state) {
      if (failed) throw Abandoned{};
      trainer(state);
    });
  };
  run_workers(workers, [&](std::size_t worker) {
    try {
      for (std::size_t i = worker; i < share.size(); i += workers) {
        for_case("problems", share[i], [&] { learn(problems[share[i]], trainers[worker]); });
        const std::scoped_lock lock(reporting);
        if (options.progress) options.progress(++done, share.size());
      }
    } catch (...) {
      if (!failed.exchange(true)) throw;
    }
  });
  for (std::size_t i = 1; i < workers; ++i) trainers.front().merge(std::move(trainers[i]));
  return std::move(trainers.front());
}

}  // namespace detail

/// Runs each problem at full order to `until`, and returns the model of all the runs. It is the
/// same on each call with the same number of threads. The first run that fails ends the others, and
/// its exception names it.
template <SpatialStencil Stencil = Central<2>, std::size_t N, class Basis,
          TimeIntegrator Integrator>
ReducedModel<N, Basis, Stencil> train(const std::vector<Problem<N, Basis>>& problems,
                                      Integrator integrator, double until,
                                      const TrainingOptions& training = {},
                                      const RunOptions& options = {}) {
  detail::require_trainable("problems", problems, until, training);
  std::vector<std::size_t> all(problems.size());
  std::iota(all.begin(), all.end(), std::size_t{0});
  auto trainer = detail::train_share<Stencil>(problems, all, integrator, until, training, options);
  return {detail::Access{},
          detail::reduce<Basis, Stencil>(std::move(detail::Access::inside(trainer)),
                                         detail::kinetic_pod(training))};
}

}  // namespace kinrom
