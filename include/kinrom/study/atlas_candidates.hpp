// The user's candidates as an atlas sees them: where they lie, which of them are the same, and what
// lies between them.
#pragma once

#include <algorithm>
#include <cstddef>
#include <functional>
#include <string>
#include <utility>
#include <vector>

#include <kinrom/model/parameter_space.hpp>
#include <kinrom/model/problem_features.hpp>
#include <kinrom/study/atlas_runs.hpp>
#include <kinrom/study/atlas_search.hpp>
#include <kinrom/study/failure.hpp>
#include <kinrom/study/midpoints.hpp>

namespace kinrom::detail {

/// It projects every initial state, and so refuses a bad one before any run.
inline ParameterSpace parameter_space_of(const Runner& runner, const std::vector<Case>& problems,
                                         const std::function<std::string(std::size_t)>& name_of) {
  std::vector<bool> shaped = runner.shaped(problems.front());
  for (const Case& problem : problems) {
    const std::vector<bool> own = runner.shaped(problem);
    for (std::size_t g = 0; g < own.size(); ++g) shaped[g] = shaped[g] || own[g];
  }
  std::vector<ProblemFeatures> all_features(problems.size());
  for (std::size_t i = 0; i < problems.size(); ++i)
    all_features[i] = at_place(name_of(i), [&] { return runner.features(problems[i], shaped); });
  return ParameterSpace(std::move(all_features));
}

struct Candidates {
  std::vector<Case> problems{};
  /// For two whose features agree: whether all else does.
  std::function<bool(const Case&, const Case&)> same{};
  /// The problem between two, or none.
  std::function<Case(const Case&, const Case&)> halfway{};

  Midpoint between(const ParameterSpace& space, std::size_t a, std::size_t b) const {
    constexpr double unlike = 0.5;  // the mean of two such shapes is 3% shorter than they are
    const std::vector<Vector>& one = space.all_features()[a].shapes;
    const std::vector<Vector>& other = space.all_features()[b].shapes;
    Midpoint middle{halfway(problems[a], problems[b])};
    for (std::size_t g = 0; g < one.size(); ++g) {
      if (one[g].isZero(0) || other[g].isZero(0)) continue;
      middle.mixture = middle.mixture || distance_between(one[g], other[g]) > unlike;
    }
    return middle;
  }
};

/// Whether two lists of drivers agree at every quarter of a step.
inline bool same_drive(const std::vector<GridDriver>& a, const std::vector<GridDriver>& b,
                       double dt, double until) {
  const auto times = std::size_t(std::min(4 * until / dt, 1e7));
  return std::ranges::equal(a, b, [&](const GridDriver& one, const GridDriver& other) {
    for (std::size_t i = 0; i <= times; ++i) {
      const double time = std::min(double(i) * dt / 4, until);
      if (one.amplitude(time) != other.amplitude(time)) return false;
    }
    return one.shape == other.shape;
  });
}

template <std::size_t N, class Basis>
Candidates candidates_of(const std::vector<Problem<N, Basis>>& problems, double dt, double until) {
  Candidates all;
  for (const Problem<N, Basis>& problem : problems) all.problems.push_back(erased(problem));
  all.same = [=](const Case& one, const Case& other) {
    const auto& a = restored<N, Basis>(one);
    const auto& b = restored<N, Basis>(other);
    for (std::size_t s = 0; s < N; ++s) {
      const Matrix x = initial_state(a.species[s], a.grid);
      const Matrix y = initial_state(b.species[s], b.grid);
      if (x.cols() != y.cols() || x != y) return false;
    }
    return same_drive(make_plasma(a).drivers, make_plasma(b).drivers, dt, until);
  };
  all.halfway = [](const Case& one, const Case& other) {
    auto middle = midpoint(restored<N, Basis>(one), restored<N, Basis>(other));
    return middle ? erased(*std::move(middle)) : Case{};
  };
  return all;
}

struct DistinctCandidates {
  Indices firsts;    ///< the candidates that repeat no earlier one
  Indices position;  ///< for each candidate, which of those it is

  DistinctCandidates(const Candidates& candidates, const ParameterSpace& space) {
    const auto same = [&](std::size_t i, std::size_t j) {
      const ProblemFeatures& one = space.all_features()[i];
      const ProblemFeatures& other = space.all_features()[j];
      return one.parameters == other.parameters && one.shapes == other.shapes &&
             candidates.same(candidates.problems[i], candidates.problems[j]);
    };
    for (std::size_t i = 0; i < candidates.problems.size(); ++i) {
      const auto twin = std::ranges::find_if(firsts, [&](std::size_t j) { return same(i, j); });
      position.push_back(to_size(twin - firsts.begin()));
      if (twin == firsts.end()) firsts.push_back(i);
    }
  }
};

/// Whether it has no ripple, no driver and no given field.
inline bool is_calm(const ProblemFeatures& features) {
  return std::ranges::none_of(features.parameters, [](const ParameterRange& range) {
    return range.min != 0 && (range.name == "perturbation" ||
                              std::ranges::count(field_feature_names, range.name) > 0);
  });
}

/// A run without a wave teaches nothing of the faint waves beside it. So in place of a calm
/// candidate there is a problem a little way towards the nearest that has a wave.
inline std::vector<SamplePoint> sample_points(const Candidates& candidates,
                                              const ParameterSpace& space,
                                              const Indices& distinct) {
  constexpr int halvings = 6;
  const auto site_of = [&](std::size_t i) -> auto& { return space.sites()[i]; };
  Indices stirred = distinct;
  std::erase_if(stirred, [&](std::size_t i) { return is_calm(space.all_features()[i]); });
  std::vector<SamplePoint> points;
  for (const std::size_t i : distinct) {
    const Case& own = candidates.problems[i];
    Case faint;
    if (!stirred.empty() && is_calm(space.all_features()[i]))
      faint = candidates.problems[nearest_of(site_of(i), stirred, 1, site_of).front()];
    for (int k = 0; k < halvings && faint; ++k) faint = candidates.halfway(own, faint);
    points.push_back({site_of(i), points.size(), faint ? faint : own, text("candidates[", i, "]")});
  }
  return points;
}

}  // namespace kinrom::detail
