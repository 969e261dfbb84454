// The paper's two studies, and the three models that are trained on them.
#pragma once

#include <array>
#include <cstddef>
#include <string>

#include <kinrom/integrator/implicit_midpoint.hpp>
#include <kinrom/problem/problem.hpp>
#include <kinrom/training/options.hpp>

#include "../../examples/support/cases.hpp"
#include "support/measure.hpp"

namespace bench {

inline constexpr kinrom::ImplicitMidpoint midpoint{.dt = 0.01};

template <std::size_t N>
struct Study {
  std::string name;
  kinrom::Problem<N> (*make)(double, std::size_t, std::size_t);
  std::size_t points;
  std::size_t modes;
  std::array<double, 4> training;
  double training_time;
  std::size_t stride;           ///< steps between snapshots
  std::array<double, 2> tests;  ///< runs are timed on the first
  double test_time;

  kinrom::Problem<N> problem(double parameter) const { return make(parameter, points, modes); }
  kinrom::Problem<N> problem() const { return problem(tests[0]); }
};

inline Study<1> landau() {
  return {.name = "landau",
          .make = examples::landau,
          .points = sized(151U, 51U),
          .modes = sized(50U, 20U),
          .training = {0.6, 0.7, 0.8, 0.9},
          .training_time = sized(10.0, 2.0),
          .stride = 1,
          .tests = {0.5, 0.75},
          .test_time = sized(80.0, 4.0)};
}

inline Study<2> two_stream() {
  return {.name = "two_stream",
          .make = examples::two_stream,
          .points = sized(251U, 51U),
          .modes = sized(350U, 64U),
          .training = {1.05, 1.06, 1.07, 1.08},
          .training_time = sized(30.0, 4.0),
          .stride = 10,
          .tests = {1.065, 1.09},
          .test_time = sized(30.0, 4.0)};
}

/// offline/NAME writes the model's file into the working directory, and the others read it there.
template <std::size_t N>
struct Recipe {
  Study<N> study;
  kinrom::TrainingOptions options;
  std::string file;
};

inline Recipe<2> windows() { return {two_stream(), {.rank = 20, .window = 1.0}, "windows.h5"}; }
inline Recipe<2> one_basis() { return {two_stream(), {.rank = 150}, "one_basis.h5"}; }
inline Recipe<1> landau_basis() { return {landau(), {.rank = 50}, "landau.h5"}; }

}  // namespace bench
