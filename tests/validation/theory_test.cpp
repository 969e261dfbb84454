// Runs against roots of the plasma dispersion relation, and against a nonlinear run of another
// method.
#include <cmath>
#include <cstddef>

#include "validation/roots.hpp"

namespace kinrom::test::roots {
namespace {

/// The stencil is exact and the time error is of fourth order, so the roots apply as they are.
template <std::size_t N, class Basis = Hermite>
using Accurate = Fom<N, Basis, Fourier, GaussLegendre4>;

TEST_CASE("Landau damping, in both polynomial bases") {
  report_landau("Hermite", [](const Grid& grid, const Maxwellian& initial) {
    return Accurate<1>({grid, {electrons(400, initial)}}, {0.05});
  });
  report_landau("Legendre", [](const Grid& grid, const Maxwellian& initial) {
    const double v_max = 5 * sqrt2 * initial.thermal_speed;
    return Accurate<1, Legendre>({grid, {{{.basis = {200, -v_max, v_max}, .initial = initial}}}},
                                 {0.05});
  });
}

TEST_CASE("beam instabilities") {
  report_beams([](const Grid& grid, const Maxwellian& first, const Maxwellian& second) {
    return Accurate<2>({grid, {electrons(200, first, 2), electrons(200, second, 2)}}, {0.05});
  });
}

TEST_CASE("ion-acoustic waves") {
  report_ion_acoustic([](double mass_ratio, double dt) {
    return Accurate<2>(ion_acoustic(mass_ratio, 1e-5, 3, 200), {dt});
  });
}

TEST_CASE("Buneman's instability, which travels with the electrons") {
  for (const double sign : {1, -1}) {
    Problem<2> problem{
        {2 * pi / 0.2, 4},
        {electrons(64, {.drift = 5 * sign}, 2),
         electrons(32, {.thermal_speed = 1 / std::sqrt(1836), .perturbation = 1e-9}, 0.05)}};
    problem.species[1].charge = 1;
    problem.species[1].mass = 1836;
    const Recorder run = record(Accurate<2>(problem, {0.25}), 260);
    const RateFit fit = fit_rate(run.time(), run.field_mode(), {.from = 160});
    report_near("Buneman, omega", fit.omega, 0.015129 * sign, 0.005);
    report_near("Buneman, gamma", fit.gamma, 0.045902, 0.005);
  }
}

TEST_CASE("strong Landau damping") {
  report_strong_landau(Fom<1, Hermite, Fourier>(wave(0.5, 64, 512), {0.01}));
}

}  // namespace
}  // namespace kinrom::test::roots
