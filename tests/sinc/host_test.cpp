// A host's terms and new coefficients on a grid of velocities, whose solver holds other modes than
// the values of f that the host sees.
#include <cmath>
#include <cstddef>
#include <span>

#include "support.hpp"

namespace kinrom::test::sinc {
namespace {

TEST_CASE("on Sinc a host's source and new state are values of f, full and reduced") {
  // With no charge, f(x, v, t) = f(x - v t, v, 0) exp(-rate(v) t).
  auto problem = ripple(0.2, 8, 32, 7);
  problem.species[0].charge = 0;
  const Vector v = problem.species[0].basis.nodes();
  const auto rate = [&](std::size_t n) { return 0.2 + 0.02 * v[to_index(n)]; };
  const auto driven = [&](auto solver, const auto& observer) {
    solver.attach_source(0, [&](const Stage& stage, xt::xtensor<double, 2>& out) {
      out = stage.coefficients(0);
      for (std::size_t i = 0; i < out.size(); ++i) out.data()[i] *= -rate(i / 8);
    });
    const Invariants first = solver.invariants();
    solver.advance_to(0.5, observer);
    solver.set_coefficients(0, as_array(2 * as_matrix(solver.coefficients(0))));
    solver.advance_to(1, observer);
    CHECK(gap(solver.invariants().mass - solver.supplied().mass, first.mass) < 1e-13);
    CHECK(gap(solver.invariants().energy - solver.supplied().energy, first.energy) < 1e-13);
    return as_matrix(solver.coefficients(0));
  };
  Matrix exact(8, 32);
  for (Index n = 0; n < 32; ++n) {
    for (Index j = 0; j < 8; ++j) {
      exact(j, n) = 2 * (1 + 0.2 * std::cos(pi * double(j) / 4 - v[n] / 2)) *
                    std::exp(-v[n] * v[n] / 2 - rate(to_size(n))) / std::sqrt(2 * pi);
    }
  }
  Trainer<1, Sinc, Fourier> trainer({.tolerance = 1e-9});
  const auto show = [&](const auto& state) { trainer(state); };
  CHECK(gap(driven(Full<1>(problem, {0.05}), show), exact) < 1e-5);
  const Rom<1, Sinc, Fourier, ForceGradient> rom(problem, {0.05}, trainer.model());
  CHECK(gap(driven(rom, [](const auto& /*state*/) {}), exact) < 1e-5);
}

TEST_CASE("on Sinc a field of -0.3 E is a charge of sqrt(0.7) q") {
  auto plain = ripple(0.1, 8, 48, 7);
  Full<1, Sinc, ImplicitMidpoint> screened(plain, {0.1});
  screened.attach_field([](const Stage& stage, std::span<double> e) {
    stage.electric_field(e);
    for (double& value : e) value *= -0.3;
  });
  plain.species[0].charge *= std::sqrt(0.7);
  CHECK(gap(final_state(screened, 1),
            final_state(Full<1, Sinc, ImplicitMidpoint>(plain, {0.1}), 1)) < 1e-10);
}

}  // namespace
}  // namespace kinrom::test::sinc
