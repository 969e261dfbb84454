// keep_background: the damping of high modes spares an equilibrium that the basis does not match.
#include "sources/support.hpp"

namespace kinrom::test {
namespace {

template <class Basis>
void check_equilibrium(const Basis& basis) {
  INFO(Basis::name);
  constexpr double round_off = 1e-12;  // as for the invariants
  Problem<1, Basis> problem = colliding_wave(basis, 0, 0);
  problem.species[0].collision_rate = 5;
  const auto moved = [](auto solver) {
    const State first = state_of(solver);
    solver.advance_to(4);
    return gap(state_of(solver), first);
  };
  CHECK(moved(SpectralFom<Basis>(problem, {0.2})) > 1e-3);
  problem.species[0].keep_background = true;
  CHECK(moved(SpectralFom<Basis>(problem, {0.2})) < round_off);
  CHECK(moved(SpectralFom<Basis, Splitting4>(problem, {1.0})) < round_off);

  Trainer<1, Basis, Fourier> trainer({.window = 2.0, .norm = Norm::distribution});
  SpectralFom<Basis>(problem, {0.2}).advance_to(4, trainer);
  CHECK(moved(SpectralRom<Basis>(problem, {0.2}, trainer.model())) < round_off);
  CHECK(moved(SpectralRom<Basis, Splitting4>(problem, {1.0}, trainer.model())) < round_off);
}

TEST_CASE("an equilibrium that does not match its basis stays put with keep_background") {
  check_equilibrium(Hermite{24, 1.7, 0.3});
  check_equilibrium(Legendre{32, -6, 7});
  check_equilibrium(TwoHermites{Hermite{16, 1.6}, Hermite{12, 1.5, 0.2}});
}

TEST_CASE("with keep_background the damping leaves Landau's rate alone") {
  constexpr double theory = -0.066128;  // k = 0.4
  const auto rate = [](bool keep, auto integrator) {
    const Problem<1, Legendre> problem{{2 * pi / 0.4, 4},
                                       {{{.basis = {96, -7, 7.5},
                                          .collision_rate = 1,
                                          .initial = Maxwellian{.perturbation = 1e-5},
                                          .keep_background = keep}}}};
    const Recorder run =
        record(SpectralFom<Legendre, decltype(integrator)>(problem, integrator), 30);
    return fit_rate(run.time(), run.field_amplitude(), {.from = 5}).gamma;
  };
  MESSAGE("gamma ", rate(true, ImplicitMidpoint{0.02}), " with it, and ",
          rate(false, ImplicitMidpoint{0.02}), " without");
  CHECK(gap(rate(true, ImplicitMidpoint{0.02}), theory) < 1e-2);
  CHECK(gap(rate(true, Splitting4{0.2}), theory) < 1e-2);
  CHECK(gap(rate(false, ImplicitMidpoint{0.02}), theory) > 3e-2);
}

}  // namespace
}  // namespace kinrom::test
