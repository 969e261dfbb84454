// A field that starts before the particles have any wave must not rule the cut of the field's
// modes.
#include <kinrom/kinrom.hpp>

#include "support/checks.hpp"

namespace kinrom::test {
namespace {

TEST_CASE("a model replays the Weibel instability from a faint seed through saturation") {
  using Basis = Product<Hermite, Hermite>;
  const Species<Basis> electrons{
      .basis = {Hermite{32, 0.3}, Hermite{12, 0.3 * std::numbers::sqrt2}},
      .collision_rate = 1,
      .initial = LocalMaxwellian{.thermal_speed = kinrom::Vector(0.1, 0.3, 0)}};
  const auto seed = [](const kinrom::Vector& x) {
    return kinrom::Vector(0, 0, 1e-3 * std::cos(x[0]));
  };
  const Problem<1, Basis> weibel{
      {2 * std::numbers::pi, 16}, {electrons}, {.light_speed = 1, .magnetic = seed}};
  constexpr ImplicitMidpoint step{0.25};
  constexpr double until = 48;

  Trainer<1, Basis, Fourier> trainer(
      {.tolerance = 1e-5, .window = 2.0, .field_tolerance = 1e-4, .norm = Norm::distribution});
  Recorder full;
  Fom<1, Basis, Fourier>(weibel, step).advance_to(until, [&](const auto& state) {
    trainer(state);
    full(state);
  });
  const auto model = trainer.model();
  Recorder reduced;
  Rom<1, Basis, Fourier>(weibel, step, model).advance_to(until, reduced);
  CHECK(model.field_rank() >= 7);            // the mean, and the first six harmonics
  CHECK(field_error(reduced, full) < 3e-3);  // the worse of E and B; a tenth of a scan's target
}

}  // namespace
}  // namespace kinrom::test
