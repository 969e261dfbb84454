// The parts that several kinds of file share: the grid, parameter ranges, and states as Fourier
// series. docs/file-format.md describes the names.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <kinrom/detail/archive.hpp>
#include <kinrom/detail/eigen.hpp>
#include <kinrom/limits.hpp>
#include <kinrom/model/coverage.hpp>
#include <kinrom/model/layout.hpp>
#include <kinrom/model/metric.hpp>
#include <kinrom/problem/grid.hpp>
#include <kinrom/space/harmonics.hpp>

namespace kinrom::detail {

/// Counts may pass through doubles, which are exact up to here.
inline constexpr std::size_t largest_stored_count = std::size_t{1} << 53U;

/// "list/index"
inline std::string item(const std::string& list, std::size_t index) {
  return list + '/' + std::to_string(index);
}

/// How many of "list/0", "list/1", ... there are.
inline std::size_t item_count(const Archive& archive, const std::string& list) {
  std::size_t count = 0;
  while (archive.contains(item(list, count))) ++count;
  return count;
}

inline std::span<const double> values_of(const Vector& v) { return {v.data(), to_size(v.size())}; }

inline Eigen::Map<const Vector> as_vector(std::span<const double> values) {
  return {values.data(), to_index(values.size())};
}

/// Runs `action`, and turns a refusal of what was stored into a FileError.
template <class Action>
decltype(auto) blame(const Archive& archive, const Action& action) {
  try {
    return action();
  } catch (const std::invalid_argument& error) {
    constexpr std::string_view prefix = "kinrom: ";
    const std::string_view message = error.what();
    archive.fail(message.substr(message.starts_with(prefix) ? prefix.size() : 0));
  }
}

/// An array of whole numbers from 0 to `most`.
inline std::vector<std::size_t> read_counts(const Archive& archive, const std::string& name,
                                            std::size_t size, std::size_t most) {
  std::vector<std::size_t> counts;
  for (const double value : archive.array(name, {size}).values()) {
    if (value < 0 || value > double(most) || value != std::floor(value)) {
      archive.fail("'", name, "' holds ", value, ", but it must hold whole numbers from 0 to ",
                   most);
    }
    counts.push_back(std::size_t(value));
  }
  return counts;
}

inline double read_non_negative(const Archive& archive, const std::string& name) {
  const double value = archive.number(name);
  if (value < 0) archive.fail("'", name, "' = ", value, ", but it must be >= 0");
  return value;
}

inline void store_grid(Archive& archive, const Grid& grid) {
  for (std::size_t a = 0; a < 3; ++a) {
    if (grid.axis(a).points == 1) continue;
    const std::string suffix = a == 0 ? "" : text("_", axis_names[a]);
    archive.set_number("grid/length" + suffix, grid.axis(a).length);
    archive.set_count("grid/points" + suffix, grid.axis(a).points);
  }
}

inline Grid read_grid(const Archive& archive) {
  const auto axis = [&](const std::string& suffix) {
    if (!archive.contains("grid/points" + suffix)) return Axis{};
    return Axis{archive.number("grid/length" + suffix), archive.count("grid/points" + suffix)};
  };
  const Grid grid{archive.number("grid/length"), archive.count("grid/points"), axis("_y"),
                  axis("_z")};
  blame(archive, [&] { validate(grid); });
  return grid;
}

inline std::string modes_name(std::size_t species, std::size_t axis) {
  return item("species", species) + (axis == 0 ? "/modes" : text("/modes_", axis_names[axis]));
}

inline void store_layout(Archive& archive, const Layout& layout) {
  if (layout.channels.magnetic) archive.set_count("magnetic", 1);
  if (layout.channels.scattered > 0) archive.set_count("collisions", 1);
  if (layout.counts.front()[1] > 1) archive.set_count("pushed_axes", layout.channels.pushed);
  for (std::size_t s = 0; s < layout.species(); ++s) {
    for (std::size_t a = 0; a < 3 && layout.counts[s][a] > 1; ++a)
      archive.set_count(modes_name(s, a), layout.counts[s][a]);
  }
}

/// Each species must have kinetic modes.
inline Layout read_layout(const Archive& archive, const Grid& grid, std::size_t fluid_moments) {
  Layout layout{std::vector(item_count(archive, "species"), ModeCounts{1, 1, 1})};
  if (layout.counts.empty()) archive.fail("'species/0' is missing");
  std::size_t axes = dimensions(grid);
  while (axes < 3 && archive.contains(modes_name(0, axes))) ++axes;
  const bool magnetic =
      archive.contains("magnetic") && archive.count("magnetic", 0, axes > 1 ? 1 : 0) == 1;
  layout.channels = {
      axes == 1 ? 1 : archive.count("pushed_axes", magnetic ? axes : dimensions(grid), axes),
      magnetic, archive.contains("collisions") ? axes * archive.count("collisions", 0, 1) : 0};
  for (std::size_t s = 0; s < layout.species(); ++s) {
    for (std::size_t a = 0; a < axes; ++a) {
      const std::size_t room = limits::coefficients / grid.size() / mode_count(layout.counts[s]);
      layout.counts[s][a] = archive.count(modes_name(s, a), 4, std::min(limits::modes, room));
    }
    if (layout.partition(s, fluid_moments).kinetic() == 0)
      archive.fail("'", modes_name(s, 0), "' leaves no mode past fluid_moments = ", fluid_moments);
  }
  return layout;
}

inline void store_ranges(Archive& archive, const std::string& list, const Coverage& ranges) {
  for (std::size_t i = 0; i < ranges.size(); ++i) {
    const std::string folder = item(list, i);
    archive.set_text(folder + "/name", ranges[i].name);
    if (ranges[i].species) archive.set_count(folder + "/species", *ranges[i].species);
    archive.set_number(folder + "/min", ranges[i].min);
    archive.set_number(folder + "/max", ranges[i].max);
  }
}

/// The first range is that of the time. If none is stored, the length is the grid's and
/// collisions.rate is 0.
inline Coverage read_ranges(const Archive& archive, const std::string& list, std::size_t species) {
  Coverage ranges(item_count(archive, list));
  for (std::size_t i = 0; i < ranges.size(); ++i) {
    const std::string folder = item(list, i);
    ParameterRange& range = ranges[i];
    range.name = archive.string(folder + "/name");
    if (i > 0 && archive.contains(folder + "/species"))
      range.species = archive.count(folder + "/species", 0, species - 1);
    range.min = archive.number(folder + "/min");
    range.max = archive.number(folder + "/max");
    if (range.min > range.max) archive.fail("'", folder, "' has a min above its max");
  }
  if (ranges.empty() || ranges.front().name != "time" || ranges.front().min < 0) {
    archive.fail("'", list, "' must begin with a range of times >= 0");
  }
  Coverage implied{length_range(read_grid(archive))};
  for (std::size_t s = 0; s < species; ++s) implied.push_back(collision_range(s));
  for (const ParameterRange& range : implied) {
    if (find_range(ranges, range) == ranges.end()) ranges.push_back(range);
  }
  return ranges;
}

/// `ranges` are those of all runs. The tiers are stored only if some runs were longer than others.
inline void store_reach(Archive& archive, const Reach& reach, const Grid& grid) {
  store_ranges(archive, "ranges", reach.ranges(grid));
  for (std::size_t i = 0; i + 1 < reach.tiers.size(); ++i)
    store_ranges(archive, item("longer_runs", i), reach.tiers[i]);
  if (reach.tiers.size() > 1)
    archive.set_number("longer_runs/after", reach.tiers.back().front().max);
}

inline Reach read_reach(const Archive& archive, std::size_t species) {
  Coverage all = read_ranges(archive, "ranges", species);
  if (archive.contains("longer_runs"))
    all.front().max = read_non_negative(archive, "longer_runs/after");
  Reach reach{{all}};
  const std::size_t tiers = item_count(archive, "longer_runs");
  for (std::size_t i = 0; i < tiers; ++i)
    reach.add(read_ranges(archive, item("longer_runs", i), species));
  return reach;
}

inline void store_norm(Archive& archive, const std::string& name, Norm norm) {
  archive.set_text(name, norm == Norm::coefficients ? "coefficients" : "distribution");
}

/// Format 1 has only the one.
inline Norm read_norm(const Archive& archive, const std::string& name) {
  if (!archive.contains(name) || archive.string(name) == "coefficients") return Norm::coefficients;
  if (archive.string(name) == "distribution") return Norm::distribution;
  archive.fail("'", name, "' = ", archive.string(name),
               ", but it must be coefficients or distribution");
}

/// Refuses a series that has more harmonics than the grid, or fewer than `least`.
inline void require_harmonics(const Archive& archive, const std::string& name, std::size_t count,
                              std::size_t least, const Grid& grid) {
  const std::size_t most = to_size(harmonic_count(to_index(grid.size())));
  if (count < least || count > most) {
    archive.fail("'", name, "' has ", count, " harmonics, but it must have ", least, " to ", most);
  }
}

}  // namespace kinrom::detail
