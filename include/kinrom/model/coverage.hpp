// The parameters that a model was trained on, and which of a run's lie outside them.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include <kinrom/problem/plasma.hpp>

namespace kinrom {

struct ParameterRange {
  std::optional<std::size_t> species;  ///< none for "time"
  std::string name;  ///< "time", or a field of Species, its basis or its Maxwellian
  double min = 0;
  double max = 0;
};

struct Extrapolation {
  ParameterRange trained;
  double value = 0;
};

namespace detail {

using Coverage = std::vector<ParameterRange>;

/// A single run at a single time, as ranges of no width. Time comes first.
template <VelocityBasis Basis>
Coverage coverage_of(const Plasma<Basis>& plasma, double time) {
  Coverage all{{std::nullopt, "time", time, time}};
  for (std::size_t s = 0; s < plasma.species.size(); ++s) {
    for (const auto& [name, value] : plasma.species[s].parameters()) {
      all.push_back({s, std::string(name), value, value});
    }
  }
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

/// A parameter that the training runs did not have is not reported.
inline std::vector<Extrapolation> outside(const Coverage& trained, const Coverage& run) {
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

}  // namespace detail
}  // namespace kinrom
