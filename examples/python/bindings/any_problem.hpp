// A Problem whose species count and basis are not part of its type.
#pragma once

#include <cstddef>
#include <tuple>
#include <vector>

#include <kinrom/basis/axes.hpp>
#include <kinrom/basis/product.hpp>
#include <kinrom/problem/problem.hpp>

namespace kinrom::python {

/// For each velocity axis, the modes and the two parameters.
using AnyBasis = std::vector<std::tuple<std::size_t, double, double>>;

struct AnyProblem {
  Grid grid;
  std::vector<Species<>> species;  ///< all but their bases
  std::vector<AnyBasis> bases;
  Fields fields;
};

template <class Basis>
Basis typed_basis(const AnyBasis& axes) {
  constexpr std::size_t count = detail::axis_count<Basis>;
  detail::require_count("the number of velocity axes", axes.size(), count, count);
  Basis basis;
  detail::for_each_axis(basis, [&]<class Own>(std::size_t a, Own& own) {
    own = {std::get<0>(axes[a]), std::get<1>(axes[a]), std::get<2>(axes[a])};
  });
  return basis;
}

template <class Basis>
AnyBasis erased_basis(const Basis& basis) {
  AnyBasis axes;
  detail::for_each_axis(basis, [&]<class Own>(std::size_t /*axis*/, const Own& own) {
    axes.emplace_back(own.modes, own.*Own::parameters[0].member, own.*Own::parameters[1].member);
  });
  return axes;
}

template <std::size_t N, class Basis>
Problem<N, Basis> typed_problem(const AnyProblem& given) {
  detail::require_count("the number of species", given.species.size(), N, N);
  Problem<N, Basis> problem{.grid = given.grid, .fields = given.fields};
  for (std::size_t s = 0; s < N; ++s) {
    // A new field of Species stops the build here.
    const auto& [charge, mass, no_basis, rate, initial, collisions, keep] = given.species[s];
    problem.species[s] = {charge,     mass, typed_basis<Basis>(given.bases[s]), rate, initial,
                          collisions, keep};
  }
  return problem;
}

template <std::size_t N, class Basis>
std::vector<Problem<N, Basis>> typed_problems(const std::vector<AnyProblem>& given) {
  std::vector<Problem<N, Basis>> problems;
  problems.reserve(given.size());
  for (const AnyProblem& one : given) problems.push_back(typed_problem<N, Basis>(one));
  return problems;
}

}  // namespace kinrom::python
