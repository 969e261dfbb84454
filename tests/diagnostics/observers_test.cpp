// What observers see, and what the recorder keeps.
#include <cmath>
#include <cstddef>
#include <memory>
#include <vector>

#include "support/runs.hpp"

namespace kinrom::test {
namespace {

using Steps = std::vector<std::size_t>;

struct StepLog {
  Steps seen;
  void operator()(const Fom<1>& fom) { seen.push_back(fom.steps()); }
};

TEST_CASE("an observer sees each state once, however the run is cut up") {
  Fom<1> fom(wave(), {0.1});
  StepLog log;
  fom.advance_to(0, log);
  fom.advance_to(0.2, log);
  fom.advance_to(0.2, log);
  fom.advance_to(0.35, log);
  CHECK(log.seen == Steps{0, 1, 2, 3, 4});
  fom.step();
  fom.step();
  fom.advance_to(0.65, log);
  CHECK(log.seen == Steps{0, 1, 2, 3, 4, 6, 7});
}

TEST_CASE("every() refers to an lvalue, and owns an rvalue") {
  StepLog log;
  Fom<1>(wave(), {0.1}).advance_to(1, every(4, log));
  CHECK(log.seen == Steps{0, 4, 8});

  auto owner = every(2, every(3, StepLog{}));
  Fom<1>(wave(), {0.1}).advance_to(1, owner);
  CHECK(owner.observer.observer.seen == Steps{0, 6});

  int calls = 0;
  Fom<1>(wave(), {0.1}).advance_to(1, every(5, [&, one = std::make_unique<int>(1)](const auto&) {
                                     calls += *one;
                                   }));
  CHECK(calls == 3);
  CHECK_REFUSES(every(0, log), "stride = 0");
  CHECK_REFUSES(every(minus_one, log), "stride = ");
}

TEST_CASE("the recorder keeps what the solver shows") {
  Fom<3> fom(mixture(), {0.1});
  Recorder run = record(fom, 1, 5);
  REQUIRE(run.size() == 3);
  CHECK(run.time()[1] == 0.5);
  CHECK(run.mass()[2] == fom.invariants().mass);
  CHECK(run.momentum()[2] == fom.invariants().momentum);
  CHECK(run.energy()[2] == fom.invariants().energy);
  CHECK(gap(as_matrix(run.field()).col(2), fom.electric_field()) == 0);
  CHECK(gap(as_matrix(run.density(1)).col(2), fom.density(1)) == 0);
  CHECK(run.field_mode(2)[2] == fourier_mode(fom.electric_field(), 2));
  CHECK(gap(run.kinetic_energy(2)[2], fom.energy_density(2).mean() * 11) < 1e-14);
  double total = run.field_energy()[1];
  for (std::size_t s = 0; s < 3; ++s) total += run.kinetic_energy(s)[1];
  CHECK(gap(total, run.energy()[1]) < 1e-14);

  CHECK_REFUSES(run.density(3), "species = 3");
  CHECK_REFUSES(run.kinetic_energy(3), "species = 3");
  CHECK_REFUSES(run.field_amplitude(8), "harmonic = 8");
  CHECK_REFUSES(run(Fom<3>(mixture(16), {0.1})), "grid.points = 16");
  CHECK_REFUSES(run(Fom<1>({fom.grid(), wave().species}, {0.1})), "number of species = 1");
  CHECK(run.size() == 3);
  CHECK(Recorder().field_energy().size() == 0);
}

TEST_CASE("the field of a density wave has the amplitude and energy of Gauss's law") {
  const Recorder run = record(Fom<1>(wave(0.1), {0.1}), 0);
  const double dx = 4 * pi / 15;
  const double amplitude = 0.1 * dx / std::sin(0.5 * dx);
  CHECK(gap(run.field_amplitude()[0], amplitude / 2) < 1e-13);
  CHECK(run.field_amplitude(2)[0] < 1e-15);
  CHECK(gap(run.field_energy()[0], pi * amplitude * amplitude) < 1e-13);
}

TEST_CASE("fourier_mode gives amplitude and phase") {
  const Eigen::ArrayXd x = Grid{2 * pi, 20}.coordinates();
  const Vector field = 0.5 + 3 * (2 * x + 0.7).cos();
  CHECK(std::abs(fourier_mode(field, 0) - 0.5) < 1e-14);
  CHECK(std::abs(fourier_mode(field, 2) - std::polar(1.5, 0.7)) < 1e-14);
  CHECK_REFUSES(fourier_mode(Vector(), 0), "0 points");
}

}  // namespace
}  // namespace kinrom::test
