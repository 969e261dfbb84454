// Runs against roots of the plasma dispersion relation, and against a nonlinear run of another
// method.
#include <algorithm>
#include <cmath>
#include <complex>
#include <cstddef>
#include <string>

#include "support/report.hpp"
#include "support/runs.hpp"

namespace kinrom::test {
namespace {

/// The stencil is exact and the time error is of fourth order, so the roots apply as they are.
template <std::size_t N, class Basis = Hermite>
using Accurate = Fom<N, Basis, Fourier, GaussLegendre4>;

struct Root {
  double omega;
  double gamma;
};

void report_root(const std::string& name, const Root& found, const Root& theory) {
  report_near(name + ", gamma", found.gamma, theory.gamma, 0.01);
  if (theory.omega != 0) report_near(name + ", omega", found.omega, theory.omega, 0.001);
}

/// The fit begins once the more strongly damped roots have died away.
template <std::size_t N, class Basis>
Root standing_wave(const Problem<N, Basis>& problem, double dt, double from, double until) {
  const Recorder run = record(Accurate<N, Basis>(problem, {dt}), until);
  const RateFit fit = fit_rate(run.time(), run.field_amplitude(), {.from = from});
  return {fit.omega, fit.gamma};
}

/// Over one unit of time, once the growing root stands alone.
Root growing_wave(const Problem<2>& problem, double time) {
  Accurate<2> fom(problem, {0.05});
  fom.advance_to(time);
  const std::complex<double> before = fourier_mode(fom.electric_field(), 1);
  fom.advance_to(time + 1);
  const std::complex<double> rate = std::log(fourier_mode(fom.electric_field(), 1) / before);
  return {-rate.imag(), rate.real()};
}

TEST_CASE("Landau damping, in both bases") {
  struct Row {
    double k;
    double alpha;
    Root root;
  };
  for (const auto& [k, alpha, root] :
       {Row{0.3, sqrt2, {1.159846, -0.012620}}, Row{0.5, sqrt2, {1.415662, -0.153359}},
        Row{1, 0.5, {1.225442, -0.036266}}, Row{1, 0.75, {1.455262, -0.184802}}}) {
    const std::string name = text("Landau, k = ", k, ", alpha = ", std::round(alpha * 1e3) / 1e3);
    const Grid grid{2 * pi / k, 5};
    const Maxwellian initial{.thermal_speed = alpha / sqrt2, .perturbation = 1e-5};
    const Problem<1> hermite{grid, {electrons(400, initial)}};
    const Problem<1, Legendre> legendre{
        grid, {{{.basis = {200, -5 * alpha, 5 * alpha}, .initial = initial}}}};
    report_root(name + ", Hermite", standing_wave(hermite, 0.05, 12, 40), root);
    report_root(name + ", Legendre", standing_wave(legendre, 0.05, 12, 40), root);
  }
}

TEST_CASE("beam instabilities") {
  const auto beams = [](double k, Maxwellian first, Maxwellian second) {
    first.perturbation = second.perturbation = 1e-9;
    return Problem<2>{{2 * pi / k, 3}, {electrons(200, first, 2), electrons(200, second, 2)}};
  };
  const double speed = 0.5 / sqrt2;
  const Root paper = growing_wave(beams(1, {0.5, speed, -1.065}, {0.5, speed, 1.065}), 85);
  const Root wide = growing_wave(beams(0.2, {0.5, 1, -2.4}, {0.5, 1, 2.4}), 60);
  report_root("the paper's beams, u = 1.065", paper, {0, 0.161806});
  report_root("two-stream, k = 0.2", wide, {0, 0.225844});
  CHECK(std::abs(paper.omega) < 1e-3 * paper.gamma);
  CHECK(std::abs(wide.omega) < 1e-3 * wide.gamma);
  report_root("bump-on-tail", growing_wave(beams(0.3, {0.9, 1, 0}, {0.1, 0.5, 4.5}), 60),
              {1.001218, 0.198098});
}

TEST_CASE("ion-acoustic waves") {
  report_root("ion-acoustic, mass ratio 25",
              standing_wave(ion_acoustic(25, 1e-5, 3, 200), 0.5, 150, 500), {0.110478, -0.0108349});
  report_root("ion-acoustic, mass ratio 1836",
              standing_wave(ion_acoustic(1836, 1e-5, 3, 200), 1, 1200, 4000),
              {0.0128076, -4.8317e-4});
}

// The expected values are those of a Fourier split-step run on 64 x 1024 points.
TEST_CASE("strong Landau damping") {
  const Recorder run = record(Fom<1, Hermite, Fourier>(wave(0.5, 64, 512), {0.01}), 44);
  const xt::xtensor<double, 1> time = run.time();
  xt::xtensor<double, 1> norm = run.field_energy();
  for (double& value : norm) value = std::sqrt(2 * value);
  const auto peak_near = [&](double instant) {
    const double* at = norm.data() + std::lround(instant / 0.01);
    return *std::max_element(at - 50, at + 50);
  };
  report_near("strong Landau, peak at t = 2.45", peak_near(2.45), 1.114, 0.005);
  report_near("strong Landau, peak at t = 4.55", peak_near(4.55), 0.603, 0.005);
  report_near("strong Landau, peak at t = 41.3", peak_near(41.3), 0.4425, 0.05);
  report_near("strong Landau, growth in 20 < t < 40", fit_rate(time, norm, {20, 40}).gamma, 0.0815,
              0.05);
  report_below("strong Landau, drift", Drift(run).worst(), 1e-12);
}

}  // namespace
}  // namespace kinrom::test
