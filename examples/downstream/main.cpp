// A program outside kinrom's build: it trains a small reduced model of Landau damping, runs it at a
// temperature that it has not seen, and fails unless the field agrees with the full model's.
#include <cstdlib>
#include <iostream>
#include <kinrom/kinrom.hpp>
#include <numbers>

namespace {

kinrom::Problem<1> landau(double alpha) {
  const kinrom::Maxwellian initial{.thermal_speed = alpha / std::numbers::sqrt2,
                                   .perturbation = 0.01};
  const kinrom::Species<> electrons{
      .basis = {.modes = 12, .alpha = alpha}, .collision_rate = 10, .initial = initial};
  return {.grid = {.length = 2 * std::numbers::pi, .points = 15}, .species = {electrons}};
}

}  // namespace

int main() {
  const kinrom::ImplicitMidpoint integrator{.dt = 0.05};
  const double end = 2;

  kinrom::Trainer<1> trainer;
  for (const double alpha : {0.6, 0.7, 0.8, 0.9})
    kinrom::Fom<1>(landau(alpha), integrator).advance_to(end, trainer);

  kinrom::Rom<1> rom(landau(0.75), integrator, trainer.model());
  kinrom::Fom<1> fom(landau(0.75), integrator);
  rom.advance_to(end);
  fom.advance_to(end);

  const Eigen::VectorXd field = fom.electric_field();
  const double error = (rom.electric_field() - field).norm() / field.norm();
  std::cout << rom.degrees_of_freedom() << " unknowns in place of " << fom.degrees_of_freedom()
            << ", relative error of the field " << error << '\n';
  const bool reduced = rom.degrees_of_freedom() < fom.degrees_of_freedom();
  return reduced && error < 1e-3 ? EXIT_SUCCESS : EXIT_FAILURE;
}
