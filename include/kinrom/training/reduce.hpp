// From what a trainer has seen to a model.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <type_traits>
#include <utility>
#include <vector>

#include <kinrom/detail/check.hpp>
#include <kinrom/detail/compiled_once.hpp>
#include <kinrom/detail/denormals.hpp>
#include <kinrom/detail/eigen.hpp>
#include <kinrom/linalg/threads.hpp>
#include <kinrom/model/model_data.hpp>
#include <kinrom/stencil/symbol.hpp>
#include <kinrom/training/large_model.hpp>
#include <kinrom/training/pod_weighting.hpp>
#include <kinrom/training/projection.hpp>
#include <kinrom/training/training_data.hpp>

namespace kinrom::detail {

/// The modes, padded, and sigma_i / sigma_1 of each. With no compression each point is a mode of
/// its own, which gives the exact tensor.
template <class = CompiledOnce>
std::pair<Matrix, Vector> field_modes(const TrainingData& training) {
  const Index points = to_index(training.grid.size());
  if (training.options.field_tolerance == 0)
    return {Matrix::Identity(padded(points), points), Vector::Ones(points)};

  // A background B, a mean flow and a mean temperature need a uniform mode.
  const bool uniform = training.layout.channels.magnetic || training.layout.channels.scattered > 0;
  Sketch ripples = training.field;
  for (Vector& column : ripples.columns) column.array() -= uniform ? column.mean() : 0;
  PodBasis basis = ripples.basis(ripples.options);
  Columns modes;
  std::vector<double> sizes;
  for (Index i = 0; i < basis.values.size(); ++i) {
    Vector& mode = basis.modes[to_size(i)];
    if (uniform && std::abs(mode.sum()) > 0.1) continue;  // round-off
    modes.emplace_back(mode.array() - (uniform ? mode.mean() : 0));
    sizes.push_back(basis.values[i] / basis.values[0]);
  }
  if (uniform) modes.emplace_back(Vector::Constant(points, 1 / std::sqrt(double(points))));
  sizes.resize(modes.size(), 1);
  return {to_matrix(modes, padded(points)), Eigen::Map<Vector>(sizes.data(), std::ssize(sizes))};
}

inline void require_data(const TrainingData& training) {
  if (training.empty()) refuse("the trainer has seen 0 snapshots, but a model needs at least 1");
  for (std::size_t w = 0; w < training.windows(); ++w) {
    if (training.seen[w] == 0) {
      const double length = training.options.window.value_or(0);
      refuse("the trainer has no snapshot between t = ", double(w) * length, " and ",
             double(w + 1) * length, ", but every window from t = 0 on needs one");
    }
  }
}

using BasisOf = std::function<PodBasis(std::size_t window, std::size_t species)>;

/// How hard the making of a model saves memory.
enum class Thrift : std::uint8_t {
  none,
  in_turn,  ///< it makes one window at a time
  /// And past the first window it keeps only each mode's mean over x. That is all that a run reads
  /// of them, unless it is asked for f.
  means_only,
};

/// Projects the equations on basis_of(window, species), which is a PodBasis as the weighting shows
/// it. `training` gives the sizes, the ranges and the field.
template <VelocityBasis Basis, SpatialStencil Stencil>
NestedModel project_model(const TrainingData& training, Thrift thrift, const BasisOf& basis_of) {
  require_data(training);
  [[maybe_unused]] const FlushDenormals mode;
  const TrainingOptions& options = training.options;
  const std::size_t windows = training.windows();
  const std::size_t species = training.layout.species();
  const auto derivatives = symbols<Stencil>(training.grid);
  auto [field, sizes] = field_modes(training);
  NestedModel model{{training.grid, options.fluid_moments, options.window, std::move(field)},
                    std::move(sizes),
                    training.field.options.tolerance};
  model.common.norm = options.norm;
  model.common.layout = training.layout;
  model.common.set_reach(training.reach);
  model.windows.assign(species, std::vector<NestedWindow>(windows));
  auto& weightings = model.weightings;
  for (std::size_t s = 0; s < species; ++s)
    weightings.push_back(pod_weighting<Basis>(options.norm, training.partition(s)));
  ModelModes modes(species, std::vector<Columns>(windows));
  ModelModes tests = modes;  // empty where they are the modes

  const Index tasks = to_index(windows * species);
  const Ranks* ranks = training.ranks.get();
  const Index threads =
      thrift != Thrift::none || ranks != nullptr
          ? 1
          : threads_for(tasks * to_index(training.grid.size()) * training.partition(0).modes());
  const bool in_turn = threads == 1;
  const auto join = [&](std::size_t s, std::size_t w) {
    model.windows[s][w].whole.entry = summed(
        ranks, change_of_basis(tests[s][w].empty() ? modes[s][w] : tests[s][w], modes[s][w - 1]));
    tests[s][w].clear();
  };
  const auto keep_means = [&](std::size_t s, std::size_t w) {
    for (Vector& mode : modes[s][w]) mode = mode.head(2 * training.partition(s).kinetic()).eval();
  };
  for_each_task(tasks, threads, [&](Index task) {
    const std::size_t s = to_size(task) % species;
    const std::size_t w = to_size(task) / species;
    PodBasis basis = basis_of(w, s);
    if (!weightings[s]->metric.is_identity())
      tests[s][w] = weightings[s]->restore(basis.modes, ranks);
    model.windows[s][w] =
        Projection<Basis>::window(basis, tests[s][w], *weightings[s], model.common,
                                  training.partition(s), derivatives, training.ranks);
    modes[s][w] = std::move(basis.modes);
    if (w == 0) tests[s][w].clear();
    if (w > 0 && in_turn) join(s, w);
    if (w > 1 && thrift == Thrift::means_only) keep_means(s, w - 1);
  });
  for_each_task(in_turn ? 0 : tasks - to_index(species), threads,
                [&](Index task) { join(to_size(task) % species, to_size(task) / species + 1); });
  model.modes = std::make_shared<const ModelModes>(std::move(modes));
  return model;
}

/// `truncation` may ask for fewer modes than the training's options did. An rvalue is
/// used up, so that the modes take the place of the sketches in memory.
template <VelocityBasis Basis, SpatialStencil Stencil, class Data>
ModelHandle reduce(Data&& training, const PodOptions& truncation) {
  require_data(training);
  const auto tall = [](const WindowSketch& sketch) { return sketch.states.is_tall(); };
  const bool large = std::ranges::any_of(training.kinetic[training.windows() - 1], tall);
  const auto basis_of = [&](std::size_t w, std::size_t s) {
    PodBasis basis = training.kinetic[w][s].basis(truncation, training.partition(s).kinetic());
    if constexpr (!std::is_reference_v<Data>) training.kinetic[w][s].states.columns.clear();
    return basis;
  };
  NestedModel model =
      project_model<Basis, Stencil>(training, large ? Thrift::in_turn : Thrift::none, basis_of);
  if (!training.start_terms.empty())
    finish_large_model(model, {training.grid, training.ranks}, training.start_terms);
  return model.cut({});
}

}  // namespace kinrom::detail
