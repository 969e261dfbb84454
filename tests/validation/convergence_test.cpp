// The error that check_convergence estimates against the true one, which is from a far finer run.
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdio>
#include <string>
#include <string_view>

#include "support/report.hpp"
#include "support/runs.hpp"

namespace kinrom::test::convergence {
namespace {

using Place = kinrom::Vector;
using Plane = Product<Hermite, Hermite>;

template <std::size_t N, class Basis, class Integrator>
Recorder run(const Problem<N, Basis>& problem, Integrator integrator, double until) {
  return record(Fom<N, Basis, Fourier, Integrator>(problem, integrator), until);
}

template <class Stencil = Fourier, std::size_t N, class Basis, class Integrator>
void report(const char* what, const Problem<N, Basis>& problem, Integrator integrator,
            const Recorder& reference, const Quantity& quantity = {}) {
  const double until = reference.time()[reference.size() - 1];
  set_warning_handler([](std::string_view /*of the settings, which are poor on purpose*/) {});
  const Convergence found = check_convergence<Stencil>(problem, integrator, until, {quantity});
  const Recorder own = record(Fom<N, Basis, Stencil, Integrator>(problem, integrator), until);
  set_warning_handler({});
  const double error =
      quantity ? gap(quantity(own), quantity(reference)) : field_error(own, reference);
  std::printf("%-44s true %.1e, estimated %.1e from %.0e %.0e %.0e %.0e %.0e\n", what, error,
              found.error, found.points, found.modes, found.step, found.damping,
              found.velocity_range);
  const bool near = found.error <= 3 * error && error <= 3 * found.error;
  CHECK_MESSAGE((near || (found.error > 0.3 && error > 0.3)), std::string(what));
}

template <class Basis>
Problem<1, Basis> ripple(double k, double size, std::size_t points, Basis basis, double rate) {
  return {
      {2 * pi / k, points},
      {{{.basis = basis, .collision_rate = rate, .initial = Maxwellian{.perturbation = size}}}}};
}

TEST_CASE("a wave that trapping keeps up, and that damping takes away") {
  const auto trapped = [](auto basis, double rate) { return ripple(0.4, 0.016, 8, basis, rate); };
  const Quantity late_peak = [](const Recorder& history) {
    const auto time = history.time();
    const auto amplitude = history.field_amplitude();
    double peak = 0;
    for (std::size_t i = 0; i < time.size(); ++i)
      peak = std::max(peak, time[i] < 250 ? 0 : amplitude[i]);
    return peak;
  };
  const Recorder reference =
      run(ripple(0.4, 0.016, 16, Sinc{1024, -7, 7}, 1), ForceGradient{0.25}, 300);
  const ForceGradient step{1, 2};
  report("trapping, Sinc 64", trapped(Sinc{64, -6, 6}, 5), step, reference);
  report("its late peak", trapped(Sinc{64, -6, 6}, 5), step, reference, late_peak);
  report("trapping, Hermite 256", trapped(Hermite{256}, 2), step, reference);
  report("the late peak, Legendre 256", trapped(Legendre{256, -6, 6}, 0.5), step, reference,
         late_peak);
}

TEST_CASE("strong Landau damping") {
  const auto strong = [](std::size_t points, auto basis, double rate) {
    return ripple(0.5, 0.5, points, basis, rate);
  };
  const Recorder reference = run(strong(96, Sinc{1024, -8, 8}, 1), ForceGradient{0.125}, 30);
  report("strong, few points", strong(8, Sinc{256, -7, 7}, 3), ForceGradient{0.5}, reference);
  report("strong, few velocities", strong(32, Sinc{48, -6, 6}, 3), ForceGradient{0.5}, reference);
  report("strong, no filter", strong(32, Sinc{64, -6, 6}, 0), ForceGradient{0.5}, reference);
  report("strong, narrow interval", strong(32, Sinc{128, -3.8, 3.8}, 3), ForceGradient{0.5},
         reference);
  report("strong, long step", strong(48, Sinc{256, -7, 7}, 3), ForceGradient{1, 2}, reference);
  report("strong, Hermite 128", strong(32, Hermite{128}, 2), ForceGradient{0.5}, reference);
  report("strong, Legendre 96", strong(24, Legendre{96, -6, 6}, 1), ForceGradient{0.5}, reference);
  report<Central<2>>("strong, the default policies", strong(48, Hermite{128}, 2),
                     ImplicitMidpoint{0.125}, reference);
}

TEST_CASE("weak Landau damping, with collisions and without") {
  const auto weak = [](auto basis, double rate, double collisions) {
    auto problem = ripple(0.5, 1e-3, 8, basis, rate);
    problem.species[0].collisions.rate = collisions;
    return problem;
  };
  const Recorder free = run(weak(Sinc{256, -8, 8}, 0, 0), ForceGradient{0.125}, 60);
  report("weak, Hermite 50", weak(Hermite{50}, 10, 0), ForceGradient{0.25}, free);
  report("weak, Hermite 50 undamped", weak(Hermite{50}, 0, 0), ForceGradient{0.25}, free);
  const Recorder scattered = run(weak(Hermite{128}, 0, 0.1), ForceGradient{1.0 / 32}, 20);
  report("collisions, long step", weak(Hermite{48}, 0, 0.1), ForceGradient{1}, scattered);
  report("collisions, few modes", weak(Hermite{12}, 2, 0.1), ForceGradient{0.125}, scattered);
}

TEST_CASE("two species") {
  const auto beams = [](std::size_t points, std::size_t modes) {
    const auto beam = [&](double u) {
      return Species<Sinc>{.basis = {modes, -3.5, 3.5},
                           .collision_rate = 5,
                           .initial = Maxwellian{0.5, 0.5 / sqrt2, u, 0.1}};
    };
    return Problem<2, Sinc>{{2 * pi, points}, {beam(-1.065), beam(1.065)}};
  };
  const Recorder reference = run(beams(128, 768), ForceGradient{0.25}, 30);
  report("two beams, coarse", beams(16, 48), ForceGradient{1}, reference);
  report("two beams, finer", beams(40, 128), ForceGradient{1}, reference);

  const auto sound = [](std::size_t points, std::size_t modes) {
    Problem<2, Sinc> problem{{4 * pi, points},
                             {{{.basis = {modes, -6, 6},
                                .collision_rate = 3,
                                .initial = Maxwellian{.perturbation = 0.08}},
                               {1,
                                25,
                                {modes, -0.5, 0.5},
                                0.2,
                                Maxwellian{.thermal_speed = 0.063, .perturbation = 0.1}}}}};
    return problem;
  };
  report("ion sound", sound(12, 48), ForceGradient{1},
         run(sound(48, 512), ForceGradient{0.25}, 100));
}

TEST_CASE("drivers, and an echo") {
  const auto keen = [](std::size_t points, auto basis, double rate) {
    auto problem = ripple(0.26, 0, points, basis, rate);
    for (const double phase : {0.0, pi / 2}) {
      problem.fields.drivers.push_back(
          {[=](const Place& x) { return Place(std::cos(0.26 * x[0] - phase), 0, 0); },
           [=](double t) {
             return 0.1 * std::exp(-std::pow(t / 15 - 2, 2)) * std::cos(0.37 * t - phase);
           }});
    }
    return problem;
  };
  const Recorder driven = run(keen(96, Sinc{1024, -7, 7}, 2), ForceGradient{0.25}, 100);
  report("a driven wave, Sinc 96", keen(16, Sinc{96, -6, 6}, 3), ForceGradient{0.5}, driven);
  report("a driven wave, Hermite 128", keen(24, Hermite{128}, 2), ForceGradient{0.5}, driven);

  // A ripple of wave number 1 and a kick of wave number 2 at t = 20 give an echo at t = 40.
  const auto echo = [](auto basis, double rate) {
    auto problem = ripple(1, 0.05, 8, basis, rate);
    problem.fields.drivers = {
        {[](const Place& x) { return Place(std::cos(2 * x[0]), 0, 0); },
         [](double t) { return 0.05 * std::exp(-std::pow(2 * (t - 20), 2)); }}};
    return problem;
  };
  const Recorder returned = run(echo(Sinc{1024, -7, 7}, 1), ForceGradient{0.0625}, 45);
  report("an echo, Sinc 32", echo(Sinc{32, -6, 6}, 5), ForceGradient{0.25}, returned);
  report("an echo, Sinc 96", echo(Sinc{96, -6, 6}, 5), ForceGradient{0.25}, returned);
  report("an echo, Hermite 64", echo(Hermite{64}, 10), ForceGradient{0.25}, returned);
}

TEST_CASE("magnetic fields") {
  const auto weibel = [](std::size_t points, std::size_t along, std::size_t across) {
    return Problem<1, Plane>{{2 * pi, points},
                             {{{.basis = {Hermite{along, 0.2}, Hermite{across, 0.3 * sqrt2}},
                                .collision_rate = 1,
                                .initial = LocalMaxwellian{.thermal_speed = Place(0.1, 0.3, 0)}}}},
                             {.light_speed = 1, .magnetic = [](const Place& x) {
                                return Place(0, 0, 1e-2 * std::cos(x[0]));
                              }}};
  };
  const Recorder grown = run(weibel(16, 40, 16), ImplicitMidpoint{1.0 / 32}, 25);
  report("Weibel, few modes", weibel(8, 16, 8), ImplicitMidpoint{0.125}, grown);
  report("Weibel, long step", weibel(8, 24, 8), ImplicitMidpoint{0.5}, grown);

  const auto across = [](auto axis, double rate) {
    Problem problem = ripple(0.5, 1e-3, 4, Product(axis, axis), rate);
    problem.fields.background = {0, 0, 0.8};
    return problem;
  };
  const Recorder bernstein = run(across(Hermite{24}, 0), ImplicitMidpoint{1.0 / 64}, 12);
  report("across B, Hermite 8", across(Hermite{8}, 1), ImplicitMidpoint{1.0 / 16}, bernstein);
  report("across B, Legendre 16", across(Legendre{16, -5, 5}, 8), ImplicitMidpoint{1.0 / 16},
         bernstein);
  report("across B, Sinc 16 undamped", across(Sinc{16, -5, 5}, 0), ImplicitMidpoint{1.0 / 16},
         bernstein);
}

}  // namespace
}  // namespace kinrom::test::convergence
