// What a trainer has seen, to and from an Archive.
#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include <kinrom/detail/archive.hpp>
#include <kinrom/detail/eigen.hpp>
#include <kinrom/limits.hpp>
#include <kinrom/storage/common.hpp>
#include <kinrom/training/training_data.hpp>

namespace kinrom::detail {

inline void store_options(Archive& archive, const TrainingOptions& options) {
  if (options.rank) archive.set_count("options/rank", *options.rank);
  if (options.window) archive.set_number("options/window", *options.window);
  archive.set_number("options/tolerance", options.tolerance);
  archive.set_number("options/field_tolerance", options.field_tolerance);
  archive.set_count("options/fluid_moments", options.fluid_moments);
  store_norm(archive, "options/norm", options.norm);
}

inline TrainingOptions read_options(const Archive& archive) {
  TrainingOptions options;
  if (archive.contains("options/rank")) options.rank = archive.count("options/rank");
  if (archive.contains("options/window")) options.window = archive.number("options/window");
  options.tolerance = archive.number("options/tolerance");
  options.field_tolerance = archive.number("options/field_tolerance");
  options.fluid_moments = archive.count("options/fluid_moments");
  options.norm = read_norm(archive, "options/norm");
  blame(archive, [&] { validate(options); });
  return options;
}

/// The columns of a sketch differ in length, so each is an array: store_column(name, column).
template <class StoreColumn>
void store_sketch(Archive& archive, const std::string& folder, const Sketch& sketch,
                  const StoreColumn& store_column) {
  archive.set_count(folder + "/columns", sketch.columns.size());
  archive.set_count(folder + "/settled", to_size(sketch.settled));
  for (std::size_t j = 0; j < sketch.columns.size(); ++j) {
    store_column(item(folder, j), sketch.columns[j]);
  }
}

template <class ReadColumn>
Sketch read_sketch(const Archive& archive, const std::string& folder, const PodOptions& options,
                   const ReadColumn& read_column) {
  Sketch sketch{options};
  const std::size_t columns = archive.count(folder + "/columns", 0, 4 * limits::rank);
  sketch.settled = to_index(archive.count(folder + "/settled", 0, columns));
  for (std::size_t j = 0; j < columns; ++j) sketch.columns.push_back(read_column(item(folder, j)));
  return sketch;
}

/// Copies nothing large: `study` must stay as it is for as long as the archive is used.
inline void store(Archive& archive, const TrainingData& training) {
  store_options(archive, training.options);
  if (training.empty()) return;
  store_grid(archive, training.grid);
  store_layout(archive, training.layout);
  store_reach(archive, training.reach, training.grid);
  archive.set_array("snapshots", {training.seen.size()}, {"window"},
                    std::vector<double>(training.seen.begin(), training.seen.end()));
  store_sketch(archive, "field", training.field,
               [&](const std::string& name, const Vector& column) {
                 archive.borrow_array(name, {training.grid.size()}, {"x"}, values_of(column));
               });
  if (training.last) {
    store_ranges(archive, "last/ranges", training.last->run);
    archive.set_count("last/window", to_size(training.last->last_window));
  }

  for (std::size_t s = 0; s < training.layout.species(); ++s) {
    const std::string folder = item("species", s);
    const std::size_t kinetic = to_size(training.partition(s).kinetic());
    const auto store_series = [&](const std::string& name, const Vector& series) {
      archive.borrow_array(name, {to_size(series.size()) / (2 * kinetic), 2, kinetic},
                           {"harmonic", "re_im", "kinetic_mode"}, values_of(series));
    };
    for (std::size_t w = 0; w < training.kinetic.size(); ++w) {
      const WindowSketch& sketch = training.kinetic[w][s];
      store_sketch(archive, item(folder + "/sketch", w), sketch.states, store_series);
      if (sketch.backgrounds.columns.empty()) continue;
      store_sketch(archive, item(folder + "/backgrounds", w), sketch.backgrounds, store_series);
    }
    if (!training.last) continue;
    store_series(folder + "/last", training.last->kinetic[s].series);
    archive.set_number(folder + "/last_background", training.last->kinetic[s].background);
    archive.set_number(folder + "/last_wave", training.last->kinetic[s].wave);
  }
}

/// Reads the time span, and how many snapshots each window has had.
inline void read_progress(const Archive& archive, TrainingData& training) {
  training.reach = read_reach(archive, training.layout.species());
  blame(archive, [&] { training.require_time(training.reach.end()); });
  training.seen = read_counts(archive, "snapshots", Archive::any, largest_stored_count);
  // A snapshot at the very end of the last window opens one more.
  const std::size_t most = training.windows() + (training.options.window ? 1 : 0);
  if (training.seen.size() < training.windows() || training.seen.size() > most) {
    archive.fail("'snapshots' has ", training.seen.size(),
                 " windows, but the times in 'ranges' make ", training.windows());
  }
  if (!archive.contains("last")) return;
  training.last = Snapshot{read_ranges(archive, "last/ranges", training.layout.species()),
                           {},
                           to_index(archive.count("last/window", 0, training.seen.size() - 1))};
  if (training.last->time() > training.reach.end()) {
    archive.fail("the last snapshot is later than the times in 'ranges'");
  }
}

/// Throws FileError unless the archive holds a study that is consistent and within the limits.
inline TrainingData read_training_data(const Archive& archive) {
  TrainingData training{read_options(archive)};
  if (!archive.contains("grid") && !archive.contains("species")) return training;
  training.grid = read_grid(archive);
  training.layout = read_layout(archive, training.grid, training.options.fluid_moments);
  read_progress(archive, training);
  training.field =
      read_sketch(archive, "field", field_pod(training.options), [&](const auto& name) {
        return as_vector(archive.array(name, {training.grid.size()}).values());
      });

  training.kinetic.resize(training.seen.size());
  for (std::size_t s = 0; s < training.layout.species(); ++s) {
    const std::string folder = item("species", s);
    const std::size_t kinetic = to_size(training.partition(s).kinetic());
    const auto read_series = [&](const std::string& name, std::size_t least_harmonics = 1) {
      const auto& series = archive.array(name, {Archive::any, 2, kinetic});
      require_harmonics(archive, name, series.shape[0], least_harmonics, training.grid);
      return as_vector(series.values());
    };
    for (std::size_t w = 0; w < training.kinetic.size(); ++w) {
      const auto read = [&](const std::string& name) {
        return read_sketch(archive, name, kinetic_pod(training.options), read_series);
      };
      WindowSketch& sketch = training.kinetic[w].emplace_back(kinetic_pod(training.options));
      sketch.states = read(item(folder + "/sketch", w));
      const std::string backgrounds = item(folder + "/backgrounds", w);
      if (archive.contains(backgrounds)) sketch.backgrounds = read(backgrounds);
    }
    if (!training.last) continue;
    Sample& last = training.last->kinetic.emplace_back(Sample{read_series(folder + "/last", 0)});
    if (!archive.contains(folder + "/last_wave")) continue;  // format 1
    last.background = read_non_negative(archive, folder + "/last_background");
    last.wave = read_non_negative(archive, folder + "/last_wave");
  }
  return training;
}

}  // namespace kinrom::detail
