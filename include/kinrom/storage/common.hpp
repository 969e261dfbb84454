// The parts that several kinds of file share: the grid, parameter ranges, and states as Fourier
// series. docs/file-format.md describes the names.
#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <span>
#include <stdexcept>
#include <string>
#include <type_traits>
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
    archive.fail(cause_of(error.what()));
  }
}

/// A transfer writes to an Archive, and reads from a const Archive. So one function can name an
/// object's entries for both ways. A count that is read may be at most `most`.
template <class AnyArchive, class T>
void transfer(AnyArchive& archive, const std::string& name, T& value,
              std::size_t most = Archive::any) {
  if constexpr (!std::is_const_v<AnyArchive>) {
    archive.set(name, std::conditional_t<std::integral<T>, std::uint64_t, T>(value));
  } else if constexpr (std::integral<T>) {
    value = T(archive.count(name, 0, most));
  } else if constexpr (std::floating_point<T>) {
    value = archive.number(name);
  } else {
    value = archive.string(name);
  }
}

/// Whether there is an optional value to transfer. Reading makes room for it.
template <class AnyArchive>
bool is_stored(AnyArchive& archive, const std::string& name, auto& optional) {
  if constexpr (std::is_const_v<AnyArchive>) {
    if (archive.contains(name)) optional.emplace();
  }
  return optional.has_value();
}

void transfer_optional(auto& archive, const std::string& name, auto& value,
                       std::size_t most = Archive::any) {
  if (is_stored(archive, name, value)) transfer(archive, name, *value, most);
}

void transfer_non_negative(auto& archive, const std::string& name, auto& value) {
  transfer(archive, name, value);
  if (value < 0) archive.fail("'", name, "' = ", value, ", but it must be >= 0");
}

void store_list(Archive& archive, const std::string& name, const char* axis, const auto& values) {
  archive.set_array(name, {values.size()}, {axis},
                    std::vector<double>(values.begin(), values.end()));
}

/// A matrix is stored as [column, row].
inline void store_columns(Archive& archive, const std::string& name, Archive::Axes axes,
                          const Matrix& a) {
  archive.set_array(name, {to_size(a.cols()), to_size(a.rows())}, std::move(axes),
                    {a.data(), a.data() + a.size()});
}

inline Matrix read_columns(const Archive& archive, const std::string& name, std::size_t columns,
                           std::size_t rows) {
  const auto& array = archive.array(name, {columns, rows});
  return Eigen::Map<const Matrix>(array.values().data(), to_index(rows), to_index(array.shape[0]));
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

/// The x component has the plain name.
inline std::string component(const std::string& name, std::size_t axis) {
  return axis == 0 ? name : name + '_' + axis_names[axis];
}

inline void store_grid(Archive& archive, const Grid& grid) {
  for (std::size_t a = 0; a < 3; ++a) {
    if (grid.axis(a).points == 1) continue;
    archive.set_number(component("grid/length", a), grid.axis(a).length);
    archive.set_count(component("grid/points", a), grid.axis(a).points);
  }
}

inline Grid read_grid(const Archive& archive) {
  const auto axis = [&](std::size_t a) {
    if (a > 0 && !archive.contains(component("grid/points", a))) return Axis{};
    return Axis{archive.number(component("grid/length", a)),
                archive.count(component("grid/points", a))};
  };
  const Grid grid{axis(0).length, axis(0).points, axis(1), axis(2)};
  blame(archive, [&] { validate(grid); });
  return grid;
}

inline std::string modes_name(std::size_t species, std::size_t axis) {
  return component(item("species", species) + "/modes", axis);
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

void transfer_range(auto& archive, const std::string& folder, auto& range,
                    std::size_t species = 0) {
  transfer(archive, folder + "/name", range.name);
  transfer_optional(archive, folder + "/species", range.species, species - 1);
  transfer(archive, folder + "/min", range.min);
  transfer(archive, folder + "/max", range.max);
}

inline void store_ranges(Archive& archive, const std::string& list, const Coverage& ranges) {
  for (std::size_t i = 0; i < ranges.size(); ++i) transfer_range(archive, item(list, i), ranges[i]);
}

/// The first range is that of the time. If none is stored, the length is the grid's and
/// collisions.rate is 0.
inline Coverage read_ranges(const Archive& archive, const std::string& list, std::size_t species) {
  Coverage ranges(item_count(archive, list));
  for (std::size_t i = 0; i < ranges.size(); ++i) {
    transfer_range(archive, item(list, i), ranges[i], species);
    if (ranges[i].min > ranges[i].max)
      archive.fail("'", item(list, i), "' has a min above its max");
  }
  if (ranges.empty() || ranges.front().name != "time" || ranges.front().min < 0) {
    archive.fail("'", list, "' must begin with a range of times >= 0");
  }
  ranges.front().species.reset();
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
    transfer_non_negative(archive, "longer_runs/after", all.front().max);
  Reach reach{{all}};
  const std::size_t tiers = item_count(archive, "longer_runs");
  for (std::size_t i = 0; i < tiers; ++i)
    reach.add(read_ranges(archive, item("longer_runs", i), species));
  return reach;
}

inline void transfer_norm(Archive& archive, const std::string& name, Norm norm) {
  archive.set_text(name, norm == Norm::coefficients ? "coefficients" : "distribution");
}

/// Format 1 names none, and has only Norm::coefficients.
inline void transfer_norm(const Archive& archive, const std::string& name, Norm& norm) {
  const std::string found = archive.contains(name) ? archive.string(name) : "coefficients";
  if (found != "coefficients" && found != "distribution")
    archive.fail("'", name, "' = ", found, ", but it must be coefficients or distribution");
  norm = found == "coefficients" ? Norm::coefficients : Norm::distribution;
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
