// A host's field, sources and new coefficients against runs and rates that must equal them, their
// accounts, and their refusals.
#include <cmath>
#include <complex>
#include <cstddef>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "sources/support.hpp"
#include "support/split_runs.hpp"

namespace kinrom::test {
namespace {

/// E_applied = -0.3 E.
void screening(const Stage& stage, std::span<double> e) {
  stage.electric_field(e);
  for (double& value : e) value *= -0.3;
}

/// -rate (f - rest)
SourceFunction relaxation(double rate, const xt::xtensor<double, 2>& rest) {
  return [=](const Stage& stage, xt::xtensor<double, 2>& out) {
    stage.coefficients({out.data(), out.size()}, 0);
    for (std::size_t i = 0; i < out.size(); ++i)
      out.data()[i] = -rate * (out.data()[i] - rest.data()[i]);
  };
}

template <class Solver>
Solver with_field(Solver solver, const FieldFunction& field) {
  solver.attach_field(field);
  return solver;
}

template <class Solver>
Solver with_source(Solver solver, const SourceFunction& source) {
  solver.attach_source(0, source);
  return solver;
}

/// The order at which a run nears `exact` at t = 2 as its step is halved. Its balance must close.
template <class Integrator, class Prepare>
double order_of(const Problem<1>& problem, double dt, const State& exact, const Prepare& prepare) {
  const auto error = [&](double step) {
    SpectralFom<Hermite, Integrator> fom(problem, {step});
    prepare(fom);
    const double open = imbalance(fom, 2);
    CHECK(open < (Integrator::name == "RungeKutta4" ? 1e-5 : 1e-13));
    return gap(state_of(fom), exact);
  };
  const double order = std::log2(error(dt) / error(dt / 2));
  MESSAGE(Integrator::name, ": order ", order);
  return order;
}

template <class Prepare>
void check_orders(const Problem<1>& problem, const State& exact, const Prepare& prepare) {
  CHECK(order_of<ImplicitMidpoint>(problem, 0.1, exact, prepare) > 1.9);
  CHECK(order_of<GaussLegendre4>(problem, 0.1, exact, prepare) > 3.8);
  CHECK(order_of<RungeKutta4>(problem, 0.05, exact, prepare) > 3.8);
  CHECK(order_of<Splitting4>(problem, 0.25, exact, prepare) > 3.8);
  CHECK(order_of<ForceGradient>(problem, 0.25, exact, prepare) > 1.9);
}

Problem<1> drifting_wave() {
  Problem<1> problem = colliding_wave(Hermite{24}, 0, 0.05);
  problem.grid.points = 16;
  problem.species[0].initial = Maxwellian{.drift = 0.1, .perturbation = 0.05};
  return problem;
}

TEST_CASE("a field of -0.3 E is a charge of sqrt(0.7) q, at each integrator's order") {
  Problem<1> plain = drifting_wave();
  plain.species[0].charge *= std::sqrt(0.7);
  const State exact = final_state(SpectralFom<Hermite, RungeKutta4>(plain, {0.004}), 2);
  check_orders(drifting_wave(), exact, [](auto& fom) { fom.attach_field(screening); });
}

TEST_CASE("terms that read the current and the time keep each integrator's order") {
  const auto resistive = [](const auto& stage, std::span<double> e) {
    stage.momentum_density(e, 0);
    for (double& value : e) value *= 0.5 + 0.2 * std::sin(stage.time());
  };
  const auto heating = [](const auto& stage, xt::xtensor<double, 2>& rate) {
    const Vector e = stage.electric_field();
    const xt::xtensor<double, 2> c = stage.coefficients(0);
    for (std::size_t i = 0; i < c.size(); ++i)
      rate.data()[i] = (0.2 * std::cos(stage.time()) + e[to_index(i) % e.size()]) * c.data()[i];
  };
  const auto prepare = [&](auto& fom) {
    fom.attach_field(resistive);
    fom.attach_source(0, heating);
  };
  Problem<1> problem = drifting_wave();
  problem.species[0].collisions.rate = 0.05;
  SpectralFom<Hermite, RungeKutta4> exact(problem, {0.004});
  prepare(exact);
  check_orders(problem, final_state(exact, 2), prepare);
  CHECK(exact.supplied().mass > 1);
}

TEST_CASE("a relaxation lowers Landau's rate by its own, in a full and in a reduced run") {
  Problem<1> problem{{4 * pi, 8}, {electrons(48, {}, 2)}};
  const auto source = relaxation(0.05, SpectralFom<Hermite>(problem, {0.1}).coefficients(0));
  problem.species[0].initial = Maxwellian{.perturbation = 1e-4};
  const auto rate_of = [](auto solver) {
    const Recorder run = record(solver, 25);
    return fit_rate(run.time(), run.field_amplitude(), {.from = 5});
  };
  const SpectralFom<Hermite> fom(problem, {0.05});
  Trainer<1, Hermite, Fourier> trainer;
  with_source(fom, source).advance_to(25, trainer);
  const SpectralRom<Hermite, Splitting4> split(problem, {0.1}, trainer.model());
  const RateFit plain = rate_of(fom);
  for (const RateFit fit :
       {rate_of(with_source(fom, source)), rate_of(with_source(split, source)),
        rate_of(with_source(SpectralRom<Hermite>(problem, {0.05}, trainer.model()), source))}) {
    MESSAGE("gamma moves by ", fit.gamma - plain.gamma, ", omega by ", fit.omega - plain.omega);
    CHECK(std::abs(fit.gamma - plain.gamma + 0.05) < 1e-3);
    CHECK(std::abs(fit.omega - plain.omega) < 1e-3);
  }
}

TEST_CASE("a stiff source is followed, or refused, and a source may multiply the mass") {
  const Problem<1> problem = drifting_wave();
  const auto rest = SpectralFom<Hermite>(problem, {0.1}).coefficients(0);
  const auto stiff = relaxation(300, as_array(20 * as_matrix(rest)));
  const auto check = [&](auto fom) {
    const double mass = fom.invariants().mass;
    fom.attach_source(0, stiff);
    fom.advance_to(1);
    CHECK(gap(fom.invariants().mass, 20 * mass) < 1e-6);
    CHECK(gap(fom.supplied().mass, 19 * mass) < 1e-6);
  };
  check(SpectralFom<Hermite>(problem, {0.02}));
  check(SpectralFom<Hermite, GaussLegendre4>(problem, {0.05}));
  check(SpectralFom<Hermite, Splitting4>(problem, {0.1}));
  CHECK_THROWS_WITH_AS(
      with_source(SpectralFom<Hermite, RungeKutta4>(problem, {0.05}), stiff).step(),
      doctest::Contains("stability limit"), ConvergenceError);
  const auto braking = [](const Stage& stage, std::span<double> e) {
    stage.momentum_density(e, 0);
    for (double& value : e) value *= 100;
  };
  CHECK_THROWS_WITH_AS(with_field(SpectralFom<Hermite, Splitting4>(problem, {0.5}), braking).step(),
                       doctest::Contains("feeds back too quickly"), ConvergenceError);
}

Problem<1, TwoHermites> light_wave() {
  const auto seed = [](const kinrom::Vector& x) {
    return kinrom::Vector(0, 0, 0.01 * std::cos(x[0] / 2 + 1));
  };
  auto problem = colliding_wave(TwoHermites{Hermite{12}, Hermite{8}}, 0, 0.05);
  problem.fields = {.light_speed = 2, .magnetic = seed};
  return problem;
}

/// Of Gauss's law, at k = 0.5 and for a charge of -1.
template <class Solver>
double gauss_error(const Solver& solver) {
  return std::abs(std::complex(0.0, 0.5) * fourier_mode(solver.electric_field(), 1) +
                  fourier_mode(solver.density(0), 1));
}

TEST_CASE("with Maxwell's equations new particles bring their field") {
  SpectralFom<TwoHermites> fom(light_wave(), {0.1});
  const Invariants first = fom.invariants();
  Matrix c = as_matrix(fom.coefficients(0)).transpose();
  fom.advance_to(0.5);
  c.col(1) *= 1.2;
  CHECK(fom.set_coefficients(0, c) == 0);
  CHECK(gap(as_matrix(fom.coefficients(0)), c.transpose()) == 0);
  CHECK(fom.time() == 0.5);
  CHECK(gauss_error(fom) < 1e-14);
  c.col(3) *= 2;
  fom.attach_source(0, relaxation(0.3, as_array(c.transpose())));
  fom.advance_to(2);
  CHECK(gauss_error(fom) < 1e-13);
  CHECK(gap(fom.invariants().mass - fom.supplied().mass, first.mass) < 1e-13);
  CHECK(gap(fom.invariants().energy - fom.supplied().energy, first.energy) < 1e-13);
}

TEST_CASE("an attached field pushes along an axis that the grid lacks") {
  const auto problem = colliding_wave(TwoHermites{Hermite{12}, Hermite{8}}, 0, 0.05);
  const auto sideways = [](const Stage& /*stage*/, std::span<double> e) {
    for (double& value : e.last(e.size() / 2)) value = 0.1;
  };
  const auto check = [&](auto solver) {
    solver.attach_field(sideways);
    CHECK(imbalance(solver, 1) < 1e-13);
    CHECK(gap(solver.invariants().momentum_y, -0.1 * 4 * pi) < 1e-12);
    CHECK(solver.applied_field(1)[2] == 0.1);
  };
  const SpectralFom<TwoHermites> fom(problem, {0.1});
  check(fom);
  check(SpectralFom<TwoHermites, Splitting4>(problem, {0.25}));
  const auto rom_of = [&](SpectralFom<TwoHermites> trained) {
    Trainer<1, TwoHermites, Fourier> trainer;
    trained.advance_to(1, trainer);
    return SpectralRom<TwoHermites>(problem, {0.1}, trainer.model());
  };
  check(rom_of(with_field(fom, sideways)));
  CHECK_REFUSES(with_field(rom_of(fom), sideways).step(), "trained without a force");
}

TEST_CASE("in SI units a magnetic field carries the root of epsilon_0") {
  const double root = std::sqrt(8.8541878188e-12);
  const double gyrofrequency = 1.75882e10;  // of an electron in 0.1 T, in rad/s
  const Hermite axis{4, std::sqrt(2.0) * 1e6};
  const Problem<1, TwoHermites> problem{
      {0.01, 8},
      {{{.charge = -1.602176634e-19 / root,
         .mass = 9.1093837139e-31,
         .basis = {axis, axis},
         .initial = Maxwellian{.density = 1e16, .thermal_speed = 1e6, .drift = 1e4}}}},
      {.background = {0, 0, 0.1 * root}}};
  SpectralFom<TwoHermites> fom(problem, {0.01 / gyrofrequency});
  fom.advance_to(1 / gyrofrequency);
  CHECK(gap(std::atan2(fom.invariants().momentum_y, fom.invariants().momentum), 1.0) < 2e-5);
}

TEST_CASE("to set the coefficients that a solver has changes nothing") {
  const auto check = [](auto solver) {
    auto untouched = solver;
    for (int step = 0; step < 40; ++step) {
      // By way of another state, which a model can hold.
      const xt::xtensor<double, 2> own = solver.coefficients(0);
      if (step % 2 == 1) solver.set_coefficients(0, as_array(1.5 * as_matrix(own)));
      CHECK(solver.set_coefficients(0, own) < 1e-6);
      solver.step();
      untouched.step();
    }
    CHECK(solver.time() == untouched.time());
    CHECK(gap(solver.electric_field(), untouched.electric_field()) < 1e-9);
    CHECK(std::abs(solver.supplied().mass) < 1e-12);
  };
  const auto make = [](double s) { return colliding_wave(Hermite{32}, 0.05, 0.1 + 0.1 * s); };
  const auto atlas = train_atlas<Fourier>(std::vector{make(0), make(0.5), make(1)},
                                          ImplicitMidpoint{0.1}, 4, {.threads = 1});
  check(SpectralRom<Hermite>(make(0.3), {0.1}, atlas.model_for(make(0.3))));
  Problem<1> kept = colliding_wave(Hermite{24, 1.6}, 0, 0.1);
  kept.species[0].collision_rate = 2;
  kept.species[0].keep_background = true;
  check(SpectralFom<Hermite>(kept, {0.1}));
  check(SpectralFom<TwoHermites>(light_wave(), {0.1}));
}

TEST_CASE("a reduced run says what it cannot hold of a state, and counts it of a source") {
  const Problem<1> problem = drifting_wave();
  SpectralRom<Hermite> rom(problem, {0.1}, model_of<Fourier>(problem, 2));
  rom.advance_to(1);
  const auto own = rom.coefficients(0);
  auto foreign = own;
  for (std::size_t j = 0; j < 16; ++j) foreign(4, j) += 0.5 * std::cos(7 * pi * double(j) / 8);
  auto plain = rom;
  auto sourced = with_source(rom, relaxation(1, foreign));
  plain.advance_to(2);
  sourced.advance_to(2);
  CHECK(sourced.error_indicator() > plain.error_indicator() + 0.1);

  std::string warning;
  set_warning_handler([&](std::string_view message) { warning = message; });
  const double before = rom.error_indicator();
  const double share = rom.set_coefficients(0, foreign);
  set_warning_handler({});
  CHECK(share > 0.1);
  CHECK(gap(rom.error_indicator(), before + share) < 1e-14);
  CHECK(warning.find("cannot hold") != std::string::npos);
  CHECK(gap(as_matrix(rom.coefficients(0)), as_matrix(own)) < 1e-6);
}

TEST_CASE("a restart and a hand-over go on with the host's terms and their accounts") {
  const Problem<1> problem = drifting_wave();
  const auto rest = SpectralFom<Hermite>(problem, {0.1}).coefficients(0);
  const auto source = relaxation(0.1, as_array(1.1 * as_matrix(rest)));
  const auto started = [&](auto solver) {
    solver.step();
    solver.set_coefficients(0, as_array(1.01 * as_matrix(solver.coefficients(0))));
    solver.attach_field(screening);
    solver.attach_source(0, source);
    for (const double h : {0.1, 0.11, 0.13, 0.09}) solver.step(h);
    return solver;
  };
  const auto check = [&](auto solver) {
    auto loaded = restarted(solver);
    CHECK_THROWS_WITH_AS(loaded.step(), doctest::Contains("attach_field"), std::logic_error);
    loaded.attach_field(screening);
    CHECK_THROWS_WITH_AS(loaded.step(), doctest::Contains("attach_source"), std::logic_error);
    loaded.attach_source(0, source);
    CHECK(gap(final_state(loaded, 1), final_state(solver, 1)) == 0);
    const Invariants given = solver.supplied();
    CHECK(loaded.supplied().mass == given.mass);
    loaded.attach_field({});
    loaded.attach_source(0, {});
    loaded = restarted(loaded);
    loaded.advance_to(1.5);
    CHECK(loaded.supplied().energy == given.energy);
  };
  check(started(SpectralFom<Hermite>(problem, {0.1})));
  check(started(SpectralFom<Hermite, Splitting4>(problem, {0.1})));
  const auto rom = started(SpectralRom<Hermite>(problem, {0.1}, model_of<Fourier>(problem, 2)));
  check(rom);
  SpectralFom<Hermite> handed(rom);
  handed.advance_to(1);
  auto full = started(SpectralFom<Hermite>(problem, {0.1}));
  full.advance_to(1);
  CHECK(gap(handed.supplied().mass, full.supplied().mass) < 1e-12);
}

TEST_CASE_TEMPLATE("a host's term may throw at any call, and is asked only within the run",
                   Integrator, ImplicitMidpoint, GaussLegendre4, RungeKutta4, Splitting4,
                   ForceGradient) {
  constexpr double until = 0.15;
  std::size_t left = minus_one;
  const auto burn = [&](const Stage& stage) {
    if (stage.time() < 0 || stage.time() > until) throw std::out_of_range("outside the run");
    if (left-- == 0) throw std::runtime_error("interrupt");
  };
  SpectralFom<Hermite, Integrator> first(colliding_wave(Hermite{6}, 0, 0.05), {0.1});
  first.attach_field([&](const Stage& stage, std::span<double> e) {
    burn(stage);
    stage.momentum_density(e, 0);
  });
  first.attach_source(0, [&](const Stage& stage, xt::xtensor<double, 2>& rate) {
    burn(stage);
    rate(0, 1) = 0.1;
  });
  auto unbroken = first;
  unbroken.advance_to(until);
  const std::size_t calls = minus_one - left;
  for (std::size_t call = 0; call < calls; ++call) {
    auto fom = first;
    left = call;
    CHECK_THROWS_WITH(fom.advance_to(until), "interrupt");
    CHECK(gap(final_state(fom, until), state_of(unbroken)) < 1e-11);  // of implicit solves
    CHECK(gap(fom.supplied().energy, unbroken.supplied().energy) < 1e-9);
  }
}

TEST_CASE("bad values from a host are refused by name, and the solver stays as it was") {
  SpectralFom<Hermite> fom(colliding_wave(Hermite{8}, 0.1, 0.05), {0.1});
  fom.step();
  const State before = state_of(fom);
  const Matrix own = before[0].transpose();
  const auto with = [&](Index n, Index j, double value) {
    Matrix c = own;
    c(n, j) = value;
    return c;
  };
  CHECK_REFUSES(fom.set_coefficients(1, own), "species = 1");
  CHECK_REFUSES(fom.set_coefficients(0, Matrix(own.topRows(7))), "has shape [7, 8]");
  CHECK_REFUSES(fom.set_coefficients(0, with(3, 2, not_a_number)), "coefficients(3, 2) = nan");
  CHECK_REFUSES(fom.set_coefficients(0, with(0, 2, -1)), "negative density");
  CHECK_REFUSES(fom.set_coefficients(0, with(0, 2, 1e200)), "overflow");
  CHECK_REFUSES(fom.set_coefficients(0, with(2, 2, -10)), "temperature");
  CHECK_REFUSES(fom.step(0), "h = 0");
  CHECK_REFUSES(fom.attach_source(1, {}), "species = 1");
  fom.attach_field([](const Stage& /*stage*/, std::span<double> e) { e[5] = infinity; });
  CHECK_REFUSES(fom.step(), "the attached field has e[0, 5] = inf");
  fom.attach_field([&](const Stage& /*stage*/, std::span<double> /*e*/) { fom.step(); });
  CHECK_THROWS_WITH_AS(fom.step(), doctest::Contains("inside a step"), std::logic_error);
  fom.attach_field({});
  fom.attach_source(0, [](const Stage& /*stage*/, auto& rate) { rate(1, 2) = not_a_number; });
  CHECK_REFUSES(fom.step(), "species[0].source's rate(1, 2) = nan");
  fom.attach_source(0, [](const Stage& /*stage*/, auto& rate) { rate.resize({3, 8}); });
  CHECK_REFUSES(fom.step(), "rate has shape [3, 8]");
  CHECK(gap(state_of(fom), before) == 0);
  CHECK(fom.steps() == 1);
  CHECK(fom.supplied().mass == 0);
}

TEST_CASE("Eigen's arrays are coefficients, in either order") {
  Problem<1> problem = drifting_wave();
  const SpectralFom<Hermite> fom(problem, {0.1});
  const auto c = fom.coefficients(0);
  using Rows = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;
  const Eigen::Map<const Rows> map(c.data(), 24, 16);
  for (const InitialCondition& initial : {InitialCondition(map), InitialCondition(Matrix(map))}) {
    problem.species[0].initial = initial;
    CHECK(gap(state_of(SpectralFom<Hermite>(problem, {0.1})), state_of(fom)) == 0);
  }
  const Vector v = Vector::Constant(1, 0.5);
  CHECK(phase_space(fom.basis(0), map, v) == fom.distribution(0, v));
}

TEST_CASE_TEMPLATE("steps of any length are those of a solver with that dt, at little more work",
                   Integrator, ImplicitMidpoint, GaussLegendre4) {
  const Problem<1> problem = drifting_wave();
  SpectralFom<Hermite, Integrator> even(problem, {0.05});
  SpectralFom<Hermite, Integrator> longer(problem, {0.01});
  SpectralFom<Hermite, Integrator> varied(problem, {0.05});
  Random random;
  for (int step = 0; step < 200; ++step) {
    even.step();
    longer.step(0.05);
    varied.step(0.05 * (1 + 0.05 * random.uniform()));
  }
  CHECK(gap(state_of(longer), state_of(even)) == 0);
  CHECK(gap(longer.time(), 10) < 1e-13);
  const double work =
      double(varied.iterations().evaluations) / double(even.iterations().evaluations);
  MESSAGE(Integrator::name, ": ", work, " times the work");
  CHECK(work < 1.7);  // without a guess it is over 2
  CHECK(gap(final_state(varied, 11), final_state(even, 11)) < 1e-5);
}

TEST_CASE("a split step beyond its stability limit is refused") {
  SpectralFom<Hermite, Splitting4> fom(drifting_wave(), {0.5});
  CHECK_THROWS_WITH_AS(fom.step(4), doctest::Contains("stability limit"), ConvergenceError);
  fom.step(1.5);
  CHECK(fom.time() == 1.5);
}

TEST_CASE("what a weak driver supplies is not swamped by the error of a strong wave") {
  Problem<1> problem = colliding_wave(Hermite{48}, 0, 0.2);
  problem.grid.points = 16;
  problem.fields.drivers = travelling_drive(0.5, 0.8, [](double /*t*/) { return 1e-7; });
  const auto supplied = [](auto fom) {
    fom.advance_to(3);
    return fom.supplied();
  };
  const Invariants exact = supplied(SpectralFom<Hermite, RungeKutta4>(problem, {0.01}));
  const Invariants coarse = supplied(SpectralFom<Hermite, ForceGradient>(problem, {0.5}));
  const Invariants fine = supplied(SpectralFom<Hermite, ForceGradient>(problem, {0.25}));
  MESSAGE("the work is off by ", gap(coarse.energy, exact.energy));
  CHECK(std::log2(gap(coarse.energy, exact.energy) / gap(fine.energy, exact.energy)) > 3.8);
  CHECK(std::log2(gap(coarse.momentum, exact.momentum) / gap(fine.momentum, exact.momentum)) > 3.8);
}

TEST_CASE("a solver or a trainer that has been moved from throws, until it is assigned to") {
  SpectralFom<Hermite> fom(drifting_wave(), {0.1});
  Trainer<1, Hermite, Fourier> trainer;
  const auto solver = std::move(fom);
  const auto other = std::move(trainer);
  // NOLINTBEGIN(bugprone-use-after-move,clang-analyzer-cplusplus.Move)
  const auto check = [](const auto& use) {
    CHECK_THROWS_WITH_AS(use(), doctest::Contains("moved from"), std::logic_error);
  };
  check([&] { fom.step(); });
  check([&] { fom.electric_field(); });
  check([&] { restarted(fom); });
  check([&] { trainer(solver); });
  check([&] { trainer.model(); });
  fom = solver;
  trainer = other;
  // NOLINTEND(bugprone-use-after-move,clang-analyzer-cplusplus.Move)
  CHECK_NOTHROW(fom.advance_to(0.2, trainer));
}

}  // namespace
}  // namespace kinrom::test
