// The user's candidates as an atlas sees them: where they lie, and which of them are the same.
#pragma once

#include <algorithm>
#include <cstddef>
#include <utility>
#include <vector>

#include <kinrom/model/parameter_space.hpp>
#include <kinrom/model/problem_features.hpp>
#include <kinrom/study/atlas_survey.hpp>
#include <kinrom/study/failure.hpp>

namespace kinrom::detail {

/// It projects every initial state, and so refuses a bad one before any run.
template <std::size_t N, class Basis>
ParameterSpace parameter_space_of(const std::vector<Problem<N, Basis>>& candidates, double until) {
  std::vector<bool> shaped(N + 1);
  for (const Problem<N, Basis>& problem : candidates) {
    const Plasma<Basis> plasma = make_plasma(problem);
    for (std::size_t s = 0; s < N; ++s) shaped[s] = shaped[s] || !plasma.species[s].maxwellian;
    shaped[N] = shaped[N] || plasma.light_speed || !plasma.drivers.empty();
  }
  std::vector<ProblemFeatures> all_features;
  for (const Problem<N, Basis>& problem : candidates) {
    for_case("candidates", all_features.size(), [&] {
      for (std::size_t s = 0; s < N; ++s) {
        if (!shaped[s]) for_species(s, [&] { initial_state(problem.species[s], problem.grid); });
      }
      all_features.push_back(features_of(problem, make_plasma(problem), shaped, until));
    });
  }
  return ParameterSpace(std::move(all_features));
}

struct DistinctCandidates {
  Indices firsts;    ///< the candidates that repeat no earlier one
  Indices position;  ///< for each candidate, which of those it is

  template <std::size_t N, class Basis>
  DistinctCandidates(const std::vector<Problem<N, Basis>>& candidates,
                     const ParameterSpace& space) {
    const auto same = [&](std::size_t i, std::size_t j) {
      const ProblemFeatures& one = space.all_features()[i];
      const ProblemFeatures& other = space.all_features()[j];
      if (one.parameters != other.parameters || one.shapes != other.shapes) return false;
      return std::ranges::equal(
          candidates[i].species, candidates[j].species, [&](const auto& a, const auto& b) {
            const Matrix x = initial_state(a, candidates[i].grid);
            const Matrix y = initial_state(b, candidates[j].grid);
            return a.keep_background == b.keep_background && x.cols() == y.cols() && x == y;
          });
    };
    for (std::size_t i = 0; i < candidates.size(); ++i) {
      const auto twin = std::ranges::find_if(firsts, [&](std::size_t j) { return same(i, j); });
      position.push_back(to_size(twin - firsts.begin()));
      if (twin == firsts.end()) firsts.push_back(i);
    }
  }
};

/// list[i] for each index.
template <class T>
std::vector<T> picked(const std::vector<T>& list, const Indices& indices) {
  std::vector<T> found;
  found.reserve(indices.size());
  for (const std::size_t i : indices) found.push_back(list[i]);
  return found;
}

}  // namespace kinrom::detail
