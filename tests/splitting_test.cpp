// Splitting4 at full order: against other integrators, against theory, and as a user handles it.
#include <cmath>
#include <complex>
#include <cstddef>
#include <future>
#include <utility>
#include <vector>

#include "support/own_basis.hpp"
#include "support/split_runs.hpp"

namespace kinrom::test {
namespace {

TEST_CASE_TEMPLATE("Splitting4 is of fourth order, with collisions and without", Basis, Hermite,
                   Legendre) {
  for (const bool collisions : {true, false}) {
    auto problem = mixture<Basis>();
    for (auto& species : problem.species) species.collision_rate *= collisions ? 1 : 0;
    const State exact = final_state(SplitFom<3, Basis, RungeKutta4>(problem, {0.001}), 1);
    const auto error = [&](double dt) {
      return gap(final_state(SplitFom<3, Basis>(problem, {dt}), 1), exact);
    };
    CHECK(std::abs(std::log2(error(0.05) / error(0.025)) - Splitting4::order) < 0.2);
  }
}

TEST_CASE_TEMPLATE("Splitting4 keeps the invariants at long steps", Basis, Hermite, Legendre) {
  for (const std::size_t points : {7, 16}) {
    CHECK(Drift(record(SplitFom<3, Basis>(mixture<Basis>(points), {0.7}), 40)).worst() < 1e-14);
  }
  // A bias of one rounding a step would come to 3e-13.
  auto lasting = wave<Basis>(0.01, 8);
  lasting.species[0].collision_rate = 0;
  CHECK(Drift(record(SplitFom<1, Basis>(lasting, {1}), 3000, 100)).worst() < 3e-14);
}

TEST_CASE_TEMPLATE("before its correction Splitting4 keeps the energy to its order", Basis, Hermite,
                   Legendre) {
  const auto missed = [](double dt) {
    double sum = 0;
    SplitFom<1, Basis>(wave<Basis>(0.3), {dt}).advance_to(2, [&](const auto& fom) {
      sum += std::abs(detail::Access::inside(fom).stepper.missed_energy());
    });
    return sum;
  };
  CHECK(std::abs(std::log2(missed(0.1) / missed(0.05)) - Splitting4::order) < 0.2);
}

TEST_CASE("a neutral gas streams exactly in one step of any length") {
  auto problem = wave<Legendre>(0.3, 9, 90);
  problem.species[0] = electrons<Legendre>(90, {.drift = 0.7, .perturbation = 0.3});
  problem.species[0].basis = {90, -8, 9};
  problem.species[0].charge = 0;
  SplitFom<1, Legendre> fom(problem, {4});
  fom.step();
  const Vector phase = 0.5 * (problem.grid.coordinates().array() - 0.7 * 4);
  CHECK(gap(fom.density(0), 1 + 0.3 * std::exp(-2.0) * phase.array().cos()) < 1e-13);
}

TEST_CASE("Splitting4 damps a faint Langmuir wave at Landau's rate") {
  for (const std::size_t modes : {100, 601}) {  // with the passes joined, and apart
    Problem<1, Legendre> problem{{4 * pi, 5},
                                 {electrons<Legendre>(modes, {.perturbation = 1e-8}, 1)}};
    problem.species[0].basis = {modes, -7, 7};
    SplitFom<1, Legendre> fom(problem, {0.5});
    // Two damped waves obey E(t + 1) = 2 exp(gamma) cos(omega) E(t) - exp(2 gamma) E(t - 1).
    const auto field_at = [&](double time) {
      fom.advance_to(time);
      return fom.electric_field()[1];
    };
    const std::complex<double> root = std::exp(std::complex(-0.153359, 1.415662));
    const double first = field_at(12);
    const double second = field_at(13);
    CHECK(gap(field_at(14), 2 * root.real() * second - std::norm(root) * first) < 2e-3);
  }
}

TEST_CASE("Splitting4 meets the peaks of strong Landau damping") {
  Problem<1, Legendre> problem{{4 * pi, 32},
                               {electrons<Legendre>(128, {.perturbation = 0.5}, 0.3)}};
  SplitFom<1, Legendre> fom(problem, {1});
  for (const auto& [time, peak] : {std::pair{2.45, 1.114}, {4.55, 0.603}}) {
    fom.advance_to(time);  // with a shortened step
    CHECK(gap(fom.electric_field().norm() * std::sqrt(problem.grid.spacing()), peak) < 2e-3);
  }
}

TEST_CASE_TEMPLATE("Splitting4 damps at any rate", Basis, Hermite, Legendre) {
  Matrix c = Matrix::Zero(8, 4);
  c.col(0).setConstant(0.1);
  c.col(3).setConstant(0.01);
  for (const double rate : {0.5, 3.0, 1e9}) {
    auto problem = wave<Basis>(0, 8, 4);
    problem.species[0].initial = as_array(c);
    problem.species[0].collision_rate = rate;
    SplitFom<1, Basis> uniform(problem, {1});
    uniform.advance_to(1.5);
    CHECK(std::abs(uniform.coefficients(0)(3, 5) - 0.01 * std::exp(-1.5 * rate)) < 1e-14);
    CHECK(top(uniform.electric_field()) == 0);

    problem = wave<Basis>(0.01);
    problem.species[0].collision_rate = rate;
    SplitFom<1, Basis> fom(problem, {1});
    const double first = top(fom.electric_field());
    fom.advance_to(50);
    CHECK(top(fom.electric_field()) < first);
  }
}

TEST_CASE_TEMPLATE("a shortened step is the step of a solver with that dt", Basis, Hermite,
                   Legendre) {
  CHECK(gap(final_state(SplitFom<3, Basis>(mixture<Basis>(), {1}), 0.6),
            final_state(SplitFom<3, Basis>(mixture<Basis>(), {0.6}), 0.6)) < 1e-12);
}

TEST_CASE("a user's dense basis splits as the banded one does") {
  const Problem<1> banded = wave(0.3);
  const Problem<1, DenseHermite> dense{
      banded.grid,
      {{{.basis = {16, sqrt2}, .collision_rate = 2, .initial = Maxwellian{.perturbation = 0.3}}}}};
  CHECK(gap(final_state(SplitFom<1, DenseHermite>(dense, {1}), 5),
            final_state(SplitFom<1, Hermite>(banded, {1}), 5)) < 1e-12);
}

TEST_CASE("a copy and a restart of a split run go on bit for bit") {
  using Solver = SplitFom<3, Legendre>;
  Solver fom(mixture<Legendre>(), {0.7});
  fom.advance_to(2.5);
  const State expected = final_state(Solver(fom), 6);
  CHECK(gap(final_state(restarted(fom), 6), expected) == 0);
  CHECK(gap(final_state(fom, 6), expected) == 0);
}

TEST_CASE("threads that make and share the tables get what one thread gets") {
  const auto run = [](std::size_t modes) {
    return final_state(SplitFom<1, Legendre>(wave<Legendre>(0.1, 11, modes), {1}), 2);
  };
  std::vector<std::future<State>> runs(24);
  for (std::size_t i = 0; i < runs.size(); ++i)
    runs[i] = std::async(std::launch::async, run, 20 + i / 2);
  for (std::size_t i = 0; i < runs.size(); ++i) CHECK(gap(runs[i].get(), run(20 + i / 2)) == 0);
}

TEST_CASE("Splitting4 says what it cannot do") {
  using Solver = SplitFom<1, Hermite>;
  CHECK_REFUSES(Solver(wave(), {3.2}), "stability limit of Splitting4");
  CHECK_REFUSES(Solver(wave(0.1, 8, 5000), {1}), "species[0].basis.modes = 5000");
  auto huge = wave<Legendre>(0.1, 8, 32768);
  huge.species[0].initial = [](double /*x*/, double /*v*/) -> double {
    throw std::logic_error("the refusal must come first: to project f takes many seconds");
  };
  CHECK_REFUSES((SplitFom<1, Legendre>(huge, {1})), "species[0].basis.modes = 32768");

  Solver violent(wave(1, 32, 200), {3});
  CHECK_THROWS_WITH_AS(violent.advance_to(300), doctest::Contains("Try a smaller dt"),
                       ConvergenceError);
  CHECK(violent.electric_field().allFinite());
}

}  // namespace
}  // namespace kinrom::test
