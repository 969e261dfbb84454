// Nonlinear Landau damping in 2D2V against the split-step solver, which has a grid in velocity.
#include <cmath>

#include <kinrom/rom.hpp>
#include <kinrom/stencil/fourier.hpp>

#include "precision/split_step.hpp"
#include "support/report.hpp"

namespace kinrom::test::peer {
namespace {

TEST_CASE("nonlinear Landau damping in 2D2V agrees with the split-step solver") {
  constexpr double k = 0.3;
  constexpr double length = 2 * pi / k;
  constexpr int until = 30;
  const auto density = [](const auto& x) {
    return 1 + 0.25 * std::cos(k * x[0]) * std::cos(k * x[1]);
  };
  bench::SplitStep<2> other(length, 8, 5.5, 48, 0.5, 4);
  other.start(density,
              [](const auto& v) { return std::exp(-(v[0] * v[0] + v[1] * v[1]) / 2) / (2 * pi); });

  using Basis = Product<Legendre, Legendre>;
  const Legendre axis{56, -4.8, 4.8};
  const LocalMaxwellian initial{[&](const kinrom::Vector& x) { return density(x); }};
  Fom<1, Basis, Fourier, Splitting4> fom(
      {{length, 8, {length, 8}},
       {{{.basis = {axis, axis}, .collision_rate = 0.1, .initial = initial}}}},
      {1});

  Matrix found(64, 2 * until);
  Matrix expected(64, 2 * until);
  for (int t = 0; t < until; ++t) {
    fom.step();
    other.step();
    other.step();
    for (int a = 0; a < 2; ++a) {
      found.col(2 * t + a) = fom.electric_field(a);
      expected.col(2 * t + a) = Eigen::Map<const Vector>(other.field(a).data(), 64);
    }
  }
  report_below("nonlinear Landau, 2D2V, E against the split-step solver",
               (found - expected).norm() / expected.norm(), 1e-2);
}

}  // namespace
}  // namespace kinrom::test::peer
