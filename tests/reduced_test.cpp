// What a reduced model predicts, and how it hands over.
#include <cstddef>
#include <initializer_list>
#include <stdexcept>

#include "support/runs.hpp"

namespace kinrom::test {
namespace {

template <class Stencil = Central<2>, class Make>
auto model_over(std::initializer_list<double> parameters, const Make& make, double until,
                const TrainingOptions& options) {
  return [&]<std::size_t N, class Basis>(const Problem<N, Basis>&) {
    Trainer<N, Basis, Stencil> trainer(options);
    for (const double p : parameters) {
      Fom<N, Basis, Stencil>(make(p), {0.05}).advance_to(until, every(2, trainer));
    }
    return trainer.model();
  }(make(*parameters.begin()));
}

template <std::size_t N, class Basis, class Stencil>
double prediction_error(const ReducedModel<N, Basis, Stencil>& model,
                        const Problem<N, Basis>& problem, double until) {
  return density_error(record(Rom<N, Basis, Stencil>(problem, {0.05}, model), until),
                       record(Fom<N, Basis, Stencil>(problem, {0.05}), until));
}

TEST_CASE("the small two-stream case is predicted between its training drifts") {
  const auto windowed = model_over({1.05, 1.08}, two_stream_small, 15, {.rank = 20, .window = 1.0});
  CHECK(windowed.windows() == 15);
  CHECK(prediction_error(windowed, two_stream_small(1.065), 15) < 1e-3);
}

TEST_CASE("a Legendre model predicts a nonlinear wave at a temperature that it has not seen") {
  const auto make = [](double speed) {
    return Problem<1, Legendre>{{4 * pi, 21}, {electrons<Legendre>(48, {1, speed, 0, 0.2}, 0.5)}};
  };
  for (const std::size_t moments : {3, 5}) {
    CAPTURE(moments);
    const auto model =
        model_over<Central<4>>({0.8, 0.9, 1.0}, make, 10, {.rank = 60, .fluid_moments = moments});
    CHECK(prediction_error(model, make(0.85), 10) < 1e-3);
    CHECK(prediction_error(model_of<Central<4>>(make(1), 10, {.rank = 2}), make(0.85), 10) > 1e-3);
  }
}

TEST_CASE("three species reduce, with any number of fluid moments, and better at a higher rank") {
  const auto make = [](double drift) { return mixture(15, drift); };
  for (const std::size_t moments : {3, 4, 11}) {
    CAPTURE(moments);
    const auto low = model_over({-1.6, -1.4}, make, 6, {.rank = 3, .fluid_moments = moments});
    const auto high = model_over({-1.6, -1.4}, make, 6, {.rank = 40, .fluid_moments = moments});
    const double error = prediction_error(high, mixture(), 6);
    CHECK(error < 1e-4);
    CHECK(error < 0.1 * prediction_error(low, mixture(), 6));
    CHECK(low.modes(1).shape(1) == 14 - moments);
  }
}

TEST_CASE("a full solver takes over from a reduced one with nothing changed") {
  Rom<3> rom(mixture(), {0.05}, model_of(mixture(), 2, {.rank = 5, .window = 1.0}));
  Recorder run = record(rom, 2);
  Fom<3> fom(rom);
  CHECK(fom.time() == 2);
  CHECK(fom.steps() == 40);
  CHECK(gap(state_of(fom), state_of(rom)) == 0);
  fom.advance_to(4, run);
  CHECK(run.size() == 81);
  CHECK(Drift(run).worst() < 1e-12);
}

TEST_CASE("a model without its modes runs alike, and says what it lacks") {
  const auto model = model_of(wave(), 2, {.rank = 5, .window = 1.0});
  Rom<1> whole(wave(), {0.05}, model);
  Rom<1> light(wave(), {0.05}, model.without_modes());
  whole.advance_to(2);
  light.advance_to(2);
  CHECK(gap(light.electric_field(), whole.electric_field()) == 0);
  CHECK_THROWS_WITH_AS(light.coefficients(0), doctest::Contains("attach_modes"), std::logic_error);
  CHECK_REFUSES(light.attach_modes(model_of(wave(0.2), 2, {.rank = 5, .window = 1.0})), "another");
  light.attach_modes(model);
  CHECK(gap(state_of(light), state_of(whole)) == 0);
}

}  // namespace
}  // namespace kinrom::test
