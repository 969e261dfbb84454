// The parameters that a model was trained on, and which of a run's lie outside them.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include <kinrom/problem/plasma.hpp>

namespace kinrom {

struct ParameterRange {
  std::optional<std::size_t> species;  ///< none for the time, the grid and the fields
  std::string
      name;  ///< "time", "length", or a field of Fields, Species, its basis or its Maxwellian
  double min = 0;
  double max = 0;

  bool operator==(const ParameterRange&) const = default;
};

struct Extrapolation {
  ParameterRange trained;
  double value = 0;
};

namespace detail {

using Coverage = std::vector<ParameterRange>;

inline ParameterRange length_range(const Grid& grid) {
  return {std::nullopt, "length", grid.length, grid.length};
}

inline ParameterRange collision_range(std::size_t species, double rate = 0) {
  return {species, "collisions.rate", rate, rate};
}

/// A single run at a single time, as ranges of no width. Time comes first.
template <VelocityBasis Basis>
Coverage coverage_of(const Plasma<Basis>& plasma, double time) {
  Coverage all{{std::nullopt, "time", time, time}};
  for (std::size_t s = 0; s < plasma.species.size(); ++s) {
    for (const auto& [name, value] : plasma.species[s].parameters()) {
      all.push_back({s, std::string(name), value, value});
    }
  }
  const auto add = [&](std::string name, double value) {
    all.push_back({std::nullopt, std::move(name), value, value});
  };
  for (std::size_t a = 0; a < 3 && ProductBasis<Basis>; ++a) {
    if (a > 0 && plasma.grid.axis(a).points > 1)
      add(text("length_", axis_names[a]), plasma.grid.axis(a).length);
    if (plasma.channels().magnetic && has_magnetic(axis_count<Basis>, a))
      add(text("background_", axis_names[a]), plasma.background[a]);
  }
  if (plasma.channels().magnetic) add("light_speed", plasma.light_speed.value_or(0));
  all.push_back(length_range(plasma.grid));
  for (std::size_t s = 0; s < plasma.species.size(); ++s)
    all.push_back(collision_range(s, plasma.species[s].dougherty_rate));
  return all;
}

template <class Ranges>
auto find_range(Ranges& ranges, const ParameterRange& like) {
  return std::find_if(ranges.begin(), ranges.end(), [&](const ParameterRange& range) {
    return range.species == like.species && range.name == like.name;
  });
}

inline void widen(Coverage& coverage, const Coverage& more) {
  for (const ParameterRange& range : more) {
    const auto known = find_range(coverage, range);
    if (known == coverage.end()) {
      coverage.push_back(range);
    } else {
      known->min = std::min(known->min, range.min);
      known->max = std::max(known->max, range.max);
    }
  }
}

/// The parameters that were trained on up to each time, since some runs may be longer than others.
struct Reach {
  /// The latest first. Each holds all runs that came as far as its last time, so more than the one
  /// before it.
  std::vector<Coverage> tiers;

  /// Of all runs.
  Coverage whole() const {
    Coverage all;
    for (const Coverage& tier : tiers) widen(all, tier);
    return all;
  }

  /// As users see them: with the length only if it varied, and collisions only if there were any.
  Coverage ranges(const Grid& grid) const {
    Coverage all = whole();
    std::erase_if(all, [&](const ParameterRange& range) {
      return range == length_range(grid) || range == collision_range(range.species.value_or(0));
    });
    return all;
  }

  double end() const { return tiers.front().front().max; }

  void add(const Coverage& more) {
    const auto later = [&](const Coverage& tier) { return tier.front().max >= more.front().max; };
    tiers.insert(std::partition_point(tiers.begin(), tiers.end(), later), more);
    for (auto tier = tiers.begin() + 1; tier != tiers.end();) {
      Coverage& before = *(tier - 1);
      Coverage both = before;
      widen(both, *tier);
      before.front().min = both.front().min;
      const bool adds_nothing = both == before;
      both.front().max = tier->front().max;
      if (both.front().max == before.front().max) before = both;
      *tier = both;
      tier = adds_nothing || both == before ? tiers.erase(tier) : tier + 1;
    }
  }

  /// A run's parameters are held against the training runs that came as far as its time. One that
  /// no run had is not reported.
  std::vector<Extrapolation> outside(const Coverage& run) const {
    const double time = run.front().min * (1 - 1e-12);
    Coverage trained = tiers.front();
    for (const Coverage& tier : tiers) {
      if (tier.front().max >= time) trained = tier;
    }
    const Coverage all = whole();
    trained.front() = all.front();
    trained.insert(trained.end(), all.begin(), all.end());  // for what only shorter runs had
    std::vector<Extrapolation> found;
    for (const ParameterRange& point : run) {
      const auto range = find_range(trained, point);
      if (range == trained.end()) continue;
      const double slack = 1e-12 * std::max(std::abs(range->min), std::abs(range->max));
      if (point.min < range->min - slack || point.min > range->max + slack) {
        found.push_back({*range, point.min});
      }
    }
    return found;
  }
};

}  // namespace detail
}  // namespace kinrom
