// What check_convergence and refine promise. tests/validation has the estimate's accuracy.
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>

#include "support/runs.hpp"

namespace kinrom::test::convergence {
namespace {

using Full = Fom<1, Sinc, Fourier, ForceGradient>;

struct Warnings : std::string {
  Warnings() {
    set_warning_handler([this](std::string_view message) { append(message); });
  }
  ~Warnings() { set_warning_handler({}); }
  Warnings(const Warnings&) = delete;
  Warnings& operator=(const Warnings&) = delete;

  bool say(std::string_view words) const { return find(words) != npos; }
};

constexpr double until = 16;

Problem<1, Sinc> landau(std::size_t points, std::size_t modes, double v_max = 7, double rate = 3) {
  return {{4 * pi, points},
          {{{.basis = {modes, -v_max, v_max},
             .collision_rate = rate,
             .initial = Maxwellian{.perturbation = 0.3}}}}};
}

double true_error(const Problem<1, Sinc>& problem, ForceGradient step) {
  static const Recorder reference = record(Full(landau(48, 256, 8, 0), {0.125}), until);
  return field_error(record(Full(problem, step), until), reference);
}

double last_energy(const Recorder& run) { return run.field_energy()[run.size() - 1]; }

TEST_CASE("check_convergence finds the one setting that is too coarse") {
  const Warnings warnings;
  const auto blame = [](const Problem<1, Sinc>& problem, ForceGradient step,
                        double Convergence::*culprit) {
    const Convergence found = check_convergence<Fourier>(problem, step, until);
    const double error = true_error(problem, step);
    INFO(error, " ", found.error, " from ", found.points, " ", found.modes, " ", found.step, " ",
         found.damping, " ", found.velocity_range);
    CHECK(gap(found.*culprit, error) < 0.5);
    CHECK(gap(found.error, error) < 0.5);
    return found;
  };
  CHECK(blame(landau(6, 128), {0.25}, &Convergence::points).modes < 1e-3);
  CHECK(blame(landau(24, 32, 7, 0), {0.25}, &Convergence::modes).damping == 0);
  CHECK(blame(landau(24, 128), {1, 2}, &Convergence::step).points < 1e-4);
  CHECK(blame(landau(24, 48, 9, 30), {0.25}, &Convergence::damping).step < 1e-3);
  CHECK(warnings.empty());
  blame(landau(24, 64, 3.2), {0.25}, &Convergence::velocity_range);
  CHECK(warnings.say("at the ends of its interval"));
}

TEST_CASE("check_convergence judges the user's quantity, alike on any number of threads") {
  const auto energy = [](std::size_t points) {
    return last_energy(record(Full(landau(points, 64), {0.5}), until));
  };
  const Convergence found =
      check_convergence<Fourier>(landau(8, 64), ForceGradient{0.5}, until, {last_energy, 1});
  CHECK(gap(found.points, gap(energy(8), energy(16))) < 1e-9);
  CHECK(check_convergence<Fourier>(landau(8, 64), ForceGradient{0.5}, until, {last_energy, 3})
            .error == found.error);
}

TEST_CASE("a finer run gets the shorter step that it needs to be stable") {
  const Convergence found = check_convergence(wave(0.1), RungeKutta4{0.25}, 4);
  const auto run = [](std::size_t points) { return record(Fom<1>(wave(0.1, points), {0.01}), 4); };
  CHECK_REFUSES((Fom<1, Hermite, Central<2>, RungeKutta4>(wave(0.1, 64), {0.25})), "stability");
  CHECK(gap(found.points, field_error(run(15), run(32))) < 0.1);
  CHECK(found.damping < 0.1);
  CHECK(found.velocity_range == 0);
}

TEST_CASE("checks that a state of coefficients rules out are named, and do not pass") {
  const Warnings warnings;
  Problem<1, Sinc> problem = landau(24, 128);
  problem.species[0].initial = Full(problem, {1}).coefficients(0);
  const Convergence found = check_convergence<Fourier>(problem, ForceGradient{0.5}, until);
  for (const double left_out : {found.points, found.modes, found.velocity_range, found.error})
    CHECK(std::isnan(left_out));
  CHECK(std::max(found.step, found.damping) < 1e-3);
  CHECK(warnings.say("the check of modes was left out"));
  CHECK(!refine<Fourier>(problem, ForceGradient{0.5}, until, 0.1).converged);
  CHECK(warnings.say("refine did not reach 0.1"));
}

TEST_CASE("refine meets its target from any start, with nothing to spare") {
  const Warnings warnings;
  for (const double target : {1e-2, 1e-4}) {
    // Too coarse, too fine, and with a narrow interval and a step that is refused.
    for (const auto& [start, dt] :
         {std::pair(landau(4, 8, 7, 0), 1.0), std::pair(landau(128, 512, 12), 0.01),
          std::pair(landau(16, 32, 2.5, 1e4), 8.0)}) {
      const auto found = refine<Fourier>(start, ForceGradient{dt}, until, target);
      CHECK(found.converged);
      CHECK(found.convergence.error <= target);
      CHECK(true_error(found.problem, found.integrator) <= target);
      CHECK(true_error(found.problem, found.integrator) > target / 10);
    }
  }
  CHECK(warnings.empty());
}

TEST_CASE("the manual's calls check a run, and mend it") {
  const Problem<1, Sinc> problem = landau(8, 24);
  // [refine]
  const ForceGradient integrator{.dt = 0.5};
  const Convergence found = check_convergence<Fourier>(problem, integrator, until);

  const auto best = refine<Fourier>(problem, integrator, until, 1e-3);
  Fom<1, Sinc, Fourier, ForceGradient> solver(best.problem, best.integrator);
  // [/refine]
  CHECK(found.error > 1e-3);
  CHECK(best.convergence.error <= 1e-3);
  CHECK(solver.basis(0).modes > 24);
}

TEST_CASE("refine keeps a beam that a coarse grid of velocities would miss") {
  Problem<1, Sinc> problem = landau(8, 1024, 8);
  problem.species[0].initial = [](double x, double v) {
    return (1 + 0.01 * std::cos(x / 2)) *
           (std::exp(-v * v / 2) + 5 * std::exp(-std::pow((v - 3.06) / 0.02, 2) / 2));
  };
  const auto found = refine<Fourier>(problem, ForceGradient{0.25}, 4, 1e-2);
  CHECK(field_error(record(Full(found.problem, found.integrator), 4),
                    record(Full(problem, {0.125}), 4)) < 1e-2);
}

TEST_CASE("refine passes over runs that are too coarse for the quantity") {
  Problem<1, Sinc> problem = landau(8, 32);
  problem.species[0].initial = Maxwellian{.perturbation = 1e-5};
  const Quantity rate = [](const Recorder& run) {
    return fit_rate(run.time(), run.field_amplitude(), {.from = 6}).gamma;
  };
  const auto found = refine<Fourier>(problem, ForceGradient{1}, 30, 1e-3, {rate});
  CHECK(found.converged);
  CHECK(gap(rate(record(Full(found.problem, found.integrator), 30)), -0.153359) < 2e-3);
}

TEST_CASE("refine says when its limits stop it, and gives the best that it checked") {
  const Warnings warnings;
  const auto found =
      refine<Fourier>(landau(8, 16), ForceGradient{1}, until, 1e-12, {.max_work = 1e5});
  CHECK(!found.converged);
  CHECK(warnings.say("max_work = 100000"));
  CHECK(gap(found.convergence.error, true_error(found.problem, found.integrator)) < 0.5);
  CHECK(!refine<Fourier>(landau(8, 16), ForceGradient{1}, until, 1e-12, {.max_seconds = 1e-9})
             .converged);
  CHECK(warnings.say("max_seconds"));
}

TEST_CASE("both refuse what no settings could mend, and pass on a quantity's exception") {
  const ForceGradient step{1};
  Problem<1, Sinc> problem = landau(8, 32);
  CHECK_REFUSES(check_convergence<Fourier>(problem, step, 0), "until = 0");
  CHECK_REFUSES(check_convergence<Fourier>(problem, ForceGradient{4}, 8), "stability limit");
  CHECK_REFUSES(refine<Fourier>(problem, step, 1, 0), "target_error = 0");
  CHECK_REFUSES(refine<Fourier>(problem, ForceGradient{-1}, 1, 0.1), "dt = -1");
  CHECK_REFUSES(refine<Fourier>(problem, ForceGradient{1, 7}, 1, 0.1), "stages = 7");
  CHECK_REFUSES(refine<Fourier>(problem, step, 1, 0.1, {.max_work = -1}), "max_work = -1");
  CHECK_REFUSES(
      check_convergence<Fourier>(problem, step, 1, {[](const Recorder&) { return not_a_number; }}),
      "the quantity = nan");
  const Quantity broken = [](const Recorder& run) -> double {
    if (run.grid().points > 8) throw std::domain_error("mine");
    return 1;
  };
  CHECK_THROWS_AS(check_convergence<Fourier>(problem, step, 1, {broken}), std::domain_error);
  problem.species[0].mass = -1;
  CHECK_REFUSES(refine<Fourier>(problem, step, 1, 0.1), "mass = -1");
}

TEST_CASE("DampingLoss gives what the filter of Sinc takes from a wave that only streams") {
  Problem<1, Sinc> problem = landau(8, 64);
  problem.species[0].charge = 0;
  Full solver(problem, {0.25});
  const auto wave_norm = [&] {
    const Matrix f = as_matrix(solver.coefficients(0));  // [x, v]
    return (f.rowwise() - f.colwise().mean()).squaredNorm();
  };
  const double first = wave_norm();
  DampingLoss loss;
  solver.advance_to(22, loss);
  CHECK(loss.share(0) > 0.1);
  CHECK(gap(loss.share(0), 1 - wave_norm() / first) < 1e-2);
}

}  // namespace
}  // namespace kinrom::test::convergence
