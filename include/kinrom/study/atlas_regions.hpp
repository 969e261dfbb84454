// The parts into which a scan is divided, each with a model of its own.
#pragma once

#include <algorithm>
#include <cstddef>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include <kinrom/model/model_data.hpp>
#include <kinrom/study/atlas_survey.hpp>
#include <kinrom/training/nested_model.hpp>
#include <kinrom/training/reduce.hpp>

namespace kinrom::detail {

/// How rich a local model is.
struct Recipe {
  int sharpness = 0;  ///< how often its truncation has been made finer
  int breadth = 0;    ///< how often it has taken in more runs
  int field = 0;      ///< how often the field's truncation alone has been made finer

  bool operator==(const Recipe&) const = default;
  Recipe operator+(const Recipe& step) const {
    return {sharpness + step.sharpness, breadth + step.breadth, field + step.field};
  }
  bool allowed() const {
    return -2 <= sharpness && sharpness <= 2 && 0 <= breadth && breadth <= 2 && 0 <= field &&
           field <= 2;
  }

  /// The runs that the model has for each of its anchors.
  std::size_t neighbours() const { return 7 + 5 * std::size_t(breadth); }
};

/// A model, and what its modes were made from.
struct PooledModel : NestedModel {
  Indices runs;  ///< their names in the SnapshotPool
  double tolerance;
  Thrift thrift;
};

struct LocalModel {
  std::shared_ptr<const PooledModel> nested;
  ModelHandle model;
};

inline Index highest_rank(const ModelData& model) {
  Index most = 0;
  for (const SpeciesModel& species : model.species) most = std::max(most, species.most_rank());
  return most;
}

struct Region {
  Indices members;  ///< anchors, ascending
  Recipe recipe{};
  Index rank = 0;                               ///< the highest in its whole model
  Indices sources{};                            ///< the runs in its model
  std::shared_ptr<const PooledModel> nested{};  ///< the model, and all smaller ones
  ModelHandle model{};
  bool retuned = false;    ///< whether that has been tried for these sources
  bool exhausted = false;  ///< whether a richer model has proved no better
  bool tested = true;      ///< false from its halving until a run has tested its own model
  double floor = 0;        ///< an error at its own runs that no other truncation has lowered

  bool holds(const SamplePoint& point) const {
    return std::ranges::binary_search(members, point.anchor);
  }

  /// Without those whose full-order run blew up, which no model can mend.
  Indices points(const AtlasSurvey& survey) const {
    return survey.where([&](const SamplePoint& point) { return !point.failed && holds(point); });
  }

  /// Takes a new model. What was tried in vain for the old one may help now.
  void adopt(const Recipe& new_recipe, Indices new_sources, LocalModel made) {
    recipe = new_recipe;
    sources = std::move(new_sources);
    nested = std::move(made.nested);
    model = std::move(made.model);
    rank = highest_rank(*model.data);
    exhausted = false;
  }

  /// The runs that are among the nearest to any of its anchors.
  Indices nearest_runs(const AtlasSurvey& survey, const Recipe& wanted) const {
    const Indices runs = survey.runs();
    Indices found;
    for (const std::size_t member : members) {
      const Indices near = survey.nearest(survey.anchors[member], runs, wanted.neighbours());
      found.insert(found.end(), near.begin(), near.end());
    }
    std::ranges::sort(found);
    found.erase(std::unique(found.begin(), found.end()), found.end());
    return found;
  }

  /// Its two halves along its longest direction. Both need a new model. There are none if they
  /// would need nearly all of its runs each, as they do where many parameters matter.
  std::optional<std::pair<Region, Region>> halves(const AtlasSurvey& survey) const {
    constexpr int least_runs = 8;
    constexpr double most_shared = 0.85;
    const auto inside = [&](std::size_t run) { return holds(survey.points[run]); };
    if (members.size() < 2 || std::ranges::count_if(survey.runs(), inside) < least_runs)
      return std::nullopt;
    const std::size_t end = survey.anchors_from(survey.anchors[members.front()], members).back();
    const Indices order = survey.anchors_from(survey.anchors[end], members);
    const auto half = [&](auto first, auto last) {
      Region part{{first, last}, recipe, rank, {}, nested, model};
      std::ranges::sort(part.members);
      part.tested = false;
      return part;
    };
    const auto middle = order.begin() + std::ssize(order) / 2;
    std::pair both(half(order.begin(), middle), half(middle, order.end()));
    const auto needs = [&](const Region& region) {
      return double(region.nearest_runs(survey, recipe).size());
    };
    if (needs(both.first) + needs(both.second) > 2 * most_shared * needs(*this))
      return std::nullopt;
    return both;
  }
};

/// Halves each region whose rank is above `large`, as often as that helps.
inline void divide(std::vector<Region>& regions, const AtlasSurvey& survey, Index large) {
  for (std::size_t r = 0; r < regions.size(); ++r) {
    while (regions[r].rank > large) {
      auto both = regions[r].halves(survey);
      if (!both) break;
      regions[r] = std::move(both->first);
      regions.push_back(std::move(both->second));
    }
  }
}

/// For each anchor, its region.
inline Indices regions_of(const std::vector<Region>& regions, std::size_t anchors) {
  Indices found(anchors);
  for (std::size_t r = 0; r < regions.size(); ++r) {
    for (const std::size_t member : regions[r].members) found[member] = r;
  }
  return found;
}

}  // namespace kinrom::detail
