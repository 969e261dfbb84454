// The measures of resolution and of a model's error, against their definitions.
#include <cmath>
#include <complex>
#include <cstddef>
#include <stdexcept>

#include "support/runs.hpp"

namespace kinrom::test {
namespace {

TEST_CASE("resolution reports the share in the last modes and in the highest harmonics") {
  const Grid grid{2 * pi, 16};
  const Eigen::ArrayXd x = grid.coordinates();
  Matrix c = Matrix::Zero(16, 20);
  c.col(0).setOnes();
  c.col(5) = 0.2 * (7 * x).sin();
  c.col(19) = 0.4 * x.cos();
  const Fom<1> fom({grid, {{{.basis = {20}, .initial = as_array(c)}}}}, {0.1});
  const Resolution found = resolution(fom, 0);
  CHECK(gap(found.velocity_tail, c.col(19).norm() / c.norm()) < 1e-13);
  CHECK(gap(found.spatial_tail, c.col(5).norm() / c.norm()) < 1e-13);
  const Matrix f = as_matrix(fom.distribution(0, Vector::LinSpaced(2001, -8, 8)));
  CHECK(found.min_f < 0);
  CHECK(gap(found.min_f, f.minCoeff()) < 0.05);
  CHECK(gap(found.max_f, f.maxCoeff()) < 0.05);
  CHECK_REFUSES(resolution(fom, 1), "species = 1");
}

TEST_CASE("a Maxwellian in its own basis is resolved and positive") {
  const Resolution found = resolution(Fom<1>(wave(0.1), {0.1}), 0);
  CHECK(found.velocity_tail == 0);
  CHECK(found.spatial_tail < 1e-15);
  CHECK(found.min_f >= 0);
  CHECK(gap(found.max_f, 1.1 / std::sqrt(2 * pi)) < 1e-14);
}

TEST_CASE("field_error is the relative 2-norm of the error in E") {
  // A wave this faint is linear, so a tenth more of it is a tenth more of its field.
  const auto run = [](double perturbation, double until = 2) {
    return record(Fom<1>(wave(perturbation), {0.1}), until);
  };
  CHECK(gap(field_error(run(1.1e-6), run(1e-6)), 0.1) < 1e-5);
  CHECK(gap(field_error(run(1e-6), run(-1e-6)), 2) < 1e-5);
  CHECK(field_error(run(0), run(1e-6)) == 1);
  CHECK(field_error(run(0), run(0)) == 0);
  CHECK_REFUSES(field_error(run(0.1), run(0)), "the reference's field is 0");
  CHECK_REFUSES(field_error(run(0.1), run(0.1, 3)), "ends at t = 2, but it must end at 3");
  CHECK_REFUSES(field_error(run(0.1), record(Fom<1>(wave(), {0.2}), 4)), "must end at 4");
  CHECK_REFUSES(field_error(Recorder(), Recorder()), "0 states");
  CHECK_REFUSES(field_error(Recorder(), run(0.1)), "the run has 0 states");
}

TEST_CASE("field_error compares the times and the harmonics that two runs have in common") {
  const auto run = [](std::size_t points, double dt) {
    return record(Fom<1>(wave(0.4, points), {dt}), 1.2);
  };
  const Recorder coarse = run(8, 0.3);
  const Recorder fine = run(15, 0.2);
  double miss = 0;
  double size = 0;
  for (std::size_t h = 1; h < 4; ++h) {
    for (std::size_t i = 0; i < 3; ++i) {  // t = 0, 0.6 and 1.2
      miss += std::norm(coarse.field_mode(h)[2 * i] - fine.field_mode(h)[3 * i]);
      size += std::norm(fine.field_mode(h)[3 * i]);
    }
  }
  CHECK(gap(field_error(coarse, fine), std::sqrt(miss / size)) < 1e-12);
  CHECK(field_error(record(Fom<1>(wave(0.4), {0.2}), 1.2, 2), fine) == 0);

  Problem<1> longer = wave(0.4, 8);
  longer.grid.length = 13;
  CHECK_REFUSES(field_error(record(Fom<1>(longer, {0.2}), 1.2), fine), "grid.length = 13");
}

TEST_CASE("DampingLoss follows the fall of the integral of f^2 in a wave that only streams") {
  Problem<1> problem = wave(0.1, 8, 64);
  problem.species[0].charge = 0;
  Fom<1> fom(problem, {0.02});
  const auto wave_norm = [&] {
    const Matrix f = as_matrix(fom.distribution(0, Vector::LinSpaced(801, -10, 10)));
    return (f.colwise() - f.rowwise().mean()).squaredNorm();
  };
  const double first = wave_norm();
  DampingLoss loss;
  CHECK_REFUSES(loss.share(0), "has seen no state");
  for (const double time : {6.0, 9.0}) {
    fom.advance_to(time, loss);
    CHECK(gap(loss.share(0), 1 - wave_norm() / first) < 1e-3);
  }
  CHECK_REFUSES(loss.share(1), "species = 1");
  CHECK_REFUSES(loss(Fom<1>(problem, {0.02})), "followed another run to t = 9");

  Problem<1> undamped = wave();
  undamped.species[0].collision_rate = 0;
  for (const Problem<1>& lossless : {undamped, wave(0)}) {
    DampingLoss none;
    Fom<1>(lossless, {0.1}).advance_to(1, none);
    CHECK(none.share(0) == 0);
  }
}

TEST_CASE("projection_error is the share of the kinetic state outside the window's basis") {
  const auto model = model_of(mixture(), 2, {.rank = 3, .window = 1.0});
  Fom<3> fom(mixture(15, -1.2), {0.05});
  CHECK(projection_error(model, fom, 0) == 0);
  for (const std::size_t window : {0, 1}) {
    fom.advance_to(double(window) + 0.5);
    const State state = state_of(fom);
    const double outside = (state[1] - projected(model, state, window)[1]).norm();
    CHECK(gap(projection_error(model, fom, 1), outside / state[1].rightCols(11).norm()) < 1e-10);
  }
  CHECK_REFUSES(projection_error(model, fom, 3), "species = 3");
  CHECK_REFUSES(projection_error(model, Fom<3>(mixture(16), {0.1}), 0), "grid.points = 16");
  fom.advance_to(2.5);
  CHECK_THROWS_AS(projection_error(model, fom, 0), std::out_of_range);
}

TEST_CASE("density_error is the mean relative error of the summed density") {
  const Recorder run = record(Fom<3>(mixture(15, -1.2), {0.1}), 1);
  const Recorder reference = record(Fom<3>(mixture(), {0.1}), 1);
  const auto error_of = [&](double ions) {
    const auto total = [ions](const Recorder& r) -> Eigen::ArrayXXd {
      return as_matrix(r.density(0)) + as_matrix(r.density(1)) + ions * as_matrix(r.density(2));
    };
    return (total(run) / total(reference) - 1).abs().mean();
  };
  CHECK(gap(density_error(run, reference), error_of(1)) < 1e-11);
  CHECK(gap(density_error(run, reference, {0, 1}), error_of(0)) < 1e-11);
  CHECK(density_error_history(run, reference)[0] < 1e-15);

  CHECK_REFUSES(density_error(run, reference, {3}), "species = 3");
  CHECK_REFUSES(density_error(run, Recorder()), "0 states");
  CHECK_REFUSES(density_error(run, record(Fom<3>(mixture(), {0.1}), 2)), "number of states");
  CHECK_REFUSES(density_error(run, record(Fom<3>(mixture(), {0.2}), 2)), "state 1 has time 0.1");
  CHECK_REFUSES(density_error(run, record(Fom<3>(mixture(16), {0.1}), 1)), "grid.points = 15");

  Problem<1> vacuum = wave();
  vacuum.species[0].initial = as_array(Matrix::Zero(15, 16));
  const Recorder empty = record(Fom<1>(vacuum, {0.1}), 0.1);
  CHECK(density_error(empty, empty) == 0);
  CHECK_REFUSES(density_error(record(Fom<1>(wave(), {0.1}), 0.1), empty), "density is 0");
}

}  // namespace
}  // namespace kinrom::test
