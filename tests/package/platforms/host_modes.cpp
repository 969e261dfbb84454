// Succeeds if kinrom is a good guest in a host that traps, rounds upwards, has OpenMP threads of
// its own, and runs a solver in a global's destructor. It is built with the optimiser, which may
// divide by 0 ahead of a test.
#include <cfenv>
#include <cstdio>
#include <cstdlib>
#include <kinrom/fom.hpp>
#include <kinrom/stencil/fourier.hpp>
#include <limits>
#include <span>

namespace {

using Solver = kinrom::Fom<1, kinrom::Hermite, kinrom::Fourier>;

constexpr int traps = FE_DIVBYZERO | FE_INVALID | FE_OVERFLOW;

void expect(bool holds, const char* what) {
  if (holds) return;
  std::fprintf(stderr, "expected that %s\n", what);
  std::_Exit(EXIT_FAILURE);
}

Solver plasma(std::size_t points, std::size_t modes, double ripple) {
  const kinrom::Maxwellian initial{.perturbation = ripple};
  return {{{12, points}, {{{.basis = {modes}, .initial = initial}}}}, {0.01}};
}

/// The state after some steps with all that a host can do.
xt::xtensor<double, 2> driven_state() {
  Solver solver = plasma(16, 8, 0.1);
  solver.attach_field([](const kinrom::Stage& /*stage*/, std::span<double> e) { e[0] = 0.5; });
  solver.advance_to(0.05, kinrom::Recorder());
  auto state = solver.coefficients(0);
  state(0, 1) *= 2;
  solver.set_coefficients(0, state);
  solver.step(0.03125);
  return solver.coefficients(0);
}

bool has_denormals() {
  const volatile double least = std::numeric_limits<double>::min();
  const volatile double half = least / 2;
  const volatile double back = half * 2;
  return back == least;
}

/// It is made before kinrom's shared tables, so a static one would end before it does.
const struct Global {
  ~Global() { expect(driven_state()(0, 1) > 0, "a solver runs in a global's destructor"); }
} global;

}  // namespace

int main() {
  const auto plain = driven_state();
  feenableexcept(traps);
  expect(driven_state() == plain, "traps change nothing");
  expect(fegetexcept() == traps, "the traps stay on");
  fedisableexcept(traps);

  Solver rounded = plasma(16, 8, 0.1);
  Solver nearest = rounded;
  nearest.step();
  std::fesetround(FE_UPWARD);
  rounded.step();
  std::fesetround(FE_TONEAREST);
  expect(rounded.coefficients(0) == nearest.coefficients(0), "the rounding changes no step");

#ifdef _OPENMP
  constexpr int threads = 4;
  omp_set_num_threads(threads);
  plasma(512, 200, 0).step();  // it starts the threads
  int unchanged = 0;
#pragma omp parallel reduction(+ : unchanged)
  unchanged += has_denormals() ? 1 : 0;
  expect(unchanged == threads, "no thread of the host flushes denormals");
#endif
  expect(has_denormals(), "the host does not flush denormals");
}
