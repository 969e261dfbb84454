// From what a trainer has seen to a model.
#pragma once

#include <cmath>
#include <cstddef>
#include <memory>
#include <utility>
#include <vector>

#include <kinrom/detail/check.hpp>
#include <kinrom/detail/denormals.hpp>
#include <kinrom/detail/eigen.hpp>
#include <kinrom/linalg/threads.hpp>
#include <kinrom/model/coupling_cut.hpp>
#include <kinrom/model/model_data.hpp>
#include <kinrom/stencil/symbol.hpp>
#include <kinrom/training/pod_weighting.hpp>
#include <kinrom/training/projection.hpp>
#include <kinrom/training/training_data.hpp>

namespace kinrom::detail {

/// With no compression each point is a mode of its own, which gives the exact tensor.
inline Matrix field_modes(const TrainingData& training) {
  const Index points = to_index(training.grid.size());
  if (training.options.field_tolerance == 0) return Matrix::Identity(padded(points), points);
  if (!training.layout.channels.magnetic && training.layout.channels.scattered == 0)
    return to_matrix(training.field.basis(training.field.options).modes, padded(points));

  // A background B, a mean flow and a mean temperature need a uniform mode.
  Sketch ripples = training.field;
  for (Vector& column : ripples.columns) column.array() -= column.mean();
  Columns modes = ripples.basis(ripples.options).modes;
  std::erase_if(modes, [](const Vector& mode) { return std::abs(mode.sum()) > 0.1; });  // round-off
  for (Vector& mode : modes) mode.array() -= mode.mean();
  modes.emplace_back(Vector::Constant(points, 1 / std::sqrt(double(points))));
  return to_matrix(modes, padded(points));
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

/// `truncation` may ask for fewer modes than the training's options did.
template <VelocityBasis Basis, SpatialStencil Stencil>
ModelHandle reduce(const TrainingData& training, const PodOptions& truncation) {
  require_data(training);
  [[maybe_unused]] const FlushDenormals mode;
  const TrainingOptions& options = training.options;
  const std::size_t windows = training.windows();
  const std::size_t species = training.layout.species();
  const auto derivatives = symbols<Stencil>(training.grid);
  ModelData data{training.grid, options.fluid_moments, options.window, field_modes(training)};
  data.species.assign(species, {std::vector<Window>(windows)});
  data.norm = options.norm;
  data.layout = training.layout;
  data.set_reach(training.reach);
  std::vector<std::shared_ptr<const PodWeighting>> weightings;
  bool large = false;  // then one window is made at a time, and its M U is not kept
  for (std::size_t s = 0; s < species; ++s) {
    weightings.push_back(pod_weighting<Basis>(options.norm, training.partition(s)));
    large = large || training.kinetic[windows - 1][s].states.is_tall();
  }
  ModelModes modes(species, std::vector<Columns>(windows));
  ModelModes tests = modes;  // empty where they are the modes

  const Index tasks = to_index(windows * species);
  const Index threads =
      large ? 1
            : threads_for(tasks * to_index(training.grid.size()) * training.partition(0).modes());
  const auto join = [&](std::size_t s, std::size_t w) {
    data.species[s].windows[w].entry =
        change_of_basis(tests[s][w].empty() ? modes[s][w] : tests[s][w], modes[s][w - 1]);
    tests[s][w].clear();
  };
  for_each_task(tasks, threads, [&](Index task) {
    const std::size_t s = to_size(task) % species;
    const std::size_t w = to_size(task) / species;
    const ModeMap& metric = weightings[s]->metric;
    PodBasis basis = training.kinetic[w][s].basis(truncation, metric.kinetic);
    if (!metric.is_identity()) tests[s][w] = weightings[s]->restore(basis.modes);
    Window& window = data.species[s].windows[w];
    window = Projection<Basis>::window(basis, tests[s][w], *weightings[s], data,
                                       training.partition(s), derivatives);
    if (options.norm == Norm::distribution && AxisBasis<Basis>)
      cut_coupling(window, to_index(training.grid.points), training.field.options.tolerance);
    modes[s][w] = std::move(basis.modes);
    if (w == 0) tests[s][w].clear();
    if (w > 0 && large) join(s, w);
  });
  for_each_task(large ? 0 : tasks - to_index(species), threads,
                [&](Index task) { join(to_size(task) % species, to_size(task) / species + 1); });
  return {std::make_shared<const ModelData>(std::move(data)),
          std::make_shared<const ModelModes>(std::move(modes))};
}

}  // namespace kinrom::detail
