// The full runs of a study and its plan for more, to and from an Archive.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <memory>
#include <optional>
#include <string>
#include <tuple>
#include <type_traits>
#include <utility>
#include <variant>
#include <vector>

#include <kinrom/storage/atlas.hpp>
#include <kinrom/storage/common.hpp>
#include <kinrom/storage/study.hpp>
#include <kinrom/study/study_data.hpp>

namespace kinrom::detail {

/// As transfer(). The list may hold infinities.
template <class AnyArchive>
void transfer_list(AnyArchive& archive, const std::string& name, auto&& list) {
  if constexpr (std::is_const_v<AnyArchive>) {
    const auto values = archive.raw_array(name, {Archive::any}).values();
    if (std::ranges::any_of(values, is_nan)) archive.fail("'", name, "' holds a NaN");
    list.assign(values.begin(), values.end());
  } else {
    store_list(archive, name, "value", list);
  }
}

/// Columns of one height, as [column, row]. Shorter ones are filled up with zeros.
inline void store_vectors(Archive& archive, const std::string& name, Archive::Axes axes,
                          const Columns& columns) {
  const std::size_t rows = to_size(height(columns));
  std::vector<double> values(columns.size() * rows);
  for (std::size_t j = 0; j < columns.size(); ++j)
    std::copy_n(columns[j].data(), columns[j].size(), values.data() + j * rows);
  archive.set_array(name, {columns.size(), rows}, std::move(axes), std::move(values));
}

/// If there are any, each must have so many rows.
inline Columns read_vectors(const Archive& archive, const std::string& name,
                            std::size_t rows = Archive::any) {
  const auto& array = archive.array(name, {Archive::any, Archive::any});
  if (array.shape[0] > 0 &&
      (array.shape[1] == 0 || (rows != Archive::any && array.shape[1] != rows)))
    archive.fail("'", name, "' has rows of the wrong length, ", array.shape[1]);
  Columns columns;
  for (std::size_t j = 0; j < array.shape[0]; ++j)
    columns.emplace_back(as_vector(array.values().subspan(j * array.shape[1], array.shape[1])));
  return columns;
}

/// Each series is flat, with time as its slower axis. A component that the run lacks is empty.
template <class AnyArchive>
void transfer_history(AnyArchive& archive, Recorder& history) {
  constexpr bool reading = std::is_const_v<AnyArchive>;
  history.with_members(Access{}, [&](double& x, std::size_t& nx, double& y, std::size_t& ny,
                                     double& z, std::size_t& nz, std::size_t& axes,
                                     std::optional<double>& light_speed, auto& time, auto& mass,
                                     auto& energy, auto& momentum, auto& electric, auto& magnetic,
                                     auto& densities, auto&... kinetic) {
    Grid grid{x, nx, {y, ny}, {z, nz}};
    if constexpr (reading) {
      grid = read_grid(archive);
      std::tie(x, nx, y, ny, z, nz) = std::tuple(grid.length, grid.points, grid.y.length,
                                                 grid.y.points, grid.z.length, grid.z.points);
      densities.resize(item_count(archive, "density"));
      (kinetic.resize(densities.size()), ...);
    } else {
      store_grid(archive, grid);
    }
    transfer(archive, "velocity_axes", axes, 3);
    transfer_optional(archive, "light_speed", light_speed);
    transfer_list(archive, "time", time);
    const auto series = [&](const std::string& name, auto& values, std::size_t width,
                            bool may_lack) {
      transfer_list(archive, name, values);
      if (values.size() != time.size() * width && !(may_lack && values.empty()))
        archive.fail("'", name, "' has ", values.size(), " values, but ", time.size(), " times");
    };
    series("mass", mass, 1, false);
    series("energy", energy, 1, false);
    for (std::size_t a = 0; a < 3; ++a) {
      series(component("momentum", a), momentum[a], 1, a > 0);
      series(component("field", a), electric[a], grid.size(), a > 0);
      series(component("magnetic_field", a), magnetic[a], grid.size(), true);
    }
    for (std::size_t s = 0; s < densities.size(); ++s) {
      series(item("density", s), densities[s], grid.size(), false);
      (series(item("kinetic_energy", s), kinetic[s], 1, false), ...);
    }
  });
}

inline void store_history(Archive& archive, const std::string& folder, Recorder history) {
  store_folder(archive, folder, [&](Archive& part) { transfer_history(part, history); });
}

inline Recorder read_history(const Archive& archive, const std::string& folder) {
  return read_folder(archive, folder, [](const Archive& part) {
    Recorder history;
    transfer_history(part, history);
    return history;
  });
}

inline void store_snapshots(Archive& archive, const FullRun& run, SnapshotPool& pool) {
  TrainingData training = *run.training;
  training.grow(training.seen.size());
  Archive borrowed;
  store(borrowed, training);
  for (auto [name, entry] : borrowed.entries()) {
    if (auto* array = std::get_if<Archive::Array>(&entry))
      array->storage = std::vector(array->values().begin(), array->values().end());
    archive.set("training/" + name, std::move(entry));
  }
  for (const SnapshotPool::Part& part : pool.of(run.name)) {
    const std::string folder = item(item("snapshots", part.species), part.window);
    store_vectors(archive, folder + "/waves", {"snapshot", "term"}, *part.waves);
    store_vectors(archive, folder + "/means", {"snapshot", "term"}, part.means);
    store_vectors(archive, folder + "/backgrounds", {"snapshot", "term"}, part.backgrounds);
  }
}

inline void read_snapshots(const Archive& archive, FullRun& run, SnapshotPool& pool) {
  TrainingData& training =
      run.training.emplace(read_folder(archive, "training", read_training_data<>));
  training.kinetic.clear();
  if (training.empty()) archive.fail("'training' has seen no snapshot");
  run.name = new_run_name();
  for (std::size_t s = 0; s < training.layout.species(); ++s) {
    const std::size_t mean = 2 * to_size(training.partition(s).kinetic());
    for (std::size_t w = 0; w < training.windows(); ++w) {
      const std::string folder = item(item("snapshots", s), w);
      auto waves = std::make_shared<const Columns>(read_vectors(archive, folder + "/waves"));
      Columns means = read_vectors(archive, folder + "/means", mean);
      const std::size_t terms = to_size(height(*waves));
      if (terms % mean != 0 || means.size() != waves->size())
        archive.fail("'", folder, "' has waves that do not fit its means");
      require_harmonics(archive, folder + "/waves", terms / mean, 0, training.grid);
      pool.restore(run.name, {{w, s, std::move(waves), std::move(means),
                               read_vectors(archive, folder + "/backgrounds", mean)}});
    }
  }
}

/// Run i of the plan, if it is done.
inline void store_study_run(Archive& archive, const StudyData& data, std::size_t i) {
  const StudyRun& run = data.plan.runs[i];
  if (!run.done()) return;
  if (!run.full) return archive.set_text(item("runs", i) + "/failure", run.failure);
  store_folder(archive, item("runs", i), [&](Archive& part) {
    store_history(part, "history", run.full->history);
    part.set_number("noise", run.full->noise);
    part.set_number("light_speed", run.full->light_speed);
    part.set_number("passes", run.full->passes);
    if (!run.test) store_snapshots(part, *run.full, *data.pool);
  });
}

/// Those that the archive has, and the plan still waits for.
inline void read_study_runs(const Archive& archive, StudyData& data) {
  for (std::size_t i = 0; i < data.plan.runs.size(); ++i) {
    StudyRun& run = data.plan.runs[i];
    if (run.done() || !archive.contains(item("runs", i))) continue;
    read_folder(archive, item("runs", i), [&](const Archive& part) {
      if (part.contains("failure")) return void(run.failure = part.string("failure"));
      FullRun full{read_history(part, "history"), part.number("noise"), part.number("light_speed"),
                   part.number("passes")};
      if (!run.test) read_snapshots(part, full, *data.pool);
      run.full = std::make_shared<const FullRun>(std::move(full));
    });
  }
}

inline void store_plan(Archive& archive, const StudyPlan& plan) {
  Columns units;
  Columns recipes;
  Indices tests;
  for (const StudyRun& run : plan.runs) {
    units.push_back(run.unit);
    tests.push_back(run.test ? 1 : 0);
  }
  for (const Region& region : plan.regions) {
    const Recipe& recipe = region.recipe;
    recipes.emplace_back(4) << recipe.sharpness, recipe.breadth, recipe.field, double(region.rank);
  }
  store_vectors(archive, "plan/points", {"run", "parameter"}, units);
  store_list(archive, "plan/test", "run", tests);
  store_list(archive, "plan/region", "anchor", regions_of(plan.regions, StudyPlan::anchor_count));
  store_vectors(archive, "plan/recipes", {"region", "setting"}, recipes);
  store_list(archive, "plan/weights", "parameter", values_of(plan.weights));
  archive.set_number("plan/spent", plan.spent);
  transfer_list(archive, "plan/errors", plan.errors);
}

/// None of its runs is done.
inline StudyPlan read_plan(const Archive& archive, std::size_t axes) {
  StudyPlan plan{.regions = {}, .spent = archive.number("plan/spent")};
  const Columns units = read_vectors(archive, "plan/points", axes);
  const Indices tests = read_counts(archive, "plan/test", units.size(), 1);
  for (std::size_t i = 0; i < units.size(); ++i) plan.runs.push_back({units[i], tests[i] == 1});
  for (const Vector& row : read_vectors(archive, "plan/recipes", 4)) {
    const auto whole = [&](Index k) { return int(std::clamp(row[k], -1e6, 1e6)); };
    plan.regions.push_back({{}, {whole(0), whole(1), whole(2)}, whole(3)});
    if (!plan.regions.back().recipe.allowed()) archive.fail("'plan/recipes' is out of range");
  }
  if (plan.regions.empty()) archive.fail("'plan/recipes' is empty");
  const Indices region =
      read_counts(archive, "plan/region", StudyPlan::anchor_count, plan.regions.size() - 1);
  for (std::size_t i = 0; i < region.size(); ++i) plan.regions[region[i]].members.push_back(i);
  if (std::ranges::any_of(plan.regions, [](const Region& one) { return one.members.empty(); }))
    archive.fail("'plan/region' leaves a region empty");
  plan.weights = as_vector(archive.array("plan/weights", {Archive::any}).values());
  if (plan.weights.size() > 0) std::ignore = archive.array("plan/weights", {axes});
  transfer_list(archive, "plan/errors", plan.errors);
  return plan;
}

}  // namespace kinrom::detail
