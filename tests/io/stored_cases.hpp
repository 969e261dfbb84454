// The small runs and models that the tests of stored objects share. The fixtures in
// tests/data/format_1 were made from them, so they must not change.
#pragma once

#include <doctest/doctest.h>

#include <cstddef>
#include <numbers>

#include <kinrom/rom.hpp>
#include <kinrom/training/trainer.hpp>

namespace io_test {

using kinrom::Central;
using kinrom::Fom;
using kinrom::Legendre;
using kinrom::ReducedModel;
using kinrom::Rom;
using kinrom::Trainer;

inline constexpr double two_pi = 2 * std::numbers::pi;
inline constexpr kinrom::ImplicitMidpoint small_step{.dt = 0.0625};

/// Two beams that differ in every parameter but their density, on an even grid.
inline kinrom::Problem<2> beams(double drift = 1.1) {
  kinrom::Problem<2> problem{.grid = {two_pi, 10}};
  problem.species[0] = {.basis = {7, 0.5, -drift},
                        .collision_rate = 5,
                        .initial = kinrom::Maxwellian{0.5, 0.5 / std::numbers::sqrt2, -drift, 0.1}};
  problem.species[1] = {
      .charge = -1.25,
      .mass = 2,
      .basis = {8, 0.75, drift},
      .collision_rate = 4,
      .initial = kinrom::Maxwellian{0.5, 0.75 / std::numbers::sqrt2, drift, 0.05, 2}};
  return problem;
}

template <class Solver, class Observer>
void observe(Solver solver, double until, Observer& observer) {
  solver.advance_to(until, observer);
}

inline constexpr kinrom::TrainingOptions beam_training{.tolerance = 1e-4, .window = 0.5};

/// Three windows, to t = 1.5, whose ranks differ.
inline const ReducedModel<2>& beam_model() {
  static const ReducedModel<2> model = [] {
    Trainer<2> trainer(beam_training);
    observe(Fom<2>(beams(), small_step), 1.5, trainer);
    return trainer.model();
  }();
  return model;
}

using WaveModel = ReducedModel<1, Legendre, Central<4>>;
using WaveFom = Fom<1, Legendre, Central<4>, kinrom::GaussLegendre4>;
using WaveRom = Rom<1, Legendre, Central<4>, kinrom::GaussLegendre4>;
inline constexpr kinrom::GaussLegendre4 gauss_step{.dt = 0.0625, .tolerance = 1e-13};

/// A Langmuir wave on an odd grid, with every policy other than the default.
inline kinrom::Problem<1, Legendre> wave() {
  return {{2 * two_pi, 9},
          {{{.basis = {24, -5.5, 6}, .initial = kinrom::Maxwellian{.perturbation = 0.1}}}}};
}

/// With a fourth fluid moment, which gives it every kind of operator. Two windows, to t = 1.
inline const WaveModel& wave_model() {
  static const WaveModel model = [] {
    Trainer<1, Legendre, Central<4>> trainer({.rank = 6, .window = 0.5, .fluid_moments = 4});
    observe(WaveFom(wave(), gauss_step), 1, trainer);
    return trainer.model();
  }();
  return model;
}

/// Checks that all that two solvers show, short of their full-size state, is equal to the last bit.
template <class Solver>
void check_same_run(const Solver& a, const Solver& b) {
  CHECK(a.time() == b.time());
  CHECK(a.steps() == b.steps());
  CHECK(a.iterations().evaluations == b.iterations().evaluations);
  CHECK(a.iterations().newton_steps == b.iterations().newton_steps);
  CHECK(a.iterations().newton == b.iterations().newton);
  CHECK(a.iterations().krylov == b.iterations().krylov);
  CHECK(a.degrees_of_freedom() == b.degrees_of_freedom());
  CHECK((a.electric_field() == b.electric_field()));
  for (std::size_t s = 0; s < Solver::species_count; ++s) {
    CHECK((a.energy_density(s) == b.energy_density(s)));
    REQUIRE(a.local_residuals(s).has_value() == b.local_residuals(s).has_value());
    if (a.local_residuals(s)) CHECK((a.local_residuals(s)->energy == b.local_residuals(s)->energy));
  }
  if constexpr (requires { a.error_indicator(); }) {
    CHECK(a.error_indicator() == b.error_indicator());
    CHECK(a.extrapolations().size() == b.extrapolations().size());
  } else {
    for (std::size_t s = 0; s < Solver::species_count; ++s) {
      CHECK((a.coefficients(s) == b.coefficients(s)));
    }
  }
}

}  // namespace io_test
