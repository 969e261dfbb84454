// The parts into which an atlas divides its candidates, each with a model of its own.
#pragma once

#include <algorithm>
#include <cstddef>
#include <memory>
#include <utility>

#include <kinrom/model/model_data.hpp>
#include <kinrom/study/atlas_survey.hpp>
#include <kinrom/training/nested_model.hpp>

namespace kinrom::detail {

/// How rich a local model is.
struct Recipe {
  int sharpness = 0;  ///< how often its truncation has been made finer
  int breadth = 0;    ///< how often it has taken in more runs

  bool operator==(const Recipe&) const = default;
  Recipe operator+(const Recipe& step) const {
    return {sharpness + step.sharpness, breadth + step.breadth};
  }
  bool allowed() const { return -2 <= sharpness && sharpness <= 2 && breadth <= 2; }

  /// The runs that the model has for each of its candidates.
  std::size_t neighbours() const { return 7 + 5 * std::size_t(breadth); }
};

struct LocalModel {
  std::shared_ptr<const NestedModel> nested;
  ModelHandle model;
};

struct Region {
  Indices members;  ///< candidates, ascending
  Recipe recipe{};
  Indices sources{};                            ///< the runs in its model
  std::shared_ptr<const NestedModel> nested{};  ///< the model, and all smaller ones
  ModelHandle model{};
  bool retuned = false;    ///< whether that has been tried for these sources
  bool exhausted = false;  ///< whether a richer model has proved no better
  bool tested = true;      ///< false from its halving until a run has tested its own model

  bool holds(std::size_t candidate) const { return std::ranges::binary_search(members, candidate); }

  /// Without those whose full-order run blew up, which no model can mend.
  Indices points(const AtlasSurvey& survey) const {
    Indices found = all_up_to(survey.points.size());
    std::erase_if(found, [&](std::size_t i) {
      return survey.points[i].failed || !holds(survey.points[i].candidate);
    });
    return found;
  }

  /// Takes a new model. What was tried in vain for the old one may help now.
  void adopt(const Recipe& new_recipe, Indices new_sources, LocalModel made) {
    recipe = new_recipe;
    sources = std::move(new_sources);
    nested = std::move(made.nested);
    model = std::move(made.model);
    exhausted = false;
  }

  /// The runs that are among the nearest to any of its candidates.
  Indices nearest_runs(const AtlasSurvey& survey, const Recipe& wanted) const {
    const Indices runs = survey.runs();
    Indices found;
    for (const std::size_t member : members) {
      const Indices near = survey.nearest(survey.site(member), runs, wanted.neighbours());
      found.insert(found.end(), near.begin(), near.end());
    }
    std::ranges::sort(found);
    found.erase(std::unique(found.begin(), found.end()), found.end());
    return found;
  }

  /// Whether its model is slow, and it holds enough runs that each half could do with fewer.
  bool too_large(const AtlasSurvey& survey) const {
    constexpr Index most_rank = 64;
    constexpr int least_runs = 8;
    const auto inside = [&](std::size_t run) { return holds(run); };
    if (!model.data || std::ranges::count_if(survey.runs(), inside) < least_runs) return false;
    return rank() > most_rank;
  }

  /// The largest in its model.
  Index rank() const {
    Index most = 0;
    for (const SpeciesModel& species : model.data->species)
      most = std::max(most, species.most_rank());
    return most;
  }

  /// Keeps the half that is nearer to one end, and returns the other. Both need a new model.
  Region halve(const AtlasSurvey& survey) {
    const Vector& end = survey.site(survey.farthest(survey.site(members.front()), members));
    members = survey.nearest(end, members, members.size());
    const auto cut = members.begin() + std::ssize(members) / 2;
    Region other{{cut, members.end()}, recipe, {}, nested, model};
    tested = other.tested = false;
    members.erase(cut, members.end());
    sources.clear();
    std::ranges::sort(members);
    std::ranges::sort(other.members);
    return other;
  }
};

}  // namespace kinrom::detail
