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
#include <kinrom/detail/threads.hpp>
#include <kinrom/model/coupling_cut.hpp>
#include <kinrom/model/model_data.hpp>
#include <kinrom/training/lens.hpp>
#include <kinrom/training/projection.hpp>
#include <kinrom/training/study.hpp>

namespace kinrom::detail {

/// With no compression each point is a mode of its own, which gives the exact tensor.
inline Matrix field_modes(const Study& study) {
  const Index points = to_index(study.grid.size());
  if (study.options.field_tolerance == 0) return Matrix::Identity(padded(points), points);
  if (!study.layout.channels.magnetic && study.layout.channels.scattered == 0)
    return to_matrix(study.field.basis(study.field.options).modes, padded(points));

  // A background B, a mean flow and a mean temperature need a uniform mode.
  Sketch ripples = study.field;
  for (Vector& column : ripples.columns) column.array() -= column.mean();
  Columns modes = ripples.basis(ripples.options).modes;
  std::erase_if(modes, [](const Vector& mode) { return std::abs(mode.sum()) > 0.1; });  // round-off
  for (Vector& mode : modes) mode.array() -= mode.mean();
  modes.emplace_back(Vector::Constant(points, 1 / std::sqrt(double(points))));
  return to_matrix(modes, padded(points));
}

inline void require_data(const Study& study) {
  if (study.empty()) refuse("the trainer has seen 0 snapshots, but a model needs at least 1");
  for (std::size_t w = 0; w < study.windows(); ++w) {
    if (study.seen[w] == 0) {
      const double length = study.options.window.value_or(0);
      refuse("the trainer has no snapshot between t = ", double(w) * length, " and ",
             double(w + 1) * length, ", but every window from t = 0 on needs one");
    }
  }
}

/// `truncation` may ask for fewer modes than the study's options did.
template <VelocityBasis Basis, SpatialStencil Stencil>
ModelHandle reduce(const Study& study, const PodOptions& truncation) {
  require_data(study);
  [[maybe_unused]] const FlushDenormals mode;
  const TrainingOptions& options = study.options;
  const std::size_t windows = study.windows();
  const std::size_t species = study.layout.species();
  const auto derivatives = stack_derivatives<Stencil>(study.grid);
  ModelData data{study.grid,
                 options.fluid_moments,
                 options.window,
                 field_modes(study),
                 std::vector(species, SpeciesModel{std::vector<Window>(windows)}),
                 {},
                 {},
                 options.norm,
                 study.layout};
  data.set_reach(study.reach);
  std::vector<std::shared_ptr<const Lens>> lenses;
  bool large = false;  // then one window is made at a time, and its M U is not kept
  for (std::size_t s = 0; s < species; ++s) {
    lenses.push_back(lens<Basis>(options.norm, study.partition(s)));
    large = large || study.kinetic[windows - 1][s].states.is_tall();
  }
  ModelModes modes(species, std::vector<Columns>(windows));
  ModelModes tests = modes;  // empty where they are the modes

  const Index tasks = to_index(windows * species);
  const Index threads =
      large ? 1 : threads_for(tasks * to_index(study.grid.size()) * study.partition(0).modes());
  const auto join = [&](std::size_t s, std::size_t w) {
    data.species[s].windows[w].entry =
        change_of_basis(tests[s][w].empty() ? modes[s][w] : tests[s][w], modes[s][w - 1]);
    tests[s][w].clear();
  };
  for_each_task(tasks, threads, [&](Index task) {
    const std::size_t s = to_size(task) % species;
    const std::size_t w = to_size(task) / species;
    const ModeMap& metric = lenses[s]->metric;
    PodBasis basis = study.kinetic[w][s].basis(truncation, metric.kinetic);
    if (!metric.is_identity()) tests[s][w] = lenses[s]->restore(basis.modes);
    Window& window = data.species[s].windows[w];
    window = Projection<Basis>::window(basis, tests[s][w], *lenses[s], data, study.partition(s),
                                       derivatives);
    if (options.norm == Norm::distribution && AxisBasis<Basis>)
      cut_coupling(window, to_index(study.grid.points), study.field.options.tolerance);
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
