// Reduced models on a grid of velocities, against the full model.
#include <cmath>
#include <cstddef>

#include "support.hpp"

namespace kinrom::test::sinc {
namespace {

template <class Basis, class Make>
auto trained(const Make& make, double until) {
  Trainer<1, Basis, Fourier> trainer(
      {.tolerance = 1e-6, .window = 2, .field_tolerance = 1e-6, .norm = Norm::distribution});
  for (const double amplitude : {0.2, 0.23, 0.27, 0.3})
    Full<1, Basis>(make(amplitude), {0.125}).advance_to(until, trainer);
  return trainer.model();
}

TEST_CASE("a model on Sinc serves a new amplitude, with each source and either integrator") {
  for (const int source : {0, 1, 2, 3}) {
    CAPTURE(source);
    const auto make = [=](double amplitude) {
      auto problem = ripple(amplitude, 12, 48, 6);
      problem.species[0].collision_rate = 5;
      problem.species[0].keep_background = source == 1;
      problem.species[0].collisions = {source == 2 ? 0.02 : 0};
      if (source == 3)
        problem.fields.drivers = {{[](const Place& x) { return Place(std::sin(x[0] / 2), 0, 0); },
                                   [](double t) { return 0.05 * std::sin(t); }}};
      return problem;
    };
    const auto model = trained<Sinc>(make, 8);
    const Recorder split =
        record(Rom<1, Sinc, Fourier, ForceGradient>(make(0.25), {0.5}, model), 8);
    CHECK(field_error(split, record(Full<1>(make(0.25), {0.5}), 8)) < 1e-3);
    const Recorder implicit = record(Rom<1, Sinc, Fourier>(make(0.25), {0.1}, model), 8);
    CHECK(field_error(implicit, record(Full<1, Sinc, ImplicitMidpoint>(make(0.25), {0.1}), 8)) <
          1e-3);
    if (source < 3) CHECK(std::max(Drift(split).worst(), Drift(implicit).worst()) < 1e-13);
  }
}

// From the states at whole steps alone the error is 0.1 at any rank, and with a steep weight in
// SincModes it is of order 1 at the looser tolerance.
TEST_CASE("a model of long split steps follows two beams through saturation") {
  const auto beams = [](double drift) {
    const auto f = [drift](double x, double v) {
      const auto beam = [v](double u) { return std::exp(-4 * (v - u) * (v - u)) / std::sqrt(pi); };
      return (1 + 0.1 * std::cos(x)) * (beam(drift) + beam(-drift));
    };
    return Problem<1, Sinc>{{2 * pi, 32},
                            {{{.basis = {100, -3.3, 3.3}, .collision_rate = 10, .initial = f}}}};
  };
  const ForceGradient rule{1, 2};
  Trainer<1, Sinc, Fourier> trainer({.tolerance = 1e-5, .window = 2, .norm = Norm::distribution});
  for (const double drift : {1.05, 1.056, 1.065, 1.074, 1.08})
    Full<1>(beams(drift), rule).advance_to(30, trainer);
  const Recorder exact = record(Full<1>(beams(1.06), rule), 30);
  const auto error = [&](double tolerance) {
    const auto model = trainer.model({.tolerance = tolerance});
    return field_error(record(Rom<1, Sinc, Fourier, ForceGradient>(beams(1.06), rule, model), 30),
                       exact);
  };
  CHECK(error(3e-3) < 0.1);
  CHECK(error(1e-5) < 1e-3);
}

TEST_CASE("a reduced run in 2D2V gives f on the grid, and hands over to a full one") {
  const auto make = [](double amplitude) {
    auto problem = plane<1>({11, 6, {9, 6}}, amplitude, 28);
    problem.species[0].collision_rate = 5;
    return problem;
  };
  const auto model = trained<Plane>(make, 4);
  Rom<1, Plane, Fourier, ForceGradient> rom(make(0.25), {0.5}, model);
  Full<1, Plane> fom(make(0.25), {0.5});
  CHECK(field_error(record(rom, 4), record(fom, 4)) < 1e-3);
  CHECK(gap(state_of(rom), state_of(fom)) < 1e-3);
  CHECK(boundary_share(rom, 0) < 1e-4);
  CHECK(gap(final_state(Full<1, Plane>(rom), 6), final_state(fom, 6)) < 1e-3);
}

TEST_CASE("snapshots from another code are values of f, and a POD mode has a picture") {
  const auto problem = ripple(0.3, 8, 24, 6);
  Full<1> fom(problem, {1});
  fom.step();
  xt::xtensor<double, 3> snapshot = xt::xtensor<double, 3>::from_shape({1, 24, 8});
  const xt::xtensor<double, 2> f = fom.coefficients(0);
  std::copy_n(f.data(), f.size(), snapshot.data());
  Trainer<1, Sinc, Fourier> trainer({.rank = 1});
  trainer.add(problem, {0}, {snapshot});
  auto same = problem;
  same.species[0].initial = f;
  const auto model = trainer.model();
  CHECK(gap(state_of(Rom<1, Sinc, Fourier, ForceGradient>(same, {1}, model)), state_of(fom)) <
        1e-7);

  // The one mode is f less its fluid part, so it has no mass, momentum or energy.
  const Vector v = problem.species[0].basis.nodes();
  const Matrix mode = as_matrix(
      phase_space(problem.species[0].basis, as_array(modes_of(model, 0).reshaped(8, 21)), v));
  CHECK(top(mode) > 0.1);
  for (const int power : {0, 1, 2}) CHECK(top(inner(mode, v.array().pow(power))) < 1e-12);
}

}  // namespace
}  // namespace kinrom::test::sinc
