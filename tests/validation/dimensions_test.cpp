// Runs in two and three velocities against roots of the kinetic dispersion relations, and against a
// nonlinear run of another method.
#include <cmath>
#include <cstddef>

#include "validation/roots.hpp"

namespace kinrom::test::roots {
namespace {

using Plane = Product<Hermite, Hermite>;
using Space = Product<Hermite, Hermite, Hermite>;

template <std::size_t N, class Basis>
using Midpoint = Fom<N, Basis, Fourier>;

Hermite fitted(std::size_t modes, double speed, double drift = 0) {
  return {modes, sqrt2 * speed, drift};
}

/// A Maxwellian in the basis that matches it.
Species<Plane> population(double density, double speed_x, double speed_y, double drift_y) {
  return {.basis = {fitted(48, speed_x), fitted(4, speed_y, drift_y)},
          .initial = LocalMaxwellian{density, {0, drift_y, 0}, {speed_x, speed_y, 0}}};
}

TEST_CASE("oblique Landau damping") {
  const Axis side{4 * pi, 3};
  const Species<Plane> plane{.basis = {Hermite{24}, Hermite{24}},
                             .initial = LocalMaxwellian{ripple(1, 1e-5, {0.5, 0.5, 0})}};
  const Species<Space> space{.basis = {Hermite{4}, Hermite{24}, Hermite{24}},
                             .initial = LocalMaxwellian{ripple(1, 1e-5, {0, 0.5, 0.5})}};
  report_oblique_landau("Landau, 2D2V", Midpoint<1, Plane>({{4 * pi, 3, side}, {plane}}, {0.04}));
  report_oblique_landau("Landau, 3D3V", Midpoint<1, Space>({{1, 3, side, side}, {space}}, {0.04}));
}

TEST_CASE("the two-stream instability along the diagonal of a cube") {
  const double k = 0.2 / std::sqrt(3);
  const auto beam = [k](double speed) {
    const double u = speed / std::sqrt(3);
    const Hermite axis = fitted(8, 1, u);
    return Species<Space>{.basis = {axis, axis, axis},
                          .collision_rate = 0.1,
                          .initial = LocalMaxwellian{ripple(0.5, 1e-9, {k, k, k}), {u, u, u}}};
  };
  const Axis side{2 * pi / k, 3};
  report_diagonal_beams(
      Midpoint<2, Space>({{side.length, 3, side, side}, {beam(2.5), beam(-2.5)}}, {0.25}));
}

TEST_CASE("Weibel instabilities") {
  const auto single = [](double k, double speed_x, double speed_y) {
    return Midpoint<1, Plane>(
        {{2 * pi / k, 3}, {population(1, speed_x, speed_y, 0)}, seeded(k, 1e-12)}, {0.25});
  };
  const auto streams = [](double share, double first, double second) {
    const double speed = 0.1 / sqrt2;
    return Midpoint<2, Plane>(
        {{10 * pi, 3},
         {population(share, speed, speed, first), population(1 - share, speed, speed, second)},
         seeded(0.2, 1e-12)},
        {0.25});
  };
  report_weibel(single, streams);
}

TEST_CASE("the whistler instability") {
  report_whistler(Space{fitted(48, 0.1), fitted(4, 0.2), fitted(4, 0.2)}, 0.5, 0.25);
}

TEST_CASE("Bernstein waves") {
  report_bernstein(Plane{Hermite{36}, Hermite{36}}, Plane{Hermite{12}, Hermite{12}});
}

TEST_CASE("the Weibel instability saturates") {
  report_weibel_saturation(Plane{Hermite{64, 0.3}, fitted(40, 0.3)}, 24, 0.1);
}

}  // namespace
}  // namespace kinrom::test::roots
