// Splitting4 on reduced models: against other integrators and the full-order model.
#include <cmath>
#include <cstddef>
#include <utility>

#include "support/split_runs.hpp"

namespace kinrom::test {
namespace {

template <class Basis>
auto split_model(const TrainingOptions& options, std::size_t points = 15) {
  return model_of<SplitStencil<Basis>>(mixture<Basis>(points), 4, options);
}

TEST_CASE_TEMPLATE("a reduced Splitting4 is of fourth order", Basis, Hermite, Legendre) {
  for (const TrainingOptions& options :
       {TrainingOptions{.rank = 9, .window = 0.4}, TrainingOptions{.rank = 6, .fluid_moments = 6},
        TrainingOptions{.rank = 5, .field_tolerance = 0.1, .norm = Norm::distribution}}) {
    CAPTURE(*options.rank);
    const auto model = split_model<Basis>(options, 20);
    const auto problem = mixture<Basis>(20, -1.45);
    const State exact = final_state(SplitRom<3, Basis, RungeKutta4>(problem, {0.002}, model), 1.2);
    const auto error = [&](double dt) {
      return gap(final_state(SplitRom<3, Basis>(problem, {dt}, model), 1.2), exact);
    };
    CHECK(std::abs(std::log2(error(0.1) / error(0.05)) - Splitting4::order) < 0.3);
  }
}

TEST_CASE_TEMPLATE("with a complete basis a long reduced step is the full one", Basis, Hermite,
                   Legendre) {
  auto problem = wave<Basis>(0.2, 6, 16);
  problem.species[0].collision_rate = 0;
  for (const std::size_t fluid : {3, 4, 15}) {
    CAPTURE(fluid);
    const auto model = random_model<SplitStencil<Basis>>(
        problem, 90, {.rank = 90, .field_tolerance = 0, .fluid_moments = fluid});
    // Each of the 13 series of a step may miss 1e-5.
    CHECK(gap(final_state(SplitRom<1, Basis>(problem, {1}, model), 2),
              final_state(SplitFom<1, Basis>(problem, {1}), 2)) < 2.6e-4);
    CHECK(gap(final_state(SplitRom<1, Basis>(problem, {0.02}, model), 0.1),
              final_state(SplitFom<1, Basis>(problem, {0.02}), 0.1)) < 1e-12);
  }
}

TEST_CASE_TEMPLATE("a reduced Splitting4 keeps the invariants", Basis, Hermite, Legendre) {
  for (const std::size_t fluid : {3, 5}) {
    const auto model = split_model<Basis>({.rank = 4, .window = 1, .fluid_moments = fluid});
    CHECK(Drift(record(SplitRom<3, Basis>(mixture<Basis>(), {0.5}, model), 3.7)).worst() < 1e-14);
  }
}

TEST_CASE("a model of rank 0 is split as a fluid, also on a fine grid") {
  const auto model = model_of(wave(0, 601), 0.1);
  REQUIRE(model.rank(0) == 0);
  SplitRom<1, Hermite> rom(wave(1e-7, 601), {0.5}, model);
  const Vector first = rom.electric_field();
  rom.advance_to(10);
  // Three moments give omega^2 = 1 + 3 k^2, and leave a part of the wave standing.
  const double k = modified_wavenumber<Central<2>>(0.5, rom.grid().spacing());
  const double square = 1 + 3 * k * k;
  const double swing = (1 + k * k) / square;
  CHECK(top(rom.electric_field() - (1 - swing + swing * std::cos(10 * std::sqrt(square))) * first) <
        1e-4 * top(first));
}

TEST_CASE("a reduced Splitting4 damps at a high rate") {
  auto problem = wave(0.1);
  problem.species[0].collision_rate = 3000;
  const auto model = model_of(problem, 6, {.rank = 20, .fluid_moments = 4});
  SplitRom<1, Hermite> split(problem, {0.25}, model);
  Rom<1> implicit(problem, {0.01}, model);
  split.advance_to(6);
  implicit.advance_to(6);
  CHECK(gap(split.electric_field(), implicit.electric_field()) < 0.02);
}

TEST_CASE("a split run trains a model, and the indicator follows its error") {
  Trainer<1> trainer({.rank = 30, .window = 2, .norm = Norm::distribution});
  SplitFom<1, Hermite>(wave(0.2), {0.25}).advance_to(6, trainer);
  const Recorder full = record(SplitFom<1, Hermite>(wave(0.2), {0.5}), 6);
  double last_error = infinity;
  double last_indicator = infinity;
  for (const std::size_t rank : {2, 4, 8}) {
    SplitRom<1, Hermite> rom(wave(0.2), {0.5}, trainer.model({.rank = rank}));
    const double error = field_error(record(rom, 6), full);
    Rom<1> small_steps(wave(0.2), {0.01}, rom.model());
    small_steps.advance_to(6);
    CHECK(std::abs(std::log2(rom.error_indicator() / small_steps.error_indicator())) < 1);
    CHECK(std::exchange(last_error, error) > 2 * error);
    CHECK(std::exchange(last_indicator, rom.error_indicator()) > rom.error_indicator());
  }
  CHECK(last_error < 1e-3);
}

TEST_CASE("the rough modes of a large Legendre model do not spoil a long step") {
  const auto beams = [](double drift) {
    const auto f = [drift](double x, double v) {
      const auto beam = [v](double u) { return std::exp(-4 * (v - u) * (v - u)); };
      return (1 + 0.1 * std::cos(x)) * (beam(drift) + beam(-drift)) / std::sqrt(pi);
    };
    return Problem<1, Legendre>{{2 * pi, 16},
                                {{{.basis = {100, -2.8, 2.8}, .collision_rate = 1, .initial = f}}}};
  };
  Trainer<1, Legendre, Fourier> trainer({.rank = 32, .window = 2, .norm = Norm::distribution});
  for (const double drift : {1.05, 1.06, 1.07, 1.08})
    SplitFom<1, Legendre>(beams(drift), {0.25}).advance_to(26, trainer);
  const auto model = trainer.model();
  SplitRom<1, Legendre> rom(beams(1.065), {1}, model);
  const Recorder fine = record(SplitRom<1, Legendre>(beams(1.065), {0.0625}, model), 26, 16);
  CHECK(field_error(record(rom, 26), fine) < 5e-3);
  CHECK(rom.iterations().evaluations > 6 * rom.steps());
}

TEST_CASE("a copy and a restart of a reduced split run go on bit for bit, across windows") {
  using Solver = SplitRom<3, Legendre>;
  Solver rom(mixture<Legendre>(), {0.5}, split_model<Legendre>({.rank = 7, .window = 1}));
  for (const double pause : {1.0, 1.7}) {
    rom.advance_to(pause);
    Solver copy = rom;
    Solver again = restarted(rom);
    CHECK(gap(final_state(again, 4), final_state(copy, 4)) == 0);
    CHECK(again.error_indicator() == copy.error_indicator());
  }
}

}  // namespace
}  // namespace kinrom::test
