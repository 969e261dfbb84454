// Training for a whole scan, with nothing to choose but the error.
#pragma once

#include <cstddef>
#include <functional>
#include <utility>
#include <vector>

#include <kinrom/detail/check.hpp>
#include <kinrom/model/atlas.hpp>
#include <kinrom/study/atlas_search.hpp>
#include <kinrom/study/sweep.hpp>
#include <kinrom/study/training_runs.hpp>

namespace kinrom {

struct AtlasOptions {
  double target_error = 1e-2;  ///< as field_error(), anywhere among and between the candidates
  std::size_t max_runs = 100;
  std::size_t threads = 0;  ///< 0: one for each core
  /// Called after each batch of full-order runs, and with the final estimate.
  std::function<void(std::size_t runs, double estimated_error)> progress{};
};

namespace detail {

/// It projects every initial state, and so refuses a bad one before any run.
template <std::size_t N, class Basis>
Gazetteer gazetteer_of(const std::vector<Problem<N, Basis>>& candidates) {
  std::vector<bool> shaped(N);
  for (const Problem<N, Basis>& problem : candidates) {
    const Plasma<Basis> plasma = make_plasma(problem);
    for (std::size_t s = 0; s < N; ++s) shaped[s] = shaped[s] || !plasma.species[s].maxwellian;
  }
  std::vector<Outline> outlines;
  for (const Problem<N, Basis>& problem : candidates) {
    for_case("candidates", outlines.size(), [&] {
      for (std::size_t s = 0; s < N; ++s) {
        if (!shaped[s]) for_species(s, [&] { initial_state(problem.species[s], problem.grid); });
      }
      outlines.push_back(outline_of(problem, make_plasma(problem), shaped));
    });
  }
  return Gazetteer(std::move(outlines));
}

}  // namespace detail

/// Chooses runs, ranks, windows and local models by itself, in Norm::distribution. It runs no
/// candidate twice, and its choices do not depend on the number of threads. Check converged().
template <SpatialStencil Stencil = Central<2>, std::size_t N, class Basis,
          TimeIntegrator Integrator>
Atlas<N, Basis, Stencil> train_atlas(const std::vector<Problem<N, Basis>>& candidates,
                                     Integrator integrator, double until,
                                     const AtlasOptions& options = {}) {
  detail::require_positive("target_error", options.target_error);
  detail::require_count("max_runs", options.max_runs, 1, detail::largest_count);
  detail::require_count("threads", options.threads, 0, detail::most_threads);
  detail::require_positive("dt", integrator.dt);
  detail::require_trainable("candidates", candidates, until, {});

  detail::AtlasSearch<N, Basis, Stencil, Integrator> search(
      candidates, detail::gazetteer_of(candidates), integrator, until, options.target_error,
      options.threads);
  for (auto picks = search.next(options.max_runs); !picks.empty();) {
    search.learn(picks);
    picks = search.next(options.max_runs - search.runs());
    if (options.progress && !picks.empty()) options.progress(search.runs(), search.error());
  }
  const Atlas<N, Basis, Stencil> atlas(detail::Access{}, std::move(search).finish());
  if (options.progress) options.progress(atlas.chosen().size(), atlas.estimated_error());
  return atlas;
}

/// As sweep(), with function(problem, atlas.model_for(problem)).
template <std::size_t N, class Basis, class Stencil, detail::CaseList Cases,
          std::invocable<detail::CaseOf<Cases>, const ReducedModel<N, Basis, Stencil>&> Function>
auto sweep(const Atlas<N, Basis, Stencil>& atlas, const Cases& problems, const Function& function,
           SweepOptions options = {}) {
  return sweep(
      problems,
      [&](const Problem<N, Basis>& problem) { return function(problem, atlas.model_for(problem)); },
      options);
}

}  // namespace kinrom
