// Landau damping of a Langmuir wave with k = 0.5. Linear theory: omega = 1.4157, gamma = -0.1534.
#include <cstdio>
#include <kinrom/fom.hpp>
#include <numbers>

int main() {
  const kinrom::Species<> electrons{.basis = {.modes = 64},
                                    .collision_rate = 10,
                                    .initial = kinrom::Maxwellian{.perturbation = 0.001}};
  const kinrom::Problem<1> problem{.grid = {.length = 4 * std::numbers::pi, .points = 256},
                                   .species = {electrons}};

  kinrom::Fom<1> solver(problem, kinrom::ImplicitMidpoint{.dt = 0.01});
  kinrom::Recorder history;
  solver.advance_to(30, history);

  const auto fit = kinrom::fit_rate(history.time(), history.field_amplitude(), {.from = 5});
  std::printf("omega = %.4f, gamma = %.4f\n", fit.omega, fit.gamma);
}
