// What a trainer has seen, to and from an Archive.
#pragma once

#include <cstddef>
#include <string>
#include <type_traits>
#include <vector>

#include <kinrom/detail/archive.hpp>
#include <kinrom/detail/compiled_once.hpp>
#include <kinrom/detail/eigen.hpp>
#include <kinrom/limits.hpp>
#include <kinrom/storage/common.hpp>
#include <kinrom/training/training_data.hpp>

namespace kinrom::detail {

void transfer_options(auto& archive, auto& options) {
  transfer_optional(archive, "options/rank", options.rank);
  transfer_optional(archive, "options/window", options.window);
  transfer(archive, "options/tolerance", options.tolerance);
  transfer(archive, "options/field_tolerance", options.field_tolerance);
  transfer(archive, "options/fluid_moments", options.fluid_moments);
  transfer_norm(archive, "options/norm", options.norm);
}

/// The columns of a sketch differ in length, so each is an array. field(name, column) transfers a
/// row over x, and series(name, column, kinetic modes, least harmonics) a kinetic state.
template <class AnyArchive>
void transfer_sketches(AnyArchive& archive, auto& training, const auto& field, const auto& series) {
  const auto each = [&](const std::string& folder, auto& sketch, const auto& column,
                        auto... sizes) {
    std::size_t count = sketch.columns.size();
    transfer(archive, folder + "/columns", count, 4 * limits::rank);
    transfer(archive, folder + "/settled", sketch.settled, count);
    if constexpr (std::is_const_v<AnyArchive>) sketch.columns.resize(count);
    for (std::size_t j = 0; j < count; ++j) column(item(folder, j), sketch.columns[j], sizes...);
  };
  each("field", training.field, field);
  for (std::size_t s = 0; s < training.layout.species(); ++s) {
    const std::string folder = item("species", s);
    const std::size_t kinetic = to_size(training.partition(s).kinetic());
    for (std::size_t w = 0; w < training.kinetic.size(); ++w) {
      auto& sketch = training.kinetic[w][s];
      each(item(folder + "/sketch", w), sketch.states, series, kinetic, 1U);
      const std::string backgrounds = item(folder + "/backgrounds", w);
      if (archive.contains(backgrounds) || !sketch.backgrounds.columns.empty())
        each(backgrounds, sketch.backgrounds, series, kinetic, 1U);
    }
    if (!training.last) continue;
    auto& last = training.last->kinetic[s];
    series(folder + "/last", last.series, kinetic, 0U);
    if (std::is_const_v<AnyArchive> && !archive.contains(folder + "/last_wave"))
      continue;  // format 1
    transfer_non_negative(archive, folder + "/last_background", last.background);
    transfer_non_negative(archive, folder + "/last_wave", last.wave);
  }
}

/// Copies nothing large: `training` must stay as it is for as long as the archive is used.
template <class = CompiledOnce>
void store(Archive& archive, const TrainingData& training) {
  if (training.ranks)
    refuse("a Trainer that is spread over ranks cannot be saved: save its model()");
  transfer_options(archive, training.options);
  if (training.empty()) return;
  if (!training.start_terms.empty())
    store_list(archive, "start_terms", "term", training.start_terms);
  store_grid(archive, training.grid);
  store_layout(archive, training.layout);
  store_reach(archive, training.reach, training.grid);
  store_list(archive, "snapshots", "window", training.seen);
  if (training.last) {
    store_ranges(archive, "last/ranges", training.last->run);
    archive.set_count("last/window", to_size(training.last->last_window));
  }
  const auto field = [&](const std::string& name, const Vector& column) {
    archive.borrow_array(name, {training.grid.size()}, {"x"}, values_of(column));
  };
  const auto series = [&](const std::string& name, const Vector& column, std::size_t kinetic,
                          std::size_t /*least*/) {
    archive.borrow_array(name, {to_size(column.size()) / (2 * kinetic), 2, kinetic},
                         {"harmonic", "re_im", "kinetic_mode"}, values_of(column));
  };
  transfer_sketches(archive, training, field, series);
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
                           std::vector<Sample>(training.layout.species()),
                           to_index(archive.count("last/window", 0, training.seen.size() - 1))};
  if (training.last->time() > training.reach.end()) {
    archive.fail("the last snapshot is later than the times in 'ranges'");
  }
}

/// Throws FileError unless the archive holds training data that are consistent and within the
/// limits.
template <class = CompiledOnce>
TrainingData read_training_data(const Archive& archive) {
  TrainingOptions options;
  transfer_options(archive, options);
  blame(archive, [&] { validate(options); });
  TrainingData training{options};
  if (!archive.contains("grid") && !archive.contains("species")) return training;
  training.grid = read_grid(archive);
  training.layout = read_layout(archive, training.grid, options.fluid_moments);
  read_progress(archive, training);
  if (archive.contains("start_terms")) {
    for (const std::size_t term :
         read_counts(archive, "start_terms", Archive::any, training.grid.size()))
      training.start_terms.insert(to_index(term));
  }
  training.grow(training.seen.size());
  const auto field = [&](const std::string& name, Vector& column) {
    column = as_vector(archive.array(name, {training.grid.size()}).values());
  };
  const auto series = [&](const std::string& name, Vector& column, std::size_t kinetic,
                          std::size_t least) {
    const auto& array = archive.array(name, {Archive::any, 2, kinetic});
    require_harmonics(archive, name, array.shape[0], least, training.grid);
    column = as_vector(array.values());
  };
  transfer_sketches(archive, training, field, series);
  return training;
}

}  // namespace kinrom::detail
