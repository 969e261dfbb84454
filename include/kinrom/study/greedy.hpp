// Training that chooses its own runs and truncation, until an error target is met.
#pragma once

#include <cstddef>
#include <functional>
#include <vector>

#include <kinrom/detail/check.hpp>
#include <kinrom/model/reduced_model.hpp>
#include <kinrom/study/greedy_search.hpp>
#include <kinrom/study/operation_counts.hpp>
#include <kinrom/study/training_runs.hpp>
#include <kinrom/study/workers.hpp>
#include <kinrom/training/options.hpp>

namespace kinrom {

struct GreedyOptions {
  double target_error = 1e-3;  ///< as density_error(), for the species of each sign of charge
  std::size_t max_runs = 20;
  TrainingOptions training{};  ///< its rank and tolerances are a start, tightened as needed
  std::size_t stride = 0;      ///< steps between snapshots; 0: chosen from dt, window and run
  std::size_t threads = 0;     ///< for the reduced runs; 0: one for each core
  /// Called each time that a model has been tried on all the candidates.
  std::function<void(std::size_t runs, double estimated_error)> progress{};
};

template <std::size_t N, class Basis = Hermite, class Stencil = Central<2>>
struct GreedyResult {
  ReducedModel<N, Basis, Stencil> model;
  std::vector<std::size_t> chosen;  ///< the candidates that were run at full order, in that order
  double estimated_error;           ///< at the worst candidate; infinite if a reduced run blows up
  bool converged;
};

/// Runs the first candidate at full order, and then always the one whose indicator is worst. Each
/// run first tests the model so far, which calibrates the indicator. So it takes two runs to
/// converge, unless there is only one candidate.
template <SpatialStencil Stencil = Central<2>, std::size_t N, class Basis,
          TimeIntegrator Integrator>
GreedyResult<N, Basis, Stencil> train_greedy(const std::vector<Problem<N, Basis>>& candidates,
                                             Integrator integrator, double until,
                                             const GreedyOptions& options = {}) {
  const double target = options.target_error;
  detail::require_positive("target_error", target);
  detail::require_count("max_runs", options.max_runs, 1, detail::largest_count);
  detail::require_count("stride", options.stride, 0, detail::largest_count);
  detail::require_count("threads", options.threads, 0, detail::most_threads);
  detail::require_trainable("candidates", candidates, until, options.training);

  detail::GreedySearch<N, Basis, Stencil, Integrator> surrogate(
      candidates, integrator, until, options.training, target, options.stride, options.threads);
  const auto report = [&] {
    if (options.progress) options.progress(surrogate.runs(), surrogate.error());
  };
  surrogate.on_tightening = report;
  detail::search(surrogate, options.max_runs, report);
  detail::warn_if_slower("train_greedy",
                         detail::size_of_run(detail::make_plasma(candidates[0]), integrator, until),
                         *detail::Access::inside(surrogate.model()).data);
  return {surrogate.model(), surrogate.chosen(), surrogate.error(), surrogate.converged()};
}

}  // namespace kinrom
