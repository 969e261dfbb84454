// Training for a whole scan, with nothing to choose but the error.
#pragma once

#include <algorithm>
#include <cstddef>
#include <filesystem>
#include <functional>
#include <utility>
#include <vector>

#include <kinrom/detail/check.hpp>
#include <kinrom/detail/compiled_once.hpp>
#include <kinrom/model/atlas.hpp>
#include <kinrom/study/atlas_candidates.hpp>
#include <kinrom/study/atlas_runs.hpp>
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
inline AtlasData chart(const AtlasSearch& search, ParameterSpace space,
                       const DistinctCandidates& distinct, double target) {
  AtlasData atlas{std::move(space)};
  for (const Region& region : search.regions()) atlas.models.push_back(region.model);
  atlas.model_of = picked(regions_of(search.regions(), distinct.firsts.size()), distinct.position);
  atlas.errors = picked(search.estimates(), distinct.position);
  atlas.chosen = picked(distinct.firsts, search.chosen());
  for (const std::size_t i : search.chosen()) {
    if (search.survey().points[i].failed) atlas.failed.push_back(distinct.firsts[i]);
  }
  atlas.converged = search.tested() && search.error() <= target;
  return atlas;
}

template <class = CompiledOnce>
AtlasData make_atlas(const Runner& runner, const Candidates& candidates,
                     const AtlasOptions& options) {
  ScanOutline outline;
  for (const Case& problem : candidates.problems) outline.admit(runner, problem);
  ParameterSpace space = parameter_space_of(
      runner, candidates.problems, [](std::size_t i) { return text("candidates[", i, "]"); });
  const DistinctCandidates distinct(candidates, space);
  SnapshotPool pool(options.snapshot_memory, options.scratch_folder);
  AtlasSearch surrogate({runner, pool, outline, options.target_error, options.threads},
                        sample_points(candidates, space, distinct.firsts),
                        [&](std::size_t a, std::size_t b) {
                          return candidates.between(space, distinct.firsts[a], distinct.firsts[b]);
                        });
  search(surrogate, options.max_runs, [&] {
    if (options.progress) options.progress(surrogate.chosen().size(), surrogate.error());
  });
  AtlasData atlas = chart(surrogate, std::move(space), distinct, options.target_error);
  const auto size = [](const ModelHandle& model) { return tensor_size(*model.data); };
  warn_if_slower("train_atlas", outline.size, *std::ranges::max(atlas.models, {}, size).data);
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

  const detail::RunnerOf<N, Basis, Stencil, Integrator> runner(integrator, until);
  return {
      detail::Access{},
      detail::make_atlas(runner, detail::candidates_of(candidates, integrator.dt, until), options)};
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
