// Training for a whole scan, with nothing to choose but the error.
#pragma once

#include <cstddef>
#include <filesystem>
#include <functional>
#include <utility>
#include <vector>

#include <kinrom/detail/check.hpp>
#include <kinrom/model/atlas.hpp>
#include <kinrom/study/atlas_candidates.hpp>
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
  std::size_t snapshot_memory = std::size_t{1} << 31U;  ///< bytes; further snapshots go to disk
  std::filesystem::path scratch_folder{};  ///< for those; empty: the system's temporary folder
};

namespace detail {

/// What a search has found, for all the user's candidates.
template <class Search>
AtlasData chart(const Search& search, ParameterSpace space, const DistinctCandidates& distinct,
                double target) {
  AtlasData atlas{std::move(space)};
  Indices model_of(distinct.firsts.size());
  for (const Region& region : search.regions()) {
    for (const std::size_t i : region.members) model_of[i] = atlas.models.size();
    atlas.models.push_back(region.model);
  }
  atlas.model_of = picked(model_of, distinct.position);
  atlas.errors = picked(search.survey().estimates(), distinct.position);
  atlas.chosen = picked(distinct.firsts, search.chosen());
  for (const std::size_t i : search.chosen()) {
    if (search.survey().points[i].failed) atlas.failed.push_back(distinct.firsts[i]);
  }
  atlas.converged = search.survey().tested() && search.error() <= target;
  return atlas;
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

  using Search = detail::AtlasSearch<N, Basis, Stencil, Integrator>;
  const double target = options.target_error;
  detail::ParameterSpace space = detail::parameter_space_of(candidates, until);
  const detail::DistinctCandidates distinct(candidates, space);
  const auto runner = detail::for_case("candidates", 0, [&] {
    return detail::AtlasRunner<N, Basis, Stencil, Integrator>(candidates[0], integrator, until,
                                                              target);
  });
  detail::SnapshotPool pool(options.snapshot_memory, options.scratch_folder);
  typename Search::Builder builder{detail::picked(candidates, distinct.firsts), runner, pool,
                                   target};
  for (const Problem<N, Basis>& problem : candidates) {
    for (const double time : {0.0, until})
      detail::widen(builder.ranges, detail::coverage_of(detail::make_plasma(problem), time));
  }

  Search search(std::move(builder), detail::picked(space.sites(), distinct.firsts), distinct.firsts,
                options.threads);
  for (auto picks = search.next(options.max_runs); !picks.empty();) {
    search.learn(picks);
    const std::size_t runs = search.chosen().size();
    picks = search.next(options.max_runs - runs);
    if (options.progress && !picks.empty()) options.progress(runs, search.error());
  }
  search.trim();
  const Atlas<N, Basis, Stencil> atlas(detail::Access{},
                                       detail::chart(search, std::move(space), distinct, target));
  if (options.progress) options.progress(atlas.chosen().size(), atlas.estimated_error());
  return atlas;
}

/// As sweep(), with function(problem, atlas.model_for(problem)).
template <std::size_t N, class Basis, class Stencil, detail::CaseList Cases,
          std::invocable<detail::CaseOf<Cases>, const ReducedModel<N, Basis, Stencil>&> Function>
auto sweep(const Atlas<N, Basis, Stencil>& atlas, const Cases& problems, const Function& function,
           const SweepOptions& options = {}) {
  return sweep(
      problems,
      [&](const Problem<N, Basis>& problem) { return function(problem, atlas.model_for(problem)); },
      options);
}

}  // namespace kinrom
