// What a trainer makes of runs and of arrays, and what it refuses.
#include <algorithm>
#include <array>
#include <cstddef>
#include <vector>

#include "support/runs.hpp"

namespace kinrom::test {
namespace {

/// An observer that keeps every state of a one-species run.
struct Snapshots {
  std::vector<double> instants;
  std::vector<double> values;

  void operator()(const Fom<1>& fom) {
    const auto c = fom.coefficients(0);
    instants.push_back(fom.time());
    values.insert(values.end(), c.data(), c.data() + c.size());
  }

  std::array<xt::xtensor<double, 3>, 1> arrays() const {
    auto all = xt::xtensor<double, 3>::from_shape({instants.size(), 16, 15});
    std::copy(values.begin(), values.end(), all.data());
    return {all};
  }

  /// One column per time.
  Matrix kinetic() const {
    return Eigen::Map<const Matrix>(values.data(), 16 * 15, std::ssize(instants))
        .bottomRows(13 * 15);
  }
};

Snapshots snapshots_of_wave(double until) {
  Snapshots snapshots;
  Fom<1>(wave(), {0.05}).advance_to(until, snapshots);
  return snapshots;
}

TEST_CASE("a model's modes and singular values are those of the kinetic snapshots") {
  const Matrix snapshots = snapshots_of_wave(10).kinetic();
  const auto model = model_of(wave(), 10, {.tolerance = 1e-10});
  const Matrix u = modes_of(model, 0);
  const Vector sigma = model.singular_values(0);
  const Matrix right = inner(snapshots, u) * sigma.cwiseInverse().asDiagonal();
  CHECK(top(snapshots.col(0)) == 0);
  CHECK(orthonormality_error(u) < 1e-13);
  CHECK(orthonormality_error(right) < 1e-3);  // the sketch may drop 1e-3 of the tolerance
  CHECK((snapshots - times(u, inner(u, snapshots))).norm() < 2e-10 * sigma[0]);
  CHECK(sigma.minCoeff() > 1e-10 * sigma[0]);
}

TEST_CASE("arrays from another code train the same model as the run itself") {
  const Snapshots snapshots = snapshots_of_wave(3);
  Trainer<1> trainer({.rank = 6, .window = 1.0});
  trainer.add(wave(), snapshots.instants, snapshots.arrays());
  Rom<1> from_arrays(wave(0.08), {0.05}, trainer.model());
  Rom<1> from_run(wave(0.08), {0.05}, model_of(wave(), 3, trainer.options()));
  from_arrays.advance_to(3);
  from_run.advance_to(3);
  CHECK(from_arrays.model().windows() == 3);
  CHECK(gap(state_of(from_arrays), state_of(from_run)) < 1e-12);
}

TEST_CASE("bad arrays are refused whole") {
  const Snapshots snapshots = snapshots_of_wave(0.1);
  auto arrays = snapshots.arrays();
  Trainer<1> trainer;
  CHECK_REFUSES(trainer.add(wave(), {0, 1}, arrays), "3 snapshots");
  CHECK_REFUSES(trainer.add(wave(), {0, 1, 1}, arrays), "times[2] = 1");
  CHECK_REFUSES(trainer.add(wave(), {-1, 0, 1}, arrays), "time = -1");
  CHECK_REFUSES(trainer.add(wave(), {0, 1, not_a_number}, arrays), "time = nan");
  CHECK_REFUSES(trainer.add(wave(0.1, 16), {0, 1, 2}, arrays), "has shape [16, 15]");
  for (const double bad : {not_a_number, infinity}) {
    arrays[0](2, 7, 4) = bad;
    CHECK_REFUSES(trainer.add(wave(), {0, 1, 2}, arrays), "coefficients[2](7, 4)");
  }
  CHECK_REFUSES(trainer.model(), "0 snapshots");
}

TEST_CASE("training can go on after model(), and merging equals seeing both runs") {
  TrainingOptions options{.tolerance = 1e-8, .window = 1.5};
  SUBCASE("in the paper's norm") {}
  SUBCASE("in the other") { options.norm = Norm::distribution; }
  Trainer<1> both(options);
  Trainer<1> first(options);
  Trainer<1> second(options);
  Fom<1>(wave(0.1), {0.05}).advance_to(2, both);
  CHECK(both.model().windows() == 2);
  Fom<1>(wave(0.3), {0.05}).advance_to(4, both);
  Fom<1>(wave(0.1), {0.05}).advance_to(2, first);
  Fom<1>(wave(0.3), {0.05}).advance_to(4, second);
  first.merge(second);
  const auto merged = first.model();
  const auto expected = both.model();
  REQUIRE(merged.windows() == 3);
  for (std::size_t w = 0; w < 3; ++w) {
    CHECK(gap(merged.singular_values(0, w), expected.singular_values(0, w)) < 1e-10);
  }
  CHECK(gap(both.model({.rank = 3}).singular_values(0), expected.singular_values(0).head(3)) == 0);
}

TEST_CASE("one snapshot gives rank 1, whatever rank is asked for") {
  Fom<1> fom(wave(), {0.05});
  fom.advance_to(1);
  Trainer<1> trainer({.rank = 10});
  trainer(fom);
  CHECK(trainer.model().rank(0) == 1);
  CHECK(projection_error(trainer.model(), fom, 0) < 1e-10);
}

TEST_CASE("only zero snapshots give rank 0, which runs as the three-moment fluid model") {
  const auto model = model_of(wave(0), 1);
  REQUIRE(model.rank(0) == 0);
  CHECK(model.modes(0).size() == 0);
  Rom<1> rom(wave(1e-5), {0.01}, model);
  const Recorder run = record(rom, 20);
  const double k = modified_wavenumber<Central<2>>(0.5, rom.grid().spacing());
  CHECK(gap(fit_rate(run.time(), run.field_amplitude()).omega, std::sqrt(1 + 3 * k * k)) < 5e-3);
  CHECK(Drift(run).worst() < 1e-12);
  CHECK(rom.degrees_of_freedom() == 3 * 15);
}

TEST_CASE("bad options are refused") {
  CHECK_REFUSES(Trainer<1>({.rank = minus_one}), "rank = ");
  for (const double bad : {-1.0, infinity, not_a_number}) {
    CHECK_REFUSES(Trainer<1>({.tolerance = bad}), "tolerance = ");
    CHECK_REFUSES(Trainer<1>({.window = bad}), "window = ");
    CHECK_REFUSES(Trainer<1>({.field_tolerance = bad}), "field_tolerance = ");
  }
  CHECK_REFUSES(Trainer<1>({.norm = Norm(2)}), "norm = 2");
  CHECK_REFUSES(model_of(wave(0.1, 3, 8193), 0.05, {.norm = Norm::distribution}), "<= 8192");
  CHECK_REFUSES(Trainer<1>({.window = 0.0}), "window = 0");
  CHECK_REFUSES(Trainer<1>({.fluid_moments = 2}), "fluid_moments = 2");
  CHECK_REFUSES(Trainer<1>({.fluid_moments = minus_one}), "fluid_moments = ");
  CHECK_REFUSES(model_of(wave(), 1, {.fluid_moments = 16}), "fluid_moments = 16");
  CHECK_REFUSES(model_of(wave(), 1, {.window = 1e-300}), "window = 1e-300");
}

TEST_CASE("the exact tensor is refused on a grid that is too large for it") {
  Trainer<1> trainer({.field_tolerance = 0});
  CHECK_THROWS_WITH_AS(trainer(Fom<1>(wave(0.1, 16385, 6), {0.001})),
                       doctest::Contains("field_tolerance = 0"), std::invalid_argument);
}

TEST_CASE("a run of another size is refused, and the trainer stays as it was") {
  Trainer<1> trainer({.rank = 5});
  Fom<1>(wave(), {0.05}).advance_to(1, trainer);
  const Vector before = trainer.model().singular_values(0);
  CHECK_REFUSES(trainer(Fom<1>(wave(0.1, 16), {0.05})), "grid.points = 16");
  CHECK_REFUSES(trainer(Fom<1>(wave(0.1, 15, 20), {0.05})), "basis.modes = 20");

  Trainer<1> other(trainer.options());
  other(Fom<1>(wave(0.1, 16), {0.05}));
  CHECK_REFUSES(trainer.merge(other), "grid.points = 16");
  CHECK_REFUSES(trainer.merge(Trainer<1>()), "TrainingOptions");
  CHECK_REFUSES(trainer.merge(Trainer<1>({.rank = 5, .norm = Norm::distribution})),
                "TrainingOptions");
  CHECK_REFUSES(trainer.model({.rank = 6}), "rank <= 5");
  CHECK(gap(trainer.model().singular_values(0), before) == 0);
}

TEST_CASE("a window without a snapshot is refused") {
  Fom<1> fom(wave(), {0.05});
  fom.advance_to(2.5);
  Trainer<1> trainer({.window = 1.0});
  fom.advance_to(3, trainer);
  CHECK_REFUSES(trainer.model(), "no snapshot between t = 0 and 1");
}

}  // namespace
}  // namespace kinrom::test
