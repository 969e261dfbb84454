// All that a trainer has seen: a sketch of the kinetic states per species and time window, and one
// of the fields.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <memory>
#include <optional>
#include <set>
#include <utility>
#include <vector>

#include <kinrom/detail/check.hpp>
#include <kinrom/detail/eigen.hpp>
#include <kinrom/limits.hpp>
#include <kinrom/linalg/loops.hpp>
#include <kinrom/model/coverage.hpp>
#include <kinrom/model/layout.hpp>
#include <kinrom/pod/sketch.hpp>
#include <kinrom/problem/grid.hpp>
#include <kinrom/space/ranks.hpp>
#include <kinrom/training/options.hpp>
#include <kinrom/training/window_sketch.hpp>

namespace kinrom::detail {

/// A time this close to the edge of a window, in windows, is on it.
inline constexpr double window_slack = 1e-9;

struct Snapshot {
  Coverage run;                 ///< its time, then its parameters
  std::vector<Sample> kinetic;  ///< per species
  Index last_window = 0;        ///< the last that it has been added to

  double time() const { return run.front().min; }

  bool follows(const Snapshot& before) const {
    return time() > before.time() &&
           std::equal(run.begin() + 1, run.end(), before.run.begin() + 1, before.run.end());
  }
};

struct TrainingData {
  TrainingOptions options;
  Grid grid{};                                       ///< of the first run
  Layout layout{};                                   ///< empty until the first snapshot
  std::vector<std::vector<WindowSketch>> kinetic{};  ///< [window][species]
  std::vector<std::size_t> seen{};                   ///< how many snapshots each window has had
  Sketch field{field_pod(options)};
  Reach reach{};
  std::optional<Snapshot> last{};
  std::set<Index> start_terms{};  ///< of the StartModes; empty unless the runs are large or spread
  std::shared_ptr<const Ranks> ranks{};  ///< of the last run, if the kinetic sketches are dealt

  bool empty() const { return layout.counts.empty(); }
  Partition partition(std::size_t s) const { return layout.partition(s, options.fluid_moments); }

  /// Refuses runs of another size than those so far.
  void require_fit(const Grid& other_grid, const Layout& other) const {
    if (!empty()) require_same_points(other_grid, grid, "the trainer's earlier runs");
    if (!empty()) layout.require_fit(other, "the trainer's earlier runs");
    if (options.field_tolerance == 0 &&
        other_grid.size() * other_grid.size() > limits::coefficients) {
      refuse("field_tolerance = 0, but it must be > 0 for grid.points = ", other_grid.size(),
             ": the exact tensor needs points x points <= ", limits::coefficients);
    }
    for (std::size_t s = 0; s < other.species(); ++s) {
      if (other.partition(s, options.fluid_moments).kinetic() > 0) continue;
      refuse("fluid_moments = ", options.fluid_moments, ", but it must be < species[", s,
             "].basis.modes = ", std::ranges::max(other.counts[s]));
    }
  }

  /// Refuses runs that are dealt otherwise than those so far.
  void require_same_ranks(const Ranks* other) const {
    const auto place = [](const Ranks* of) {
      return of != nullptr ? std::pair(of->rank(), of->size()) : std::pair<Index, Index>(0, 1);
    };
    if (empty() || place(other) == place(ranks.get())) return;
    refuse("this run is on ", place(other).second, " ranks, but it must be on the same ",
           place(ranks.get()).second, " as the trainer's earlier runs, in the same order");
  }

  /// Ranks fail together only within one set of Ranks, so the sketches take those of each run.
  void set_ranks(std::shared_ptr<const Ranks> other) {
    if (other == ranks) return;
    ranks = std::move(other);
    for (auto& window : kinetic) {
      for (WindowSketch& sketch : window) sketch.set_ranks(ranks.get());
    }
  }

  /// The first run sets the sizes.
  void admit(const Grid& other_grid, const Layout& other) {
    require_fit(other_grid, other);
    if (empty()) grid = other_grid;
    const std::size_t scattered = std::max(layout.channels.scattered, other.channels.scattered);
    layout = other;
    layout.channels.scattered = scattered;
  }

  void require_time(double time) const {
    require_non_negative("time", time);
    if (options.window && time / *options.window > double(limits::windows)) {
      refuse("window = ", *options.window, ", but it must be >= ", time / double(limits::windows),
             " to reach t = ", time, " in ", limits::windows, " windows");
    }
  }

  /// Two snapshots in a row go to every window that the time between them touches. So each window
  /// has a snapshot of overlap at each end, however seldom they come.
  void add(Snapshot next, const Columns& fields) {
    Index first = first_window(next.time());
    next.last_window = last_window(next.time());
    grow(to_size(next.last_window + 1));
    if (last && next.follows(*last)) {
      for (std::size_t s = 0; s < layout.species(); ++s)
        next.kinetic[s].wave = std::max(next.kinetic[s].wave, last->kinetic[s].wave);
      file(*last, last->last_window + 1, next.last_window);
      first = first_window(last->time());
      if (first > 0) shelve(kinetic[to_size(first - 1)]);
    }
    file(next, first, next.last_window);
    double gain = next.kinetic.front().gain(options.norm);  // that of the strongest wave
    for (const Sample& sample : next.kinetic) gain = std::min(gain, sample.gain(options.norm));
    for (const Vector& component : fields) {
      if (options.field_tolerance > 0) field.add(gain * component);
    }
    reach.add(next.run);
    last = std::move(next);
  }

  /// A state of one species inside a step after the last snapshot. It goes to the window in which a
  /// reduced run takes that step, the one of its `middle`.
  void add_within_step(Sample sample, std::size_t species, double middle) {
    const std::size_t w = to_size(last_window(middle));
    grow(w + 1);
    sample.wave = std::max(sample.wave, last->kinetic[species].wave);
    kinetic[w][species].add(std::move(sample), options.norm, partition(species).kinetic());
  }

  void merge(TrainingData other) {
    if (other.options != options) {
      refuse("the two trainers differ in their TrainingOptions, but they must agree to be merged");
    }
    if (other.empty()) return;
    require_same_ranks(other.ranks.get());
    if (empty()) ranks = other.ranks;
    admit(other.grid, other.layout);
    start_terms.merge(other.start_terms);
    grow(other.seen.size());
    for (std::size_t w = 0; w < other.seen.size(); ++w) {
      seen[w] += other.seen[w];
      for (std::size_t s = 0; s < layout.species(); ++s)
        kinetic[w][s].merge(std::move(other.kinetic[w][s]));
    }
    field.merge(std::move(other.field));
    for (const Coverage& tier : other.reach.tiers) reach.add(tier);
  }

  /// Shrinks the sketches, and ends the present run.
  void compress() {
    last.reset();
    field.compress();
    for (auto& window : kinetic) {
      for (WindowSketch& sketch : window) {
        sketch.states.compress();
        sketch.backgrounds.compress();
      }
    }
  }

  /// How many windows the snapshots reach into.
  std::size_t windows() const { return to_size(first_window(reach.end()) + 1); }

  /// How many windows the present run has left for good.
  std::size_t closed_windows() const { return last ? to_size(first_window(last->time())) : 0; }

  /// Makes room for so many windows.
  void grow(std::size_t count) {
    if (count <= kinetic.size()) return;
    kinetic.resize(count,
                   std::vector(layout.species(), WindowSketch(kinetic_pod(options), ranks.get())));
    seen.resize(count);
  }

 private:
  /// A time on the edge between two windows is in both.
  Index first_window(double time) const {
    return options.window
               ? std::max<Index>(Index(std::ceil(time / *options.window - window_slack)) - 1, 0)
               : 0;
  }

  Index last_window(double time) const {
    return options.window ? Index(std::floor(time / *options.window + window_slack)) : 0;
  }

  /// A run has left this window. Large sketches cannot all keep their room for new snapshots.
  static void shelve(std::vector<WindowSketch>& window) {
    for (WindowSketch& sketch : window) {
      if (sketch.states.is_tall() && std::ssize(sketch.states.columns) > sketch.states.settled)
        sketch.states.compress();
    }
  }

  void file(const Snapshot& snapshot, Index first, Index final) {
    for (Index w = first; w <= final; ++w) {
      ++seen[to_size(w)];
      for (std::size_t s = 0; s < layout.species(); ++s) {
        const auto& [series, background, wave] = snapshot.kinetic[s];
        kinetic[to_size(w)][s].add({copy_of(series), background, wave}, options.norm,
                                   partition(s).kinetic());
      }
    }
  }
};

}  // namespace kinrom::detail
